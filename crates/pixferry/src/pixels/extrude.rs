//! Repeating a sprite's edges around it.
