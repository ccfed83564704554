//! Resolving layers, their cels and their tilesets.

use std::collections::BTreeMap;

use super::{Owner, Resolver};
use crate::document::UserData;
use crate::document::loss::{Place, Warning};
use crate::error::Result;
use crate::formats::aseprite::model::{
    self, BLEND_MODES, CelBody, CelHead, Header, LayerHead, Packed, TilesetHead,
};
use crate::formats::aseprite::scene::{Cel, Content, Layer, LayerKind, Tileset, Tiling};
use crate::pixels::{BlendMode, Size};
use crate::sorting::Arrange;

impl Resolver<'_> {
    pub(super) fn layer(&mut self, layer: &model::Layer) -> Result<()> {
        let (head, index) = (&layer.head, self.scene.layers.len());
        let name = head.name.decoded().into_owned();
        while self.open_groups.pop_if(|(level, _)| *level >= head.level).is_some() {}
        self.scene.budget.check_nesting(self.open_groups.len())?;
        let kind = self.kind_of(layer, &name);
        let background =
            index == 0 && kind == LayerKind::Pixels && head.flags & LayerHead::BACKGROUND != 0;
        let plain = background || (kind == LayerKind::Group && !self.scene.has_composed_groups);
        let has_opacity = !plain && self.header.flags & Header::LAYER_OPACITY != 0;
        let blend = if plain { BlendMode::Normal } else { self.blend_mode(head.blend_mode, &name) };
        self.scene.layers.push(Layer {
            name,
            kind,
            visible: head.flags & LayerHead::VISIBLE != 0,
            locked: head.flags & LayerHead::EDITABLE == 0,
            background,
            blend,
            opacity: if has_opacity { head.opacity } else { u8::MAX },
            parent: self.open_groups.last().map(|&(_, group)| group),
            depth: self.open_groups.len(),
            place: index,
            user_data: UserData::default(),
        });
        if kind == LayerKind::Group {
            self.open_groups.push((head.level, index));
        }
        self.owner = Owner::Layer(index);
        Ok(())
    }

    fn kind_of(&mut self, layer: &model::Layer, name: &str) -> LayerKind {
        let fault = match (layer.head.kind, layer.tileset) {
            (LayerHead::KIND_GROUP, _) => return LayerKind::Group,
            _ if layer.head.flags & LayerHead::REFERENCE != 0 => return LayerKind::Reference,
            (LayerHead::KIND_PIXELS, _) => return LayerKind::Pixels,
            (_, Some(id)) => match self.tilesets.get(&id) {
                Some(&tileset) => return LayerKind::Tilemap { tileset },
                None => format!("not drawn, as its tileset {id} is not in this file"),
            },
            (kind, None) => format!("not drawn, as its type {kind} is unknown"),
        };
        self.warn(Warning::undrawn(Place::layer(name), fault));
        LayerKind::Unusable
    }

    fn blend_mode(&mut self, code: u16, layer: &str) -> BlendMode {
        BLEND_MODES.get(usize::from(code)).copied().unwrap_or_else(|| {
            let message = format!("unknown blend mode {code} is drawn as normal");
            self.warn(Warning::undrawn(Place::layer(layer), message));
            BlendMode::Normal
        })
    }

    pub(super) fn cel(&mut self, head: &CelHead, body: &CelBody, frame: usize) {
        self.owner = Owner::Nobody;
        let layer = usize::from(head.layer);
        match self.content(layer, body, frame) {
            Ok(Some(content)) => {
                self.scene.contents[content].uses += 1;
                self.scene.cels[frame].push(Cel {
                    layer,
                    content,
                    position: head.position(),
                    opacity: head.opacity,
                    z_index: head.z_index,
                });
                self.owner = Owner::Cel(content);
            }
            Ok(None) => {}
            Err(fault) => {
                // By number: a long name repeated for every bad cel could dwarf the file.
                let place = Place::Other(format!("layer {layer}"));
                self.warn(Warning::undrawn(place, format!("a cel is not drawn, as {fault}")));
            }
        }
    }

    /// The index of what a cel shows, if anything, or what is wrong with it.
    fn content(
        &mut self,
        layer: usize,
        body: &CelBody,
        frame: usize,
    ) -> Result<Option<usize>, &'static str> {
        let kind = self.scene.layers.get(layer).ok_or("there is no such layer")?.kind;
        let (packed, tiles) = match (body, kind) {
            (_, LayerKind::Reference | LayerKind::Unusable) => return Ok(None),
            (CelBody::Unknown, _) => return Err("its type is unknown"),
            (CelBody::Link(target), _) => {
                let earlier = self.scene.cels[..frame].get(usize::from(*target));
                let cels = earlier.ok_or("it links to no earlier frame")?;
                let found = cels.binary_search_by_key(&layer, |cel| cel.layer);
                return Ok(found.ok().map(|at| cels[at].content));
            }
            (CelBody::Pixels(packed), LayerKind::Pixels) => (packed, None),
            (CelBody::Tiles(layout, packed), LayerKind::Tilemap { tileset }) => {
                if layout.bits_per_tile != 32 {
                    return Err("its tiles are not of 32 bits");
                }
                (packed, Some(Tiling { masks: layout.masks, tileset }))
            }
            _ => return Err("it does not suit this kind of layer"),
        };
        if packed.size.area() == 0 {
            return Ok(None);
        }
        let (packed, user_data) = (packed.clone(), UserData::default());
        self.scene.contents.push(Content { packed, tiles, frame, layer, uses: 0, user_data });
        Ok(Some(self.scene.contents.len() - 1))
    }

    /// Puts a frame's cels in the order of their layers. Of several on one layer, the last counts.
    pub(super) fn order_cels(&mut self, frame: usize) {
        let cels = &mut self.scene.cels[frame];
        if cels.is_sorted_by(|a, b| a.layer < b.layer) {
            return;
        }
        let count = cels.len();
        cels.reverse();
        cels.arrange_by_key(|cel| cel.layer);
        cels.dedup_by_key(|cel| cel.layer);
        if cels.len() < count {
            let message = "a layer has several cels in one frame, and only the last is drawn";
            self.warn(Warning::undrawn(Place::Frames, message));
        }
    }

    pub(super) fn tileset(&mut self, tileset: &model::Tileset) {
        let head = &tileset.head;
        let name = head.name.decoded().into_owned();
        let tile_size = Size::new(head.tile_width.into(), head.tile_height.into());
        let Some(strip) = tileset.strip.as_ref().filter(|_| tile_size.area() > 0) else {
            let message = "dropped, as its tiles are not in this file";
            self.scene.left_out.dropped(Place::Tileset(name), message);
            self.owner = Owner::Nobody;
            return;
        };
        let index = self.scene.tilesets.len();
        self.scene.tilesets.push(Tileset {
            name,
            tile_size,
            count: head.tiles,
            zero_is_empty: head.flags & TilesetHead::ZERO_IS_EMPTY != 0,
            strip: Packed::clone(strip),
            tile_user_data: BTreeMap::new(),
            user_data: UserData::default(),
        });
        self.tilesets.insert(head.id, index);
        self.owner = Owner::Tileset(index);
    }
}
