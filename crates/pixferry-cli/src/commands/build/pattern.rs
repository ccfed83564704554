//! One entry of a rule's `input`: a file, a folder, or a pattern with wildcards.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use anyhow::Result;
use globset::{GlobBuilder, GlobMatcher};

use crate::folders::{self, PassedOver, Reason, Scope};
use crate::saving::is_backup;

#[derive(Debug)]
pub struct Pattern {
    path: PathBuf,
    /// The folder that it names before its first wildcard.
    pub base: PathBuf,
    kind: Kind,
}

#[derive(Debug)]
enum Kind {
    File,
    Folder,
    /// With wildcards, or a file or folder that is not there yet.
    Glob(GlobMatcher),
}

/// What a pattern finds on disk.
#[derive(Debug, Clone, Default)]
pub struct Listing {
    pub files: Vec<PathBuf>,
    /// Further files, which have the names of outputs.
    pub results: Vec<PathBuf>,
    pub passed_over: PassedOver,
}

impl Pattern {
    pub fn new(text: &str) -> Result<Self> {
        let path = Path::new(text);
        let kind = match path.metadata() {
            Ok(found) if found.is_dir() => Kind::Folder,
            Ok(_) => Kind::File,
            Err(_) => Kind::Glob(matcher(text)?),
        };
        Ok(Self { path: tidy(path), base: base_of(text), kind })
    }

    pub fn is_folder(&self) -> bool {
        matches!(self.kind, Kind::Folder)
    }

    /// Whether it is this very file's name.
    pub fn names(&self, file: &Path) -> bool {
        self.path == file
    }

    pub fn list(&self, scope: Scope, is_result: impl Fn(&Path) -> bool) -> Listing {
        let mut listing = Listing::default();
        let mut set_aside = |path: &Path| {
            let is_result = is_result(path);
            listing.results.extend(is_result.then(|| tidy(path)));
            is_result
        };
        let start = Path::new(".").join(&self.base);
        let files = match &self.kind {
            Kind::File => vec![self.path.clone()],
            Kind::Folder => folders::art_in(&start, scope, set_aside, &mut listing.passed_over),
            Kind::Glob(_) if !start.is_dir() => Vec::new(),
            Kind::Glob(glob) => {
                let is_deep = glob.glob().glob().contains("**");
                let parts = self.path.iter().count();
                let depth = if is_deep { usize::MAX } else { parts };
                let mut files = folders::files_in(&start, depth, &mut listing.passed_over);
                files.retain(|path| {
                    glob.is_match(tidy(path)) && !is_backup(path) && !set_aside(path)
                });
                listing.passed_over.retain(|reason, path| match reason {
                    Reason::LinkedFolder => is_deep || tidy(path).iter().count() < parts,
                    _ => glob.is_match(tidy(path)),
                });
                files
            }
        };
        listing.files = files.iter().map(|path| tidy(path)).collect();
        listing.passed_over.rename(tidy);
        listing
    }

    /// Those of `paths` that it would mean if they were on disk beside `art`.
    pub fn among(&self, paths: &BTreeSet<PathBuf>, art: &[PathBuf], scope: Scope) -> Vec<PathBuf> {
        let is_plainly_below = |path: &&PathBuf| {
            let is_plain = |part: Component| matches!(part, Component::Normal(name) if !name.as_encoded_bytes().starts_with(b"."));
            path.strip_prefix(&self.base).is_ok_and(|rest| rest.components().all(is_plain))
        };
        match &self.kind {
            _ if paths.contains(&self.path) => vec![self.path.clone()],
            Kind::File => Vec::new(),
            Kind::Folder => {
                let mut files: Vec<PathBuf> =
                    paths.iter().filter(is_plainly_below).cloned().collect();
                if !files.is_empty() {
                    files.extend_from_slice(art);
                    files = folders::art_among(files, scope, |_| false, &mut PassedOver::default());
                    files.retain(|path| paths.contains(path));
                }
                files
            }
            Kind::Glob(glob) => {
                // What lies in a folder that is not there yet is taken in earnest once it is.
                let is_meant =
                    |path: &&PathBuf| glob.is_match(path) || path.starts_with(&self.path);
                paths.iter().filter(is_plainly_below).filter(is_meant).cloned().collect()
            }
        }
    }
}

/// Letter case is ignored, so that a list means the same on every system.
pub fn matcher(pattern: &str) -> Result<GlobMatcher> {
    let pattern = pattern.replace(std::path::MAIN_SEPARATOR, "/");
    let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
    Ok(GlobBuilder::new(pattern)
        .literal_separator(true)
        .case_insensitive(true)
        .build()?
        .compile_matcher())
}

/// The folder that a pattern or template names before its first wildcard or field.
pub fn base_of(pattern: &str) -> PathBuf {
    let path = Path::new(pattern);
    if path.is_dir() {
        return tidy(path);
    }
    let is_plain = |part: &Component| {
        path.is_file() || !part.as_os_str().to_string_lossy().contains(['*', '?', '[', '{'])
    };
    tidy(path.parent().unwrap_or(path)).components().take_while(is_plain).collect()
}

pub fn tidy(path: &Path) -> PathBuf {
    path.components().filter(|part| *part != Component::CurDir).collect()
}
