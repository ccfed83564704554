//! Writing JSON with its textures, beside it or in a bundle.

use std::collections::BTreeMap;

use super::file::Content;
use super::json::{self, Map};
use super::model::Bundle;
use super::texture::{ends_with_number, guarded_suffix, number_between_dots, texture_suffix};
use super::upgrade::upgraded;
use crate::bytes::Bytes;
use crate::bytes::zip::{Builder, NewEntry};
use crate::codec::{Companion, Format, Target, Written};
use crate::document::loss::{Losses, Place};
use crate::error::Result;
use crate::limits::Budget;
use crate::sorting::Arrange;

/// What a file or bundle is made of.
pub(super) struct Parts<'a> {
    pub json: Map,
    /// PNG files by their `tex_id`.
    pub textures: BTreeMap<u32, Bytes>,
    /// A bundle whose other entries go into the new one.
    pub carried: Option<&'a Bundle>,
}

/// Whether a careless program would extract an entry of this name outside the folder it was given.
pub(super) fn leaves_its_folder(name: &str) -> bool {
    let has_root = matches!(name.as_bytes(), [b'/' | b'\\', ..] | [_, b':', ..]);
    has_root || name.split(['/', '\\']).any(|part| part == "..")
}

impl<'a> Parts<'a> {
    /// An opened file, as version 0.6.
    pub fn of(content: &'a Content) -> Result<Self> {
        let source = content.library.main();
        let textures = source.textures.iter().map(|(&id, png)| (id, png.bytes.clone())).collect();
        Ok(Self { json: upgraded(content)?, textures, carried: source.bundle.as_ref() })
    }

    pub fn write_to(&self, target: &Target, losses: &mut Losses) -> Result<Written> {
        if target.format == Format::Quad
            && !self.textures.is_empty()
            && let Some(number) = number_between_dots(target.stem)
        {
            let message = format!(
                "the player takes the .{number}. in the name for a texture's number, and shows white; \
                 choose another name, or a .zip"
            );
            losses.approximated(Place::Sprite, message);
        }
        self.write(target.format, target.stem, target.budget)
    }

    pub fn write(&self, format: Format, stem: &str, budget: &Budget) -> Result<Written> {
        if format == Format::QuadBundle {
            return self.bundle(stem, budget).map(Written::from);
        }
        let companion = |(&id, png): (&u32, &Bytes)| Companion {
            suffix: if ends_with_number(stem) { guarded_suffix(id) } else { texture_suffix(id) },
            bytes: png.to_vec(),
        };
        let companions = self.textures.iter().map(companion).collect();
        Ok(Written { bytes: json::to_bytes(&self.json), companions })
    }

    /// Every entry is stored, since the player skips deflated ones.
    fn bundle(&self, stem: &str, budget: &Budget) -> Result<Vec<u8>> {
        // The player would take a number between dots in the stem for the texture's.
        let stem = stem.replace('.', "_");
        let mut names = vec![format!("{stem}.quad")];
        names.extend(self.textures.keys().map(|&id| format!("{stem}{}", texture_suffix(id))));

        let mut builder = Builder::new();
        builder.add(NewEntry::stored(&names[0], &json::to_bytes(&self.json))?)?;
        for (name, png) in names[1..].iter().zip(self.textures.values()) {
            builder.add(NewEntry::stored(name, png)?)?;
        }
        let mut held = Vec::new();
        if let Some(Bundle { archive, others, .. }) = self.carried {
            names.arrange();
            for name in others.iter().filter(|name| !leaves_its_folder(name)) {
                let entry = archive.entry(name)?;
                held.push(budget.hold(entry.len())?);
                let is_taken = names.binary_search(name).is_ok();
                let name = if is_taken { format!("{name}.unused") } else { name.clone() };
                builder.add(NewEntry::stored(&name, &entry.unpack(budget)?)?)?;
            }
        }
        builder.finish()
    }
}
