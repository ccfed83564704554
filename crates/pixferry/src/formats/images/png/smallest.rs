//! The smallest APNG that we can find.

use std::borrow::Cow;

use super::write::{Packed, join};
use crate::bytes::deflate;
use crate::codec::Animation;
use crate::error::Result;
use crate::formats::images::changes::{self, Change};
use crate::formats::images::cheapest::{Means, Planner};
use crate::formats::images::entries;
use crate::formats::images::patch::Disposal;
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::png::{self, Layout, Leeway};
use crate::pixels::{ColorSpace, ColorTable, Image, IndexedImage, Rgba};

/// Enough to rank the ways to store a frame.
const TRIAL_LEVEL: u8 = 8;

/// How all the frames are stored.
enum Storage {
    /// In the artist's palette. Frames are planned in stand-ins, of which only this entry's is clear.
    Own {
        palette: Vec<Rgba>,
        clear: Option<u8>,
    },
    /// Clear is the first colour, if it is one.
    Table(ColorTable),
    /// RGB, with one colour that stands for clear.
    Keyed(Rgba),
    Rgba,
}

pub(super) fn write(
    animation: &Animation,
    delays: &[(u16, u16)],
    budget: &Budget,
) -> Result<Vec<u8>> {
    let storage = Storage::of(animation)?;
    let layouts = storage.layouts();
    let mut versions: Vec<Vec<Packed>> = layouts.iter().map(|_| Vec::new()).collect();
    let write = |changes: &[Change]| {
        for (&layout, packed) in layouts.iter().zip(&mut versions) {
            let pack =
                |n: usize| Ok(Packed::new(&changes[n], storage.pack(&changes[n].image, layout)?));
            // Even a small frame takes long enough to be worth a thread.
            packed.extend(parallel::map(changes.len(), u64::MAX, pack)?);
        }
        Ok(())
    };
    let cost = |image: &Image| Ok(deflate::zlib(&storage.samples(image), TRIAL_LEVEL)?.len());
    let keeps_unseen = animation.sprite.keeps_unseen_colors();
    // Players differ in what blending and disposal do to the colour under alpha 0.
    let disposals = if keeps_unseen { &[Disposal::Keep] } else { storage.disposals() };
    let blends = !keeps_unseen && storage.has_clear();
    let means = Means { disposals, blends, crops_first: false, alignment: 1, cost: &cost };
    let mut planner = Planner::new(means, budget, write);
    if let Storage::Own { clear, .. } = storage {
        entries::stream(animation.sprite, &animation.order, |frame| {
            let stand_in = |index| match frame.palette[usize::from(index)].a {
                _ if Some(index) == clear => Rgba::CLEAR,
                alpha => Rgba { a: alpha.max(1), ..entries::stand_in(index) },
            };
            planner.push(frame.indices.map(budget, stand_in)?).map(|()| true)
        })?;
    } else {
        changes::stream_frames(animation, |frame| planner.push(frame))?;
    }
    planner.finish()?;
    let files = layouts
        .iter()
        .zip(&versions)
        .map(|(&layout, packed)| join(animation, layout, packed, delays));
    Ok(files.collect::<Result<Vec<_>>>()?.into_iter().min_by_key(Vec::len).unwrap_or_default())
}

impl Storage {
    fn of(animation: &Animation) -> Result<Self> {
        let (sprite, mut palette) = (animation.sprite, Vec::new());
        let unite = |frame: IndexedImage| {
            Ok(entries::unite(&mut palette, &frame.without_unused_end(true).palette))
        };
        if !sprite.keeps_unseen_colors() && entries::stream(sprite, &animation.order, unite)? {
            let clear =
                (0..=u8::MAX).zip(&palette).find(|(_, color)| color.a == 0).map(|(index, _)| index);
            return Ok(Self::Own { palette, clear });
        }
        let (mut seen, mut fits, mut is_hard) =
            (ColorTable::exact(), true, !sprite.keeps_unseen_colors());
        // Which of the colours that have only blue are in use.
        let mut blues = [false; 256];
        changes::stream_frames(animation, |frame| {
            fits = fits && seen.extend_within(frame.pixels(), 256);
            is_hard = is_hard && frame.pixels().iter().all(|pixel| matches!(pixel.a, 0 | u8::MAX));
            let only_blue = frame
                .pixels()
                .iter()
                .filter(|pixel| (pixel.r, pixel.g, pixel.a) == (0, 0, u8::MAX));
            only_blue.for_each(|pixel| blues[usize::from(pixel.b)] = true);
            Ok(())
        })?;
        if !fits {
            let key = (0..=u8::MAX).find(|&blue| is_hard && !blues[usize::from(blue)]);
            return Ok(key.map_or(Self::Rgba, |blue| Self::Keyed(Rgba::opaque(0, 0, blue))));
        }
        let mut colors = seen.colors().to_vec();
        colors.extend((colors.len() < 256 && animation.order.len() > 1).then_some(Rgba::CLEAR));
        // Opaque entries need no alpha if they come last, and a ramp of brightness lets the filters work.
        colors.sort_by_key(|c| (c.a, 2 * u16::from(c.r) + 4 * u16::from(c.g) + u16::from(c.b)));
        let mut table = ColorTable::exact();
        table.extend_within(&colors, usize::MAX);
        Ok(Self::Table(table))
    }

    fn has_clear(&self) -> bool {
        match self {
            Self::Own { clear, .. } => clear.is_some(),
            Self::Table(table) => table.index_of(Rgba::CLEAR).is_some(),
            Self::Keyed(_) | Self::Rgba => true,
        }
    }

    fn disposals(&self) -> &'static [Disposal] {
        // Pillow clears to zeros, whatever they mean.
        let zero_is_clear = match self {
            Self::Own { clear, .. } => *clear == Some(0),
            Self::Table(table) => table.index_of(Rgba::CLEAR) == Some(0),
            Self::Keyed(key) => key.b == 0,
            Self::Rgba => true,
        };
        &[Disposal::Keep, Disposal::Restore, Disposal::Clear][..2 + usize::from(zero_is_clear)]
    }

    /// Whole bytes often compress better than packed indices, but not always.
    fn layouts(&self) -> Vec<Layout<'_>> {
        let palette = match self {
            Self::Own { palette, .. } => palette,
            Self::Table(table) => table.colors(),
            Self::Keyed(key) => return vec![Layout::Keyed(*key)],
            Self::Rgba => return vec![Layout::Rgba],
        };
        let packed = (png::index_depth(palette.len()) < 8).then_some(Layout::Packed(palette));
        packed.into_iter().chain([Layout::Bytes(palette)]).collect()
    }

    /// An index for each pixel, or else its four bytes.
    fn samples<'a>(&self, image: &'a Image) -> Cow<'a, [u8]> {
        let index = |pixel: Rgba| match self {
            Self::Own { clear: Some(clear), .. } if pixel.a == 0 => *clear,
            Self::Table(table) => table.index_of(pixel).unwrap_or_default() as u8,
            _ => entries::index_of(pixel),
        };
        if matches!(self, Self::Keyed(_) | Self::Rgba) {
            return image.as_bytes().into();
        }
        let runs = image.pixels().chunk_by(|a, b| a.to_bits() == b.to_bits());
        runs.flat_map(|run| std::iter::repeat_n(index(run[0]), run.len())).collect()
    }

    fn pack(&self, image: &Image, layout: Layout) -> Result<Vec<u8>> {
        let (space, same) = (ColorSpace::default(), std::array::from_fn(|index| index as u8));
        let still = match layout {
            Layout::Packed(_) | Layout::Bytes(_) => {
                png::encode_indices(&self.samples(image), image.size(), &same, layout, &space)?
            }
            _ => png::encode_colors(image, layout, &space)?,
        };
        png::squeeze(still, Leeway::None)
    }
}
