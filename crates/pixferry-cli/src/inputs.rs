//! Finding the files that the user means, opening them, and working through them.

use std::collections::HashSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use anyhow::{Context, Result, bail};
use pixferry::{Format, OpenOptions, Project};
use rayon::prelude::*;
use walkdir::WalkDir;

use crate::console::Progress;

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
        return Ok(Project::open(path, options)?);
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

/// Files as they are, and the art in folders at any depth, in order of name.
pub fn find(paths: &[PathBuf]) -> Result<Vec<Found>> {
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(Found { path: path.clone(), subfolder: PathBuf::new() });
            continue;
        }
        let art = art_in(path)?;
        if art.is_empty() {
            bail!("{}: the folder holds no sprite files", path.display());
        }
        found.extend(art.into_iter().map(|file| Found::below(path, file)));
    }
    Ok(found)
}

/// Every file under `folder` that is not hidden, in order of name.
pub fn files_in(folder: &Path, depth: usize) -> Result<Vec<PathBuf>> {
    let is_hidden = |entry: &walkdir::DirEntry| {
        entry.depth() > 0 && entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .max_depth(depth)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| !is_hidden(entry))
    {
        let entry = entry.map_err(|error| anyhow::anyhow!("{error}"))?;
        if entry.file_type().is_file() || (entry.path_is_symlink() && entry.path().is_file()) {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// Project files, and the images that are not a project's textures or exports (`hero.png` or `hero.0.png`
/// beside `hero.px`). Palettes and arrays count only in a folder that holds nothing else.
pub fn art_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let readable = |path: PathBuf| {
        let format = Format::from_path(&path).filter(|format| format.can_read())?;
        let is_some_other_zip = format == Format::QuadBundle && pixferry::open(&path).is_err();
        (!is_some_other_zip).then_some((path, format))
    };
    let mut files: Vec<(PathBuf, Format)> =
        files_in(folder, usize::MAX)?.into_iter().filter_map(readable).collect();
    let stems: HashSet<PathBuf> = files
        .iter()
        .filter(|(_, format)| format.is_project())
        .map(|(path, _)| path.with_extension(""))
        .collect();
    let is_art = |(path, format): &(PathBuf, Format)| match format {
        Format::Png | Format::Apng | Format::Gif | Format::WebP => {
            let stem = path.with_extension("");
            !stems.contains(&stem) && !stems.contains(&stem.with_extension(""))
        }
        _ => format.is_project(),
    };
    if files.iter().any(is_art) {
        files.retain(is_art);
    }
    Ok(files.into_iter().map(|(path, _)| path).collect())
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

/// The files that a command reads, which it must not write over unasked.
#[derive(Debug, Default)]
pub struct Originals(HashSet<PathBuf>);

impl Originals {
    pub fn new<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self(paths.into_iter().filter_map(|path| path.canonicalize().ok()).collect())
    }

    pub fn contains(&self, path: &Path) -> bool {
        !self.0.is_empty()
            && path.exists()
            && path.canonicalize().is_ok_and(|real| self.0.contains(&real))
    }

    pub fn protect(&self, output: &Path) -> Result<()> {
        if self.contains(output) {
            bail!(
                "{}: this output would replace an input; pass --force to allow that",
                output.display()
            );
        }
        Ok(())
    }
}
