//! The way that the command and the bindings put outputs on disk, which never loses somebody's art.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::codec::Format;
use crate::error::{Error, Result};
use crate::output::{Output, check_replaceable};
use crate::project;

/// The copies of files that are not replaced yet, each with its original.
static PENDING: Mutex<BTreeMap<PathBuf, PathBuf>> = Mutex::new(BTreeMap::new());

/// What decides whether a file that is replaced is kept.
#[derive(Debug, Clone, Copy, Default)]
pub struct Overwrite {
    /// The user passed `--force`, so nothing is kept.
    pub force: bool,
    /// The command changes nothing, as when a shell's `*` gave it two inputs. Then a file of any kind is kept.
    pub only_copies: bool,
}

/// The files that a job reads, which it must not write over unasked.
#[derive(Debug, Default)]
pub struct Originals(HashSet<PathBuf>);

impl Originals {
    /// Files that do not exist are passed over.
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self(paths.into_iter().filter_map(|path| path.canonicalize().ok()).collect())
    }

    /// Whether `path` leads to one of them, however it is spelled.
    pub fn contains(&self, path: &Path) -> bool {
        !self.0.is_empty()
            && path.exists()
            && path.canonicalize().is_ok_and(|real| self.0.contains(&real))
    }

    /// Refuses an output that is one of them.
    pub fn protect(&self, output: &Path) -> Result<()> {
        if self.contains(output) {
            let message = "this output would replace an input; pass --force to allow that";
            return Err(Error::request(message).in_file(output));
        }
        Ok(())
    }
}

/// A file that was replaced, and where its old content is. It prints as the note for the user.
#[derive(Debug, Clone)]
pub struct Kept {
    /// The file that was replaced.
    pub original: PathBuf,
    /// Its earlier self.
    pub copy: PathBuf,
}

impl fmt::Display for Kept {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "kept the old {} as {}", self.original.display(), self.copy.display())
    }
}

/// Writes all the files or none. An editor's project that gets other bytes is first kept as `NAME.~1~`,
/// unless it `is_expendable`.
pub fn save(
    outputs: &[Output],
    overwrite: Overwrite,
    is_expendable: impl Fn(&Path) -> bool,
) -> Result<Vec<Kept>> {
    // What lies beside a project, such as a QUAD's textures, is part of it.
    let keeps_all =
        overwrite.only_copies || outputs.iter().any(|output| is_named_as_project(&output.path));
    let mut backups = Vec::new();
    for Output { path, bytes, .. } in outputs {
        if !overwrite.force
            && path.is_file()
            && (keeps_all || holds_another_project(path, bytes))
            && !holds(path, bytes)
            && !is_expendable(path)
        {
            backups.push(Backup::of(path)?);
        }
    }
    Output::write_all(outputs)?;
    Ok(backups.into_iter().map(Backup::keep).collect())
}

/// As [`save`], for a project that `write` streams to `path` itself.
pub fn save_with<T, E: From<Error>>(
    path: &Path,
    force: bool,
    write: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<(T, Option<Kept>), E> {
    let backup = (!force && path.is_file()).then(|| Backup::of(path)).transpose()?;
    let written = write()?;
    let changed = backup.filter(|old| !have_same_bytes(path, &old.copy).unwrap_or(false));
    Ok((written, changed.map(Backup::keep)))
}

/// For outputs that take any name: a slip of the shell's `*` must not turn somebody's art into a PNG.
pub fn spare_projects(output: &Path) -> Result<()> {
    match Format::from_path(output).filter(|format| format.is_project() && output.is_file()) {
        Some(format) => {
            let message = format!("this {format} file would be replaced; write elsewhere");
            Err(Error::request(message).in_file(output))
        }
        None => Ok(()),
    }
}

/// Refuses to replace a file that is named as one format with content of the format `to`.
pub fn spare_other_formats(output: &Path, to: Option<Format>) -> Result<()> {
    // Any text may be called .txt or .json.
    let is_telling =
        |format: &Format| format.can_read() && !matches!(format, Format::PaintNet | Format::Lospec);
    match (to, Format::from_path(output).filter(is_telling)) {
        (Some(to), Some(named)) if output.is_file() && !could_bear(to, named.extension()) => {
            let advice = "use --out-dir to convert it too, or --force";
            let message = format!("this {named} file would be replaced by {to}; {advice}");
            Err(Error::request(message).in_file(output))
        }
        _ => Ok(()),
    }
}

fn could_bear(format: Format, extension: &str) -> bool {
    format.extensions().contains(&extension) || (format, extension) == (Format::Apng, "png")
}

/// For a program that is about to exit: takes back the copies of files that were not replaced after all.
pub fn abandon_all() {
    let pending = pending();
    pending.iter().for_each(|(copy, original)| take_back(copy, original));
    // No other thread is to make a copy from now on.
    std::mem::forget(pending);
}

fn pending() -> MutexGuard<'static, BTreeMap<PathBuf, PathBuf>> {
    PENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

fn take_back(copy: &Path, original: &Path) {
    if have_same_bytes(original, copy).unwrap_or(false) {
        // A copy too many does no harm.
        let _ = fs::remove_file(copy);
    }
}

/// Whether the name ends as `.~1~` does.
pub fn is_backup(path: &Path) -> bool {
    let number = || path.extension()?.to_str()?.strip_prefix('~')?.strip_suffix('~');
    number().is_some_and(|number| number.parse::<u64>().is_ok())
}

fn is_named_as_project(path: &Path) -> bool {
    Format::from_path(path).is_some_and(Format::is_project)
}

/// For a project under a name that does not give it away. An earlier export starts as the new one does,
/// and so need not be opened.
fn holds_another_project(path: &Path, new: &[u8]) -> bool {
    let mut start = [0; 4];
    let is_alike = Format::from_path(path).is_some()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && new.starts_with(&start);
    !is_alike && project::open(path).is_ok_and(|old| old.format().is_some_and(Format::is_project))
}

fn holds(path: &Path, bytes: &[u8]) -> bool {
    path.metadata().is_ok_and(|found| found.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|old| old == bytes)
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    let mut files = [File::open(first)?, File::open(second)?];
    loop {
        let mut pieces = [Vec::new(), Vec::new()];
        for (file, piece) in files.iter_mut().zip(&mut pieces) {
            file.take(1 << 20).read_to_end(piece)?;
        }
        if pieces[0] != pieces[1] || pieces[0].is_empty() {
            return Ok(pieces[0] == pieces[1]);
        }
    }
}

/// A second name for a file that is about to be replaced. Dropping it takes the name back if the file was not.
struct Backup {
    original: PathBuf,
    copy: PathBuf,
}

impl Backup {
    fn of(path: &Path) -> Result<Self> {
        // What Windows will not replace, it will not remove under its second name either.
        check_replaceable(path).map_err(|cause| Error::io("write", cause).in_file(path))?;
        Self::try_of(path).map_err(|cause| {
            Error::io("keep a copy of it, so it was not replaced", cause).in_file(path)
        })
    }

    fn try_of(path: &Path) -> io::Result<Self> {
        let original = if path.is_symlink() { path.canonicalize()? } else { path.into() };
        let (mut pending, mut number) = (pending(), 0);
        loop {
            number += 1;
            let copy = original.with_added_extension(format!("~{number}~"));
            match fs::hard_link(&original, &copy) {
                Ok(()) => {}
                Err(_) if copy.symlink_metadata().is_ok() => continue,
                // Some disks have no links.
                Err(_) => {
                    Output::write_all([&Output::new(&copy, fs::read(&original)?)])
                        .map_err(io::Error::other)?;
                    File::options().write(true).open(&copy)?.sync_all()?;
                }
            }
            pending.insert(copy.clone(), original.clone());
            return Ok(Self { original, copy });
        }
    }

    fn keep(self) -> Kept {
        pending().remove(&self.copy);
        Kept { original: self.original.clone(), copy: self.copy.clone() }
    }
}

impl Drop for Backup {
    fn drop(&mut self) {
        let mut pending = pending();
        if pending.remove(&self.copy).is_some() {
            take_back(&self.copy, &self.original);
        }
    }
}
