//! Numbered files as the frames of one animation.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::patch::{Film, Read};
use crate::codec::Input;
use crate::document::loss::{Place, Warning};
use crate::document::{Bitmap, CelImage};
use crate::error::{Error, Result};
use crate::pixels::Size;
use crate::sorting::Arrange;

/// A file name split around the last number in its stem.
#[derive(Debug, PartialEq)]
struct Numbered<'a> {
    before: &'a str,
    digits: &'a str,
    number: u128,
    /// The rest of the stem.
    after: &'a str,
    extension: &'a str,
}

impl<'a> Numbered<'a> {
    fn parse(path: &'a Path) -> Option<Self> {
        let stem = path.file_stem()?.to_str()?;
        let (start, after) = stem.split_at(stem.rfind(|c: char| c.is_ascii_digit())? + 1);
        let before = start.trim_end_matches(|c: char| c.is_ascii_digit());
        let digits = &start[before.len()..];
        let extension = path.extension().unwrap_or_default().to_str()?;
        Some(Self { before, digits, number: digits.parse().ok()?, after, extension })
    }

    fn follows(&self, first: &Self) -> bool {
        (self.before, self.after) == (first.before, first.after)
            && self.extension.eq_ignore_ascii_case(first.extension)
            && self.number > first.number
    }

    fn name_of(&self, number: u128) -> String {
        let Self { before, digits, after, extension, .. } = self;
        format!("{before}{number:0width$}{after}.{extension}", width = digits.len())
    }
}

/// Reads the input and the files that follow it.
pub(super) fn read(input: &Input, read: Read) -> Result<Film> {
    let (path, budget) = (input.path(), input.budget());
    let first = Numbered::parse(path).ok_or_else(|| {
        Error::request("a sequence starts at a file with a number in its name, such as walk_00.png")
    })?;
    let mut film = Film { plays: 0, ..read(&input.bytes()?, budget)? };
    let mut expected = first.number.saturating_add(1);
    let mut gaps = Vec::new();
    for (number, path) in followers(input, &first)? {
        if number != expected {
            gaps.push(first.name_of(expected));
        }
        expected = number.saturating_add(1);
        let bytes = input.read_other(&path)?;
        budget.keep(bytes.len() as u64)?;
        let next = read(&bytes, budget).map_err(|error| error.in_file(&path))?;
        append(&mut film, next, &path);
        film.used_options = vec!["sequence"];
        budget.check_frames(film.patches.len() as u64)?;
    }
    if let Some(name) = gaps.first() {
        let others = if gaps.len() > 1 { " and others" } else { "" };
        film.warnings
            .push(Warning::new(Place::Frames, format!("the sequence lacks {name}{others}")));
    }
    for absent in gaps.into_iter().chain([first.name_of(expected)]) {
        input.note_consulted(&path.with_file_name(absent));
    }
    Ok(film)
}

/// In order of number. Of two with one number, that which is padded like the first is taken.
fn followers(input: &Input, first: &Numbered) -> Result<Vec<(u128, PathBuf)>> {
    let mut found = Vec::new();
    for sibling in input.siblings()? {
        if let Some(name) = Numbered::parse(&sibling)
            && name.follows(first)
            && input.has_file(&sibling)
        {
            found.push((name.number, name.digits.len().abs_diff(first.digits.len()), sibling));
        }
    }
    found.arrange();
    found.dedup_by_key(|(number, ..)| *number);
    Ok(found.into_iter().map(|(number, _, path)| (number, path)).collect())
}

fn append(film: &mut Film, mut next: Film, path: &Path) {
    if next.size != film.size {
        let message = "the files differ in size, so each lies at the top left of the largest";
        next.warnings.push(Warning::new(Place::Frames, message));
        let (own, other) = (film.size, next.size);
        film.size = Size::new(own.width.max(other.width), own.height.max(other.height));
    }
    film.absorb(&mut next);
    for (frame, mut patch) in next.patches.into_iter().enumerate() {
        let (image, path) = (patch.image, path.to_owned());
        patch.image = CelImage::lazy(image.size(), move || {
            let bitmap = image.load().map_err(|error| error.in_file(&path))?;
            Ok(Arc::try_unwrap(bitmap).unwrap_or_else(|shared| Bitmap {
                image: shared.image.clone(),
                indices: shared.indices.clone(),
            }))
        });
        patch.fresh |= frame == 0;
        film.patches.push(patch);
    }
}
