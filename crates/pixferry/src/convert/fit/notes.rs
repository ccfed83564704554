//! What never shows in the picture: user data, guides, pixel aspect and colour profile.

use super::Fitter;
use crate::codec::Owner;
use crate::document::loss::Place;
use crate::document::{Document, Slice, Tag, UserData};
use crate::pixels::{ColorSpace, Size};
use crate::text::counted;

impl Fitter<'_> {
    pub(super) fn notes(&mut self, document: &mut Document) {
        if !self.holds.guides && !document.guides.is_empty() {
            self.losses.dropped(
                Place::Sprite,
                format!("{} dropped", counted(document.guides.len(), "guide")),
            );
            document.guides.clear();
        }
        let Size { width, height } = document.pixel_aspect;
        if !self.holds.pixel_aspect && width != height {
            self.losses.dropped(Place::Sprite, format!("pixel aspect {width}:{height} dropped"));
        }
        if !self.holds.pixel_aspect {
            document.pixel_aspect = Size::new(1, 1);
        }
        let profile = document.color_profile.take_if(|_| !self.holds.color_profile);
        // Readers take a file without a profile for sRGB.
        if (ColorSpace { profile: profile.map(Into::into), gamma: None }).has_unusual_profile() {
            self.losses.dropped(Place::Sprite, "ICC colour profile dropped");
        }

        self.user_data(&mut document.user_data, Owner::Sprite, || Place::Sprite);
        document
            .frames
            .iter_mut()
            .for_each(|frame| self.user_data(&mut frame.user_data, Owner::Frame, || Place::Frames));
        for tag in &mut document.tags {
            self.user_data(&mut tag.user_data, Owner::Tag, || Place::Tag(tag.name.clone()));
        }
        for slice in &mut document.slices {
            self.user_data(&mut slice.user_data, Owner::Slice, || Place::Slice(slice.name.clone()));
        }
        for tileset in &mut document.tilesets {
            self.user_data(&mut tileset.user_data, Owner::Tileset, || {
                Place::Tileset(tileset.name.clone())
            });
            for data in tileset.tile_user_data.values_mut() {
                self.user_data(data, Owner::Tile, || Place::Tileset(tileset.name.clone()));
            }
        }
        document.edit_layers(|layer| {
            self.user_data(&mut layer.user_data, Owner::Layer, || Place::layer(&layer.name));
            for cel in layer.cels.values_mut() {
                self.user_data(&mut cel.user_data, Owner::Cel, || Place::layer(&layer.name));
            }
        });
    }

    fn user_data(&mut self, data: &mut UserData, owner: Owner, place: impl Fn() -> Place) {
        let whose = match owner {
            Owner::Cel => "a cel's ",
            Owner::Tile => "a tile's ",
            _ => "",
        };
        let holds_text = self.holds.user_text.contains(&owner);
        if !holds_text && !std::mem::take(&mut data.text).is_empty() {
            self.losses.dropped(place(), format!("{whose}user text dropped"));
        }
        let is_chosen = |color| match owner {
            Owner::Tag => color != Tag::USUAL_COLOR,
            Owner::Slice => color != Slice::USUAL_COLOR,
            _ => true,
        };
        if !self.holds.label_colors.contains(&owner) && data.color.take().is_some_and(is_chosen) {
            self.losses.dropped(place(), format!("{whose}label colour dropped"));
        }
        if !(holds_text && self.holds.properties) && data.has_properties() {
            self.losses.dropped(place(), format!("{whose}user properties dropped"));
            (data.properties, data.extension_properties) = Default::default();
        }
    }
}
