//! GIF frames in the artist's palette, with its order and duplicates.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::blocks::{Body, Frame};
use super::plan::{Picture, Planner, Room};
use super::smallest;
use crate::codec::{Frames, Target};
use crate::error::Result;
use crate::formats::images::changes::{self, Batches, Change};
use crate::formats::images::entries;
use crate::pixels::{IndexedImage, Rgba};

/// What the indices of one frame mean.
struct Table {
    palette: Arc<[Rgba]>,
    /// A frame has only one, which stands for all entries that are more clear than not.
    transparent: Option<u8>,
    is_translucent: bool,
}

impl Table {
    fn of(image: &IndexedImage) -> Self {
        let mut is_used = [false; 256];
        image.indices.pixels().iter().for_each(|&index| is_used[usize::from(index)] = true);
        let entries = || (0..=u8::MAX).zip(image.palette.iter()).zip(is_used);
        let clear =
            entries().filter(|&((_, color), used)| color.a == 0 || (used && is_clear(*color)));
        Self {
            palette: Arc::clone(&image.palette),
            transparent: clear
                .min_by_key(|&((_, color), used)| (!used, color.a))
                .map(|((index, _), _)| index),
            is_translucent: entries()
                .any(|((_, color), used)| used && !matches!(color.a, 0 | u8::MAX)),
        }
    }
}

fn is_clear(color: Rgba) -> bool {
    color.a < 128
}

/// The frames, and how many had partly transparent pixels. `None` unless all have a palette.
pub(super) fn encode(
    sprite: &dyn Frames,
    order: &[usize],
    mut delays: &[u16],
    target: &Target,
) -> Result<Option<(Body, usize)>> {
    // The tables of the frames that are being planned or wait in a batch.
    let waiting = RefCell::new(VecDeque::<Table>::new());
    let mut written = Written::default();
    let mut batches = Batches::new(|changes: &[Change]| {
        let tables: Vec<Table> = waiting.borrow_mut().drain(..changes.len()).collect();
        let delays = delays.split_off(..changes.len()).unwrap_or_default();
        written.add(changes, &tables, delays, target)
    });
    let mut planner = Planner::new(target);
    let (mut palette, mut era, mut translucent) = (Vec::new(), 0u8, 0);
    let is_indexed = entries::stream(sprite, order, |frame| {
        let frame = if target.options.optimize { frame.without_unused_end(true) } else { frame };
        let table = Table::of(&frame);
        translucent += usize::from(table.is_translucent);
        // Under another palette, the same index is another pixel and has to be drawn again.
        if !entries::unite(&mut palette, &frame.palette) {
            (palette, era) = (frame.palette.to_vec(), era.wrapping_add(1));
        }
        let image =
            frame.indices.map(target.budget, |index| match frame.palette[usize::from(index)] {
                color if is_clear(color) => Rgba::CLEAR,
                _ => Rgba { b: era, ..entries::stand_in(index) },
            })?;
        let room = if table.transparent.is_some() { Room::Spare } else { Room::Full };
        waiting.borrow_mut().push_back(table);
        let change = planner.advance(Some(Picture { image, room }))?;
        change.map_or(Ok(()), |change| batches.push(change)).map(|()| true)
    })?;
    if !is_indexed {
        return Ok(None);
    }
    planner.advance(None)?.map_or(Ok(()), |change| batches.push(change))?;
    batches.flush()?;
    Ok(Some((written.finish(), translucent)))
}

#[derive(Default)]
struct Written {
    body: Body,
    /// Where the frames start that use the global table and have no transparent entry.
    opaque: Vec<usize>,
}

impl Written {
    fn add(
        &mut self,
        changes: &[Change],
        tables: &[Table],
        delays: &[u16],
        target: &Target,
    ) -> Result<()> {
        let body = &mut self.body;
        if let Some(first) = tables.first().filter(|_| body.frames.is_empty()) {
            body.background = first.transparent.unwrap_or(0);
        }
        let is_global: Vec<bool> =
            tables.iter().map(|table| entries::unite(&mut body.global, &table.palette)).collect();
        let blocks = changes::each(changes, |n, change| {
            let Table { palette, transparent, .. } = &tables[n];
            let indices = change.image.map(target.budget, |pixel| match pixel.a {
                0 => transparent.unwrap_or(0),
                _ => entries::index_of(pixel),
            })?;
            let table = (!is_global[n]).then_some(&palette[..]);
            let (delay, indices) = (delays[n], indices.pixels());
            let frame = Frame { change, delay, table, transparent: *transparent, indices };
            Ok(if target.options.optimize {
                smallest::block(&frame, None)
            } else {
                frame.to_bytes()
            })
        })?;
        for ((block, table), is_global) in blocks.iter().zip(tables).zip(is_global) {
            self.opaque
                .extend((is_global && table.transparent.is_none()).then_some(body.frames.len()));
            body.frames.extend_from_slice(block);
        }
        Ok(())
    }

    /// If later frames added a clear entry, the others name it too. Some players show clear pixels
    /// only if the first frame has such an entry, and so has the frame whose area is cleared.
    fn finish(mut self) -> Body {
        if let Some(clear) = self.body.global.iter().position(|color| color.a == 0) {
            for start in self.opaque {
                Frame::name_transparent(&mut self.body.frames[start..], clear as u8);
            }
        }
        self.body
    }
}
