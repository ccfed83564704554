//! The search for ramps. It goes once round the colour wheel: for the first colour still unplaced it
//! tries many shapes near it, keeps the one that seats most of its neighbours, and goes on.

use super::fit::{Goal, turn_between};
use super::matching::{Order, Reach, Seating, seat};
use crate::formats::kpix::model::Coded;
use crate::formats::kpix::ramp::{self, Curve, Hsv, MOST_SLOTS, Ramp, Shape, Shift};
use crate::formats::kpix::random::Random;
use crate::pixels::Rgba;

/// The most colours that are weighed for one ramp.
const MOST_CANDIDATES: usize = 48;

/// Shapes tried for one ramp. The first third are fresh, and the rest vary the best so far.
const TRIALS: u32 = 480;

/// Ordered ramps hold fewer colours each. They are made for as long as the rest of the colours can
/// be expected to fit within this many ramps in all.
const TIDY_RAMPS: usize = 30;

/// How far apart the hues of one ordered ramp may lie, in degrees.
const RELATED_HUES: f64 = 75.0;

/// Below this saturation a colour goes with the greys.
const NEUTRAL: f64 = 0.12;

/// Ramps that hold every one of `colors`, or `None` if that takes more than `most`.
pub(super) fn search(colors: &[Rgba], most: usize) -> Option<Vec<Ramp>> {
    let mut unplaced: Vec<Goal> = colors.iter().map(|&color| Goal::new(color)).collect();
    unplaced.sort_by_key(|goal| (goal.hsv.saturation >= NEUTRAL, goal.hsv.hue as u32));
    let mut random = Random(0);
    let mut ramps = Vec::new();
    while let Some(&first) = unplaced.first() {
        if unplaced.len() > (most - ramps.len()) * MOST_SLOTS {
            return None;
        }
        let has_room = ramps.len() + ramps_when_dense(unplaced.len()) < TIDY_RAMPS;
        let order = if has_room { Order::DarkToLight } else { Order::Any };
        let mut ramp = Neighbourhood::new(&unplaced, order).best_ramp(&mut random);
        // Only the real formula decides what counts as placed.
        let mut held: Vec<Rgba> = ramp.colors().collect();
        if !unplaced.iter().any(|goal| held.contains(&goal.color)) {
            ramp = first.ramp_of_its_own();
            held = ramp.colors().collect();
        }
        unplaced.retain(|goal| !held.contains(&goal.color));
        ramps.push(ramp);
    }
    Some(ramps)
}

/// About how many ramps this many scattered colours take in [`Order::Any`]. The last few ramps have
/// little to choose from, and are never full.
fn ramps_when_dense(colors: usize) -> usize {
    colors / 12 + 4
}

/// The colours that may share a ramp with the first unplaced one.
struct Neighbourhood {
    /// Darkest first.
    candidates: Vec<Goal>,
    /// Where the first unplaced colour is among them.
    first: usize,
    order: Order,
}

struct Trial {
    shape: Shape,
    seating: Seating,
    score: i32,
}

impl Neighbourhood {
    fn new(unplaced: &[Goal], order: Order) -> Self {
        let first = unplaced[0];
        let turn = |goal: &Goal| match goal.is_grey() || first.is_grey() {
            true => 0.0,
            false => turn_between(first.hsv.hue, goal.hsv.hue).abs(),
        };
        let distance = |goal: &Goal| {
            (turn(goal) + 60.0 * (goal.hsv.saturation - first.hsv.saturation).abs()) as u32
        };
        let related = |goal: &&Goal| order == Order::Any || turn(goal) <= RELATED_HUES;
        let mut candidates: Vec<Goal> = unplaced.iter().filter(related).copied().collect();
        candidates.sort_by_cached_key(distance);
        candidates.truncate(MOST_CANDIDATES);
        candidates.sort_by_key(|goal| goal.luma);
        let first = candidates.iter().position(|goal| goal.color == first.color).unwrap_or(0);
        Self { candidates, first, order }
    }

    fn best_ramp(&self, random: &mut Random) -> Ramp {
        let mut best = self.judge(self.fresh_shape(random));
        let perfect = score(self.candidates.len().min(MOST_SLOTS), true, 0);
        for round in 1..TRIALS {
            if best.score >= perfect {
                break;
            }
            let fresh = self.fresh_shape(random);
            let shape = if round < TRIALS / 3 { fresh } else { vary(best.shape, fresh, random) };
            let trial = self.judge(shape);
            if trial.score >= best.score {
                best = trial;
            }
        }
        self.build(&best)
    }

    fn fresh_shape(&self, random: &mut Random) -> Shape {
        let first = &self.candidates[self.first];
        let other = random.pick(&self.candidates);
        let hue = match (first.is_grey(), other.is_grey()) {
            (true, _) => other.hsv.hue,
            (false, true) => first.hsv.hue,
            _ => first.hsv.hue + turn_between(first.hsv.hue, other.hsv.hue) / 2.0,
        };
        let saturation = (first.hsv.saturation + other.hsv.saturation) * 50.0;
        let [one, another] = [(); 2].map(|()| random.pick(&self.candidates).hsv.value * 100.0);
        let values = [first.hsv.value * 100.0, one, another].map(|value| value as i32);
        let [low, high] = [values.iter().min(), values.iter().max()].map(|end| *end.unwrap_or(&0));
        let darkest = (low + random.within(-15..=10)).clamp(0, 100);
        let longest = (2 * self.candidates.len()).clamp(3, MOST_SLOTS) as i32;
        let shortest = if self.order == Order::Any { longest } else { 3 };
        let len = random.within(shortest..=longest).max(random.within(shortest..=longest));
        let steepness = 48 / len;
        Shape {
            len: len as u8,
            hue: (hue as i32 + random.within(-15..=15)).rem_euclid(360) as i16,
            hue_step: random.within(-2 * steepness..=2 * steepness) as i8,
            hue_exponent: ramp::exponent(random.within(50..=130) as u8),
            saturation: (saturation as i32 + random.within(-15..=15)).clamp(0, 100) as u8,
            saturation_step: random.within(-steepness - 4..=steepness + 4) as i8,
            saturation_exponent: ramp::exponent(random.within(50..=130) as u8),
            curve: *random.pick(Curve::ALL),
            darkest: darkest as u8,
            brightest: (high + random.within(-10..=15)).clamp(darkest, 100) as u8,
        }
    }

    fn judge(&self, shape: Shape) -> Trial {
        let mut reaches: [Reach; MOST_CANDIDATES] = [0; _];
        for number in 0..usize::from(shape.len) {
            let slot = shape.slot(number);
            for (reach, goal) in reaches.iter_mut().zip(&self.candidates) {
                *reach |= Reach::from(goal.shift_from(slot).is_some()) << number;
            }
        }
        let seating = seat(&reaches[..self.candidates.len()], self.first, self.order);
        let seated = seating.iter().flatten().count();
        let has_first = seating.contains(&Some(self.first as u8));
        let spare = usize::from(shape.len) - seated.max(usize::from(*ramp::LENGTHS.start()));
        Trial { shape, seating, score: score(seated, has_first, spare) }
    }

    fn build(&self, trial: &Trial) -> Ramp {
        let seating = &trial.seating[..usize::from(trial.shape.len)];
        let goals: Vec<Option<&Goal>> =
            seating.iter().map(|seat| seat.map(|at| &self.candidates[usize::from(at)])).collect();
        let shift = |number: usize| {
            let slot = trial.shape.slot(number);
            let exact = goals[number].and_then(|goal| goal.shift_from(slot));
            exact.unwrap_or_else(|| filler(&goals, number, slot))
        };
        Ramp { shape: trial.shape, shifts: (0..goals.len()).map(shift).collect() }
    }
}

/// A colour left behind would need a ramp almost to itself, so the first one counts for more.
fn score(seated: usize, has_first: bool, spare_slots: usize) -> i32 {
    8 * seated as i32 + 10 * i32::from(has_first) - spare_slots as i32
}

/// Changes the hue, the saturation or the values of `best`, and keeps what suits the other two.
fn vary(best: Shape, fresh: Shape, random: &mut Random) -> Shape {
    let mut nudged = |number: i32, by: i32| number + random.within(-by..=by);
    let darkest = nudged(best.darkest.into(), 4).clamp(0, 100);
    let brightest = nudged(best.brightest.into(), 4).clamp(darkest, 100) as u8;
    let hue = nudged(best.hue.into(), 12).rem_euclid(360) as i16;
    let saturation = nudged(best.saturation.into(), 8).clamp(0, 100) as u8;
    let Shape { hue_step, hue_exponent, saturation_step, saturation_exponent, curve, .. } = fresh;
    match random.below(7) {
        0 => Shape { hue, hue_exponent, ..best },
        1 => Shape { hue, hue_step, hue_exponent, ..best },
        2 => Shape { saturation, saturation_exponent, ..best },
        3 => Shape { saturation, saturation_step, saturation_exponent, curve, ..best },
        4 => Shape { hue, saturation, ..best },
        _ => Shape { darkest: darkest as u8, brightest, ..best },
    }
}

/// The shift for a slot that holds no wanted colour: towards a blend of its neighbours, or past the
/// last of them towards black or white.
fn filler(goals: &[Option<&Goal>], number: usize, slot: Hsv) -> Shift {
    /// How many slots away black and white are taken to lie, beyond the ends of the ramp.
    const BEYOND: usize = 3;
    let seated = |at: usize| goals[at].map(|goal| (at.abs_diff(number), goal.color));
    let darker = (0..number).rev().find_map(seated);
    let lighter = (number + 1..goals.len()).find_map(seated);
    let (back, from) = darker.unwrap_or((number + BEYOND, Rgba::opaque(0, 0, 0)));
    let (ahead, to) =
        lighter.unwrap_or((goals.len() - number + BEYOND, Rgba::opaque(255, 255, 255)));
    let mix =
        |a: u8, b: u8| ((usize::from(a) * ahead + usize::from(b) * back) / (ahead + back)) as u8;
    Goal::new(Rgba::opaque(mix(from.r, to.r), mix(from.g, to.g), mix(from.b, to.b)))
        .approach_from(slot)
}
