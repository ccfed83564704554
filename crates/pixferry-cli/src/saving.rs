//! The one way that outputs reach the disk: the library's safe one, with a note about each copy that it keeps.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pixferry::Output;
use pixferry::saving::{self, Kept};
pub use pixferry::saving::{Overwrite, abandon_all, is_backup};

use crate::{console, leftovers};

/// Writes all the files or none, and gives the paths of the copies that were kept.
pub fn save(outputs: &[Output], overwrite: Overwrite) -> Result<Vec<PathBuf>> {
    save_except(outputs, overwrite, |_| false)
}

/// As [`save`], but no copy is kept of a file that `is_expendable`.
pub fn save_except(
    outputs: &[Output],
    overwrite: Overwrite,
    is_expendable: impl Fn(&Path) -> bool,
) -> Result<Vec<PathBuf>> {
    outputs.iter().for_each(|output| leftovers::clear_beside(&output.path));
    Ok(saving::save(outputs, overwrite, is_expendable)?.into_iter().map(announce).collect())
}

/// As [`save`], for a project that `write` streams to `path` itself.
pub fn save_with<T>(path: &Path, force: bool, write: impl FnOnce() -> Result<T>) -> Result<T> {
    leftovers::clear_beside(path);
    let (written, kept) = saving::save_with(path, force, write)?;
    kept.map(announce);
    Ok(written)
}

fn announce(kept: Kept) -> PathBuf {
    console::caution("note", format_args!("{kept}"));
    kept.copy
}
