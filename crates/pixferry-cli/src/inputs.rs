//! Finding the files that the user means, opening them, and working through them.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};
use pixferry::{Format, OpenOptions, Project};
use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::console::Progress;
use crate::destinations::Results;

/// A file to work on.
#[derive(Debug, Clone)]
pub struct Found {
    pub path: PathBuf,
    /// The folders between the one that was named and this file.
    pub subfolder: PathBuf,
}

impl Found {
    pub fn below(folder: &Path, path: PathBuf) -> Self {
        let subfolder = path
            .parent()
            .and_then(|parent| parent.strip_prefix(folder).ok())
            .unwrap_or(Path::new(""))
            .into();
        Self { path, subfolder }
    }
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Opens a file, or standard input for `-`.
pub fn open(path: &Path, options: &OpenOptions) -> Result<Project> {
    if !is_standard_stream(path) {
        return match Project::open(path, options) {
            Err(_) if path.read_dir().is_ok() => {
                bail!("{}: the folder holds no sprite files", path.display())
            }
            opened => Ok(opened?),
        };
    }
    // It can be read only once, but may be opened again with other options.
    static STDIN: OnceLock<std::io::Result<Vec<u8>>> = OnceLock::new();
    let read = || {
        let mut bytes = Vec::new();
        std::io::stdin()
            .take(options.limits.memory.saturating_add(1))
            .read_to_end(&mut bytes)
            .map(|_| bytes)
    };
    match STDIN.get_or_init(read) {
        Ok(bytes) if bytes.len() as u64 > options.limits.memory => {
            bail!("standard input: longer than the memory limit; raise it with --max-memory")
        }
        Ok(bytes) => Project::from_bytes(bytes.clone(), options).context("standard input"),
        Err(error) => bail!("standard input: cannot read: {error}"),
    }
}

/// Files as they are, and the art in folders at any depth, in order of name. A folder that is empty or
/// unreadable stands for itself, so that opening it says so and a batch goes on.
pub fn find(paths: &[PathBuf]) -> Vec<Found> {
    find_apart_from(paths, &[])
}

/// As [`find`], but what folders hold of an earlier run's results is left out.
pub fn find_apart_from(paths: &[PathBuf], results: &[Results]) -> Vec<Found> {
    let mut found = Vec::new();
    for path in paths {
        let mut art = if path.is_dir() { art_in(path) } else { Vec::new() };
        art.retain(|file| !results.iter().any(|results| results.include(file, path)));
        if art.is_empty() {
            found.push(Found { path: path.clone(), subfolder: PathBuf::new() });
        }
        found.extend(art.into_iter().map(|file| Found::below(path, file)));
    }
    found
}

/// Every file under `folder` that is not hidden, and every folder that cannot be read, in order of name.
pub fn files_in(folder: &Path, depth: usize) -> Vec<PathBuf> {
    let is_hidden = |entry: &DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_file = |entry: &DirEntry| {
        entry.file_type().is_file() || (entry.path_is_symlink() && entry.path().is_file())
    };
    let entries = WalkDir::new(folder)
        .max_depth(depth)
        .sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()))
        .into_iter();
    let path_of = |entry: walkdir::Result<DirEntry>| match entry {
        Ok(entry) => is_file(&entry).then(|| entry.into_path()),
        Err(error) => error.path().map(Path::to_owned),
    };
    entries.filter_entry(|entry| !is_hidden(entry)).filter_map(path_of).collect()
}

/// Project files, and the images that are not a project's textures or exports (`hero.png`, `hero.0.png` or
/// `hero_00.png` beside `hero.px`). Palettes and arrays count only in a folder that holds nothing else.
fn art_in(folder: &Path) -> Vec<PathBuf> {
    let format_of = |path: &Path| Format::from_path(path).filter(|format| format.can_read());
    let is_project = |path: &Path| format_of(path).is_some_and(Format::is_project);
    let mut files = files_in(folder, usize::MAX);
    files.retain(|path| match format_of(path) {
        Some(Format::QuadBundle) => pixferry::open(path).is_ok(),
        format => format.is_some() || path.is_dir(),
    });
    let stems: HashSet<PathBuf> =
        files.iter().filter(|path| is_project(path)).map(|path| path.with_extension("")).collect();
    let is_export = |path: &Path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        name.match_indices(['.', '_']).any(|(end, mark)| {
            let is_numbered = name[end + 1..].starts_with(|c: char| c.is_ascii_digit());
            (mark == "." || is_numbered) && stems.contains(&path.with_file_name(&name[..end]))
        })
    };
    let is_art = |path: &PathBuf| match format_of(path) {
        Some(Format::Png | Format::Apng | Format::Gif | Format::WebP) => !is_export(path),
        format => format.is_none_or(Format::is_project),
    };
    if files.iter().any(is_art) {
        files.retain(is_art);
    }
    files
}

/// Works on the items in parallel behind a progress bar, and gives the results in order.
pub fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    if items.len() < 2 {
        return items.iter().map(work).collect();
    }
    let progress = Progress::new(items.len());
    let counted = |item| {
        let result = work(item);
        progress.advance();
        result
    };
    items.par_iter().with_max_len(8).map(counted).collect()
}
