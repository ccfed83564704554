//! The measurements, by subject.

pub mod bindings;
pub mod commands;
pub mod editors;
pub mod growth;
pub mod images;
pub mod photoshop;
pub mod pixbin;
pub mod scalar;
pub mod sizes;
