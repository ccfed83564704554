//! The bridge from other editors. It writes every field of the newest revision.

use std::collections::BTreeSet;

use foldhash::HashMap;
use half::f16;

use super::model::layers::{
    self, BLEND_MODES, Blend, CustomData, Entry, INHERITED_OPACITY, NO_TILE, Pool, State, grid_size,
};
use super::model::{self, Artwork, Depth, List, Playback};
use super::pack::{Parcel, is_indexed, pack, survives};
use super::stacking::{Placed, moves_to_keys};
use super::wire::{HeaderNumber, Record};
use crate::bytes::{Bytes, content_hash};
use crate::document::loss::{Losses, Place};
use crate::document::{Cel, CelContent, Direction, Document, Layer, LayerKind, Tag, Tileset};
use crate::error::{Error, Result};
use crate::formats::{Capabilities, Groups, Opacities, Owner, Tags, Tilemaps, Timing};
use crate::parallel;
use crate::pixels::premultiplied::Premultiplied;
use crate::pixels::{Image, Opacity, Rgba, Size};

pub(super) const HOLDS: Capabilities = Capabilities {
    layers: true,
    layer_names: true,
    hidden_layers: true,
    locked_layers: true,
    name_bytes: u8::MAX as usize,
    groups: Groups::Isolated,
    opacity: Opacities::LayersAndCels,
    blend_modes: BLEND_MODES,
    z_index: true,
    linked_cels: true,
    timing: Timing::Milliseconds { most: u32::MAX as u64 },
    tags: Tags::Named {
        directions: &[Direction::Forward, Direction::Reverse, Direction::PingPong],
        most_repeats: u16::MAX,
    },
    palette: true,
    indexed: true,
    indexed_blending: true,
    tilemaps: Tilemaps::Aligned,
    pixel_aspect: true,
    user_text: &[Owner::Cel],
    label_colors: &[Owner::Layer, Owner::Tag],
    ..Capabilities::FLAT
};

/// Every file that the editor saves has a palette.
const STARTER_PALETTE: [Rgba; 2] = [Rgba::opaque(0, 0, 0), Rgba::opaque(255, 255, 255)];

const ROUNDED: &str = "translucent colours rounded, since Pixquare stores them premultiplied";

pub(super) fn from_document(document: &Document, losses: &mut Losses) -> Result<Record<Artwork>> {
    let mut builder = Builder::new(document, losses);
    for tileset in &document.tilesets {
        builder.tileset(tileset)?;
    }
    let mut root = builder.stack(&document.layers)?;
    // The timeline exists only in the layers.
    if builder.artwork.layers.is_empty() && builder.artwork.tilemap_layers.is_empty() {
        root.extend(builder.stack(&[Layer::new("Layer 1")])?);
    }
    let tags = document.tags.iter().filter_map(|tag| builder.tag(tag)).collect();
    let colors = if document.palette.is_empty() { &STARTER_PALETTE[..] } else { &document.palette };
    let palette = colors.iter().map(|&color| builder.color(color, &Place::Palette)).collect();
    let artwork = Artwork {
        id: builder.ids.next().as_str().into(),
        size: document.size,
        root,
        palette,
        tags,
        depth: if is_indexed(document) { Depth::Indexed } else { Depth::Rgba },
        pixel_size: document.pixel_aspect,
        ..builder.artwork
    };
    Ok(artwork.into())
}

/// UUIDs that follow from all that has been written before them.
struct Ids(u128);

impl Ids {
    fn absorb(&mut self, content: &[u8]) {
        self.0 ^= content_hash(content);
        self.advance();
    }

    fn advance(&mut self) {
        self.0 = content_hash(&self.0.to_le_bytes());
    }

    /// In upper case, and marked as version 4, like the editor's.
    fn next(&mut self) -> String {
        self.advance();
        let hex = format!("{:032X}", self.0);
        format!("{}-{}-4{}-8{}-{}", &hex[..8], &hex[8..12], &hex[13..16], &hex[17..20], &hex[20..])
    }
}

/// The sort keys of a stack, by position and frame, where they are not 0.
type Keys = HashMap<(usize, usize), i16>;

struct Builder<'a> {
    document: &'a Document,
    losses: &'a mut Losses,
    artwork: Artwork,
    ids: Ids,
    frame_ids: Vec<String>,
    /// `None` for a tileset that has too many tiles.
    tileset_ids: Vec<Option<String>>,
    blank: Option<Parcel>,
}

impl<'a> Builder<'a> {
    fn new(document: &'a Document, losses: &'a mut Losses) -> Self {
        let mut ids = Ids(0);
        ids.absorb(format!("{} {:?}", document.size, document.frames).as_bytes());
        document.all_layers().iter().for_each(|layer| ids.absorb(layer.name.as_bytes()));
        let frame_ids = document.frames.iter().map(|_| ids.next()).collect();
        let artwork = Artwork::default();
        Self { document, losses, artwork, ids, frame_ids, tileset_ids: Vec::new(), blank: None }
    }

    fn color(&mut self, color: Rgba, place: &Place) -> Premultiplied {
        if !survives(color) {
            self.losses.approximated(place.clone(), ROUNDED);
        }
        Premultiplied::from_straight(color)
    }

    fn pack_all(
        &mut self,
        count: usize,
        size: Size,
        place: Place,
        pack: impl Fn(usize) -> Result<Parcel> + Sync,
    ) -> Result<Vec<Parcel>> {
        let parcels =
            parallel::map(count, size.area(), pack).map_err(|error| error.within(&place))?;
        if parcels.iter().any(|parcel| parcel.is_rounded) {
            self.losses.approximated(place, ROUNDED);
        }
        parcels.iter().for_each(|parcel| self.ids.absorb(&parcel.packed));
        Ok(parcels)
    }

    fn tileset(&mut self, tileset: &Tileset) -> Result<()> {
        let (document, place) = (self.document, Place::Tileset(tileset.name.clone()));
        if tileset.tiles.len() > NO_TILE.into() {
            let message = format!("its layers became pixels, since it has over {NO_TILE} tiles");
            self.losses.baked(place, message);
            self.tileset_ids.push(None);
            return Ok(());
        }
        let name = self.shortened(&tileset.name, &place);
        let tiles = self.pack_all(tileset.tiles.len(), tileset.tile_size, place, |at| {
            pack(&*tileset.tiles[at].load()?, document)
        })?;
        let id = self.ids.next();
        let record = layers::Tileset {
            id: id.as_str().into(),
            name: name.into(),
            tile_size: tileset.tile_size,
            tiles: tiles.into_iter().map(|tile| tile.packed.into()).collect(),
            ..layers::Tileset::default()
        };
        self.artwork.tilesets.push(record.into());
        self.tileset_ids.push(Some(id));
        Ok(())
    }

    /// As much of a text as a 16-bit length allows.
    fn shortened<'t>(&mut self, text: &'t str, place: &Place) -> &'t str {
        let len = text.floor_char_boundary(u16::MAX.into());
        if len < text.len() {
            self.losses.approximated(place.clone(), format!("text cut to {} bytes", u16::MAX));
        }
        &text[..len]
    }

    fn stack(&mut self, stack: &[Layer]) -> Result<List<Entry>> {
        let keys = self.sort_keys(stack);
        let entry = |(position, layer): (usize, &Layer)| {
            let key = |frame| keys.get(&(position, frame)).copied().unwrap_or(0);
            let id = self.ids.next();
            Ok(Entry::new(self.layer(layer, &id, &key)?, &id))
        };
        stack.iter().enumerate().map(entry).collect()
    }

    fn sort_keys(&mut self, stack: &[Layer]) -> Keys {
        let cels = stack.iter().flat_map(|layer| &layer.cels);
        let frames: BTreeSet<usize> =
            cels.filter(|(_, cel)| cel.z_index != 0).map(|(&frame, _)| frame).collect();
        let mut keys = Keys::default();
        for frame in frames {
            let placed = stack.iter().enumerate().filter_map(|(position, layer)| {
                let z_index = if layer.is_group() { 0 } else { layer.cels.get(&frame)?.z_index };
                Some(Placed { position, z_index })
            });
            let mut placed: Vec<Placed> = placed.collect();
            if !moves_to_keys(&mut placed, |position| stack[position].is_group()) {
                let message = "z-index dropped where it moves a cel to between two groups";
                self.losses.dropped(Place::Frames, message);
            }
            let moved = placed.into_iter().filter(|layer| layer.z_index != 0);
            keys.extend(moved.map(|layer| ((layer.position, frame), layer.z_index as i16)));
        }
        keys
    }

    /// Adds the layer to a pool, and says which.
    fn layer(&mut self, layer: &Layer, id: &str, key: &dyn Fn(usize) -> i16) -> Result<Pool> {
        let (name, blend) = (layer.name.as_str(), Blend::new(layer.blend));
        let label = self.color(layer.user_data.color.unwrap_or_default(), &Place::layer(name));
        let state = self.state(layer);
        if layer.is_group() {
            let (id, name, children) = (id.into(), name.into(), self.stack(&layer.children)?);
            let group = layers::Group { id, name, children, state, label, ..Default::default() };
            self.artwork.groups.push(group.into());
            return Ok(Pool::Groups);
        }
        if let LayerKind::Tilemap { tileset: at } = layer.kind
            && let Some(tileset) = self.tileset_ids[at].as_deref().map(Into::into)
        {
            let cels = self.tilemap_cels(layer, self.document.tilesets[at].tile_size)?;
            let (id, name, frames) = (id.into(), name.into(), self.frames(layer, &cels, key));
            let record = layers::TilemapLayer {
                id,
                tileset,
                name,
                frames,
                state,
                blend,
                label,
                ..Default::default()
            };
            self.artwork.tilemap_layers.push(record.into());
            return Ok(Pool::TilemapLayers);
        }
        let cels = self.pixel_cels(layer)?;
        let (id, name, frames) = (id.into(), name.into(), self.frames(layer, &cels, key));
        let record = layers::Layer { id, name, frames, state, blend, label, ..Default::default() };
        self.artwork.layers.push(record.into());
        Ok(Pool::Layers)
    }

    fn state(&self, layer: &Layer) -> State {
        let is_folder = layer.kind == LayerKind::Group { isolated: false };
        let is_first = self.artwork.layers.is_empty() && self.artwork.tilemap_layers.is_empty();
        State {
            opacity: if is_folder { f16::ONE } else { f16::from_f32(layer.opacity.fraction()) },
            visible: layer.visible.into(),
            locked: layer.locked.into(),
            // The editor always has a layer and a frame selected.
            selected: (is_first && !layer.is_group()).into(),
            ..State::default()
        }
    }

    /// Says which cels to store, and which of those each frame shows. Empty frames get one each, or
    /// the editor would take them for linked.
    fn distinct_cels<'l>(
        &mut self,
        layer: &'l Layer,
    ) -> Result<(Vec<Option<&'l Cel>>, Vec<usize>)> {
        let frames = self.document.frames.len();
        let per_frame = size_of::<Record<layers::Frame>>() + size_of::<Record<layers::Cel>>();
        let stored = self.artwork.layers.len() + self.artwork.tilemap_layers.len() + 1;
        self.document
            .budget
            .check_memory((stored as u64).saturating_mul((frames * per_frame) as u64))?;
        let (mut cels, mut numbers, mut contents) =
            (Vec::new(), HashMap::default(), BTreeSet::new());
        let mut number = |cel: Option<&'l Cel>| {
            let fresh = cels.len();
            let number = cel.map_or(fresh, |cel| {
                contents.insert(cel.content.identity());
                *numbers.entry((cel.content.identity(), cel.position)).or_insert(fresh)
            });
            if number == fresh {
                cels.push(cel);
            }
            number
        };
        let shown = (0..frames).map(|frame| number(layer.cels.get(&frame))).collect();
        if numbers.len() > contents.len() {
            let message = "linked cels at different positions became copies";
            self.losses.approximated(Place::layer(&layer.name), message);
        }
        Ok((cels, shown))
    }

    /// Stores a layer's cels, and gives the id for each frame.
    fn pixel_cels(&mut self, layer: &Layer) -> Result<Vec<String>> {
        let (document, (cels, shown)) = (self.document, self.distinct_cels(layer)?);
        let blank = cels.iter().any(Option::is_none).then(|| self.blank()).transpose()?;
        let blank = blank.unwrap_or_default();
        let parcels =
            self.pack_all(cels.len(), document.size, Place::layer(&layer.name), |at| {
                match cels[at] {
                    Some(cel) => pack(&*document.load_on_canvas(layer, cel)?, document),
                    None => Ok(blank.clone()),
                }
            })?;
        let mut ids = Vec::new();
        for Parcel { packed, unpacked_len, .. } in parcels {
            let unpacked_len = u32::try_from(unpacked_len).map(HeaderNumber).map_err(|_| {
                Error::unsupported(format!("a cel cannot hold {unpacked_len} bytes"))
            })?;
            let id = self.ids.next();
            let cel = layers::Cel { id: id.as_str().into(), unpacked_len, pixels: packed.into() };
            self.artwork.cels.push(cel.into());
            ids.push(id);
        }
        Ok(shown.into_iter().map(|number| ids[number].clone()).collect())
    }

    /// A clear cel, packed once.
    fn blank(&mut self) -> Result<Parcel> {
        if let Some(blank) = &self.blank {
            return Ok(blank.clone());
        }
        let clear = Image::blank(self.document.size, &self.document.budget)?;
        Ok(self.blank.insert(pack(&clear.into(), self.document)?).clone())
    }

    fn tilemap_cels(&mut self, layer: &Layer, tile_size: Size) -> Result<Vec<String>> {
        let (cels, shown) = self.distinct_cels(layer)?;
        let grid = grid_size(self.document.size, tile_size);
        self.document.budget.check_memory((2 * grid.area()).saturating_mul(cels.len() as u64))?;
        let mut ids = Vec::new();
        for cel in cels {
            let cells = Bytes::from(cells(cel, grid, tile_size));
            self.ids.absorb(&cells);
            let id = self.ids.next();
            let cel = layers::TilemapCel { id: id.as_str().into(), tile_size, cells: cells.into() };
            self.artwork.tilemap_cels.push(cel.into());
            ids.push(id);
        }
        Ok(shown.into_iter().map(|number| ids[number].clone()).collect())
    }

    fn frames(
        &mut self,
        layer: &Layer,
        cels: &[String],
        key: &dyn Fn(usize) -> i16,
    ) -> List<layers::Frame> {
        let place = Place::layer(&layer.name);
        let frame = |(at, cel_id): (usize, &String)| {
            let cel = layer.cels.get(&at);
            let text = self.shortened(cel.map_or("", |cel| &cel.user_data.text), &place);
            let note = (!text.is_empty()).then(|| CustomData::Note(text.into()).into());
            let own_opacity =
                cel.map(|cel| cel.opacity).filter(|&opacity| opacity != Opacity::FULL);
            let duration = self.document.frames[at].duration.as_millis();
            Record::from(layers::Frame {
                id: self.frame_ids[at].as_str().into(),
                duration_ms: u32::try_from(duration).unwrap_or(u32::MAX),
                selected: (at == 0).into(),
                cel: cel_id.as_str().into(),
                opacity: own_opacity.map_or(INHERITED_OPACITY, |own| {
                    f16::from_f32(own.times(layer.opacity).fraction())
                }),
                z_index: key(at),
                custom_data: note.into_iter().collect(),
            })
        };
        cels.iter().enumerate().map(frame).collect()
    }

    fn tag(&mut self, tag: &Tag) -> Option<Record<model::Tag>> {
        let place = Place::Tag(tag.name.clone());
        let (Ok(first), Ok(last)) = (tag.first.try_into(), tag.last.try_into()) else {
            self.losses
                .dropped(place, format!("dropped, since it reaches past frame {}", u16::MAX));
            return None;
        };
        self.ids.absorb(tag.name.as_bytes());
        Some(Record::from(model::Tag {
            id: self.ids.next().as_str().into(),
            name: tag.name.as_str().into(),
            first,
            last,
            color: self.color(tag.user_data.color.unwrap_or_default(), &place),
            playback: match tag.direction {
                Direction::Forward => Playback::Forward,
                Direction::Reverse => Playback::Backward,
                Direction::PingPong | Direction::PingPongReverse => Playback::PingPong,
            },
            loops: tag.repeat,
            ..model::Tag::default()
        }))
    }
}

/// A cel's tiles in a grid that covers the canvas.
fn cells(cel: Option<&Cel>, grid: Size, tile_size: Size) -> Vec<u8> {
    let mut cells = vec![NO_TILE.to_le_bytes(); grid.area() as usize];
    if let Some(Cel { content: CelContent::Tiles(tiles), position, .. }) = cel {
        let place = |line: u32, start: i32, side: u32, lines: u32| {
            let line = i64::from(line) + i64::from(start) / i64::from(side);
            (0..lines.into()).contains(&line).then_some(line as usize)
        };
        for (column, row, tile) in tiles.placed() {
            let column = place(column, position.x, tile_size.width, grid.width);
            if let Some((column, row)) =
                column.zip(place(row, position.y, tile_size.height, grid.height))
            {
                cells[row * grid.width as usize + column] = (tile.index as u16).to_le_bytes();
            }
        }
    }
    cells.into_flattened()
}
