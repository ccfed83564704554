//! What the last build read and wrote, by content. It only saves time: without it, the same files come out.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::Result;
use pixferry::Output;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_128;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Hash(u128);

impl Hash {
    pub fn of(bytes: &[u8]) -> Self {
        Self(XxHash3_128::oneshot(bytes))
    }

    /// `None` if there is no such file to read.
    pub fn of_file(path: &Path) -> Option<Self> {
        let (mut file, mut buffer) = (File::open(path).ok()?, [0; 16 << 10]);
        let mut hasher = XxHash3_128::new();
        loop {
            match file.read(&mut buffer).ok()? {
                0 => return Some(Self(hasher.finish_128())),
                len => hasher.write(&buffer[..len]),
            }
        }
    }
}

/// A file as it was found or left.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Snapshot(pub PathBuf, Option<Hash>);

impl Snapshot {
    pub fn of_file(path: &Path) -> Self {
        Self(path.into(), Hash::of_file(path))
    }

    pub fn of_output(output: &Output) -> Self {
        Self(output.path.clone(), Some(Hash::of(&output.bytes)))
    }

    pub fn is_current(&self) -> bool {
        Hash::of_file(&self.0) == self.1
    }
}

/// The files of one job.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub read: Vec<Snapshot>,
    pub written: Vec<Snapshot>,
}

impl Record {
    pub fn is_current(&self) -> bool {
        self.read.iter().chain(&self.written).all(Snapshot::is_current)
    }
}

/// Records by their job's key.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Cache(pub BTreeMap<Hash, Record>);

impl Cache {
    /// Empty if the file is missing, damaged or from another release.
    pub fn load(config: &Path) -> Self {
        std::fs::read(path_for(config))
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default()
    }

    pub fn save(mut self, config: &Path) -> Result<()> {
        // JSON cannot spell a path that is not Unicode, so such jobs are simply done each time.
        self.0.retain(|_, record| {
            record.read.iter().chain(&record.written).all(|file| file.0.to_str().is_some())
        });
        Ok(Output::write_all([&Output::new(path_for(config), serde_json::to_vec(&self)?)])?)
    }
}

fn path_for(config: &Path) -> PathBuf {
    config.with_file_name(format!(".{}-cache", config.file_stem().unwrap_or_default().display()))
}
