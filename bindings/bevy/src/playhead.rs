//! Keeping time within one tag.

use std::time::Duration;

use pixferry::document::{Direction, Tag};

use crate::{Frame, PlayDirection, Playback};

/// An update that spans more steps than about this passes over whole cycles without a word.
const MOST_STEPS: usize = 1024;

/// A frame without a duration gets this, so that time is used up.
const SHORTEST: Duration = Duration::from_micros(1);

/// A tag as it is to be played.
pub(crate) struct Course<'a> {
    /// The tag's frames; at least one.
    frames: &'a [Frame],
    pub first: usize,
    is_reversed: bool,
    bounces: bool,
    repeat: u16,
    /// Something else waits to be played.
    gives_way: bool,
}

impl<'a> Course<'a> {
    pub fn new(timeline: &'a [Frame], tag: &Tag, playback: &Playback, gives_way: bool) -> Self {
        use PlayDirection::{Forward, PingPong, PingPongReverse, Reverse};
        let direction = playback.direction.unwrap_or(match tag.direction {
            Direction::Reverse => Reverse,
            Direction::PingPong => PingPong,
            Direction::PingPongReverse => PingPongReverse,
            _ => Forward,
        });
        Self {
            frames: &timeline[tag.first..=tag.last],
            first: tag.first,
            is_reversed: matches!(direction, Reverse | PingPongReverse),
            bounces: matches!(direction, PingPong | PingPongReverse),
            repeat: playback.repeat.unwrap_or(tag.repeat),
            gives_way,
        }
    }

    /// The steps in one cycle. Ping-pong does not show its end frames twice.
    fn len(&self) -> usize {
        if self.bounces { (2 * self.frames.len() - 2).max(1) } else { self.frames.len() }
    }

    /// The frame of a step, counted within the tag.
    pub fn frame(&self, step: usize) -> usize {
        let along = if step < self.frames.len() { step } else { self.len() - step };
        if self.is_reversed { self.frames.len() - 1 - along } else { along }
    }

    fn duration(&self, step: usize) -> Duration {
        self.frames[self.frame(step)].duration.max(SHORTEST)
    }

    /// The cycle and step that it ends on, unless it repeats for ever.
    fn end(&self) -> Option<(u64, usize)> {
        let (frames, times) = (self.frames.len() as u64, u64::from(self.repeat));
        let last = match times {
            0 => return None,
            _ if self.bounces => (frames - 1) * times,
            _ => frames * times - 1,
        };
        Some((last / self.len() as u64, (last % self.len() as u64) as usize))
    }
}

/// What happened as time passed.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Happening {
    /// With the frame's number within the tag.
    Entered(usize),
    Looped(u64),
    Ended,
}

/// A place in a [`Course`].
#[derive(Debug, Clone, Default)]
pub(crate) struct Playhead {
    cycle: u64,
    pub step: usize,
    /// How long this step has shown.
    shown: Duration,
    pub has_ended: bool,
}

impl Playhead {
    pub fn at(step: usize, course: &Course) -> Self {
        Self { step: step.min(course.len() - 1), ..Self::default() }
    }

    /// Finds the nearest place in a course that a reload may have changed.
    pub fn settle(&mut self, course: &Course) {
        let last = course.len() - 1;
        self.step = match course.end() {
            Some((_, step)) if self.has_ended => step,
            _ => self.step.min(last),
        };
        // A tag that now repeats for ever has no end to rest on.
        self.has_ended &= course.end().is_some();
        // A frame that became shorter must not leave time over that rushes through the next.
        self.shown = self.shown.min(course.duration(self.step));
    }

    /// Lets time pass. If the course is at its end, returns what time is left over.
    pub fn advance(
        &mut self,
        course: &Course,
        time: Duration,
        mut tell: impl FnMut(Happening),
    ) -> Option<Duration> {
        if self.has_ended {
            return Some(Duration::ZERO);
        }
        self.shown = self.shown.saturating_add(time);
        let end = course.end();
        let mut has_skipped = false;
        while let Some(left) = self.shown.checked_sub(course.duration(self.step)) {
            let comes_round = self.step + 1 == course.len();
            let is_last = |end| (self.cycle, self.step) >= end;
            if end.map_or(comes_round && course.gives_way, is_last) {
                (self.has_ended, self.shown) = (true, Duration::ZERO);
                tell(Happening::Ended);
                return Some(left);
            }
            self.shown = left;
            if comes_round {
                (self.cycle, self.step) = (self.cycle.saturating_add(1), 0);
                if !std::mem::replace(&mut has_skipped, true) {
                    self.skip_cycles(course);
                }
                // A ping-pong that ends where it began does not play on.
                if !(course.bounces && end == Some((self.cycle, 0))) {
                    tell(Happening::Looped(self.cycle));
                }
            } else {
                self.step += 1;
            }
            tell(Happening::Entered(course.frame(self.step)));
        }
        None
    }

    /// Bounds the work of one update, whatever the speed and the durations.
    fn skip_cycles(&mut self, course: &Course) {
        let cycle: u128 = (0..course.len()).map(|step| course.duration(step).as_nanos()).sum();
        let spanned = self.shown.as_nanos() / cycle;
        let to_go =
            course.end().map_or(u128::MAX, |(last, _)| last.saturating_sub(self.cycle).into());
        let skipped = spanned.min(to_go).saturating_sub((MOST_STEPS / course.len()) as u128);
        self.shown -= Duration::from_nanos_u128(skipped * cycle);
        self.cycle = self.cycle.saturating_add(skipped.try_into().unwrap_or(u64::MAX));
    }
}
