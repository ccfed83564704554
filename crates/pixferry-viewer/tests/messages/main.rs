//! The page's requests, as the worker gets them: every file is in memory.

#![allow(clippy::unwrap_used, reason = "helpers fail the test that called them")]

mod convert;
mod files;
mod sheet_and_compare;
mod support;
