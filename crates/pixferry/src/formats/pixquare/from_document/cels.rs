//! Storing cels and tiles in the artwork's pools.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::pack::{Parcel, pack};
use super::{Builder, ROUNDED};
use crate::bytes::Bytes;
use crate::document::loss::Place;
use crate::document::{Cel, CelContent, Layer, Tileset};
use crate::error::{Error, Result};
use crate::formats::pixquare::model::layers::{self, NO_TILE, grid_size};
use crate::formats::pixquare::wire::HeaderNumber;
use crate::parallel;
use crate::pixels::{Image, Size};

impl Builder<'_> {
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

    pub(super) fn tileset(&mut self, tileset: &Tileset) -> Result<()> {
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
        let id = self.ids.fresh();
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

    /// Checks that there is room for `count` more cels of at least `len` bytes, before any is made.
    fn reserve(&mut self, count: usize, len: u64) -> Result<()> {
        /// The artwork, the file with room to grow, and the copy that is read back.
        const COPIES: u64 = 4;
        let more = (count as u64).saturating_mul(len).saturating_mul(COPIES);
        self.reserved = self.reserved.saturating_add(more);
        self.document.budget.check_memory(self.reserved)
    }

    /// Says which cels to store, and which of those each frame shows. Empty frames get one each, or
    /// the editor would take them for linked.
    fn distinct_cels<'l>(&mut self, layer: &'l Layer) -> (Vec<Option<&'l Cel>>, Vec<usize>) {
        let frames = self.document.frames.len();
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
        (cels, shown)
    }

    /// Stores a layer's cels, and gives the id for each frame.
    pub(super) fn pixel_cels(&mut self, layer: &Layer) -> Result<Vec<String>> {
        let (document, (cels, shown)) = (self.document, self.distinct_cels(layer));
        // Even a clear cel packs no tighter than this.
        self.reserve(cels.len(), document.size.area() / 256)?;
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
            let id = self.ids.fresh();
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

    pub(super) fn tilemap_cels(&mut self, layer: &Layer, tile_size: Size) -> Result<Vec<String>> {
        let (cels, shown) = self.distinct_cels(layer);
        let grid = grid_size(self.document.size, tile_size);
        self.reserve(cels.len(), 2 * grid.area())?;
        let mut ids = Vec::new();
        for cel in cels {
            let cells = Bytes::from(cells(cel, grid, tile_size));
            self.ids.absorb(&cells);
            let id = self.ids.fresh();
            let cel = layers::TilemapCel { id: id.as_str().into(), tile_size, cells: cells.into() };
            self.artwork.tilemap_cels.push(cel.into());
            ids.push(id);
        }
        Ok(shown.into_iter().map(|number| ids[number].clone()).collect())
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
