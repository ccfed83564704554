//! Tilesets and tilemap cels, between Pixelorama's sparse cells and a document's grids.

use std::sync::Arc;

use super::File;
use super::container::{entry, image_entry};
use super::manifest::{self, Cells};
use crate::document::{Bitmap, Cel, CelImage, Tile, TileGrid, Tileset};
use crate::error::{Error, Result};
use crate::pixels::{Point, Rect, Size};

/// A grid may reach this many pixels beyond those of the canvas before it is not worth keeping.
const MOST_SURPLUS: u64 = 16 << 20;

/// Nor may it be many times larger than both the canvas and the tiles that are placed.
const MOST_SPARSENESS: u64 = 16;

pub(super) fn tilesets(file: &Arc<File>) -> Result<Vec<Tileset>> {
    let Some(archive) = file.archive() else { return Ok(Vec::new()) };
    let tileset = |(set, stored): (usize, &manifest::Tileset)| {
        let size = stored.tile_size;
        if size.area() == 0 {
            return Err(Error::mismatch("tile size", "at least 1x1", size));
        }
        let tile = |tile| {
            let name = entry::tile(set, tile);
            // Looking for each entry now keeps a false count from costing anything.
            archive.entry(&name)?;
            let (archive, budget) = (archive.clone(), file.budget.clone());
            Ok(CelImage::lazy(
                size,
                move || Ok(image_entry(&archive, &name, size, &budget)?.into()),
            ))
        };
        let tiles = (0..stored.tile_count as usize).map(tile).collect::<Result<_>>()?;
        Ok(Tileset::new(&stored.name, size, tiles))
    };
    file.manifest.tilesets.iter().enumerate().map(tileset).collect()
}

/// A cel as a grid, if that gives the very picture that the file stores for it.
pub(super) fn to_grid(
    file: &File,
    frame: usize,
    layer: usize,
    tileset: &Tileset,
) -> Result<Option<Cel>> {
    let Some(cells) = &file.manifest.cel(frame, layer).cells else { return Ok(None) };
    let places = cells.tiles.iter().map(|&(at, _)| Rect::new(at, Size::new(1, 1)));
    let bounds = places.reduce(Rect::union).unwrap_or(Size::new(1, 1).into());
    let pixels = bounds.size().area().saturating_mul(tileset.tile_size.area());
    let is_known = |(_, tile): &(Point, Tile)| (tile.index as usize) < tileset.tiles.len();
    let canvas_area = file.manifest.size.area();
    let placed = (cells.tiles.len() as u64 + 1).saturating_mul(tileset.tile_size.area());
    let most =
        canvas_area.max(placed).saturating_mul(MOST_SPARSENESS).min(canvas_area + MOST_SURPLUS);
    if pixels > most || !cells.tiles.iter().all(is_known) {
        return Ok(None);
    }
    file.budget.keep(bounds.size().area() * size_of::<Option<Tile>>() as u64)?;
    let mut grid = TileGrid::new(bounds.size(), vec![None; bounds.size().area() as usize]);
    for &(at, tile) in &cells.tiles {
        let at = at.minus(bounds.origin());
        grid.cells[at.y as usize * bounds.width as usize + at.x as usize] = Some(tile);
    }
    let Size { width, height } = tileset.tile_size;
    let corner =
        Point::new(bounds.x.saturating_mul(width as i32), bounds.y.saturating_mul(height as i32));
    let position = corner.plus(cells.offset);

    let canvas = Rect::new(Point::ORIGIN.minus(position), file.manifest.size);
    let Bitmap { image: mut assembled, .. } =
        tileset.assemble(&grid, &file.budget)?.cropped(canvas, &file.budget)?;
    let mut stored = file.stored_cel(frame, layer)?;
    assembled.clear_unseen();
    stored.clear_unseen();
    Ok((assembled == stored).then(|| Cel { position, ..Cel::new(grid) }))
}

/// The cells of a grid at `position`, with `shift` added to each tile's index.
pub(super) fn from_grid(grid: &TileGrid, position: Point, tile_size: Size, shift: u32) -> Cells {
    let (width, height) = (tile_size.width as i32, tile_size.height as i32);
    let first = Point::new(position.x.div_euclid(width), position.y.div_euclid(height));
    let cell = |(column, row, tile): (u32, u32, Tile)| {
        (
            first.plus(Point::new(column as i32, row as i32)),
            Tile { index: tile.index + shift, ..tile },
        )
    };
    Cells {
        offset: Point::new(position.x.rem_euclid(width), position.y.rem_euclid(height)),
        tiles: grid.placed().map(cell).collect(),
    }
}
