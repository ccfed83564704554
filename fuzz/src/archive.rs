//! ZIP archives in a form that survives mutation, which their compression and checksums would not.
//!
//! The form is a mark, a name, a line break and the content, for each entry.

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const MARK: &[u8] = b"\xF7ENTRY\xF7";

/// The archive that `loose` describes, or `loose` itself if it describes none.
pub fn pack(loose: &[u8]) -> Vec<u8> {
    if !loose.starts_with(MARK) {
        return loose.to_vec();
    }
    let mut starts: Vec<usize> = (0..loose.len())
        .filter(|&at| loose[at] == MARK[0] && loose[at..].starts_with(MARK))
        .collect();
    starts.push(loose.len());
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for entry in starts.windows(2).filter_map(|ends| loose.get(ends[0] + MARK.len()..ends[1])) {
        let (name, content) =
            entry.split_at(entry.iter().position(|&byte| byte == b'\n').unwrap_or(0));
        let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
        if archive.start_file(String::from_utf8_lossy(name), stored).is_ok() {
            archive.write_all(content.get(1..).unwrap_or_default()).unwrap();
        }
    }
    archive.finish().unwrap().into_inner()
}

/// The inverse of [`pack`], or `None` if `bytes` are no archive.
pub fn loosen(bytes: &[u8]) -> Option<Vec<u8>> {
    let (mut archive, mut loose) = (ZipArchive::new(Cursor::new(bytes)).ok()?, Vec::new());
    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).ok()?;
        loose.extend([MARK, entry.name().ok()?.as_bytes(), b"\n"].concat());
        entry.read_to_end(&mut loose).ok()?;
    }
    Some(loose)
}
