//! Files that someone else keeps, and how a file is named.

use anyhow::Result;
use pixferry::{OpenOptions, Project};
use serde::Serialize;

/// The files that a server was started with. Each has a key that stays the same after a restart.
pub trait Shelf: Send + Sync {
    /// The files that are there now.
    fn list(&self) -> Vec<Entry>;

    /// The file as a command would name it.
    fn path(&self, key: &str) -> Option<String>;

    /// Changes whenever the file, or one that it needs, is saved.
    fn revision(&self, key: &str) -> u64;

    /// Fails for a key that is not on the list.
    fn open(&self, key: &str, options: &OpenOptions) -> Result<Project>;

    /// The message for a failure, with the flag that would get past it.
    fn explain(&self, error: &anyhow::Error) -> String;
}

/// One file of the gallery.
#[derive(Debug, Clone, Serialize)]
pub struct Entry {
    pub(crate) key: String,
    name: String,
    folder: String,
    bytes: u64,
    modified: Option<u64>,
    pub(crate) added: bool,
}

impl Entry {
    /// `key` has `/` between its parts, and `modified` is in milliseconds since 1970.
    pub fn new(key: String, bytes: u64, modified: Option<u64>) -> Self {
        let (folder, name) = split(&key);
        Self { name: name.into(), folder: folder.into(), key, bytes, modified, added: false }
    }
}

/// The folder and the name.
pub(crate) fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// The name without its folder and extension.
pub(crate) fn stem(path: &str) -> &str {
    let name = split(path).1;
    name.rsplit_once('.').map(|(stem, _)| stem).filter(|stem| !stem.is_empty()).unwrap_or(name)
}

/// Each file's folder below the one that holds them all, which is what the command takes `{dir}` for.
pub(crate) fn subfolders(paths: &[String]) -> Vec<String> {
    let folders: Vec<Vec<&str>> = paths
        .iter()
        .map(|path| split(path).0.split('/').filter(|&part| part != ".").collect())
        .collect();
    let shared_with_first =
        |folder: &Vec<&str>| folder.iter().zip(&folders[0]).take_while(|(a, b)| a == b).count();
    let shared = folders.iter().map(shared_with_first).min().unwrap_or(0);
    let below = |folder: &Vec<&str>| {
        let parts = folder[shared..].iter().copied().filter(|&part| !matches!(part, "" | ".."));
        parts.collect::<Vec<_>>().join("/")
    };
    folders.iter().map(below).collect()
}
