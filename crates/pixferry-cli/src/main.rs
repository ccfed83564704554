//! The `pixferry` command.

mod cli;
mod commands;
mod console;
mod destinations;
mod dropin;
mod flags;
mod folders;
mod git;
mod inputs;
mod leftovers;
mod progress;
mod report;
mod saving;
mod screen;
mod stopping;
mod tally;
mod viewer;

use std::process::ExitCode;

use clap::Parser;

/// How a command ended. Of several, the worst counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done = 0,
    /// The command worked, and found a difference, a fault or a loss that it was asked to look for.
    Finding = 1,
    Failed = 2,
}

fn main() -> ExitCode {
    let outcome = match dropin::arguments() {
        Some(arguments) => dropin::run(&arguments),
        None => cli::Cli::parse().run(),
    };
    let outcome = outcome.unwrap_or_else(|error| console::failure(&error));
    stopping::wait_if_stopping();
    ExitCode::from(outcome as u8)
}
