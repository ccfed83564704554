//! One module for each command, with its `Args` and their `run`.

pub mod check;
pub mod completions;
pub mod convert;
pub mod dump;
pub mod formats;
pub mod info;
pub mod man;
pub mod pack;
pub mod sheet;
pub mod unpack;
