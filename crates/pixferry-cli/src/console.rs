//! All that is printed. Data goes to stdout and messages to stderr, and no control character from a file reaches either.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use anstream::AutoStream;
use anyhow::{Context, Result};
use clap::builder::styling::{AnsiColor, Style};
use pixferry::{ErrorKind, Limit};

use crate::{Outcome, progress, stopping};

static QUIET: AtomicBool = AtomicBool::new(false);

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Ordering::Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Ordering::Relaxed)
}

/// Text with its control characters spelled out.
pub fn printable(text: &str) -> Cow<'_, str> {
    escape_controls(text, |c| c.escape_default().to_string())
}

fn escape_controls(text: &str, escape: fn(char) -> String) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(|c| if c.is_control() { escape(c) } else { c.to_string() })
        .collect::<String>()
        .into()
}

/// Bytes to stdout as they are. A reader that has gone away is no error: the command still does its work.
pub fn raw(bytes: &[u8]) -> Result<()> {
    stopping::wait_if_stopping();
    last_raw(bytes)
}

/// As [`raw`], even while the program stops.
pub fn last_raw(bytes: &[u8]) -> Result<()> {
    let write = || io::stdout().lock().write_all(bytes).and_then(|()| io::stdout().flush());
    match progress::above(write) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Windows' console prints escape sequences as text, until it is asked to obey them.
pub fn enable_escapes() {
    AutoStream::always_ansi(io::stdout());
}

/// Lines of data to stdout.
pub fn lines<T: AsRef<str>>(lines: impl IntoIterator<Item = T>) -> Result<()> {
    raw(lines
        .into_iter()
        .map(|line| format!("{}\n", printable(line.as_ref())))
        .collect::<String>()
        .as_bytes())
}

/// One JSON value on one line of stdout.
pub fn json(value: &serde_json::Value) -> Result<()> {
    lines([escape_controls(&value.to_string(), |c| format!("\\u{:04x}", u32::from(c)))])
}

/// Says what was done.
pub fn note(text: impl Display) {
    if !is_quiet() {
        message(None, text);
    }
}

/// Says what the user should know, after a label such as `warning` or `loss`.
pub fn caution(label: &str, text: impl Display) {
    if !is_quiet() {
        message(Some((label, AnsiColor::Yellow)), text);
    }
}

/// A warning that a command which looks again and again, or in several places, gives only once.
pub fn warn_once(text: String) {
    static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    if GIVEN.lock().unwrap_or_else(PoisonError::into_inner).insert(text.clone()) {
        caution("warning", text);
    }
}

pub fn error(text: impl Display) {
    message(Some(("error", AnsiColor::Red)), text);
}

/// The error with which the program stops, when all other messages are held back.
pub fn last_error(text: impl Display) {
    print(Some(("error", AnsiColor::Red)), text);
}

/// Prints an error as one line.
pub fn failure(failure: &anyhow::Error) -> Outcome {
    error(explain(failure));
    Outcome::Failed
}

/// The error, with the flag that would get past it.
pub fn explain(failure: &anyhow::Error) -> String {
    let flag = match failure.downcast_ref::<pixferry::Error>().map(pixferry::Error::kind) {
        Some(ErrorKind::Limit(Limit::Side)) => "--max-side",
        Some(ErrorKind::Limit(Limit::Pixels)) => "--max-pixels",
        Some(ErrorKind::Limit(Limit::Memory)) => "--max-memory",
        Some(ErrorKind::Limit(Limit::Nesting)) => "--max-nesting",
        Some(ErrorKind::Limit(Limit::Frames)) => "--max-frames",
        Some(ErrorKind::Limit(Limit::Work)) => "--max-work",
        Some(ErrorKind::Checksum) => {
            return format!("{failure:#}; --no-verify reads it all the same");
        }
        _ => return format!("{failure:#}"),
    };
    format!("{failure:#}; raise it with {flag}")
}

fn message(label: Option<(&str, AnsiColor)>, text: impl Display) {
    stopping::wait_if_stopping();
    print(label, text);
}

fn print(label: Option<(&str, AnsiColor)>, text: impl Display) {
    let colored = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let label = label.map_or(String::new(), |(label, color)| {
        let style = if colored { color.on_default().bold() } else { Style::new() };
        format!("{style}{label}:{style:#} ")
    });
    let line = format!("{label}{}\n", printable(&text.to_string()));
    let write = || match colored {
        true => AutoStream::always(io::stderr()).write_all(line.as_bytes()),
        false => io::stderr().write_all(line.as_bytes()),
    };
    // There is nowhere left to report a failure to write here.
    let _ = progress::above(write);
}

/// "1 file", "3 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a.px, b.px, c.px and 4 more".
pub fn first_few(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> String {
    let mut paths = paths.into_iter();
    let named: Vec<String> =
        paths.by_ref().take(3).map(|path| path.as_ref().display().to_string()).collect();
    match paths.count() {
        0 => named.join(", "),
        more => format!("{} and {more} more", named.join(", ")),
    }
}
