//! The one template language, for the paths of outputs and for the names of frames and tags.

mod paths;
mod portable;
mod template;

pub(crate) use paths::{PathTemplate, Paths, check_distinct, with_suffix};
#[cfg(feature = "unstable-dropin")]
pub(crate) use portable::{for_windows, on_disk};
pub(crate) use template::{Field, Filling, Subject, Template, Words};
