//! A file being opened: its bytes, read only as far as needed, and the files that belong to it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::{Companion, OpenOptions};
use crate::bytes::Bytes;
use crate::error::{Error, Result};
use crate::limits::{Budget, Limits, out_of_memory};
use crate::sorting::Arrange;

/// Files up to this long are read whole at once; of longer ones, only this much at first.
const HEAD_LEN: u64 = 64 << 10;

/// Clones are cheap and share everything, so a lazy model can keep one.
#[derive(Debug, Clone)]
pub(crate) struct Input(Arc<Shared>);

#[derive(Debug)]
struct Shared {
    /// Empty if the bytes have no name.
    path: PathBuf,
    options: OpenOptions,
    budget: Budget,
    len: u64,
    head: Bytes,
    whole: OnceLock<Bytes>,
    /// Open for as long as `head` is not everything.
    file: Option<Mutex<File>>,
    others: Others,
    consulted: Mutex<Vec<PathBuf>>,
}

/// Where the files are that belong to an input, or that an option names.
#[derive(Debug, Clone)]
enum Others {
    Disk,
    /// The bytes have no name, so their companions go by suffix. Files that an option names are on disk.
    Companions(Vec<Companion>),
    Memory(Arc<BTreeMap<PathBuf, Bytes>>),
}

impl Input {
    pub fn open(path: &Path, options: &OpenOptions) -> Result<Self> {
        let budget = Budget::new(&options.limits);
        let mut file = File::open(path).map_err(unreadable)?;
        let metadata = file.metadata().map_err(unreadable)?;
        let long = metadata.is_file() && metadata.len() > HEAD_LEN;
        let head = if long {
            read_range(&mut file, 0, HEAD_LEN, &budget)?
        } else {
            read_to_end(&file, metadata.len(), &budget)?
        };
        let len = if long { metadata.len() } else { head.len() as u64 };
        let file = long.then(|| Mutex::new(file));
        Ok(Self(Arc::new(Shared {
            path: path.into(),
            len,
            file,
            ..Shared::new(head, options, budget)
        })))
    }

    pub fn in_memory(bytes: Vec<u8>, companions: Vec<Companion>, options: &OpenOptions) -> Self {
        let shared = Shared::new(bytes, options, Budget::new(&options.limits));
        Self(Arc::new(Shared { others: Others::Companions(companions), ..shared }))
    }

    /// The file `path` among `files`, which stand in for the whole file system.
    pub fn among(
        path: &Path,
        files: BTreeMap<PathBuf, Bytes>,
        options: &OpenOptions,
    ) -> Result<Self> {
        Self::from_memory(path, Arc::new(files), options)
    }

    fn from_memory(
        path: &Path,
        files: Arc<BTreeMap<PathBuf, Bytes>>,
        options: &OpenOptions,
    ) -> Result<Self> {
        let shared = Shared::new(look_up(&files, path)?, options, Budget::new(&options.limits));
        Ok(Self(Arc::new(Shared { path: path.into(), others: Others::Memory(files), ..shared })))
    }

    /// Another file that the user chose, as an input of its own under the same limits.
    pub fn open_other(&self, path: &Path) -> Result<Self> {
        self.note_consulted(path);
        let options = OpenOptions::with_limits(self.budget().limits());
        match &self.0.others {
            Others::Memory(files) => Self::from_memory(path, Arc::clone(files), &options),
            _ => Self::open(path, &options),
        }
    }

    /// For a format's public `read`.
    pub fn from_slice(bytes: &[u8], limits: &Limits) -> Self {
        Self::in_memory(bytes.to_vec(), Vec::new(), &OpenOptions::with_limits(limits))
    }

    /// Empty if the bytes came from memory.
    pub fn path(&self) -> &Path {
        &self.0.path
    }

    pub fn options(&self) -> &OpenOptions {
        &self.0.options
    }

    pub fn budget(&self) -> &Budget {
        &self.0.budget
    }

    pub fn len(&self) -> u64 {
        self.0.len
    }

    /// At least the first 64 KiB, or all of a shorter file.
    pub fn head(&self) -> &[u8] {
        &self.0.head
    }

    /// The whole file, read once.
    pub fn bytes(&self) -> Result<Bytes> {
        if let Some(whole) = self.0.whole.get() {
            return Ok(whole.clone());
        }
        let whole = self.range(0, self.len())?;
        self.budget().keep(self.len())?;
        Ok(self.0.whole.get_or_init(|| whole).clone())
    }

    /// A part of the file, without reading the rest.
    pub fn range(&self, offset: u64, len: u64) -> Result<Bytes> {
        let Some(end) = offset.checked_add(len).filter(|&end| end <= self.len()) else {
            let left = self.len().saturating_sub(offset);
            return Err(Error::mismatch(
                "data",
                format!("{len} bytes"),
                format!("{left} before the end of the file"),
            )
            .at_offset(offset));
        };
        let known = self.0.whole.get().unwrap_or(&self.0.head);
        match &self.0.file {
            Some(file) if end > known.len() as u64 => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                read_range(&mut file, offset, len, self.budget()).map(Bytes::from)
            }
            _ => Ok(known.slice(offset as usize..end as usize)),
        }
    }

    /// The name of the file beside this one that has the same stem and then `suffix`.
    pub fn companion_path(&self, suffix: &str) -> PathBuf {
        let mut name = self.path().file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        self.path().with_file_name(name)
    }

    /// The file at [`companion_path`](Self::companion_path), if there is one. The suffix may be in upper case there.
    pub fn companion(&self, suffix: &str) -> Result<Option<Bytes>> {
        if let Others::Companions(companions) = &self.0.others {
            return Ok(companions
                .iter()
                .find(|found| found.suffix == suffix)
                .map(|found| found.bytes.clone().into()));
        }
        let paths =
            [self.companion_path(suffix), self.companion_path(&suffix.to_ascii_uppercase())];
        self.note_consulted(&paths[0]);
        paths.iter().find(|path| self.has_file(path)).map(|path| self.read_other(path)).transpose()
    }

    /// Whether [`read_other`](Self::read_other) would find a file there.
    pub fn has_file(&self, path: &Path) -> bool {
        match &self.0.others {
            Others::Memory(files) => files.contains_key(path),
            _ => path.is_file(),
        }
    }

    /// The paths in this file's folder, in no particular order.
    pub fn siblings(&self) -> Result<Vec<PathBuf>> {
        let folder = self.path().parent();
        if let Others::Memory(files) = &self.0.others {
            return Ok(files.keys().filter(|path| path.parent() == folder).cloned().collect());
        }
        let folder = folder.filter(|folder| !folder.as_os_str().is_empty());
        let beside = |entry: std::fs::DirEntry| self.path().with_file_name(entry.file_name());
        (folder.unwrap_or(Path::new(".")).read_dir())
            .and_then(|entries| entries.map(|entry| entry.map(beside)).collect())
            .map_err(|cause| Error::io("list its folder", cause))
    }

    /// Reads another file that the user chose. Never pass a path that a file's content names.
    pub fn read_other(&self, path: &Path) -> Result<Bytes> {
        self.note_consulted(path);
        if let Others::Memory(files) = &self.0.others {
            return look_up(files, path).map_err(|error| error.in_file(path));
        }
        let read = || {
            let file = File::open(path).map_err(unreadable)?;
            read_to_end(&file, file.metadata().map_err(unreadable)?.len(), self.budget())
        };
        read().map(Bytes::from).map_err(|error| error.in_file(path))
    }

    /// Records that the result depends on this path, whether or not it exists.
    pub fn note_consulted(&self, path: &Path) {
        self.0.consulted.lock().unwrap_or_else(PoisonError::into_inner).push(path.into());
    }

    pub fn consulted(&self) -> Vec<PathBuf> {
        let mut paths = self.0.consulted.lock().unwrap_or_else(PoisonError::into_inner).clone();
        paths.arrange();
        paths.dedup();
        paths
    }
}

impl Shared {
    fn new(bytes: impl Into<Bytes>, options: &OpenOptions, budget: Budget) -> Self {
        let bytes = bytes.into();
        Self {
            path: PathBuf::new(),
            options: options.clone(),
            budget,
            len: bytes.len() as u64,
            head: bytes,
            whole: OnceLock::new(),
            file: None,
            others: Others::Disk,
            consulted: Mutex::default(),
        }
    }
}

fn look_up(files: &BTreeMap<PathBuf, Bytes>, path: &Path) -> Result<Bytes> {
    files.get(path).cloned().ok_or_else(|| unreadable(io::ErrorKind::NotFound.into()))
}

fn read_range(file: &mut File, offset: u64, len: u64, budget: &Budget) -> Result<Vec<u8>> {
    let mut bytes = budget.vec(len)?;
    file.seek(SeekFrom::Start(offset))
        .and_then(|_| file.read_exact(&mut bytes))
        .map_err(unreadable)?;
    Ok(bytes)
}

/// A pipe or device has no length to go by, so the budget bounds the reading itself.
fn read_to_end(file: &File, expected: u64, budget: &Budget) -> Result<Vec<u8>> {
    budget.check_memory(expected)?;
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(expected as usize).map_err(|_| out_of_memory(expected))?;
    file.take(budget.limits().memory.saturating_add(1))
        .read_to_end(&mut bytes)
        .map_err(unreadable)?;
    budget.check_memory(bytes.len() as u64)?;
    Ok(bytes)
}

fn unreadable(cause: io::Error) -> Error {
    Error::io("read", cause)
}
