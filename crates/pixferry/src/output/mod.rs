//! Atomic writes: a file is either what it was or whole and new.

#[cfg(windows)]
mod windows;

use std::collections::BTreeSet;
#[cfg(not(windows))]
use std::fs::rename;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard};

#[cfg(windows)]
pub(crate) use self::windows::check_replaceable;
#[cfg(windows)]
use self::windows::{is_device, rename};
use crate::error::{Error, Result};

/// Files with these extensions can be made again, so replacing one does not wait for the disk.
const EXPORTS: [&str; 11] =
    ["png", "apng", "gif", "webp", "bmp", "html", "json", "css", "tres", "tmx", "tsx"];

/// Whether writing has been given up. It is held for reading while temporary files are made or moved.
static IS_ABANDONED: RwLock<bool> = RwLock::new(false);

/// The temporary files of this process.
static TEMPORARIES: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// A finished file that is not on disk yet.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Output {
    /// Where it belongs.
    pub path: PathBuf,
    /// Its whole content.
    pub bytes: Vec<u8>,
}

impl Output {
    /// Pairs content with its destination.
    pub fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: bytes.into() }
    }

    /// Writes the files, making folders as needed. None is replaced until all are written in full.
    pub fn write_all<'a>(outputs: impl IntoIterator<Item = &'a Output>) -> Result<()> {
        let stage =
            |output: &Output| Staged::write(&output.path, |file| file.write_all(&output.bytes));
        Staged::commit_all(outputs.into_iter().map(stage).collect::<Result<_>>()?)
    }

    /// For a program that is about to exit, as on Ctrl-C: removes the temporary files of the writes that are
    /// under way on any thread, and makes those writes and all later ones fail. A
    /// [`write_all`](Self::write_all) that has begun to replace files finishes first.
    pub fn abandon_all() {
        *IS_ABANDONED.write().unwrap_or_else(PoisonError::into_inner) = true;
        // The lock is kept, so that no write can end the program while files are left.
        let mut temporaries = temporaries();
        for path in std::mem::take(&mut *temporaries) {
            // The others should go even if this one does not.
            let _ = fs::remove_file(path);
        }
    }
}

fn temporaries() -> MutexGuard<'static, BTreeSet<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes [`Output::abandon_all`] wait until the result is dropped.
fn permission() -> io::Result<RwLockReadGuard<'static, bool>> {
    let is_abandoned = IS_ABANDONED.read().unwrap_or_else(PoisonError::into_inner);
    if *is_abandoned { Err(io::Error::other("the program is stopping")) } else { Ok(is_abandoned) }
}

/// A file written in full beside its destination. Dropping it leaves the destination as it was.
#[derive(Debug)]
pub(crate) struct Staged {
    /// `None` once there is nothing left to move or to clean up.
    temporary: Option<PathBuf>,
    destination: PathBuf,
}

impl Staged {
    pub fn write(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> Result<Self> {
        Self::try_write(path, fill).map_err(|cause| Error::io("write", cause).in_file(path))
    }

    fn try_write(path: &Path, fill: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<Self> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) || is_device(path) {
            // A device or pipe must not be replaced, and a folder fails here with the right message.
            fill(&mut File::options().write(true).open(path)?)?;
            return Ok(Self { temporary: None, destination: path.to_owned() });
        }
        let destination = if existing.is_some() && path.is_symlink() {
            fs::canonicalize(path)?
        } else {
            path.to_owned()
        };
        if existing.is_some() {
            check_replaceable(&destination)?;
        }
        let (temporary, mut file) = create_beside(&destination)?;
        let staged = Self { temporary: Some(temporary), destination };
        fill(&mut file)?;
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions())?;
            // Otherwise a power cut could leave the new name with no data behind it.
            if !is_export(path) {
                file.sync_all().or_else(|cause| match cause.kind() {
                    io::ErrorKind::Unsupported | io::ErrorKind::InvalidInput => Ok(()),
                    _ => Err(cause),
                })?;
            }
        }
        Ok(staged)
    }

    pub fn commit(self) -> Result<()> {
        Self::commit_all(vec![self])
    }

    /// Moves the files into place, with no interruption between one and the next.
    pub fn commit_all(mut files: Vec<Self>) -> Result<()> {
        let _permission = permission().map_err(|cause| Error::io("write", cause))?;
        for file in &mut files {
            if let Some(temporary) = &file.temporary {
                rename(temporary, &file.destination)
                    .map_err(|cause| Error::io("write", cause).in_file(&file.destination))?;
                temporaries().remove(temporary);
            }
            file.temporary = None;
        }
        Ok(())
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        if let Some(temporary) = &self.temporary {
            // The failure that led here is the one worth reporting.
            let _ = fs::remove_file(temporary);
            temporaries().remove(temporary);
        }
    }
}

/// Elsewhere than on Windows, a device's metadata tells what it is.
#[cfg(not(windows))]
fn is_device(_: &Path) -> bool {
    false
}

/// Elsewhere than on Windows, a file can be replaced whoever has it open.
#[cfg(not(windows))]
pub(crate) fn check_replaceable(_: &Path) -> io::Result<()> {
    Ok(())
}

fn is_export(path: &Path) -> bool {
    path.extension().is_some_and(|own| EXPORTS.iter().any(|known| own.eq_ignore_ascii_case(known)))
}

fn create_beside(destination: &Path) -> io::Result<(PathBuf, File)> {
    static SERIAL: AtomicU64 = AtomicU64::new(0);
    let folder = destination.parent().unwrap_or(Path::new(""));
    let mut folder_made = false;
    let _permission = permission()?;
    loop {
        let serial = SERIAL.fetch_add(1, Ordering::Relaxed);
        let path = folder.join(format!(".pixferry-{}-{serial}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            Err(cause) if cause.kind() == io::ErrorKind::NotFound && !folder_made => {
                fs::create_dir_all(folder)?;
                folder_made = true;
            }
            created => {
                let file = created?;
                temporaries().insert(path.clone());
                return Ok((path, file));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_failure_leaves_every_earlier_file_as_it_was() {
        let folder = tempfile::tempdir().unwrap();
        let kept = folder.path().join("kept");
        fs::write(&kept, "old").unwrap();
        let outputs = [Output::new(&kept, "new"), Output::new(kept.join("below a file"), "new")];
        assert!(Output::write_all(&outputs).unwrap_err().to_string().contains("below a file"));
        assert_eq!(fs::read(&kept).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_disk_that_fills_up_leaves_the_earlier_file_whole() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        fs::write(&path, "old").unwrap();
        let fill =
            |file: &mut File| file.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into()));
        assert!(Staged::write(&path, fill).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_symbolic_link_is_written_through() {
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        fs::write(&real, "old").unwrap();
        std::os::unix::fs::symlink(&real, &link).unwrap();
        Output::write_all([&Output::new(&link, "new")]).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(real).unwrap(), b"new");
    }
}
