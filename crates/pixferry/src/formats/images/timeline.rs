//! The frames that an animated file gets, and how long each shows.

use std::time::Duration;

use twox_hash::XxHash3_128;

use super::changes::clear_unseen;
use crate::codec::{Animation, Target};
use crate::error::Result;
use crate::parallel;

/// Every format can store a duration of this length to the millisecond.
const LONGEST_MERGED: Duration = Duration::from_secs(60);

pub(super) fn plain<'a>(animation: &Animation<'a>) -> (Animation<'a>, Vec<Duration>) {
    let durations = &animation.sprite.outline().durations;
    let durations = animation.order.iter().map(|&frame| durations[frame]).collect();
    (Animation { order: animation.order.clone(), ..*animation }, durations)
}

/// The animation as it is, or when optimising with equal frames in a row as one.
pub(super) fn of<'a>(
    animation: &Animation<'a>,
    target: &Target,
) -> Result<(Animation<'a>, Vec<Duration>)> {
    if !target.options.optimize || animation.order.len() == 1 {
        return Ok(plain(animation));
    }
    let (sprite, steps) = (animation.sprite, &animation.order);
    let fingerprint = |step: usize| {
        let mut image = sprite.draw(steps[step])?;
        if !sprite.keeps_unseen_colors() {
            clear_unseen(image.pixels_mut());
        }
        // Entries of one colour are still different pixels.
        let indices = sprite.draw_indexed(steps[step])?.map(|indexed| indexed.indices);
        let indices = indices.map(|indices| XxHash3_128::oneshot(indices.pixels()));
        Ok((XxHash3_128::oneshot(image.as_bytes()), indices))
    };
    let prints = parallel::map(steps.len(), sprite.outline().size.area(), fingerprint)?;
    let (mut order, mut durations) = (Vec::new(), Vec::<Duration>::new());
    for (step, &frame) in steps.iter().enumerate() {
        let duration = sprite.outline().durations[frame];
        let repeats = step > 0 && prints[step] == prints[step - 1];
        match durations.last_mut() {
            Some(last) if repeats && last.saturating_add(duration) <= LONGEST_MERGED => {
                *last += duration;
            }
            _ => {
                order.push(frame);
                durations.push(duration);
            }
        }
    }
    Ok((Animation { sprite, order, plays: animation.plays }, durations))
}
