//! The name that a file has in the page's addresses.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use crate::inputs::is_standard_stream;

/// A key is a file's path below the folder that holds all that was given, so it is the same after a restart.
pub struct Keys {
    base: PathBuf,
}

impl Keys {
    pub fn new(roots: &[PathBuf]) -> Self {
        let folder = |root: &PathBuf| {
            let mut folder = absolute(root);
            if !root.is_dir() {
                folder.pop();
            }
            folder
        };
        let shared = |a: PathBuf, b: PathBuf| {
            a.components().zip(b.components()).take_while(|(a, b)| a == b).map(|(a, _)| a).collect()
        };
        let folders = roots.iter().filter(|root| !is_standard_stream(root)).map(folder);
        Self { base: folders.reduce(shared).unwrap_or_default() }
    }

    pub fn of(&self, path: &Path) -> String {
        if is_standard_stream(path) {
            return "-".into();
        }
        let path = absolute(path);
        let parts = path.strip_prefix(&self.base).unwrap_or(&path).components();
        let parts =
            parts.filter(|part| *part != Component::RootDir).map(|part| text(part.as_os_str()));
        parts.collect::<Vec<_>>().join("/")
    }
}

fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).unwrap_or_else(|_| path.into()).components() {
        // After a link, `..` does not lead back.
        if part == Component::ParentDir && plain.file_name().is_some() && !plain.is_symlink() {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}

/// Bytes that are not Unicode are spelled out, so that two such names stay apart.
fn text(name: &OsStr) -> String {
    let chunks = name.as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}
