//! The files that were dropped on the page, which are held in memory.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use anyhow::{Result, ensure};
use pixferry::{ErrorKind, Format, OpenOptions, Project};

use crate::shelf::{Entry, split};
use crate::{Viewer, lock};

pub const LARGEST_FILE: u64 = 256 << 20;
const LARGEST_TOTAL: usize = 1 << 30;

pub struct Added {
    /// What a key has before the path.
    prefix: &'static str,
    files: BTreeMap<String, File>,
    /// Their lengths together.
    held: usize,
    /// How many files have ever been added.
    serial: u64,
}

struct File {
    bytes: Arc<Vec<u8>>,
    modified: Option<u64>,
    serial: u64,
}

/// A file with the others that it may need.
pub struct Bundle {
    path: String,
    files: Vec<(String, Arc<Vec<u8>>)>,
}

impl Bundle {
    pub fn open(&self, options: &OpenOptions) -> pixferry::Result<Project> {
        let files = self.files.iter().map(|(path, bytes)| (path, bytes.as_slice()));
        Project::from_files(&self.path, files, options)
    }
}

impl Added {
    pub fn under(prefix: &'static str) -> Self {
        Self { prefix, files: BTreeMap::new(), held: 0, serial: 0 }
    }

    pub fn list(&self) -> Vec<Entry> {
        let entry = |(path, file): (&String, &File)| {
            let key = format!("{}{path}", self.prefix);
            let mut entry = Entry::new(key, file.bytes.len() as u64, file.modified);
            entry.added = true;
            entry
        };
        self.files.iter().filter(|(path, _)| !self.is_texture(path)).map(entry).collect()
    }

    pub fn path<'a>(&self, key: &'a str) -> Option<&'a str> {
        key.strip_prefix(self.prefix).filter(|path| self.files.contains_key(*path))
    }

    pub fn revision(&self, key: &str) -> Option<u64> {
        let mut hasher = DefaultHasher::new();
        self.with_companions(self.path(key)?).for_each(|(_, file)| file.serial.hash(&mut hasher));
        Some(hasher.finish())
    }

    pub fn bundle(&self, key: &str) -> Option<Bundle> {
        let path = self.path(key)?;
        let files =
            self.with_companions(path).map(|(path, file)| (path.clone(), file.bytes.clone()));
        Some(Bundle { path: path.into(), files: files.collect() })
    }

    /// The file itself and, if it is a QUAD or a sheet's data, the files that are named after it.
    fn with_companions<'a>(
        &'a self,
        path: &'a str,
    ) -> impl Iterator<Item = (&'a String, &'a File)> {
        let stands_alone = Format::from_path(path).is_some_and(|format| {
            !matches!(format, Format::Quad | Format::PaintNet | Format::Lospec)
        });
        let name = split(path).1;
        let start = &path[..path.len() - name.len() + name.find('.').unwrap_or(name.len())];
        let is_companion = move |other: &str| {
            !stands_alone
                && other[start.len()..].starts_with(['.', '-'])
                && split(other).0 == split(path).0
        };
        (self.files.range(start.to_owned()..))
            .take_while(move |(other, _)| other.starts_with(start))
            .filter(move |(other, _)| *other == path || is_companion(other))
    }

    /// `walk.0.png` beside `walk.quad`, or `walk.1_.0.png` beside `walk.1.quad`.
    fn is_texture(&self, path: &str) -> bool {
        let numbered = path.rsplit_once('.').and_then(|(rest, _)| rest.rsplit_once('.'));
        let is_quad = |stem: &str| {
            [".quad", ".QUAD", ".quad.txt"]
                .iter()
                .any(|end| self.files.contains_key(&format!("{stem}{end}")))
        };
        Format::from_path(path) == Some(Format::Png)
            && numbered.is_some_and(|(stem, number)| {
                number.parse::<u32>().is_ok()
                    && (is_quad(stem) || stem.strip_suffix('_').is_some_and(is_quad))
            })
    }

    fn clear(&mut self) {
        (self.files, self.held) = Default::default();
    }

    fn insert(
        &mut self,
        path: String,
        bytes: Arc<Vec<u8>>,
        modified: Option<u64>,
    ) -> Result<String> {
        let replaced = self.files.get(&path).map_or(0, |file| file.bytes.len());
        let held = (self.held - replaced) + bytes.len();
        ensure!(
            held <= LARGEST_TOTAL,
            "the page holds at most {} MiB of files at once",
            LARGEST_TOTAL >> 20
        );
        let key = format!("{}{path}", self.prefix);
        (self.held, self.serial) = (held, self.serial + 1);
        self.files.insert(path, File { bytes, modified, serial: self.serial });
        Ok(key)
    }
}

/// Refuses a file by its path and length, so that it need not be read.
pub fn admit(path: &str, len: u64) -> Result<()> {
    ensure!(
        !path.split('/').any(|part| matches!(part, "" | "." | "..")),
        "its path is not a plain one"
    );
    // A file that was chosen by itself is judged by its content, as the command does.
    if path.contains('/') {
        ensure!(!path.split('/').skip(1).any(|part| part.starts_with('.')), "it is hidden");
        ensure!(
            Format::from_path(path).is_some_and(Format::can_read),
            "its extension is not one that pixferry reads"
        );
    }
    ensure!(
        len <= LARGEST_FILE,
        "it is larger than the {} MiB that the page takes; the command can open it",
        LARGEST_FILE >> 20
    );
    Ok(())
}

impl Viewer {
    /// Gives the file's key. One whose name says that it is art is taken even if it is damaged.
    pub(crate) fn add(
        &self,
        path: String,
        bytes: Vec<u8>,
        modified: Option<u64>,
    ) -> Result<String> {
        admit(&path, bytes.len() as u64)?;
        let bytes = Arc::new(bytes);
        let is_telling = |format: Format| {
            format.can_read()
                && !matches!(format, Format::PaintNet | Format::Lospec | Format::QuadBundle)
        };
        if !Format::from_path(&path).is_some_and(is_telling) {
            let alone = Bundle { path: path.clone(), files: vec![(path.clone(), bytes.clone())] };
            // A sheet's data asks for its picture, which may yet come.
            let refusal = alone.open(&self.open_options).err();
            if let Some(error) = refusal.filter(|error| error.kind() != ErrorKind::InvalidRequest) {
                let message = error.to_string();
                anyhow::bail!("{}", message.strip_prefix(&format!("{path}: ")).unwrap_or(&message));
            }
        }
        lock(&self.added).insert(path, bytes, modified)
    }

    pub(crate) fn clear(&self) {
        lock(&self.added).clear();
        self.projects.clear();
        self.conversions.clear();
        self.previews.clear();
        self.sheets.clear();
        self.diffs.clear();
    }
}
