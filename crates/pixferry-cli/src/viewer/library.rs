//! The files on show. A request names one by its id, never by a path.

use std::collections::{HashMap, VecDeque};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result, bail};
use pixferry::{OpenOptions, Project};

use crate::flags::OpenFlags;
use crate::inputs::{self, is_standard_stream};

/// How many opened files are kept, so that playing one does not parse it for every frame.
const KEPT_OPEN: usize = 6;

pub struct Library {
    roots: Vec<PathBuf>,
    pub flags: OpenFlags,
    /// An id is a position here. Files are only ever added, so ids stay good.
    files: Mutex<Vec<PathBuf>>,
    recent: Mutex<VecDeque<Opened>>,
    /// By id, the other files that it was last seen to need.
    dependencies: Mutex<HashMap<usize, Vec<PathBuf>>>,
}

struct Opened {
    id: usize,
    options: OpenOptions,
    revision: u64,
    project: Project,
}

impl Library {
    pub fn new(roots: Vec<PathBuf>, flags: OpenFlags) -> Result<Self> {
        for root in roots.iter().filter(|root| !is_standard_stream(root)) {
            std::fs::metadata(root).with_context(|| format!("{}: cannot read", root.display()))?;
        }
        let files = art_in(&roots);
        if files.is_empty() {
            bail!("there are no sprite files to show");
        }
        Ok(Self {
            roots,
            flags,
            files: Mutex::new(files),
            recent: Mutex::default(),
            dependencies: Mutex::default(),
        })
    }

    /// The files that are there now, with their ids.
    pub fn list(&self) -> Vec<(usize, PathBuf)> {
        let found = art_in(&self.roots);
        let mut files = lock(&self.files);
        let ids: HashMap<PathBuf, usize> = files.iter().cloned().zip(0..).collect();
        let mut add = |path: &PathBuf| {
            files.push(path.clone());
            files.len() - 1
        };
        found
            .into_iter()
            .map(|path| (ids.get(&path).copied().unwrap_or_else(|| add(&path)), path))
            .collect()
    }

    /// A file's folder as the gallery shows it: below the folder that was given, if that is the only one.
    pub fn folder_of<'a>(&self, path: &'a Path) -> &'a Path {
        let folder = path.parent().unwrap_or(path);
        if let [root] = &self.roots[..] {
            folder.strip_prefix(root).unwrap_or(folder)
        } else {
            folder
        }
    }

    pub fn path(&self, id: usize) -> Option<PathBuf> {
        lock(&self.files).get(id).cloned()
    }

    /// Changes whenever the file, or one that it needs, is saved.
    pub fn revision(&self, id: usize) -> u64 {
        let others = lock(&self.dependencies).get(&id).cloned().unwrap_or_default();
        let mut hasher = DefaultHasher::new();
        for path in self.path(id).iter().chain(&others) {
            path.metadata()
                .ok()
                .map(|found| (found.len(), found.modified().ok()))
                .hash(&mut hasher);
        }
        hasher.finish()
    }

    pub fn open(&self, id: usize, options: OpenOptions) -> Result<Project> {
        let revision = self.revision(id);
        let is_wanted = |opened: &&Opened| {
            (opened.id, opened.revision, &opened.options) == (id, revision, &options)
        };
        if let Some(opened) = lock(&self.recent).iter().find(is_wanted) {
            return Ok(opened.project.clone());
        }
        let Some(path) = self.path(id) else { bail!("there is no file {id}") };
        let project = inputs::open(&path, &options)?;
        lock(&self.dependencies).insert(id, project.dependencies());
        let mut recent = lock(&self.recent);
        recent.truncate(KEPT_OPEN - 1);
        recent.push_front(Opened { id, options, revision, project: project.clone() });
        Ok(project)
    }
}

fn art_in(roots: &[PathBuf]) -> Vec<PathBuf> {
    inputs::find(roots).into_iter().map(|file| file.path).filter(|path| !path.is_dir()).collect()
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
