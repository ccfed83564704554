//! Frame durations in the units that each animated format has.

use std::time::Duration;

use crate::document::loss::{Losses, Place};
use crate::text::counted;

/// Durations come from floating-point rates, so a difference below this is none.
const SLACK: Duration = Duration::from_micros(1);

/// Nobody sees a smaller change, since it does not add up.
const NOTICED: Duration = Duration::from_millis(1);

/// Browsers show a frame that is no longer than this for 100 ms, in every format.
const LONGEST_IGNORED: Duration = Duration::from_millis(10);

const GIF_UNIT: Duration = Duration::from_millis(10);

/// Browsers show anything shorter for 100 ms.
const SHORTEST_GIF_DELAY: u64 = 2;

const WEBP_UNIT: Duration = Duration::from_millis(1);
const LONGEST_WEBP_DELAY: u32 = (1 << 24) - 1;

/// When each frame ends, in whole units. Rounding the ends, not the durations, keeps errors from adding up.
fn ends(durations: &[Duration], unit: Duration, longest: u32) -> Vec<u64> {
    let running = durations.iter().scan(0, |elapsed, &duration| {
        *elapsed += duration.min(unit * longest).as_nanos();
        Some(((*elapsed + unit.as_nanos() / 2) / unit.as_nanos()) as u64)
    });
    running.collect()
}

/// Hundredths of a second for each frame, or `None` for one that is left out.
///
/// A frame that is too short borrows time from those after it. If they have none to spare, as at
/// 60 Hz, a frame whose time is already over is left out, so that the whole keeps its length.
pub(super) fn gif_delays(durations: &[Duration], losses: &mut Losses) -> Vec<Option<u16>> {
    let ends = ends(durations, GIF_UNIT, u16::MAX.into());
    // Keeping this length would leave one frame, which is no animation.
    let too_brief = ends.last().is_some_and(|&total| total < 2 * SHORTEST_GIF_DELAY);
    let (mut written, mut start) = (0, 0);
    let delay = |&end: &u64| {
        let late = written > std::mem::replace(&mut start, end);
        if late && written >= end && !too_brief {
            return None;
        }
        let delay = end.saturating_sub(written).clamp(SHORTEST_GIF_DELAY, u16::MAX.into());
        written += delay;
        Some(delay as u16)
    };
    let delays: Vec<Option<u16>> = ends.iter().map(delay).collect();

    let left_out = delays.iter().filter(|delay| delay.is_none()).count();
    if left_out > 0 {
        let message = format!(
            "{left_out} of {} left out to keep the speed, since browsers slow down frames of 10 ms or less",
            durations.len()
        );
        losses.dropped(Place::Frames, message);
    }
    let shown = delays.iter().map(|delay| delay.map(|delay| GIF_UNIT * delay.into()));
    report(durations, shown, losses);
    delays
}

/// Milliseconds for each frame.
pub(super) fn webp_delays(durations: &[Duration], losses: &mut Losses) -> Vec<u32> {
    let mut start = 0;
    let delay = |end: u64| (end - std::mem::replace(&mut start, end)) as u32;
    let delays: Vec<u32> =
        ends(durations, WEBP_UNIT, LONGEST_WEBP_DELAY).into_iter().map(delay).collect();
    let shown = delays.iter().map(|&delay| Some(WEBP_UNIT * delay));
    report(durations, shown, losses);
    delays
}

/// Seconds for each frame, as a numerator and a denominator.
pub(super) fn apng_delays(durations: &[Duration], losses: &mut Losses) -> Vec<(u16, u16)> {
    let delays: Vec<(u16, u16)> = durations.iter().copied().map(fraction).collect();
    let shown = delays.iter().map(|&(above, below)| Some(seconds(above, below)));
    report(durations, shown, losses);
    delays
}

/// `below` must not be 0.
pub(super) fn seconds(above: u16, below: u16) -> Duration {
    let below = u64::from(below);
    Duration::from_nanos((u64::from(above) * 1_000_000_000 + below / 2) / below)
}

/// Thousandths where they do, and otherwise the last convergent of the continued fraction that fits.
fn fraction(duration: Duration) -> (u16, u16) {
    if let Ok(millis) = u16::try_from(duration.saturating_add(SLACK).as_millis())
        && seconds(millis, 1000).abs_diff(duration) <= SLACK
    {
        return (millis, 1000);
    }
    let (mut dividend, mut divisor) = (duration.as_nanos(), 1_000_000_000);
    let (mut earlier, mut best) = ((0, 1), (1, 0));
    while let Some(whole) = dividend.checked_div(divisor) {
        let next = (whole * best.0 + earlier.0, whole * best.1 + earlier.1);
        if next.0.max(next.1) > u16::MAX.into() {
            break;
        }
        (earlier, best) = (best, next);
        (dividend, divisor) = (divisor, dividend % divisor);
    }
    if best.1 == 0 { (u16::MAX, 1) } else { (best.0 as u16, best.1 as u16) }
}

/// `shown` is `None` for a frame that is left out.
fn report(wanted: &[Duration], shown: impl Iterator<Item = Option<Duration>>, losses: &mut Losses) {
    // A lone frame shows for ever, whatever its duration.
    if wanted.len() < 2 {
        return;
    }
    let kept: Vec<(Duration, Duration)> =
        wanted.iter().zip(shown).filter_map(|(&wanted, shown)| Some((wanted, shown?))).collect();
    let mut changed =
        kept.iter().filter(|(wanted, shown)| shown.abs_diff(*wanted) >= NOTICED - SLACK);
    if let Some(&(wanted, shown)) = changed.next() {
        let others = match changed.count() {
            0 => String::new(),
            count => format!(", and {} changed", counted(count, "other duration")),
        };
        let message = format!("{} became {}{others}", in_tenths(wanted), in_tenths(shown));
        losses.approximated(Place::Frames, message);
    }
    let mut brief = kept.iter().filter(|(_, shown)| *shown <= LONGEST_IGNORED);
    if let Some(&(_, shown)) = brief.next() {
        let (shown, frames) = (in_tenths(shown), counted(1 + brief.count(), "frame"));
        let message = format!(
            "{shown} becomes 100 ms in browsers, which slow down {frames} of 10 ms or less"
        );
        losses.approximated(Place::Frames, message);
    }
}

/// "100 ms", "33.3 ms".
fn in_tenths(duration: Duration) -> String {
    format!("{} ms", (duration.as_secs_f64() * 1e4).round() / 10.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn gif(millis: &[u64]) -> (Vec<Option<u16>>, usize) {
        let durations: Vec<Duration> = millis.iter().copied().map(Duration::from_millis).collect();
        let mut losses = Losses::default();
        (gif_delays(&durations, &mut losses), losses.into_vec().len())
    }

    #[test]
    fn gif_rounding_is_carried_forward() {
        assert_eq!(gif(&[100, 20, 250]), (vec![Some(10), Some(2), Some(25)], 0));
        assert_eq!(gif(&[33, 33, 33]), (vec![Some(3), Some(4), Some(3)], 1));
    }

    #[test]
    fn a_short_gif_frame_borrows_from_the_next() {
        assert_eq!(gif(&[100, 1, 99]).0, [Some(10), Some(2), Some(8)]);
        assert_eq!(gif(&[1, 1, 1]).0, [Some(2); 3]);
    }

    #[test]
    fn a_gif_at_60_hz_keeps_its_length() {
        let mut losses = Losses::default();
        let delays = gif_delays(&[seconds(1, 60); 120], &mut losses);
        assert_eq!(Vec::from_iter(delays.into_iter().flatten()), [2; 100]);
        assert!(losses.into_vec()[0].message.starts_with("20 of 120 left out"));
    }

    #[test]
    fn an_overlong_frame_does_not_spill_into_the_next() {
        assert_eq!(gif(&[u64::MAX, 100]), (vec![Some(u16::MAX), Some(10)], 1));
    }

    #[test]
    fn webp_rounding_is_carried_forward() {
        let mut losses = Losses::default();
        assert_eq!(webp_delays(&[seconds(1, 60); 3], &mut losses), [17, 16, 17]);
        assert_eq!(losses.into_vec(), []);
    }

    #[test]
    fn apng_holds_frame_rates_and_long_pauses_exactly() {
        let durations = [seconds(1, 60), seconds(1, 8), seconds(141, 2), Duration::ZERO];
        let mut losses = Losses::default();
        assert_eq!(
            apng_delays(&durations, &mut losses),
            [(1, 60), (125, 1000), (141, 2), (0, 1000)]
        );
        assert!(losses.into_vec()[0].message.starts_with("0 ms becomes 100 ms in browsers"));
        assert_eq!(fraction(Duration::MAX), (u16::MAX, 1));
    }

    #[test]
    fn a_message_gives_the_change() {
        let mut losses = Losses::default();
        gif_delays(&[seconds(1, 30); 3], &mut losses);
        assert_eq!(
            losses.into_vec()[0].message,
            "33.3 ms became 30 ms, and 2 other durations changed"
        );
    }

    #[test]
    fn frames_that_browsers_slow_down_are_written_and_reported() {
        let durations = [10, 11, 5].map(Duration::from_millis);
        let mut losses = Losses::default();
        assert_eq!(webp_delays(&durations, &mut losses), [10, 11, 5]);
        apng_delays(&durations, &mut losses);
        let said =
            "10 ms becomes 100 ms in browsers, which slow down 2 frames of 10 ms or less (2 times)";
        assert_eq!(Vec::from_iter(losses.into_vec().into_iter().map(|loss| loss.message)), [said]);
    }
}
