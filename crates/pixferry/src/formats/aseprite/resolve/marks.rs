//! Resolving tags, slices and user data.

use super::Resolver;
use crate::bytes::Bytes;
use crate::document::loss::{Place, Warning};
use crate::document::{Slice, SliceKey, Tag, UserData};
use crate::error::{ErrorKind, Result};
use crate::formats::aseprite::model::{self, DIRECTIONS};
use crate::formats::aseprite::properties;
use crate::pixels::Rgba;
use crate::sorting::Arrange;

/// User data does not name its owner: it belongs to whatever came last.
#[derive(Clone, Copy)]
pub(super) enum Owner {
    Sprite,
    Layer(usize),
    Cel(usize),
    /// This tag, and then each of the following.
    Tag(usize),
    Slice(usize),
    /// The tileset, and then each of its tiles.
    Tileset(usize),
    Tile {
        tileset: usize,
        tile: u32,
    },
    /// Something that was skipped.
    Nobody,
}

impl Resolver<'_> {
    pub(super) fn tags(&mut self, tags: &[model::Tag]) {
        self.owner = Owner::Tag(self.outline.tags.len());
        for tag in tags {
            let name = tag.name.decoded().into_owned();
            let stated = (usize::from(tag.first), usize::from(tag.last));
            let last = stated.1.max(stated.0).min(self.outline.frame_count() - 1);
            let first = stated.0.min(last);
            if (first, last) != stated {
                let message =
                    format!("frames {} to {} are taken as {first} to {last}", stated.0, stated.1);
                self.warn(Warning::new(Place::Tag(name.clone()), message));
            }
            let [r, g, b] = tag.color;
            self.outline.tags.push(Tag {
                direction: DIRECTIONS.get(usize::from(tag.direction)).copied().unwrap_or_default(),
                repeat: tag.repeat,
                user_data: UserData { color: Some(Rgba::opaque(r, g, b)), ..UserData::default() },
                ..Tag::new(name, first..=last)
            });
        }
    }

    pub(super) fn slice(&mut self, slice: &model::Slice) {
        let key = |key: &model::SliceKey| SliceKey {
            frame: key.frame as usize,
            bounds: key.bounds,
            center: key.center.filter(|center| center.size().area() > 0),
            pivot: key.pivot,
        };
        let mut keys: Vec<SliceKey> = slice.keys.iter().map(key).collect();
        keys.arrange_by_key(|key| key.frame);
        self.owner = Owner::Slice(self.outline.slices.len());
        self.outline.slices.push(Slice::new(slice.head.name.decoded(), keys));
    }

    pub(super) fn user_data(&mut self, stored: &model::UserData) -> Result<()> {
        let text = stored.text.as_ref().map(|text| text.decoded().into_owned());
        let mut data =
            UserData { text: text.unwrap_or_default(), color: stored.color, ..UserData::default() };
        if let Some(block) = &stored.properties {
            self.add_properties(block, &mut data)?;
        }
        let (scene, outline) = (&mut self.scene, &mut self.outline);
        let slot = match self.owner {
            Owner::Sprite => Some(&mut scene.user_data),
            Owner::Layer(layer) => Some(&mut scene.layers[layer].user_data),
            Owner::Cel(content) => Some(&mut scene.contents[content].user_data),
            Owner::Slice(slice) => Some(&mut outline.slices[slice].user_data),
            Owner::Tag(tag) => {
                self.owner = Owner::Tag(tag + 1);
                outline.tags.get_mut(tag).map(|tag| &mut tag.user_data)
            }
            Owner::Tileset(tileset) => {
                self.owner = Owner::Tile { tileset, tile: 0 };
                Some(&mut scene.tilesets[tileset].user_data)
            }
            Owner::Tile { tileset, tile } => {
                self.owner = Owner::Tile { tileset, tile: tile.saturating_add(1) };
                let tileset = &mut scene.tilesets[tileset];
                (tile < tileset.count && data != UserData::default())
                    .then(|| tileset.tile_user_data.entry(tile).or_default())
            }
            Owner::Nobody => None,
        };
        if let Some(slot) = slot {
            *slot = data;
        }
        Ok(())
    }

    fn add_properties(&mut self, block: &Bytes, data: &mut UserData) -> Result<()> {
        let budget = &self.scene.budget;
        budget.keep(block.len() as u64 * properties::EXPANSION)?;
        let maps = match properties::decode(block, budget) {
            Ok(maps) => maps,
            // The editor skips a block that it cannot read, and loads on.
            Err(error) if error.kind() == ErrorKind::Malformed => {
                self.scene.left_out.dropped(Place::Sprite, "unreadable properties dropped");
                self.warn(Warning::new(Place::Sprite, "unreadable properties skipped"));
                return Ok(());
            }
            Err(error) => return Err(error),
        };
        for (owner, map) in maps {
            if owner == properties::USER {
                data.properties.extend(map);
                continue;
            }
            let name = self.external_files.get(&owner).map(|name| name.decoded().into_owned());
            let name = name.unwrap_or_else(|| format!("unnamed extension {owner}"));
            budget.keep(name.len() as u64)?;
            data.extension_properties.push((name, map));
        }
        Ok(())
    }
}
