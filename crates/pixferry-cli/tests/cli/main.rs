//! The binary as its users see it. Each test works in a scratch folder that holds the example sprite.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers fail the test that called them")]

mod build;
mod convert;
mod dropin;
mod git;
mod guide;
mod images;
mod inspect;
mod manual;
mod options;
mod pixbin;
mod quad;
mod released;
mod reports;
mod safety;
mod sheet;
mod sketch;
mod stored;
mod support;
mod view;
mod windows;
