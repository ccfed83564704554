//! Fitting tilemaps of any tile size and position onto the one grid that a map has.

use crate::document::loss::{Losses, Place};
use crate::document::{CelContent, Document, Layer, LayerKind, Tile};
use crate::pixels::{Point, Rect, Size};
use crate::text::counted;

pub(super) struct Grid {
    /// In pixels.
    pub cell: Size,
    /// Columns and rows.
    pub shape: Size,
}

/// The tiles of one layer that touch the canvas.
pub(super) struct Placement {
    /// Where the layer's first cell lies on the canvas.
    pub offset: Point,
    /// Each tile with its pixels, counted from `offset`.
    tiles: Vec<(Rect, Tile)>,
    off_canvas: usize,
}

impl Grid {
    pub fn of(document: &Document, losses: &mut Losses) -> Self {
        let layers = document.all_layers();
        let tilemaps =
            || layers.iter().filter_map(|layer| Some((layer, tile_size(document, layer)?)));
        let cell = tilemaps()
            .map(|(_, size)| size)
            .reduce(|a, b| Size::new(gcd(a.width, b.width), gcd(a.height, b.height)))
            .or(document.tilesets.first().map(|tileset| tileset.tile_size))
            .unwrap_or(document.size);

        let mut extent = Rect::from(document.size);
        for (layer, size) in tilemaps() {
            let placement = Placement::of(document, layer, cell);
            extent = placement.tiles.iter().fold(extent, |all, (rect, _)| all.union(*rect));
            if size != cell {
                let message =
                    format!("its {size} tiles lie on a {cell} grid, as a map has only one");
                losses.approximated(Place::layer(&layer.name), message);
            }
            if placement.off_canvas > 0 {
                let message =
                    format!("{} off the canvas dropped", counted(placement.off_canvas, "tile"));
                losses.dropped(Place::layer(&layer.name), message);
            }
        }
        let shape =
            Size::new(extent.width.div_ceil(cell.width), extent.height.div_ceil(cell.height));
        let size = Size::new(
            shape.width.saturating_mul(cell.width),
            shape.height.saturating_mul(cell.height),
        );
        if size != document.size {
            let message =
                format!("the {} canvas grew to {size}, a whole number of tiles", document.size);
            losses.approximated(Place::Sprite, message);
        }
        Self { cell, shape }
    }

    /// Each tile with the number of its cell, row by row. Tiled stands a tile on the cell at its bottom left.
    pub fn cells(&self, placement: &Placement) -> impl Iterator<Item = (usize, Tile)> {
        placement.tiles.iter().map(|(rect, tile)| {
            let column = rect.x as usize / self.cell.width as usize;
            let row = rect.bottom() as usize / self.cell.height as usize - 1;
            (row * self.shape.width as usize + column, *tile)
        })
    }
}

impl Placement {
    pub fn of(document: &Document, layer: &Layer, cell: Size) -> Self {
        let all = placed_tiles(document, layer);
        let shows = |(rect, _): &&(Rect, Tile)| rect.intersection(document.size.into()).is_some();
        let shown = || all.iter().filter(shows);
        // The layer moves by less than a cell, unless a tile would then lie before the first cell.
        let shift =
            |start: i32, side: u32| if start < 0 { start } else { (start as u32 % side) as i32 };
        let around = shown().map(|(rect, _)| *rect).reduce(Rect::union).unwrap_or_default();
        let offset = Point::new(shift(around.x, cell.width), shift(around.y, cell.height));
        let moved = |&(rect, tile): &(Rect, Tile)| {
            (Rect::new(rect.origin().minus(offset), rect.size()), tile)
        };
        let tiles: Vec<_> = shown().map(moved).collect();
        Self { offset, off_canvas: all.len() - tiles.len(), tiles }
    }
}

/// Every tile of the layer, with its pixels on the canvas.
pub(super) fn placed_tiles(document: &Document, layer: &Layer) -> Vec<(Rect, Tile)> {
    let (Some(size), Some(cel)) = (tile_size(document, layer), layer.cels.get(&0)) else {
        return Vec::new();
    };
    let CelContent::Tiles(grid) = &cel.content else { return Vec::new() };
    let along =
        |start: i32, cell: u32, side: u32| start.saturating_add_unsigned(cell.saturating_mul(side));
    let place = |(column, row, tile)| {
        let x = along(cel.position.x, column, size.width);
        (Rect::new(Point::new(x, along(cel.position.y, row, size.height)), size), tile)
    };
    grid.placed().map(place).collect()
}

fn tile_size(document: &Document, layer: &Layer) -> Option<Size> {
    match layer.kind {
        LayerKind::Tilemap { tileset } => Some(document.tilesets[tileset].tile_size),
        _ => None,
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
