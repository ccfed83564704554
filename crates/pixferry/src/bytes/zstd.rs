//! Zstandard frames.
