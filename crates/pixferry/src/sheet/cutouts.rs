//! A sheet's pixels: frames drawn, trimmed and merged, and then pasted onto pages.

use foldhash::HashMap;
use twox_hash::XxHash3_64;

use super::atlas::Run;
use super::page::{Page, Picture, shared_palette};
use super::{Options, Preset};
use crate::codec::{Format, Frames};
use crate::document::ColorMode;
use crate::document::loss::Losses;
use crate::document::sprite::Sprite;
use crate::error::Result;
use crate::limits::Budget;
use crate::parallel;
use crate::pixels::packing::Packing;
use crate::pixels::{ColorSpace, Rect, Size};

#[derive(Default)]
pub(super) struct Cutouts {
    /// What has to be placed, in order of first use.
    pub pictures: Vec<Picture>,
    /// For each picture, the run that used it first.
    pub runs: Vec<usize>,
    /// One for each frame of the sheet.
    pub frames: Vec<Cutout>,
}

pub(super) struct Cutout {
    /// An index into `pictures`.
    pub picture: usize,
    /// The part of the canvas that it shows.
    pub bounds: Rect,
}

impl Cutouts {
    pub fn draw(runs: &[Run], options: &Options, budget: &Budget) -> Result<Self> {
        let count = runs.last().map_or(0, |run| run.frames.end);
        let cost = runs.iter().map(Run::area).fold(0, u64::saturating_add) / count.max(1) as u64;
        let is_indexed =
            |run: &Run| matches!(run.clip.outline().color_mode, ColorMode::Indexed { .. });
        let keeps_indices = !options.bleed && runs.iter().all(is_indexed);
        let draw = |index: usize| {
            let run = runs.partition_point(|run| run.frames.end <= index);
            let (picture, bounds) = cut_out(&runs[run], index, keeps_indices, options, budget)?;
            let hash = options.merges_duplicates().then(|| {
                XxHash3_64::oneshot_with_seed(
                    XxHash3_64::oneshot(picture.indices()),
                    picture.image.as_bytes(),
                )
            });
            Ok((picture, run, bounds, hash))
        };

        let mut cutouts = Self::default();
        let mut first_seen = HashMap::default();
        parallel::stream(count, cost, draw, |(drawn, run, bounds, hash)| {
            let next = cutouts.pictures.len();
            let twin = hash
                .map(|hash| *first_seen.entry((hash, bounds.size())).or_insert(next))
                .filter(|&twin| twin < next && cutouts.pictures[twin].is_like(&drawn));
            if twin.is_none() {
                cutouts.pictures.push(drawn);
                cutouts.runs.push(run);
            }
            cutouts.frames.push(Cutout { picture: twin.unwrap_or(next), bounds });
            Ok(())
        })?;
        Ok(cutouts)
    }

    /// One file for each page.
    pub fn encode(
        &self,
        packing: &Packing,
        format: Format,
        space: &ColorSpace,
        options: &Options,
        budget: &Budget,
        losses: &mut Losses,
    ) -> Result<Vec<Vec<u8>>> {
        let pages = self.compose(packing, space, options, budget, |page| {
            let mut own = Losses::default();
            Ok((page.encode(format, budget, &mut own)?, own))
        })?;
        let (files, each): (_, Vec<Losses>) = pages.into_iter().unzip();
        each.into_iter().for_each(|own| losses.absorb(own));
        Ok(files)
    }

    /// What `finish` makes of each page.
    pub fn compose<T: Send>(
        &self,
        packing: &Packing,
        space: &ColorSpace,
        options: &Options,
        budget: &Budget,
        finish: impl Fn(Page) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut contents = vec![Vec::new(); packing.pages.len()];
        for (picture, spot) in self.pictures.iter().zip(&packing.spots) {
            contents[spot.page].push((picture, spot.at));
        }
        let (palette, cost) =
            (shared_palette(&self.pictures), packing.pages.first().map_or(0, |size| size.area()));
        parallel::map(contents.len(), cost, |index| {
            let (size, pictures) = (packing.pages[index], &contents[index]);
            finish(Page::compose(size, pictures, palette, space, options, budget)?)
        })
    }
}

/// The sheet's frame `index`, and the part of the canvas that was kept.
fn cut_out(
    run: &Run,
    index: usize,
    keeps_indices: bool,
    options: &Options,
    budget: &Budget,
) -> Result<(Picture, Rect)> {
    let (clip, frame) = (&run.clip, index - run.frames.start);
    let indexed = if keeps_indices { clip.draw_indexed(frame)? } else { None };
    let whole =
        indexed.as_ref().map_or_else(|| clip.draw(frame), |indexed| indexed.to_image(budget))?;
    // These engines measure a nine-patch's borders on the trimmed frame.
    let stays_whole = options.has_data()
        && matches!(options.preset, Preset::Phaser | Preset::Pixi)
        && run.nine_patch(frame).is_some();
    let bounds = match options.trim && !stays_whole {
        // An empty frame keeps one clear pixel, since engines refuse a texture without area.
        true => whole.bounds().unwrap_or(Size::new(1, 1).into()),
        false => whole.size().into(),
    };
    options.rules().check_fits(options.cell(bounds.size())).map_err(|error| {
        clip.project().blame(error.within(format_args!("frame {}", clip.source_frame(frame))))
    })?;
    Ok((Picture { image: whole, indexed }.cropped(bounds, budget)?, bounds))
}
