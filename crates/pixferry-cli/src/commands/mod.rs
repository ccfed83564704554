//! One module for each command, with its `Args` and their `run`.

pub mod build;
pub mod check;
pub mod completions;
pub mod convert;
pub mod diff;
pub mod dump;
pub mod formats;
pub mod info;
pub mod init;
pub mod man;
pub mod pack;
pub mod sheet;
pub mod show;
pub mod thumbnail;
pub mod unpack;
pub mod view;
