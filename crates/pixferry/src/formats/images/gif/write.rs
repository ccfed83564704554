//! Writing an animation as a GIF.

use std::time::Duration;

use super::{from_colors, from_indices};
use crate::codec::{Animation, Target};
use crate::document::loss::{Losses, Place};
use crate::error::{Error, Result};
use crate::formats::images::color::{self, Holds};
use crate::formats::images::{timeline, timing};
use crate::text::counted;

pub fn write(animation: &Animation, target: &Target, losses: &mut Losses) -> Result<Vec<u8>> {
    let size = animation.sprite.outline().size;
    if size.width.max(size.height) > u16::MAX.into() {
        return Err(Error::unsupported(format!("{size} is over GIF's 65535 pixels on a side")));
    }
    let mut best = encode(timeline::of(animation, target)?, target)?;
    // A repeated frame can clear a small area, where the frame before it would have to clear a large one.
    if target.options.optimize && best.frames < animation.order.len() {
        let unmerged = encode(timeline::plain(animation), target)?;
        best = std::cmp::min_by_key(best, unmerged, |version| version.file.len());
    }
    losses.absorb(best.losses);
    Ok(best.file)
}

struct Version {
    frames: usize,
    file: Vec<u8>,
    losses: Losses,
}

fn encode((animation, durations): (Animation, Vec<Duration>), target: &Target) -> Result<Version> {
    let (sprite, mut own) = (animation.sprite, Losses::default());
    let losses = &mut own;
    let delays = timing::gif_delays(&durations, losses);
    let shown =
        animation.order.iter().zip(delays).filter_map(|(&frame, delay)| Some((frame, delay?)));
    let (order, delays): (Vec<usize>, Vec<u16>) = shown.unzip();

    let (body, translucent) = match from_indices::encode(sprite, &order, &delays, target)? {
        Some(encoded) => encoded,
        None => from_colors::encode(sprite, &order, &delays, target, losses)?,
    };
    if translucent > 0 {
        let frames = counted(translucent, "frame");
        let message = format!("partly transparent pixels made opaque or clear in {frames}");
        losses.approximated(Place::Sprite, message);
    }
    if sprite.keeps_unseen_colors() {
        losses.dropped(Place::Sprite, "colours under clear pixels dropped: a GIF has only one");
    }
    color::report(&sprite.color_space(), Holds::Nothing, losses);
    let file = body.into_file(sprite.outline().size, animation.plays);
    Ok(Version { frames: durations.len(), file, losses: own })
}
