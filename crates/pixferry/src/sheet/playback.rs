//! Tags spelt out as frames, for engines that know neither directions nor repeat counts.

use super::atlas::Atlas;
use crate::document::{Direction, Tag};
use crate::error::Result;

/// Roughly the most that one step of an animation takes in any preset's data while it is made.
const BYTES_PER_STEP: u64 = 1024;

/// A tag as a list of frames that is played forwards.
pub(super) struct Playback<'a> {
    pub name: &'a str,
    /// Frames of the sheet; at least one.
    pub steps: Vec<usize>,
    /// How often the steps play; 0 is for ever.
    pub plays: u16,
}

/// What an engine can do once it has played the steps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    /// Play them a given number of times.
    Counted,
    /// Stop, or loop for ever.
    OnceOrForEver,
}

impl Atlas<'_> {
    pub fn playbacks<'a>(&self, tags: &'a [Tag], repeats: Repeats) -> Result<Vec<Playback<'a>>> {
        let mut total: u64 = 0;
        let spell_out = |tag: &'a Tag| {
            let cycle = tag.cycle();
            let (frames, times) = ((tag.last - tag.first + 1) as u64, u64::from(tag.repeat));
            let bounces = matches!(tag.direction, Direction::PingPong | Direction::PingPongReverse);
            let (length, plays) = match tag.repeat {
                0 => (cycle.len() as u64, 0),
                // Each way counts as once, and the frame at a turn belongs to both.
                _ if bounces => ((frames - 1) * times + 1, 1),
                _ if repeats == Repeats::Counted => (frames, tag.repeat),
                _ => (frames * times, 1),
            };
            total += length;
            self.check_steps(total)?;
            let steps = cycle.into_iter().cycle().take(length as usize).collect();
            Ok(Playback { name: &tag.name, steps, plays })
        };
        tags.iter().map(spell_out).collect()
    }

    /// Tags overlap and repeat, so their steps can far outnumber the frames.
    pub fn check_steps(&self, steps: u64) -> Result<()> {
        let bytes = steps.saturating_mul(BYTES_PER_STEP);
        self.budget.check_memory(bytes).map_err(|error| error.within("spelling out the tags"))
    }

    /// How long a frame shows, in milliseconds to three decimals. Never 0, which engines take for "unset".
    pub fn milliseconds(&self, frame: usize) -> f64 {
        (self.frames[frame].duration().as_secs_f64() * 1e6).round().max(1.0) / 1e3
    }
}
