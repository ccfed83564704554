//! Windows replaces no file that is read-only or that another program holds open, and has devices in every folder.

use std::fs::{self, File};
use std::os::windows::fs::OpenOptionsExt;
use std::path::{Component, Path, Prefix};
use std::time::Duration;
use std::{io, thread};

/// The access right that renaming needs.
const DELETE: u32 = 0x0001_0000;
const ERROR_ACCESS_DENIED: i32 = 5;
const ERROR_SHARING_VIOLATION: i32 = 32;

/// Virus scanners, indexers and importers open a new file for a moment. These pauses add up to two seconds.
const PAUSES_MS: [u64; 8] = [5, 15, 30, 50, 100, 300, 500, 1000];

/// Whether it is `NUL`, a named pipe or the like.
pub(super) fn is_device(path: &Path) -> bool {
    let Ok(full) = std::path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = full.components().next() else { return false };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
}

/// Finds out before any file of a batch is replaced.
pub(crate) fn check_replaceable(path: &Path) -> io::Result<()> {
    if fs::metadata(path).is_ok_and(|found| found.permissions().readonly()) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
    }
    let open = || File::options().access_mode(DELETE).open(path).map(drop);
    match patiently(&[ERROR_SHARING_VIOLATION], open) {
        Err(cause) if cause.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => {
            Err(io::Error::new(io::ErrorKind::ResourceBusy, "another program has the file open"))
        }
        // Any other failure may not hinder the renaming, which reports its own.
        _ => Ok(()),
    }
}

pub(super) fn rename(from: &Path, to: &Path) -> io::Result<()> {
    patiently(&[ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION], || fs::rename(from, to))
}

/// Tries again while the failure is one of those that may pass.
fn patiently(passing: &[i32], attempt: impl Fn() -> io::Result<()>) -> io::Result<()> {
    for pause in PAUSES_MS {
        match attempt() {
            Err(cause) if cause.raw_os_error().is_some_and(|code| passing.contains(&code)) => {
                thread::sleep(Duration::from_millis(pause));
            }
            settled => return settled,
        }
    }
    attempt()
}
