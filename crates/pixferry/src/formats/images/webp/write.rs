//! Writing an animation as a lossless WebP.

use super::*;
use crate::codec::{Animation, Target};
use crate::document::loss::Losses;
use crate::formats::images::changes::{self, Change};
use crate::formats::images::cheapest::{Means, Planner};
use crate::formats::images::color::{self, Holds};
use crate::formats::images::patch::{Blend, Disposal};
use crate::formats::images::timeline;
use crate::formats::images::timing;
use crate::parallel;
use crate::pixels::Image;

/// Frames can start only at even coordinates.
const ALIGNMENT: i32 = 2;

pub fn write(animation: &Animation, target: &Target, losses: &mut Losses) -> Result<Vec<u8>> {
    let size = animation.sprite.outline().size;
    if size.width.max(size.height) > 1 << SIDE_BITS {
        return Err(Error::unsupported(format!("{size} is over WebP's 16384 pixels on a side")));
    }
    let (animation, durations) = &timeline::of(animation, target)?;
    let delays = timing::webp_delays(durations, losses);
    let is_still = delays.len() == 1;
    let (mut frames, mut written, mut flags) = (Vec::new(), 0, 0);
    let optimize = target.options.optimize;
    let encode = |image: &Image| match (optimize, is_still) {
        (false, _) => lossless::encode(image),
        (true, true) => smallest::encode(image, smallest::Effort::STILL),
        (true, false) => smallest::encode(image, smallest::Effort::FRAME),
    };
    let write = |changes: &[Change]| {
        let pack = |index: usize, change: &Change| {
            let picture = chunk(b"VP8L", &encode(&change.image)?);
            Ok(if is_still { picture } else { frame(change, delays[written + index], &picture) })
        };
        let packed = match optimize {
            true => parallel::map(changes.len(), u64::MAX, |index| pack(index, &changes[index]))?,
            false => changes::each(changes, pack)?,
        };
        // The canvas starts clear.
        let leaves_gaps =
            written == 0 && changes.first().is_some_and(|first| first.image.size() != size);
        packed.iter().for_each(|frame| frames.extend_from_slice(frame));
        written += changes.len();
        if leaves_gaps || !changes.iter().all(|change| change.image.is_opaque()) {
            flags |= HAS_ALPHA;
        }
        Ok(())
    };
    // Players differ in what blending and disposal do to the colour under alpha 0.
    if optimize && !is_still && !animation.sprite.keeps_unseen_colors() {
        let cost = |image: &Image| Ok(lossless::encode(image)?.len());
        let disposals = &[Disposal::Keep, Disposal::Clear];
        let means =
            Means { disposals, blends: true, crops_first: true, alignment: ALIGNMENT, cost: &cost };
        let mut planner = Planner::new(means, target.budget, write);
        changes::stream_frames(animation, |frame| planner.push(frame))?;
        planner.finish()?;
    } else {
        changes::stream_exact(animation, ALIGNMENT, target.budget, write)?;
    }
    let space = animation.sprite.color_space();
    color::report(&space, Holds::Profile, losses);
    let profile = space.rgb_profile().map(|profile| chunk(b"ICCP", profile)).unwrap_or_default();
    if !profile.is_empty() {
        flags |= HAS_PROFILE;
    }
    match (is_still, profile.is_empty()) {
        (true, true) => return riff(&[&frames]),
        (true, false) => return riff(&[&extended_header(flags, size), &profile, &frames]),
        (false, _) => flags |= IS_ANIMATED,
    }
    let mut settings = Vec::new();
    settings.zeros(4).le(animation.plays);
    riff(&[&extended_header(flags, size), &profile, &chunk(b"ANIM", &settings), &frames])
}

fn frame(change: &Change, millis: u32, picture: &[u8]) -> Vec<u8> {
    let area = change.area();
    let (x, y) = ((area.x / ALIGNMENT) as u32, (area.y / ALIGNMENT) as u32);
    let mut body = Vec::new();
    put_u24s(&mut body, &[x, y, area.width - 1, area.height - 1, millis]);
    let blend = if change.blend == Blend::Replace { REPLACES } else { 0 };
    let disposal = if change.disposal == Disposal::Clear { IS_CLEARED } else { 0 };
    body.put(&[blend | disposal]).put(picture);
    chunk(b"ANMF", &body)
}
