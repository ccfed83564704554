//! The files on show. A request names one by its key or id, and can reach no other.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::UNIX_EPOCH;

use anyhow::{Context, Result, bail};
use pixferry::{OpenOptions, Project};
use pixferry_viewer::{Entry, Shelf};

use super::keys::Keys;
use crate::console;
use crate::inputs::{self, is_standard_stream};

pub struct Library {
    roots: Vec<PathBuf>,
    pub keys: Keys,
    known: Mutex<Known>,
}

/// Every file that a search has found.
#[derive(Default)]
struct Known {
    /// An id is a position here. Files are only ever added, so ids stay good.
    keys: Vec<String>,
    files: HashMap<String, File>,
}

#[derive(Clone)]
pub struct File {
    pub id: usize,
    pub path: PathBuf,
    /// The other files that it was last seen to need.
    dependencies: Vec<PathBuf>,
}

impl Library {
    pub fn new(roots: Vec<PathBuf>) -> Result<Self> {
        for root in roots.iter().filter(|root| !is_standard_stream(root)) {
            std::fs::metadata(root).with_context(|| format!("{}: cannot read", root.display()))?;
        }
        let library = Self { keys: Keys::new(&roots), roots, known: Mutex::default() };
        if library.search().is_empty() {
            bail!("there are no sprite files to show");
        }
        Ok(library)
    }

    /// The files that are there now, with their keys.
    pub fn search(&self) -> Vec<(String, File)> {
        let paths = inputs::find(&self.roots).into_iter().map(|file| file.path);
        let found: Vec<_> =
            paths.filter(|path| !path.is_dir()).map(|path| (self.keys.of(&path), path)).collect();
        let Known { keys, files } = &mut *self.known();
        let note = |(key, path): (String, PathBuf)| {
            let file = files.entry(key.clone()).or_insert_with(|| {
                keys.push(key.clone());
                File { id: keys.len() - 1, path, dependencies: Vec::new() }
            });
            (key, file.clone())
        };
        found.into_iter().map(note).collect()
    }

    /// A file's folder: below the folder that was given, if that is the only one.
    pub fn folder_of<'a>(&self, path: &'a Path) -> &'a Path {
        let folder = path.parent().unwrap_or(path);
        if let [root] = &self.roots[..] {
            folder.strip_prefix(root).unwrap_or(folder)
        } else {
            folder
        }
    }

    pub fn key(&self, id: usize) -> Option<String> {
        self.known().keys.get(id).cloned()
    }

    fn file(&self, key: &str) -> Option<File> {
        self.known().files.get(key).cloned()
    }

    fn known(&self) -> MutexGuard<'_, Known> {
        self.known.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Shelf for Library {
    fn list(&self) -> Vec<Entry> {
        let entry = |(key, file): (String, File)| {
            let found = file.path.metadata().ok();
            let age =
                found.as_ref().and_then(|it| it.modified().ok()?.duration_since(UNIX_EPOCH).ok());
            Entry::new(key, found.map_or(0, |it| it.len()), age.map(|age| age.as_millis() as u64))
        };
        self.search().into_iter().map(entry).collect()
    }

    fn path(&self, key: &str) -> Option<String> {
        let path = self.file(key)?.path;
        Some(path.strip_prefix(".").unwrap_or(&path).to_string_lossy().replace(MAIN_SEPARATOR, "/"))
    }

    /// Asking the disk, unlike being told by it, also works on network drives.
    fn revision(&self, key: &str) -> u64 {
        let (file, mut hasher) = (self.file(key), DefaultHasher::new());
        for path in file.iter().flat_map(|file| file.dependencies.iter().chain([&file.path])) {
            path.metadata()
                .ok()
                .map(|found| (found.len(), found.modified().ok()))
                .hash(&mut hasher);
        }
        hasher.finish()
    }

    fn open(&self, key: &str, options: &OpenOptions) -> Result<Project> {
        let is_new = || self.search().into_iter().find(|(own, _)| own == key).map(|(_, file)| file);
        let file = self
            .file(key)
            .or_else(is_new)
            .with_context(|| format!("{key}: there is no such file"))?;
        let project = inputs::open(&file.path, options)?;
        if let Some(file) = self.known().files.get_mut(key) {
            file.dependencies = project.dependencies();
        }
        Ok(project)
    }

    fn explain(&self, error: &anyhow::Error) -> String {
        console::explain(error)
    }
}
