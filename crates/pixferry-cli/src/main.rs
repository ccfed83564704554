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
mod wildcards;

use std::process::ExitCode;
use std::thread;

use clap::Parser;

/// How a command ended. Of several, the worst counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Done = 0,
    /// The command worked, and found a difference, a fault or a loss that it was asked to look for.
    Finding = 1,
    Failed = 2,
}

/// What Linux and macOS give the main thread. Windows gives it 1 MB.
const STACK: usize = 8 << 20;

fn main() -> ExitCode {
    if cfg!(windows)
        && let Ok(thread) = thread::Builder::new().name("main".into()).stack_size(STACK).spawn(run)
    {
        return thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
    run()
}

fn run() -> ExitCode {
    let outcome = match dropin::arguments() {
        Some(arguments) => dropin::run(&arguments),
        None => cli::Cli::parse().run(),
    };
    let outcome = outcome.unwrap_or_else(|error| console::failure(&error));
    stopping::wait_if_stopping();
    ExitCode::from(outcome as u8)
}
