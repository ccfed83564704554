//! The library as its users see it, on documents that these tests make themselves.

#![cfg(all(feature = "all-formats", feature = "sheet"))]
#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers fail the test that called them")]

mod convert;
mod diff;
mod generate;
mod limits;
mod round_trip;
mod select;
mod structure;
mod support;
