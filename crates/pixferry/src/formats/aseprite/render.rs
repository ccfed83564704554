//! Drawing a frame as the editor exports it, or as its window shows it.

use bytemuck::Pod;

use super::compositor::{
    Colors, Compositor, Indices, Placement, UnseenColors, is_opaque, make_opaque,
};
use super::model::Depth;
use super::scene::{Cel, Scene, Tiling};
use super::tilemap;
use super::unpack::{Cell, color_table};
use crate::document::loss::Place;
use crate::document::sprite::Visibility;
use crate::error::Result;
use crate::pixels::blend::straight;
use crate::pixels::blend::straight::Sparse;
use crate::pixels::{CelCache, Image, IndexedImage, Point, Rgba, Size};
use crate::sorting::Arrange;

/// What frames share, unpacked once. Only the caches that suit the sprite have any slots.
#[derive(Debug)]
pub(super) struct Renderer {
    colors: Caches<Rgba, Sparse>,
    indices: Caches<u8, Image<u8>>,
}

#[derive(Debug)]
struct Caches<P, Kept> {
    cels: CelCache<Kept>,
    tilesets: CelCache<Image<P>>,
    grids: CelCache<Image<Cell>>,
}

impl<P, Kept> Caches<P, Kept> {
    /// Unless `wanted`, nothing is kept.
    fn new(scene: &Scene, wanted: bool) -> Self {
        let contents = if wanted { &scene.contents[..] } else { &[] };
        let mut tileset_uses = vec![0; scene.tilesets.len()];
        for content in contents {
            if let Some(Tiling { tileset, .. }) = content.tiles {
                tileset_uses[tileset] += content.uses;
            }
        }
        let uses = || contents.iter().map(|content| content.uses);
        Self {
            cels: CelCache::new(uses()),
            grids: CelCache::new(uses().take_while(|_| !scene.tilesets.is_empty())),
            tilesets: CelCache::new(tileset_uses),
        }
    }
}

impl Renderer {
    pub fn new(scene: &Scene) -> Self {
        let is_recolored = scene.depth == Depth::Indexed && scene.palettes.len() > 1;
        Self {
            colors: Caches::new(scene, !scene.composites_indices() && !is_recolored),
            indices: Caches::new(scene, scene.composites_indices()),
        }
    }

    pub fn draw(&self, scene: &Scene, frame: usize, visibility: &Visibility) -> Result<Image> {
        let cels = shown_cels(scene, frame, visibility)?;
        let has_background = scene.has_visible_background(visibility);
        let (palette, clear) = (scene.palette(frame), scene.transparent_index);
        if scene.composites_indices() {
            let table = color_table(palette, (!has_background).then_some(clear));
            let indices = self.indices(scene, frame, &cels)?;
            return indices.map(&scene.budget, |index| table[usize::from(index)]);
        }
        let table = color_table(palette, Some(clear));
        let coloring = scene.coloring(&table);
        let painter = Painter { scene, compositor: Colors(coloring), caches: &self.colors };
        if has_background && scene.depth == Depth::Indexed {
            let mut canvas = Image::blank(scene.size, &scene.budget)?;
            canvas.pixels_mut().fill(color_table(palette, None)[usize::from(clear)]);
            return painter.picture(&cels, Some(canvas));
        }
        let mut picture = painter.picture(&cels, None)?;
        if has_background && !is_opaque(&picture) {
            let (compositor, caches) = (UnseenColors(coloring), &Caches::new(scene, false));
            let unseen = Painter { scene, compositor, caches }.picture(&cels, None)?;
            let pairs = picture.pixels_mut().iter_mut().zip(unseen.pixels());
            pairs.filter(|(pixel, _)| pixel.a == 0).for_each(|(pixel, unseen)| *pixel = *unseen);
            make_opaque(&mut picture);
        }
        Ok(picture)
    }

    /// The export of an indexed sprite. `None` if the window's picture is wanted and is another.
    pub fn draw_indexed(
        &self,
        scene: &Scene,
        frame: usize,
        visibility: &Visibility,
    ) -> Result<Option<IndexedImage>> {
        let indices = self.indices(scene, frame, &shown_cels(scene, frame, visibility)?)?;
        let (mut palette, clear) = (scene.palette(frame).to_vec(), scene.transparent_index.into());
        if palette.len() <= clear {
            palette.resize(clear, Rgba::opaque(0, 0, 0));
            palette.push(Rgba::CLEAR);
        }
        if !scene.has_visible_background(visibility) {
            palette[clear].a = 0;
        }
        if scene.as_seen {
            let exported = indices.pixels().iter().map(|&index| palette[usize::from(index)].seen());
            if !exported.eq(self.draw(scene, frame, visibility)?.pixels().iter().copied()) {
                return Ok(None);
            }
        }
        Ok(Some(IndexedImage { palette: palette.into(), indices }))
    }

    fn indices(&self, scene: &Scene, frame: usize, cels: &[&Cel]) -> Result<Image<u8>> {
        let compositor =
            Indices { clear: scene.transparent_index, colors: scene.palette(frame).len() };
        Painter { scene, compositor, caches: &self.indices }.picture(cels, None)
    }
}

/// In the order of their layers. Fails if drawing them would be too much work.
fn shown_cels<'a>(scene: &'a Scene, frame: usize, visibility: &Visibility) -> Result<Vec<&'a Cel>> {
    let shows = |cel: &&Cel| scene.ancestry(cel.layer).all(|at| scene.is_on(at, visibility));
    let cels: Vec<&Cel> = scene.cels[frame].iter().filter(shows).collect();
    scene.budget.check_work(work(scene, &cels))?;
    Ok(cels)
}

/// A bound on the pixels that drawing these cels touches.
fn work(scene: &Scene, cels: &[&Cel]) -> u64 {
    let canvas = scene.size.area();
    let mut groups_counted_to = 0;
    let steps = cels.iter().map(|cel| {
        let content = &scene.contents[cel.content];
        let tiles = content.tiles.map_or(0, |tiling| {
            let tileset = &scene.tilesets[tiling.tileset];
            // Whole tiles are put together, so they may overhang the canvas on every side.
            let (grid, tile) = (content.packed.size, tileset.tile_size);
            let span = |cells: u32, tile: u32, canvas: u32| (cells * tile).min(canvas + 2 * tile);
            let across = span(grid.width, tile.width, scene.size.width);
            let down = span(grid.height, tile.height, scene.size.height);
            Size::new(across, down).area() + tileset.strip.size.area()
        });
        let groups = scene.ancestry(cel.layer).skip(1);
        let opened = groups.filter(|&group| scene.isolates_groups() && group >= groups_counted_to);
        let opened = opened.count() as u64;
        groups_counted_to = cel.layer;
        content.packed.size.area() + tiles + opened * canvas
    });
    steps.fold(canvas, u64::saturating_add)
}

struct Painter<'a, I: Compositor> {
    scene: &'a Scene,
    compositor: I,
    caches: &'a Caches<I::Pixel, I::Kept>,
}

impl<I: Compositor> Painter<'_, I> {
    /// Draws a whole frame, on `canvas` or on a blank one.
    fn picture(&self, cels: &[&Cel], canvas: Option<Image<I::Pixel>>) -> Result<Image<I::Pixel>> {
        let scene = self.scene;
        let has_background = cels.first().is_some_and(|cel| scene.layers[cel.layer].background);
        if !(scene.isolates_groups() && has_background) {
            return self.stack(cels, 0, canvas);
        }
        // The window takes all that lies over the background for one more group.
        let mut canvas = self.stack(&cels[..1], 0, canvas)?;
        let rest = self.stack(&cels[1..], 0, None)?;
        self.compositor.lay(&mut canvas, &rest, Placement::plain(Point::ORIGIN));
        Ok(canvas)
    }

    /// Draws the cels that lie within one isolated group at `depth`, or within the sprite.
    fn stack(
        &self,
        cels: &[&Cel],
        depth: usize,
        canvas: Option<Image<I::Pixel>>,
    ) -> Result<Image<I::Pixel>> {
        let scene = self.scene;
        let mut items = self.drawing_order(cels, depth).into_iter().peekable();
        let mut canvas = if let Some(canvas) = canvas {
            canvas
        } else if let Some((_, lowest)) = items.next_if(|&(at, cels)| self.is_canvas(at, cels[0])) {
            let content = &scene.contents[lowest[0].content];
            let canvas = self.compositor.alone(&content.packed, &scene.budget);
            canvas.map_err(|error| scene.blame(content, error))?
        } else {
            self.compositor.blank(scene.size, &scene.budget)?
        };
        for (index, members) in items {
            let layer = &scene.layers[index];
            let mode = scene.drawn_mode(layer.blend);
            match members {
                [cel] if cel.layer == index => {
                    let opacity = straight::multiply(cel.opacity, layer.opacity);
                    self.cel(&mut canvas, cel, Placement { at: cel.position, mode, opacity })
                        .map_err(|error| scene.blame(&scene.contents[cel.content], error))?;
                }
                _ => {
                    let placement = Placement { at: Point::ORIGIN, mode, opacity: layer.opacity };
                    self.compositor.lay(
                        &mut canvas,
                        &self.stack(members, depth + 1, None)?,
                        placement,
                    );
                }
            }
        }
        Ok(canvas)
    }

    /// Whether a cel, as the lowest of its stack, can be unpacked straight into the canvas.
    fn is_canvas(&self, layer: usize, cel: &Cel) -> bool {
        let content = &self.scene.contents[cel.content];
        cel.layer == layer
            && content.uses == 1
            && content.tiles.is_none()
            && (cel.position, content.packed.size) == (Point::ORIGIN, self.scene.size)
            && cel.opacity.min(self.scene.layers[layer].opacity) == u8::MAX
    }

    /// The layers and isolated groups of one stack, bottom first, each with its cels.
    fn drawing_order<'c>(&self, cels: &'c [&Cel], depth: usize) -> Vec<(usize, &'c [&'c Cel])> {
        let (scene, layers) = (self.scene, &self.scene.layers);
        let item = |cel: &Cel| {
            let levels_up =
                if scene.isolates_groups() { layers[cel.layer].depth - depth } else { 0 };
            scene.ancestry(cel.layer).nth(levels_up).unwrap_or(cel.layer)
        };
        let runs = cels.chunk_by(|a, b| item(a) == item(b));
        let mut items: Vec<_> = runs.map(|members| (item(members[0]), members)).collect();
        items.arrange_by_key(|&(index, members)| {
            let z = if members[0].layer == index { members[0].z_index.into() } else { 0 };
            (!layers[index].background, layers[index].place as i64 + z, z)
        });
        items
    }

    fn cel(&self, canvas: &mut Image<I::Pixel>, cel: &Cel, placement: Placement) -> Result<()> {
        let (content, budget) = (&self.scene.contents[cel.content], &self.scene.budget);
        let (packed, area) = (&content.packed, content.packed.size.area());
        let Some(Tiling { masks, tileset: number }) = content.tiles else {
            if content.uses == 1 {
                return self.compositor.lay_packed(canvas, packed, placement, budget);
            }
            let keep = || self.compositor.keep(packed, budget);
            let kept = self.caches.cels.get(cel.content, bytes::<I::Pixel>(area), keep)?;
            self.compositor.lay_kept(canvas, &kept, placement);
            return Ok(());
        };
        let tileset = &self.scene.tilesets[number];
        let grid =
            self.caches.grids.get(cel.content, bytes::<Cell>(area), || packed.to_image(budget))?;
        let strip_bytes = bytes::<I::Pixel>(tileset.strip.size.area());
        let strip = (self.caches.tilesets)
            .get(number, strip_bytes, || self.compositor.unpack(&tileset.strip, budget))
            .map_err(|error| error.within(Place::Tileset(tileset.name.clone())))?;
        let map = tilemap::Tilemap { tileset, masks, grid: &grid, strip: &strip };
        map.draw(&self.compositor, canvas, placement, budget)
    }
}

fn bytes<P: Pod>(pixels: u64) -> u64 {
    pixels.saturating_mul(size_of::<P>() as u64)
}
