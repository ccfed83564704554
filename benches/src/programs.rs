//! Other processes: our own binary, and the peers.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use wait4::Wait4;

/// A binary that was built along with this one.
fn sibling(name: &str) -> Result<Command> {
    Ok(Command::new(std::env::current_exe()?.with_file_name(name)))
}

/// `line` is split at spaces.
pub fn pixferry(folder: &Path, line: &str) -> Result<Command> {
    let mut command = sibling("pixferry")?;
    command.current_dir(folder).args(line.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
    Ok(command)
}

pub fn seconds(mut command: Command) -> Result<f64> {
    let start = Instant::now();
    ensure!(command.status()?.success(), "{command:?} failed");
    Ok(start.elapsed().as_secs_f64())
}

/// Peak resident bytes. A child starts out with its parent's peak, so a fresh copy of this program is the parent.
pub fn peak_memory(command: &Command) -> Result<u64> {
    let mut parent = Command::new(std::env::current_exe()?);
    parent
        .arg(WEIGH)
        .arg(command.get_program())
        .args(command.get_args())
        .current_dir(command.get_current_dir().unwrap_or(Path::new(".")));
    answer(parent)?.as_u64().context("no figure for memory")
}

/// The first argument with which this program only runs another and prints its peak memory.
pub const WEIGH: &str = "--weigh";

pub fn weigh(arguments: &[String]) -> Result<()> {
    let usage =
        Command::new(&arguments[0]).args(&arguments[1..]).stdout(Stdio::null()).spawn()?.wait4()?;
    ensure!(usage.status.success(), "{arguments:?} failed");
    println!("{}", usage.rusage.maxrss);
    Ok(())
}

/// The Rust peers live in a program of their own, so that our choice of their dependencies' features cannot change them.
pub fn rust_peer(name: &str, files: &[PathBuf]) -> Result<Command> {
    let mut command = sibling("peers")?;
    command.arg(name).args(files);
    Ok(command)
}

pub fn script(interpreter: &str, name: &str) -> Command {
    let mut command = Command::new(interpreter);
    command.arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(name));
    command
}

/// Every peer times itself and prints JSON, so starting it up is not counted.
pub fn answer(mut command: Command) -> Result<Value> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(serde_json::from_slice(&output.stdout)?)
}

pub fn number(answer: &Value, key: &str) -> Result<f64> {
    answer[key].as_f64().with_context(|| format!("no `{key}` in {answer}"))
}
