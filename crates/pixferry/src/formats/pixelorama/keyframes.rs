//! Values that change from frame to frame.

use std::borrow::Cow;
use std::collections::BTreeMap;

use super::easing::{Ease, Transition};
use super::variant::Variant;

/// The keys of each animated parameter, by its name and then by frame. No parameter is without keys.
#[derive(Debug, Clone, Default)]
pub(super) struct Keyframes(BTreeMap<String, BTreeMap<i32, Key>>);

#[derive(Debug, Clone)]
struct Key {
    value: Variant,
    transition: Transition,
    ease: Ease,
}

impl Keyframes {
    /// From the value of `animated_params`.
    pub fn new(parameters: &Variant) -> Self {
        let track = |(name, keys): &(Variant, Variant)| {
            let keys: BTreeMap<_, _> = keys.entries().iter().filter_map(Key::with_frame).collect();
            Some((name.text()?.to_owned(), keys)).filter(|(_, keys)| !keys.is_empty())
        };
        Self(parameters.entries().iter().filter_map(track).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// `None` if the parameter is not animated.
    pub fn value(&self, name: &str, frame: usize) -> Option<Cow<'_, Variant>> {
        let (keys, frame) = (self.0.get(name)?, i32::try_from(frame).unwrap_or(i32::MAX));
        match (keys.range(..=frame).next_back(), keys.range(frame..).next()) {
            (Some((&start, from)), Some((&end, to))) if start < end => {
                let since_start = |frame| f64::from(frame) - f64::from(start);
                let time = since_start(frame) / since_start(end);
                let progress = from.transition.progress(from.ease, time);
                let between = tween(&from.value, &to.value, progress);
                Some(between.map_or(Cow::Borrowed(&from.value), Cow::Owned))
            }
            (before, after) => before.or(after).map(|(_, key)| Cow::Borrowed(&key.value)),
        }
    }
}

impl Key {
    fn with_frame((frame, key): &(Variant, Variant)) -> Option<(i32, Self)> {
        let whole = |name| key.get(name).and_then(Variant::number).unwrap_or(0.0) as i32;
        let key = Self {
            value: key.get("value")?.clone(),
            transition: Transition::from_number(whole("trans")),
            ease: Ease::from_number(whole("ease")),
        };
        Some((frame.number()? as i32, key))
    }
}

/// `None` for values that have nothing between them, such as booleans.
fn tween(from: &Variant, to: &Variant, progress: f64) -> Option<Variant> {
    let between = || Some(from.number()? + (to.number()? - from.number()?) * progress);
    match (from, to) {
        (Variant::Integer(_), Variant::Integer(_)) => {
            Some(Variant::Integer(between()?.round() as i64))
        }
        (Variant::Integer(_) | Variant::Float(_), _) => between().map(Variant::Float),
        (Variant::Tuple(from), Variant::Tuple(to)) if from.len() == to.len() && is_vector(from) => {
            let components = from.iter().zip(to).map(|(from, to)| tween(from, to, progress));
            components.collect::<Option<_>>().map(Variant::Tuple)
        }
        _ => None,
    }
}

/// Effects take nothing longer than a colour, and anything else could be costly in every frame.
fn is_vector(items: &[Variant]) -> bool {
    items.len() <= 4 && items.iter().all(|item| item.number().is_some())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::limits::Budget;

    #[test]
    fn the_earlier_key_decides_and_the_ends_hold() {
        let text = r#"{"still": {},
            "x": {5: {"value": 8.0, "trans": -1}, 1: {"value": 0.0, "trans": 4}, 7: {"value": 1.0}},
            "on": {0: {"value": false}, 4: {"value": true}}}"#;
        let keys = Keyframes::new(&Variant::parse(text, &Budget::default()).unwrap());
        let track = |name| -> Vec<f64> {
            (0..9).filter_map(|frame| keys.value(name, frame)?.number()).collect()
        };
        assert_eq!(track("x"), [0.0, 0.0, 0.5, 2.0, 4.5, 8.0, 8.0, 1.0, 1.0]);
        assert_eq!(track("on")[3..5], [0.0, 1.0]);
        assert!(track("still").is_empty());
    }

    #[test]
    fn only_vectors_and_colours_are_tweened() {
        let tuple = |len, number| Variant::Tuple(vec![Variant::Float(number); len]);
        assert_eq!(tween(&tuple(4, 0.0), &tuple(4, 2.0), 0.5), Some(tuple(4, 1.0)));
        assert_eq!(tween(&tuple(5, 0.0), &tuple(5, 2.0), 0.5), None);
    }
}
