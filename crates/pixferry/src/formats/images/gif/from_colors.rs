//! GIF frames from pictures without a palette, which get tables of the colours that they use.

use std::collections::BTreeSet;

use super::blocks::{Body, Frame};
use super::plan::{Picture, Planner, Room};
use super::{TABLE_LEN, smallest};
use crate::codec::{Frames, Target};
use crate::document::loss::{Losses, Place};
use crate::error::Result;
use crate::formats::images::changes::{self, Batches, Change};
use crate::formats::images::patch::Disposal;
use crate::parallel;
use crate::pixels::quantize::Quantizer;
use crate::pixels::simd::vectorised;
use crate::pixels::{ColorTable, Image, Indexed, Rgba, Size};
use crate::text::counted;

/// The frames, and how many had partly transparent pixels.
pub(super) fn encode(
    sprite: &dyn Frames,
    order: &[usize],
    delays: &[u16],
    target: &Target,
    losses: &mut Losses,
) -> Result<(Body, usize)> {
    let starts_clear = must_start_clear(sprite, order)?;
    let optimize = target.options.optimize;
    let mut tables =
        Tables { delays, starts_clear, size: sprite.outline().size, optimize, ..Tables::default() };
    let mut batches = Batches::new(|changes: &[Change]| tables.add(changes));
    let mut planner = Planner::new(target);
    let mut translucent = 0;
    let draw = |step: usize| {
        let (mut picture, is_translucent) = harden(sprite.draw(order[step])?)?;
        if step == 0 && starts_clear {
            picture.room = Room::Lacking;
        }
        Ok((picture, is_translucent))
    };
    parallel::stream(
        order.len(),
        sprite.outline().size.area(),
        draw,
        |(picture, is_translucent)| {
            translucent += usize::from(is_translucent);
            planner.advance(Some(picture))?.map_or(Ok(()), |change| batches.push(change))
        },
    )?;
    planner.advance(None)?.map_or(Ok(()), |change| batches.push(change))?;
    batches.flush()?;

    if !tables.reduced.is_empty() {
        let counts = BTreeSet::from_iter(&tables.reduced).into_iter().map(usize::to_string);
        let (counts, frames) =
            (Vec::from_iter(counts).join(" or "), counted(tables.reduced.len(), "frame"));
        losses.approximated(Place::Palette, format!("colours reduced to {counts} in {frames}"));
    }
    let body =
        Body { global: stored(tables.global.colors()), background: 0, frames: tables.frames };
    Ok((body, translucent))
}

/// Makes each pixel either opaque or clear, and says whether any was neither.
fn harden(mut image: Image) -> Result<(Picture, bool)> {
    let mut partial = 0;
    vectorised!(for pixel in image.pixels_mut() {
        let bits = pixel.to_bits();
        partial |= u32::from(bits >> 24 != 0 && bits >> 24 != 0xFF);
        *pixel = Rgba::from_bits(if bits >> 31 == 0 { 0 } else { bits | 0xFF00_0000 });
    });
    let room = match Indexed::of(image.pixels())? {
        Some(indexed) if leaves_room_for_clear(&indexed.colors) => Room::Spare,
        Some(_) => Room::Full,
        None => Room::Lacking,
    };
    Ok((Picture { image, room }, partial != 0))
}

fn leaves_room_for_clear(colors: &[Rgba]) -> bool {
    colors.len() < TABLE_LEN || colors.contains(&Rgba::CLEAR)
}

/// Whether the first frame would fill a table with opaque colours, though a later one has clear
/// pixels. Pillow shows those only if the first frame has a transparent entry.
fn must_start_clear(sprite: &dyn Frames, order: &[usize]) -> Result<bool> {
    let [first, later @ ..] = order else { return Ok(false) };
    if later.is_empty() {
        return Ok(false);
    }
    let (first, _) = harden(sprite.draw(*first)?)?;
    if first.room == Room::Spare || !first.image.is_opaque() {
        return Ok(false);
    }
    let has_clear =
        |step: usize| Ok(sprite.draw(later[step])?.pixels().iter().any(|pixel| pixel.a < 128));
    Ok(parallel::map(later.len(), first.image.size().area(), has_clear)?.contains(&true))
}

/// The frames written so far. The global table grows as they come, and is put before them last.
#[derive(Default)]
struct Tables<'a> {
    /// Those of the frames still to come.
    delays: &'a [u16],
    starts_clear: bool,
    size: Size,
    optimize: bool,
    global: ColorTable,
    frames: Vec<u8>,
    /// How many colours were left in each frame that had too many.
    reduced: Vec<usize>,
}

impl Tables<'_> {
    fn add(&mut self, changes: &[Change]) -> Result<()> {
        // Some players clear a frame's area to transparent only if the frame has such an entry.
        let needs_clear = |n: usize, change: &Change| {
            let is_first = n == 0 && self.frames.is_empty();
            change.disposal == Disposal::Clear
                || change.under.is_some()
                || (is_first && (self.starts_clear || change.image.size() != self.size))
        };
        let indexed =
            changes::each(changes, |n, change| index(&change.image, needs_clear(n, change)))?;
        self.reduced.extend(indexed.iter().filter_map(|(_, reduced)| *reduced));
        let locals: Vec<Option<ColorTable>> =
            indexed.iter().map(|(frame, _)| self.place_colors(&frame.colors)).collect();
        let delays = self.delays.split_off(..changes.len()).unwrap_or_default();
        let blocks = changes::each(changes, |n, change| {
            let (pixels, local) = (&indexed[n].0, locals[n].as_ref());
            let table = local.unwrap_or(&self.global);
            let numbers = pixels.renumbering(|color| table.index_of(color).unwrap_or_default());
            let indices: Vec<u8> =
                pixels.indices.iter().map(|&index| numbers[usize::from(index)]).collect();
            let transparent = table.index_of(Rgba::CLEAR).map(|index| index as u8);
            let (delay, local) = (delays[n], local.map(|local| stored(local.colors())));
            let frame =
                Frame { change, delay, table: local.as_deref(), transparent, indices: &indices };
            Ok(if self.optimize {
                smallest::block(&frame, Some(table.colors()))
            } else {
                frame.to_bytes()
            })
        })?;
        blocks.iter().for_each(|block| self.frames.extend_from_slice(block));
        Ok(())
    }

    /// Adds the colours to the global table, or else gives a local one.
    fn place_colors(&mut self, colors: &[Rgba]) -> Option<ColorTable> {
        if self.global.colors().is_empty() {
            self.global = new_table(colors);
        }
        let new = colors.iter().filter(|&&color| self.global.index_of(color).is_none()).count();
        if self.global.colors().len() + new > TABLE_LEN {
            return Some(new_table(colors));
        }
        self.global.extend_within(colors, usize::MAX);
        None
    }
}

/// The pixels in colours that fit one table, and how many those are if they are not their own.
fn index(image: &Image, needs_clear: bool) -> Result<(Indexed, Option<usize>)> {
    let fits = |indexed: &Indexed| !needs_clear || leaves_room_for_clear(&indexed.colors);
    if let Some(mut indexed) = Indexed::of(image.pixels())?.filter(fits) {
        if needs_clear && !indexed.colors.contains(&Rgba::CLEAR) {
            indexed.colors.push(Rgba::CLEAR);
        }
        return Ok((indexed, None));
    }
    let opaque: Vec<Rgba> = image.pixels().iter().copied().filter(|pixel| pixel.a != 0).collect();
    let clear = (needs_clear || opaque.len() < image.pixels().len()).then_some(Rgba::CLEAR);
    let first = u8::from(clear.is_some());
    let mut quantizer = Quantizer::new(&opaque, TABLE_LEN as u16 - u16::from(first))?;
    let mut is_used = [false; TABLE_LEN];
    let index = |&pixel: &Rgba| {
        if pixel.a == 0 {
            return 0;
        }
        let index = quantizer.index_of(pixel);
        is_used[usize::from(index)] = true;
        first + index
    };
    let indices = image.pixels().iter().map(index).collect();
    let colors = clear.into_iter().chain(quantizer.palette().iter().copied()).collect();
    Ok((Indexed { colors, indices }, Some(is_used.iter().filter(|&&used| used).count())))
}

/// Clear comes first if there is room for it, since runs of index 0 compress fastest.
fn new_table(colors: &[Rgba]) -> ColorTable {
    let mut table = ColorTable::default();
    if leaves_room_for_clear(colors) {
        table.insert(Rgba::CLEAR);
    }
    // Pillow takes a rising ramp of greys for no table at all, and then misreads frames that have one.
    let is_ramp =
        (0..=u8::MAX).map(|grey| Rgba::opaque(grey, grey, grey)).eq(colors.iter().copied());
    table.extend_within(&colors[usize::from(is_ramp)..], usize::MAX);
    table.extend_within(colors, usize::MAX);
    table
}

/// The transparent entry is not quite black, so that no table with one is a ramp either.
pub(super) fn stored(table: &[Rgba]) -> Vec<Rgba> {
    let is_ramp = (0..=u8::MAX).zip(table).all(|(grey, c)| [c.r, c.g, c.b] == [grey; 3]);
    let store =
        |&color: &Rgba| if color.a == 0 { Rgba { b: is_ramp.into(), ..color } } else { color };
    table.iter().map(store).collect()
}
