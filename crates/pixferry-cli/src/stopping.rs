//! Ending early, on Ctrl-C or when time is up, without leaving anything half written.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use anyhow::Result;
use pixferry::Output;

use crate::{Outcome, console, progress, saving, screen};

/// The last words are given up after this long, as nobody may be reading them.
const LONGEST_FAREWELL: Duration = Duration::from_millis(500);

static IS_STOPPING: AtomicBool = AtomicBool::new(false);

/// While another thread is ending the program, waits for that. So work that was cut off says nothing.
pub fn wait_if_stopping() {
    while IS_STOPPING.load(Ordering::SeqCst) {
        thread::park();
    }
}

/// Ends the program with an error once `limit` has passed, whatever it is doing then.
pub fn after(limit: Duration) -> Result<()> {
    thread::Builder::new().spawn(move || {
        thread::sleep(limit);
        let seconds = limit.as_secs_f64();
        clean_up(Some(format!("stopped after {seconds} s; raise that with --max-time")));
        std::process::exit(Outcome::Failed as i32);
    })?;
    Ok(())
}

/// Cleans up on a signal, and then dies of it: only that makes a shell break off its loop or script.
#[cfg(unix)]
pub fn on_interruption() -> Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

    // What `nohup` or a shell's `&` has set to be ignored stays so. Only Linux tells which those are.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = |line: &str| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok();
    let ignored = status.lines().find_map(mask).unwrap_or(1 << (SIGHUP - 1));
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|n| (ignored >> (n - 1)) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(heeded)?;
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            clean_up(None);
            let _ = signal_hook::low_level::emulate_default_handler(signal);
            std::process::exit(128 + signal);
        }
    })?;
    Ok(())
}

/// Cleans up on Ctrl-C, and then exits as Windows would have.
#[cfg(not(unix))]
pub fn on_interruption() -> Result<()> {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    Ok(ctrlc::set_handler(|| {
        clean_up(None);
        std::process::exit(STATUS_CONTROL_C_EXIT.cast_signed());
    })?)
}

fn clean_up(error: Option<String>) {
    if IS_STOPPING.swap(true, Ordering::SeqCst) {
        wait_if_stopping();
    }
    Output::abandon_all();
    saving::abandon_all();
    let (said, farewell) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || {
        progress::hide();
        screen::give_back();
        error.inspect(|text| console::last_error(text));
        said.send(())
    });
    let _ = farewell.recv_timeout(LONGEST_FAREWELL);
}
