//! The bridge from Aseprite to the neutral document.

mod bitmaps;

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;

use self::bitmaps::{backdrop, bitmap, transparent_entry};
use super::File;
use super::model::Depth;
use super::order::{Gaps, z_index_below_all};
use super::scene::{self, Scene, Tiling};
use super::unpack::Cell;
use crate::document::loss::{Losses, Place};
use crate::document::sprite::{LayerId, Visibility};
use crate::document::{
    Cel, CelContent, CelImage, ColorMode, Document, Layer, LayerKind, Properties, Property, Tile,
    TileGrid, Tileset, UserData,
};
use crate::error::Result;
use crate::limits::out_of_memory;
use crate::pixels::{BlendMode, Opacity, Point, Rect};

/// What a tile takes in memory besides its pixels, here and in whatever writes it out.
const TILE_COST: u64 = 4096;

struct Bridge<'a> {
    file: &'a Arc<File>,
    scene: &'a Scene,
    losses: &'a mut Losses,
    /// The pixels change colour from frame to frame, which neither indices nor tilesets can express.
    recolored: bool,
    contents: HashMap<ContentKey, CelContent>,
    /// By tileset and palette number.
    tilesets: HashMap<(usize, usize), Arc<Tileset>>,
}

/// Cels stay linked if they agree in this.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContentKey {
    content: Option<usize>,
    /// The first frame with the same colours.
    palette_frame: usize,
    /// On the background layer: where the stored pixels lie.
    backdrop_at: Option<Point>,
}

pub(super) fn document(
    file: &Arc<File>,
    visibility: &Visibility,
    losses: &mut Losses,
) -> Result<Document> {
    let scene = &file.scene;
    losses.absorb(scene.left_out.clone());
    let recolored = scene.depth == Depth::Indexed && scene.palettes.len() > 1;
    if recolored {
        losses.baked(Place::Palette, "changes between frames baked into RGBA pixels");
    } else if scene.palettes.len() > 1 {
        losses.dropped(Place::Palette, "changes after the first frame dropped");
    }
    let (contents, tilesets) = Default::default();
    let mut bridge = Bridge { file, scene, losses, recolored, contents, tilesets };
    let cels = bridge.cels()?;
    let color_mode = match scene.depth {
        Depth::Indexed if !recolored => {
            ColorMode::Indexed { transparent: transparent_entry(scene, cels.first())? }
        }
        Depth::Grayscale => ColorMode::Grayscale,
        _ => ColorMode::Rgba,
    };
    let tilesets = (0..scene.tilesets.len())
        .map(|number| Ok(Tileset::clone(&*bridge.tileset(number, 0)?)))
        .collect::<Result<_>>()?;
    let mut layers: Vec<Option<Layer>> = (cels.into_iter().enumerate())
        .map(|(index, cels)| bridge.layer(index, cels, visibility))
        .collect();
    let mut document = Document {
        layers: scene.tree(|index, children| Some(Layer { children, ..layers[index].take()? })),
        tilesets,
        color_mode,
        user_data: scene.user_data.clone(),
        color_profile: scene.color_space.profile.as_deref().map(<[u8]>::to_vec),
        ..Document::from_outline(&file.outline, &scene.budget)
    };
    let tags = document.tags.iter_mut().map(|tag| &mut tag.user_data);
    for data in tags.chain(document.slices.iter_mut().map(|slice| &mut slice.user_data)) {
        data.color.take_if(|color| color.a == 0);
    }
    Ok(document)
}

impl Bridge<'_> {
    fn layer(
        &mut self,
        index: usize,
        cels: BTreeMap<usize, Cel>,
        visibility: &Visibility,
    ) -> Option<Layer> {
        let source = &self.scene.layers[index];
        let place = || Place::layer(&source.name);
        let kind = match source.kind {
            scene::LayerKind::Pixels => LayerKind::Pixels,
            scene::LayerKind::Group => LayerKind::Group { isolated: self.scene.isolates_groups() },
            scene::LayerKind::Tilemap { .. } if self.recolored => {
                self.losses.baked(place(), "tiles baked into its pixels");
                LayerKind::Pixels
            }
            scene::LayerKind::Tilemap { tileset } => LayerKind::Tilemap { tileset },
            scene::LayerKind::Reference => {
                self.losses.dropped(place(), "reference layer dropped");
                return None;
            }
            scene::LayerKind::Unusable => return None,
        };
        let mut layer = Layer {
            kind,
            visible: self.scene.is_on(index, visibility),
            locked: source.locked,
            opacity: Opacity::from_byte(source.opacity),
            blend: source.blend,
            cels,
            user_data: source.user_data.clone(),
            background: source.background,
            origin: Some(LayerId(index as u32)),
            ..Layer::new(&source.name)
        };
        self.make_as_exported(&mut layer);
        if source.background && !self.scene.lowest_layer_covers_canvas() {
            self.losses.baked(place(), "gaps in the background filled, as in the editor's export");
        }
        Some(layer)
    }

    /// Removes the settings that have no effect on the editor's export, as they would have one elsewhere.
    fn make_as_exported(&mut self, layer: &mut Layer) {
        let place = || Place::layer(&layer.name);
        if self.scene.as_seen {
            return;
        }
        if layer.is_group() {
            if (layer.blend, layer.opacity) != (BlendMode::Normal, Opacity::FULL) {
                let message = "opacity and blend mode dropped, as exports ignore those of a group";
                self.losses.dropped(place(), message);
                (layer.blend, layer.opacity) = (BlendMode::Normal, Opacity::FULL);
            }
            return;
        }
        let exported = self.scene.depth.exported(layer.blend);
        if exported != layer.blend {
            let (from, to) = (layer.blend.name(), exported.name());
            let message = format!("{from} mode became {to}, as in the editor's export");
            self.losses.approximated(place(), message);
            layer.blend = exported;
        }
        if self.scene.depth == Depth::Indexed {
            let opacities = layer.cels.values_mut().map(|cel| &mut cel.opacity);
            let faded = opacities.chain([&mut layer.opacity]).map(std::mem::take);
            if faded.filter(|&opacity| opacity != Opacity::FULL).count() > 0 {
                self.losses.dropped(place(), "opacity dropped, as indexed exports ignore it");
            }
        }
    }

    /// The cels of each layer.
    fn cels(&mut self) -> Result<Vec<BTreeMap<usize, Cel>>> {
        let scene = self.scene;
        let mut layers = vec![BTreeMap::new(); scene.layers.len()];
        let gaps = Gaps::new(scene, |layer| {
            matches!(
                scene.layers[layer].kind,
                scene::LayerKind::Reference | scene::LayerKind::Unusable
            )
        });
        let has_background = scene.layers.first().is_some_and(|layer| layer.background);
        for (frame, cels) in scene.cels.iter().enumerate() {
            for cel in cels {
                let z_index = gaps.z_index(scene, cel.layer, cel.z_index);
                layers[cel.layer].insert(frame, Cel { z_index, ..self.cel(cel, frame)? });
            }
            if has_background {
                let backdrop = layers[0].entry(frame).or_insert_with(|| self.backdrop(None, frame));
                backdrop.z_index = z_index_below_all(scene, cels);
            }
        }
        Ok(layers)
    }

    fn cel(&mut self, cel: &scene::Cel, frame: usize) -> Result<Cel> {
        let source = &self.scene.contents[cel.content];
        // Every link gets a copy of the notes, however long they are.
        self.scene.budget.keep(weight(&source.user_data))?;
        let placed = if self.scene.layers[cel.layer].background {
            self.backdrop(Some(cel), frame)
        } else {
            let content = self.content(cel.content, frame);
            let content = content.map_err(|error| self.scene.blame(source, error))?;
            Cel { position: cel.position, ..Cel::new(content) }
        };
        let (opacity, user_data) = (Opacity::from_byte(cel.opacity), source.user_data.clone());
        Ok(Cel { opacity, user_data, ..placed })
    }

    fn key(&self, content: Option<usize>, frame: usize, backdrop_at: Option<Point>) -> ContentKey {
        let number = if self.recolored { self.scene.palette_number(frame) } else { 0 };
        ContentKey { content, palette_frame: self.scene.palettes[number].0, backdrop_at }
    }

    fn content(&mut self, index: usize, frame: usize) -> Result<CelContent> {
        let key = self.key(Some(index), frame, None);
        if let Some(known) = self.contents.get(&key) {
            return Ok(known.clone());
        }
        let (source, file) = (&self.scene.contents[index], Arc::clone(self.file));
        let content: CelContent = match source.tiles {
            None => CelImage::lazy(source.packed.size, move || {
                let (scene, source) = (&file.scene, &file.scene.contents[index]);
                bitmap(scene, &source.packed, frame).map_err(|error| scene.blame(source, error))
            })
            .into(),
            Some(tiling) if self.recolored => {
                let tileset = self.tileset(tiling.tileset, key.palette_frame)?;
                let grid = self.grid(source, tiling)?;
                let size = tileset.extent(&grid);
                CelImage::lazy(size, move || tileset.assemble(&grid, &file.scene.budget)).into()
            }
            Some(tiling) => self.grid(source, tiling)?.into(),
        };
        self.contents.insert(key, content.clone());
        Ok(content)
    }

    /// A cel of the background layer, grown to cover the canvas as the export does.
    fn backdrop(&mut self, cel: Option<&scene::Cel>, frame: usize) -> Cel {
        let canvas = Rect::from(self.scene.size);
        let stored = cel.map(|cel| (cel.content, cel.position));
        let area = stored.map_or(canvas, |(content, at)| {
            canvas.union(Rect::new(at, self.scene.contents[content].packed.size))
        });
        let (content, at) = stored.unzip();
        let (key, file) = (self.key(content, frame, at), Arc::clone(self.file));
        let content = self.contents.entry(key).or_insert_with(|| {
            let stored = stored.map(|(content, at)| (content, at.minus(area.origin())));
            CelImage::lazy(area.size(), move || backdrop(&file.scene, stored, area.size(), frame))
                .into()
        });
        Cel { position: area.origin(), ..Cel::new(content.clone()) }
    }

    fn grid(&mut self, source: &scene::Content, tiling: Tiling) -> Result<TileGrid> {
        let (scene, tileset) = (self.scene, &self.scene.tilesets[tiling.tileset]);
        source.packed.checked_len(size_of::<Cell>() as u64, &scene.budget)?;
        let bytes = source.packed.size.area() * size_of::<Option<Tile>>() as u64;
        scene.budget.keep(bytes)?;
        let cells = source.packed.to_image::<Cell>(&scene.budget)?;
        let mut tiles = Vec::new();
        tiles.try_reserve_exact(cells.pixels().len()).map_err(|_| out_of_memory(bytes))?;
        let tile = |&cell: &Cell| {
            let tile = tileset.tile(cell, tiling.masks)?;
            Some(Tile { index: tile.index.checked_sub(tileset.zero_is_empty.into())?, ..tile })
        };
        tiles.extend(cells.pixels().iter().map(tile));
        let grid = TileGrid::new(cells.size(), tiles);
        if tileset.is_oblong() && grid.placed().any(|(_, _, tile)| tile.transpose) {
            let message = "transposed oblong tiles no longer erase the layers below";
            self.losses.approximated(Place::layer(&scene.layers[source.layer].name), message);
        }
        Ok(grid)
    }

    /// The tileset in the colours of `frame`, without the editor's empty tile.
    fn tileset(&mut self, number: usize, frame: usize) -> Result<Arc<Tileset>> {
        if let Some(known) = self.tilesets.get(&(number, frame)) {
            return Ok(Arc::clone(known));
        }
        let (source, budget) = (&self.scene.tilesets[number], &self.scene.budget);
        let strip = bitmap(self.scene, &source.strip, frame)
            .map_err(|error| error.within(Place::Tileset(source.name.clone())))?;
        budget.keep(u64::from(source.count) * TILE_COST + weight(&source.user_data))?;
        let tile = |index: u32| {
            let corner = Point::new(0, (index * source.tile_size.height) as i32);
            strip.cropped(Rect::new(corner, source.tile_size), budget).map(CelImage::ready)
        };
        let tiles = (source.zero_is_empty.into()..source.count).map(tile).collect::<Result<_>>()?;
        let mut tile_user_data = BTreeMap::new();
        for (tile, data) in &source.tile_user_data {
            budget.keep(weight(data))?;
            match tile.checked_sub(source.zero_is_empty.into()) {
                Some(index) => drop(tile_user_data.insert(index as usize, data.clone())),
                None if frame > 0 => {}
                None => {
                    let place = Place::Tileset(source.name.clone());
                    self.losses.dropped(place, "notes on the empty tile dropped");
                }
            }
        }
        let tileset = Arc::new(Tileset {
            tile_user_data,
            user_data: source.user_data.clone(),
            ..Tileset::new(&source.name, source.tile_size, tiles)
        });
        self.tilesets.insert((number, frame), Arc::clone(&tileset));
        Ok(tileset)
    }
}

/// Roughly the memory that a copy takes.
fn weight(data: &UserData) -> u64 {
    fn of_map(map: &Properties) -> usize {
        map.iter().map(|(name, value)| size_of::<String>() + name.len() + of_value(value)).sum()
    }
    fn of_value(value: &Property) -> usize {
        size_of::<Property>()
            + match value {
                Property::Text(text) => text.len(),
                Property::List(items) => items.iter().map(of_value).sum(),
                Property::Map(map) => of_map(map),
                _ => 0,
            }
    }
    let extensions = data.extension_properties.iter();
    let extensions = extensions.map(|entry| size_of_val(entry) + entry.0.len() + of_map(&entry.1));
    (data.text.len() + of_map(&data.properties) + extensions.sum::<usize>()) as u64
}
