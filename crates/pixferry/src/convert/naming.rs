//! Output paths. A name from a file can fill in part of one, but never leave its folder or take another's place.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use crate::document::sprite::Sprite;
use crate::error::{Error, Result};
use crate::output::Output;
use crate::select::{Clip, Selection};

/// The most bytes of a tag's or layer's name that go into a file name.
const LONGEST_NAME: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Field {
    Name,
    Tag,
    Layer,
    Frame,
}

#[derive(Debug, Clone)]
enum Piece {
    Literal(OsString),
    /// The number is the least count of digits.
    Field(Field, usize),
}

/// A path with fields to fill in.
#[derive(Debug)]
pub(super) struct Template {
    pieces: Vec<Piece>,
    /// Kept apart, so that further fields can go before it.
    extension: OsString,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Values<'a> {
    pub name: &'a str,
    pub tag: Option<&'a str>,
    pub layer: Option<&'a str>,
    pub frame: usize,
}

impl Template {
    pub fn parse(path: &Path) -> Result<Self> {
        let (base, extension) =
            match path.extension().and_then(OsStr::to_str).filter(|text| !text.contains('{')) {
                Some(extension) => (path.with_extension(""), format!(".{extension}").into()),
                None => (path.to_owned(), OsString::new()),
            };
        let mut pieces = Vec::new();
        match base.to_str() {
            Some(text) => parse_text(text, &mut pieces)?,
            // Only the parts that are Unicode can hold fields.
            None => {
                for (index, part) in base.iter().enumerate() {
                    if index > usize::from(base.has_root()) {
                        pieces.push(Piece::Literal(std::path::MAIN_SEPARATOR_STR.into()));
                    }
                    match part.to_str() {
                        Some(text) => parse_text(text, &mut pieces)?,
                        None => pieces.push(Piece::Literal(part.into())),
                    }
                }
            }
        }
        Ok(Self { pieces, extension })
    }

    pub fn has(&self, field: Field) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Field(found, _) if *found == field))
    }

    /// Adds the fields that it takes to give each file its own name.
    pub fn tell_apart(&mut self, selection: &Selection, clips: &[Clip], by_frame: bool) {
        let counts = || clips.iter().map(|clip| (clip, clip.outline().frame_count()));
        let last_frame =
            counts().map(|(clip, count)| clip.source_frame(count - 1)).max().unwrap_or(0);
        let wanted = [
            (Field::Tag, selection.split_tags && clips.iter().any(|clip| clip.tag().is_some())),
            (Field::Layer, clips.iter().any(|clip| clip.layer().is_some())),
            (Field::Frame, by_frame && counts().any(|(_, count)| count > 1)),
        ];
        for (field, wanted) in wanted {
            if wanted && !self.has(field) {
                self.pieces.extend([
                    Piece::Literal("_".into()),
                    Piece::Field(field, last_frame.to_string().len()),
                ]);
            }
        }
    }

    pub fn fill(&self, values: &Values) -> PathBuf {
        let mut path = OsString::new();
        for piece in &self.pieces {
            match *piece {
                Piece::Literal(ref text) => path.push(text),
                // It is a file's name already, and is safe unless it is all dots.
                Piece::Field(Field::Name, _) if values.name.contains(|c| c != '.') => {
                    path.push(values.name)
                }
                Piece::Field(Field::Name, _) => path.push(safe(values.name)),
                Piece::Field(Field::Tag, _) => path.push(safe(values.tag.unwrap_or("untagged"))),
                Piece::Field(Field::Layer, _) => path.push(safe(values.layer.unwrap_or("all"))),
                Piece::Field(Field::Frame, digits) => {
                    path.push(format!("{:0digits$}", values.frame))
                }
            }
        }
        path.push(&self.extension);
        path.into()
    }
}

fn parse_text(mut text: &str, pieces: &mut Vec<Piece>) -> Result<()> {
    while let Some((before, after)) = text.split_once('{') {
        pieces.push(Piece::Literal(before.into()));
        let looks_like_field = |word: &str| {
            word.starts_with(|c: char| c.is_ascii_lowercase())
                && !word.contains(['{', '/', '-', ' '])
        };
        text = match after.split_once('}').filter(|(word, _)| looks_like_field(word)) {
            Some((word, rest)) => {
                pieces.push(parse_field(word)?);
                rest
            }
            None => {
                pieces.push(Piece::Literal("{".into()));
                after.strip_prefix('{').unwrap_or(after)
            }
        };
    }
    pieces.push(Piece::Literal(text.into()));
    Ok(())
}

fn parse_field(word: &str) -> Result<Piece> {
    let digits = word
        .strip_prefix("frame:")
        .and_then(|digits| digits.parse().ok())
        .filter(|&digits| digits <= 20);
    Ok(match (word, digits) {
        ("name", _) => Piece::Field(Field::Name, 0),
        ("tag", _) => Piece::Field(Field::Tag, 0),
        ("layer", _) => Piece::Field(Field::Layer, 0),
        ("frame", _) => Piece::Field(Field::Frame, 0),
        (_, Some(digits)) => Piece::Field(Field::Frame, digits),
        _ => {
            let fields = "{name}, {tag}, {layer}, {frame} and {frame:3}; {{ is a plain brace";
            return Err(Error::request(format!(
                "there is no field {{{word}}}: the fields are {fields}"
            )));
        }
    })
}

/// A name as one harmless part of a file name on any system.
fn safe(name: &str) -> String {
    let name = &name[..name.floor_char_boundary(LONGEST_NAME)];
    let mut part = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
    if part.is_empty() || part.ends_with(['.', ' ']) {
        part.pop();
        part.push('_');
    }
    if part.starts_with('.') {
        part.replace_range(..1, "_");
    }
    part
}

/// The paths given out so far. Letter case does not set two apart, since on many disks it would not.
#[derive(Default)]
pub(super) struct Names {
    /// With the last number that was added to tell a namesake from each.
    taken: HashMap<String, usize>,
}

impl Names {
    /// `path`, with `-2`, `-3` and so on before the extension if it is taken.
    pub fn claim(&mut self, path: PathBuf) -> PathBuf {
        let mut candidate = path.clone();
        while self.taken.contains_key(&folded(&candidate)) {
            let number = self.taken.entry(folded(&path)).or_default();
            *number += 1;
            let extension = path
                .extension()
                .map(|extension| format!(".{}", extension.display()))
                .unwrap_or_default();
            candidate = with_suffix(&path, &format!("-{number}{extension}"));
        }
        self.taken.insert(folded(&candidate), 1);
        candidate
    }
}

fn folded(path: &Path) -> String {
    path.to_string_lossy().to_lowercase()
}

/// The path with `suffix` in place of its extension.
pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(suffix);
    path.with_file_name(name)
}

/// Companions are named by their formats, so they can still collide with something.
pub(super) fn check_distinct(outputs: &[Output]) -> Result<()> {
    let mut seen = HashSet::default();
    match outputs.iter().find(|output| !seen.insert(folded(&output.path))) {
        Some(output) => {
            Err(Error::request("two outputs would get this name").in_file(&output.path))
        }
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn filled(template: &str, tag: &str) -> PathBuf {
        let values = Values { name: "hero.v2", tag: Some(tag), layer: None, frame: 7 };
        Template::parse(Path::new(template)).unwrap().fill(&values)
    }

    #[test]
    fn fields_are_filled_and_other_braces_kept() {
        assert_eq!(
            filled("{A-1}/{{tag}/{name}-{tag}{frame:3}.png", "run"),
            Path::new("{A-1}/{tag}/hero.v2-run007.png")
        );
        assert!(Template::parse(Path::new("{frames}.png")).is_err());
    }

    #[test]
    fn a_name_cannot_leave_the_folder() {
        for (name, part) in [
            ("..", "__"),
            ("../../x", "_._.._x"),
            ("/etc/x", "_etc_x"),
            ("C:\\x\n", "C__x_"),
            ("", "_"),
        ] {
            assert_eq!(filled("out/{tag}/a.png", name), Path::new("out").join(part).join("a.png"));
        }
    }

    #[test]
    fn namesakes_get_numbers() {
        let mut names = Names::default();
        let claimed = ["a.png", "a-2.png", "A.png", "a.png"].map(|path| names.claim(path.into()));
        assert_eq!(claimed, ["a.png", "a-2.png", "A-3.png", "a-4.png"].map(PathBuf::from));
    }
}
