//! Writing frames as still PNGs or as one APNG.
//!
//! The `png` crate encodes each frame as a still image, and their data is then joined. Its own
//! animation writer would need the palette before the first frame, and works on one thread.

use std::sync::Arc;

use ::png::chunk::{IDAT, acTL, fcTL, fdAT};

use super::{BLENDS, DISPOSALS, smallest};
use crate::bytes::Put;
use crate::codec::{Animation, Frames, Target};
use crate::document::ColorMode;
use crate::document::loss::Losses;
use crate::error::Result;
use crate::formats::images::changes::{self, Batches, Change};
use crate::formats::images::color::{self, Holds};
use crate::formats::images::patch::{Blend, Disposal};
use crate::formats::images::{entries, timeline, timing};
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::png::{self, Layout, Leeway};
use crate::pixels::simd::vectorised;
use crate::pixels::{ColorSpace, ColorTable, Image, Indexed, IndexedImage, Rect, Rgba};

pub fn write_still(frames: &dyn Frames, target: &Target, losses: &mut Losses) -> Result<Vec<u8>> {
    color::report(&frames.color_space(), Holds::ProfileAndGamma, losses);
    still(frames, 0, target.options.optimize)
}

fn still(frames: &dyn Frames, frame: usize, optimize: bool) -> Result<Vec<u8>> {
    let (space, keeps_unseen) = (frames.color_space(), frames.keeps_unseen_colors());
    let finish = |file, leeway| if optimize { png::squeeze(file, leeway) } else { Ok(file) };
    if !keeps_unseen && let Some(indexed) = frames.draw_indexed(frame)? {
        let indexed = if optimize { indexed.without_unused_end(false) } else { indexed };
        return finish(png::export_indexed(&indexed, &space)?, Leeway::Depth);
    }
    let mut image = frames.draw(frame)?;
    // Colour under alpha 0 would only take up room and palette entries.
    if !keeps_unseen {
        vectorised!(changes::clear_unseen(image.pixels_mut()));
    }
    if frames.keeps_color_mode() {
        let is_grey = frames.outline().color_mode == ColorMode::Grayscale;
        return png::export_direct(&image, is_grey, !frames.has_background(), &space);
    }
    finish(png::export(&image, None, &space)?, Leeway::Layout)
}

pub fn write_animation(
    animation: &Animation,
    target: &Target,
    losses: &mut Losses,
) -> Result<Vec<u8>> {
    let (animation, durations) = &timeline::of(animation, target)?;
    let delays = timing::apng_delays(durations, losses);
    color::report(&animation.sprite.color_space(), Holds::ProfileAndGamma, losses);
    if target.options.optimize {
        return match animation.order[..] {
            [only] => still(animation.sprite, only, true),
            _ => smallest::write(animation, &delays, target.budget),
        };
    }
    if let Some((palette, packed)) = in_own_palette(animation, target.budget)? {
        return join(animation, Layout::Bytes(&palette), &packed, &delays);
    }
    let mut packer = Packer::new(target.budget);
    changes::stream_exact(animation, 1, target.budget, |changes| packer.add(changes))?;
    let colors = packer.palette.as_ref().map(ColorTable::colors);
    join(animation, colors.map_or(Layout::Rgba, Layout::Packed), &packer.packed, &delays)
}

/// One frame as a still image, and how it is laid on the canvas.
pub(super) struct Packed {
    area: Rect,
    blend: Blend,
    disposal: Disposal,
    still: Vec<u8>,
}

impl Packed {
    pub fn new(change: &Change, still: Vec<u8>) -> Self {
        Self { area: change.area(), blend: change.blend, disposal: change.disposal, still }
    }

    fn control(&self, number: u32, (above, below): (u16, u16)) -> Vec<u8> {
        let Rect { x, y, width, height } = self.area;
        let mut control = Vec::new();
        control.be(number).be(width).be(height).be(x).be(y).be(above).be(below);
        control.be(number_of(self.disposal, &DISPOSALS)).be(number_of(self.blend, &BLENDS));
        control
    }

    /// The content of the still's data chunks.
    fn data(&self) -> impl Iterator<Item = &[u8]> {
        let mut rest = &self.still[png::SIGNATURE.len()..];
        let chunks = std::iter::from_fn(move || {
            let len = u32::from_be_bytes(*rest.first_chunk()?) as usize;
            rest.split_off(..12 + len)?.get(4..8 + len)
        });
        chunks.filter_map(|chunk| chunk.strip_prefix(&IDAT.0))
    }
}

/// The frames in the artist's palette, or `None` unless they all keep to one.
fn in_own_palette(
    animation: &Animation,
    budget: &Budget,
) -> Result<Option<(Vec<Rgba>, Vec<Packed>)>> {
    if animation.sprite.keeps_unseen_colors() {
        return Ok(None);
    }
    let (mut palette, mut packed) = (Vec::new(), Vec::new());
    // Only the data of these stills is used, and that does not depend on the palette.
    let blank: Arc<[Rgba]> = [Rgba::CLEAR].into();
    let pack = |_, change: &Change| {
        let indices = change.image.map(budget, entries::index_of)?;
        let image = IndexedImage { palette: Arc::clone(&blank), indices };
        Ok(Packed::new(change, png::export_indexed(&image, &ColorSpace::default())?))
    };
    let mut batches = Batches::new(|changes: &[Change]| {
        packed.extend(changes::each(changes, pack)?);
        Ok(())
    });
    let mut shown: Option<Image> = None;
    let is_indexed = entries::stream(animation.sprite, &animation.order, |frame| {
        if !entries::unite(&mut palette, &frame.palette) {
            return Ok(false);
        }
        let frame = frame.indices.map(budget, entries::stand_in)?;
        let area = shown.as_ref().map(|before| changes::changed_area(before, &frame));
        batches.push(Change::replacing(&frame, area.unwrap_or(frame.size().into()), budget)?)?;
        shown = Some(frame);
        Ok(true)
    })?;
    batches.flush()?;
    Ok(is_indexed.then_some((palette, packed)))
}

/// Compressed frames, which must all be stored alike. How is not known until the last is drawn, so
/// they take the smallest layout that has done so far, and are packed anew when it is outgrown.
struct Packer<'a> {
    /// `None` once there are too many colours.
    palette: Option<ColorTable>,
    packed: Vec<Packed>,
    budget: &'a Budget,
}

impl<'a> Packer<'a> {
    fn new(budget: &'a Budget) -> Self {
        let mut palette = ColorTable::exact();
        palette.insert(Rgba::CLEAR);
        Self { palette: Some(palette), packed: Vec::new(), budget }
    }

    fn add(&mut self, changes: &[Change]) -> Result<()> {
        let indexed = changes::each(changes, |_, change| self.index(&change.image))?;
        let earlier = self.depth();
        self.palette.take_if(|palette| {
            let mut fits = |frame: &Indexed| palette.extend_within(&frame.colors, 256);
            !indexed.iter().all(|frame| frame.as_ref().is_some_and(&mut fits))
        });
        if self.depth() != earlier {
            self.repack()?;
        }
        let packed = changes::each(changes, |index, change| {
            Ok(Packed::new(change, self.pack(&change.image, indexed[index].as_ref())?))
        })?;
        self.packed.extend(packed);
        Ok(())
    }

    fn depth(&self) -> Option<u8> {
        self.palette.as_ref().map(|palette| png::index_depth(palette.colors().len()))
    }

    fn index(&self, image: &Image) -> Result<Option<Indexed>> {
        if self.palette.is_some() { Indexed::of(image.pixels()) } else { Ok(None) }
    }

    fn pack(&self, image: &Image, indexed: Option<&Indexed>) -> Result<Vec<u8>> {
        let Some((palette, indexed)) = self.palette.as_ref().zip(indexed) else {
            return png::encode(image);
        };
        let numbers = indexed.renumbering(|color| palette.index_of(color).unwrap_or_default());
        let space = ColorSpace::default();
        png::encode_indices(
            &indexed.indices,
            image.size(),
            &numbers,
            Layout::Packed(palette.colors()),
            &space,
        )
    }

    fn repack(&mut self) -> Result<()> {
        let cost = self.packed.last().map_or(0, |frame| frame.area.size().area());
        self.packed = parallel::map(self.packed.len(), cost, |index| {
            let frame = &self.packed[index];
            let image = png::decode(&frame.still, self.budget)?;
            Ok(Packed { still: self.pack(&image, self.index(&image)?.as_ref())?, ..*frame })
        })?;
        Ok(())
    }
}

pub(super) fn join(
    animation: &Animation,
    layout: Layout,
    frames: &[Packed],
    delays: &[(u16, u16)],
) -> Result<Vec<u8>> {
    /// A chunk must stay under 2 GiB with its sequence number.
    const LONGEST_PIECE: usize = 1 << 30;

    let sprite = animation.sprite;
    png::write_file(sprite.outline().size, layout, &sprite.color_space(), |encoder| {
        let mut file = encoder.write_header()?;
        let counts = [frames.len() as u32, animation.plays.into()].map(u32::to_be_bytes);
        file.write_chunk(acTL, counts.as_flattened())?;
        let mut sequence = 0u32..;
        let mut number = || sequence.next().unwrap_or_default();
        for (index, (frame, &delay)) in frames.iter().zip(delays).enumerate() {
            file.write_chunk(fcTL, &frame.control(number(), delay))?;
            for piece in frame.data().flat_map(|data| data.chunks(LONGEST_PIECE)) {
                match index {
                    0 => file.write_chunk(IDAT, piece)?,
                    _ => file.write_chunk(fdAT, &[&number().to_be_bytes(), piece].concat())?,
                }
            }
        }
        file.finish()
    })
}

fn number_of<T: PartialEq>(choice: T, choices: &[T]) -> u8 {
    choices.iter().position(|known| *known == choice).unwrap_or_default() as u8
}
