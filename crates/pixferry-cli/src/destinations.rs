//! Keeping outputs apart from the inputs, and from each other.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};
use globset::{GlobBuilder, GlobMatcher};
use pixferry::Format;
pub use pixferry::saving::{Originals, spare_projects};
use unicode_normalization::UnicodeNormalization;

use crate::console;

/// Which input each output belongs to. Letter case does not set two outputs apart, since on many disks it would not.
#[derive(Debug)]
pub struct Claims {
    owners: HashMap<String, PathBuf>,
    /// The names with accents, each in its composed spelling.
    composed: HashMap<String, PathBuf>,
    here: PathBuf,
}

impl Claims {
    pub fn new() -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        Self { owners: HashMap::new(), composed: HashMap::new(), here }
    }

    pub fn claim(&mut self, output: &Path, input: &Path) -> Result<()> {
        let name = resolved(&self.here, output).to_string_lossy().to_lowercase();
        let composed = (!name.is_ascii()).then(|| name.nfc().collect());
        let clash = |other: PathBuf| {
            let [other, input, output] = [&other, input, output].map(Path::display);
            format!("{other} and {input} would both be written to {output}")
        };
        if let Some(other) = self.owners.insert(name, input.into()) {
            bail!(clash(other));
        }
        match composed.and_then(|name| self.composed.insert(name, input.into())) {
            Some(other) if cfg!(target_os = "macos") => bail!(clash(other)),
            Some(other) => console::warn_once(format!(
                "on macOS, {}: the names differ only in how an accent is encoded",
                clash(other)
            )),
            None => {}
        }
        Ok(())
    }
}

/// Recognises what an earlier run wrote, so that a folder or pattern does not take it for an input.
#[derive(Debug)]
pub struct Results {
    names: Option<GlobMatcher>,
    stem: String,
    extension: String,
    folder: PathBuf,
    here: PathBuf,
}

impl Results {
    /// A conversion may put a tag, layer or frame after the name.
    pub fn of(template: &Path) -> Self {
        Self::with_suffixes(template, "[-_.]*")
    }

    /// A sheet may put only a page's number there.
    pub fn of_sheet(image: &Path) -> Self {
        Self::with_suffixes(&literal(image), "-[0-9]*")
    }

    fn with_suffixes(template: &Path, suffixes: &str) -> Self {
        let here = std::env::current_dir().unwrap_or_default();
        let full = resolved(&here, template);
        let extension = full.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let stem = full.with_extension("").to_string_lossy().replace('\\', "/");
        let pattern = format!(
            "{}{{,{suffixes}}}.{}",
            wildcards_for_fields(&stem),
            globset::escape(&extension)
        );
        let glob = GlobBuilder::new(&pattern)
            .literal_separator(true)
            .empty_alternates(true)
            .case_insensitive(true)
            .build();
        let folder = full
            .parent()
            .unwrap_or(&full)
            .iter()
            .take_while(|part| !part.to_string_lossy().contains('{'))
            .collect();
        let stem = full.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Self { names: glob.ok().map(|glob| glob.compile_matcher()), stem, extension, folder, here }
    }

    /// `searched` is the folder that `file` was found under. A project file may be somebody's art, so it counts
    /// as a result only in an output folder that lies below that one.
    pub fn include(&self, file: &Path, searched: &Path) -> bool {
        self.match_name(file)
            && (self.lie_apart(searched)
                || !Format::from_path(file).is_some_and(Format::is_project))
    }

    pub fn match_name(&self, file: &Path) -> bool {
        file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(&self.extension))
            && self.names.as_ref().is_some_and(|names| names.is_match(resolved(&self.here, file)))
    }

    /// Whether they have a folder of their own, which is neither `searched` nor above it.
    pub fn lie_apart(&self, searched: &Path) -> bool {
        !resolved(&self.here, searched).starts_with(&self.folder)
    }

    /// Whether a file that these [include](Self::include) can hardly be somebody's art: it lies in an output
    /// folder of its own, or has the very name of the output or of one of its pages.
    pub fn leave_no_doubt(&self, file: &Path, searched: &Path) -> bool {
        let stem = file.file_stem().unwrap_or_default().to_string_lossy();
        let is_page = |rest: &str| rest.strip_prefix('-').is_some_and(|n| n.parse::<u32>().is_ok());
        self.lie_apart(searched)
            || stem.strip_prefix(&self.stem).is_some_and(|rest| rest.is_empty() || is_page(rest))
    }
}

pub fn wildcards_for_fields(template: &str) -> String {
    let (mut pattern, mut rest) = (String::new(), template);
    while let Some((before, (field, after))) =
        rest.split_once('{').and_then(|(before, after)| Some((before, after.split_once('}')?)))
    {
        pattern += &globset::escape(before);
        pattern += if field == "dir" {
            "**"
        } else if pattern.ends_with('*') {
            ""
        } else {
            "*"
        };
        rest = after;
    }
    pattern + &globset::escape(rest)
}

/// A path as a template without fields.
pub fn literal(path: &Path) -> PathBuf {
    path.to_str().map_or_else(|| path.into(), |text| text.replace('{', "{{").into())
}

/// The absolute path without `.` and `..`. It need not exist.
fn resolved(here: &Path, path: &Path) -> PathBuf {
    let mut full = PathBuf::new();
    for part in here.join(path).components() {
        if part == Component::ParentDir {
            full.pop();
        } else {
            full.push(part);
        }
    }
    full
}
