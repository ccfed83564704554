//! PNG and APNG.

mod read;
mod smallest;
mod write;

pub(super) use read::{detect, is_animated, read};
pub(super) use write::{write_animation, write_still};

use super::patch::{Blend, Disposal};

/// In the order of their numbers in a frame control chunk.
const DISPOSALS: [Disposal; 3] = [Disposal::Keep, Disposal::Clear, Disposal::Restore];
const BLENDS: [Blend; 2] = [Blend::Replace, Blend::Over];
