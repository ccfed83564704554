//! Which of Krita's times are frames, and opacity that changes over time.

use std::ops::Range;
use std::time::Duration;

use super::xml::Element;
use crate::document::Frame;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::sorting::Arrange;

/// The end of the range in a new document, which most artists leave as it is.
pub(super) const DEFAULT_END: i32 = 100;
const DEFAULT_RATE: u32 = 24;

/// What the keys of all channels say about the animation as a whole.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct KeySurvey {
    /// Whether any channel has two keys.
    moves: bool,
    last: i32,
}

impl KeySurvey {
    pub fn add(&mut self, channel: &Element) -> Result<()> {
        for (count, key) in channel.all("keyframe").enumerate() {
            self.moves |= count > 0;
            self.last = self.last.max(key.number("time")?.unwrap_or(0));
        }
        Ok(())
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Timeline {
    /// The time of frame 0.
    pub first: i32,
    pub frames: usize,
    /// Frames a second. `None` for a still.
    pub rate: Option<u32>,
    /// The time that the stored picture shows.
    pub current: i32,
}

impl Timeline {
    pub fn new(animation: Option<&Element>, keys: KeySurvey, budget: &Budget) -> Result<Self> {
        let setting = |child: &str, name: &str| {
            let element = animation.and_then(|animation| animation.child(child));
            element.map_or(Ok(None), |element| element.number::<i32>(name))
        };
        let current = setting("currentTime", "value")?.unwrap_or(0);
        let still = Self { first: current, frames: 1, rate: None, current };
        if !keys.moves {
            return Ok(still);
        }
        let first = setting("range", "from")?.unwrap_or(0);
        let last = match (first, setting("range", "to")?) {
            (0, Some(DEFAULT_END)) => keys.last.min(DEFAULT_END),
            (_, Some(last)) if last >= first => last,
            // A range without an end.
            _ => keys.last.max(first),
        };
        let frames = u64::from(last.abs_diff(first)) + 1;
        budget.check_frames(frames)?;
        let rate = match setting("framerate", "value")? {
            Some(rate @ ..=0) => return Err(Error::mismatch("frame rate", "1 or more", rate)),
            rate => rate.map_or(DEFAULT_RATE, i32::unsigned_abs),
        };
        Ok(Self { first, frames: frames as usize, rate: Some(rate), current })
    }

    pub fn time(self, frame: usize) -> i32 {
        self.first.saturating_add_unsigned(frame as u32)
    }

    pub fn durations(self) -> Vec<Duration> {
        let tick = |rate| Duration::from_secs_f64(1.0 / f64::from(rate));
        vec![self.rate.map_or(Frame::DEFAULT_DURATION, tick); self.frames]
    }

    pub fn frames_within(self, times: Range<i32>) -> usize {
        let frame =
            |time: i32| (i64::from(time) - i64::from(self.first)).clamp(0, self.frames as i64);
        (frame(times.end) - frame(times.start)).max(0) as usize
    }
}

/// Keyed opacity: one key or more, in order of time.
#[derive(Debug)]
pub(super) struct Fade(Vec<FadeKey>);

#[derive(Debug, Clone, Copy)]
struct FadeKey {
    time: i32,
    /// From 0 to 255.
    value: f64,
    /// How the span after the key is filled.
    course: Course,
    /// The handles of a curve, as offsets in time and value.
    before: [f64; 2],
    after: [f64; 2],
}

#[derive(Debug, Clone, Copy)]
enum Course {
    Constant,
    Linear,
    Bezier,
}

impl Fade {
    pub fn new(channel: &Element, percent: bool) -> Result<Option<Self>> {
        let scaled = |value: f64| if percent { value * 255.0 / 100.0 } else { value };
        let mut keys = Vec::new();
        for key in channel.all("keyframe") {
            let handle = |name| -> Result<[f64; 2]> {
                let Some(handle) = key.child(name) else { return Ok([0.0; 2]) };
                Ok([handle.number("x")?.unwrap_or(0.0), handle.number("y")?.map_or(0.0, scaled)])
            };
            keys.push(FadeKey {
                time: key.number("time")?.unwrap_or(0),
                value: key.number("value")?.map_or(255.0, scaled),
                course: match key.text("interpolation") {
                    "linear" => Course::Linear,
                    "bezier" => Course::Bezier,
                    _ => Course::Constant,
                },
                before: handle("leftTangent")?,
                after: handle("rightTangent")?,
            });
        }
        keys.arrange_by_key(|key| key.time);
        Ok((!keys.is_empty()).then_some(Self(keys)))
    }

    pub fn at(&self, time: i32) -> u8 {
        let (past, coming) = self.0.split_at(self.0.partition_point(|key| key.time <= time));
        let value = match (past.last(), coming.first()) {
            (Some(from), Some(to)) if from.time < time => from.towards(to, time),
            (Some(key), _) | (None, Some(key)) => key.value,
            (None, None) => 255.0,
        };
        // Krita cuts the fraction off.
        value as u8
    }
}

impl FadeKey {
    fn towards(&self, next: &Self, time: i32) -> f64 {
        let (span, elapsed) =
            (f64::from(next.time.abs_diff(self.time)), f64::from(time.abs_diff(self.time)));
        match self.course {
            Course::Constant => self.value,
            Course::Linear => self.value + (next.value - self.value) * elapsed / span,
            Course::Bezier => {
                // Handles are shortened to the span, so that time never runs backwards.
                let shortened = |[x, y]: [f64; 2], way: f64| match (x * way).max(0.0) {
                    reach if reach > span => [span * way, y * span / reach],
                    reach => [reach * way, y],
                };
                let (leaving, arriving) =
                    (shortened(self.after, 1.0), shortened(next.before, -1.0));
                let (mut low, mut high) = (0.0, 1.0);
                for _ in 0..48 {
                    let middle = f64::midpoint(low, high);
                    let early =
                        cubic([0.0, leaving[0], span + arriving[0], span], middle) < elapsed;
                    *(if early { &mut low } else { &mut high }) = middle;
                }
                let (from, to) = (self.value, next.value);
                cubic([from, from + leaving[1], to + arriving[1], to], low)
            }
        }
    }
}

fn cubic([a, b, c, d]: [f64; 4], t: f64) -> f64 {
    let rest = 1.0 - t;
    rest * rest * (rest * a + 3.0 * t * b) + t * t * (3.0 * rest * c + t * d)
}
