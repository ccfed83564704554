//! What the writers of animations are given.

use crate::codec::Animation;
use crate::document::{Direction, Tag};
use crate::select::Clip;

/// A counted ping-pong is spelled out frame by frame up to this length, and looped beyond it.
const LONGEST_UNROLLED: usize = 4096;

/// Plays the clip as its tag says, or else forwards for ever.
pub(super) fn animation(clip: &Clip) -> Animation<'_> {
    let tag = clip.played_as();
    let (order, plays) = clip.plays().map_or_else(|| playback(&tag), |plays| (tag.cycle(), plays));
    Animation { sprite: clip, order, plays }
}

impl Clip {
    /// The clip's frames in the order that an animation made of it plays them, as its tag says.
    pub fn play_order(&self) -> Vec<usize> {
        animation(self).order
    }
}

fn playback(tag: &Tag) -> (Vec<usize>, u16) {
    let cycle = tag.cycle();
    if tag.repeat == 0 || !matches!(tag.direction, Direction::PingPong | Direction::PingPongReverse)
    {
        return (cycle, tag.repeat);
    }
    // Each way is one repeat, and the next starts on the frame where it ended.
    match 1 + (tag.last - tag.first) * usize::from(tag.repeat) {
        length @ ..=LONGEST_UNROLLED => (cycle.into_iter().cycle().take(length).collect(), 1),
        _ => (cycle, tag.repeat.div_ceil(2)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_way_of_a_ping_pong_is_one_repeat() {
        let played = |repeat| {
            playback(&Tag { direction: Direction::PingPong, repeat, ..Tag::new("", 0..=2) })
        };
        assert_eq!(played(0), (vec![0, 1, 2, 1], 0));
        assert_eq!(played(1), (vec![0, 1, 2], 1));
        assert_eq!(played(3), (vec![0, 1, 2, 1, 0, 1, 2], 1));
    }
}
