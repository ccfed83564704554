//! Writing an animation as a GIF.

use super::{from_colors, from_indices};
use crate::codec::{Animation, Target};
use crate::document::loss::{Losses, Place};
use crate::error::{Error, Result};
use crate::formats::images::color::{self, Holds};
use crate::formats::images::{timeline, timing};
use crate::text::counted;

pub fn write(animation: &Animation, target: &Target, losses: &mut Losses) -> Result<Vec<u8>> {
    let sprite = animation.sprite;
    let size = sprite.outline().size;
    if size.width.max(size.height) > u16::MAX.into() {
        return Err(Error::unsupported(format!("{size} is over GIF's 65535 pixels on a side")));
    }
    let (animation, durations) = timeline::of(animation, target)?;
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
    Ok(body.into_file(size, animation.plays))
}
