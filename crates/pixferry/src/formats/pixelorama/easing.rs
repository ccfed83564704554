//! The curves of Godot's tweens, which keyframes follow.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Transition {
    Hold,
    Power(i32),
    Sine,
    Exponential,
    Elastic { period: f64 },
    Circle,
    Bounce,
    Back { overshoot: f64 },
    Spring,
}

/// Which ends of a [`Transition`] are slow.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ease {
    In,
    Out,
    InOut,
    OutIn,
}

impl Ease {
    pub fn from_number(number: i32) -> Self {
        match number {
            1 => Self::Out,
            2 => Self::InOut,
            3 => Self::OutIn,
            _ => Self::In,
        }
    }
}

impl Transition {
    pub fn from_number(number: i32) -> Self {
        match number {
            -1 => Self::Hold,
            1 => Self::Sine,
            2 => Self::Power(5),
            3 => Self::Power(4),
            4 => Self::Power(2),
            5 => Self::Exponential,
            6 => Self::Elastic { period: 0.3 },
            7 => Self::Power(3),
            8 => Self::Circle,
            9 => Self::Bounce,
            10 => Self::Back { overshoot: 1.70158 },
            11 => Self::Spring,
            _ => Self::Power(1),
        }
    }

    /// How far the value has come at `time`. Both run from 0 to 1.
    pub fn progress(self, ease: Ease, time: f64) -> f64 {
        let (first_half, twice) = (time < 0.5, 2.0 * time);
        match ease {
            _ if self == Self::Hold => 0.0,
            Ease::In => self.ease_in(time),
            Ease::Out => self.ease_out(time),
            Ease::InOut if first_half => self.widened().ease_in(twice) / 2.0,
            Ease::InOut if self == Self::Exponential => 0.50025 * (2.0 - decay(twice - 1.0)),
            Ease::InOut => (1.0 + self.widened().ease_out(twice - 1.0)) / 2.0,
            Ease::OutIn if first_half => self.ease_out(twice) / 2.0,
            Ease::OutIn => (1.0 + self.ease_in(twice - 1.0)) / 2.0,
        }
    }

    /// Two curves swing more when they are squeezed into half the time.
    fn widened(self) -> Self {
        match self {
            Self::Elastic { period } => Self::Elastic { period: period * 1.5 },
            Self::Back { overshoot } => Self::Back { overshoot: overshoot * 1.525 },
            other => other,
        }
    }

    fn ease_in(self, t: f64) -> f64 {
        match self {
            _ if t <= 0.0 => 0.0,
            Self::Hold => 0.0,
            Self::Power(exponent) => t.powi(exponent),
            Self::Sine => 1.0 - (t * FRAC_PI_2).cos(),
            Self::Exponential => decay(1.0 - t) - 0.001,
            Self::Elastic { period } => decay(1.0 - t) * ((1.0 - t) * TAU / period).cos(),
            Self::Circle => 1.0 - (1.0 - t * t).sqrt(),
            Self::Bounce => 1.0 - bounce(1.0 - t),
            Self::Back { overshoot } => t * t * ((overshoot + 1.0) * t - overshoot),
            Self::Spring => 1.0 - spring(1.0 - t),
        }
    }

    fn ease_out(self, t: f64) -> f64 {
        match self {
            Self::Exponential if t < 1.0 => 1.001 * (1.0 - decay(t)),
            _ => 1.0 - self.ease_in(1.0 - t),
        }
    }
}

fn decay(t: f64) -> f64 {
    (-10.0 * t).exp2()
}

/// Four parabolas, each given by where it ends, where its lowest point is and how high that lies.
fn bounce(t: f64) -> f64 {
    let (middle, lowest) = match t * 2.75 {
        ..1.0 => (0.0, 0.0),
        ..2.0 => (1.5, 0.75),
        ..2.5 => (2.25, 0.9375),
        _ => (2.625, 0.984375),
    };
    (t * 2.75 - middle).powi(2) + lowest
}

fn spring(t: f64) -> f64 {
    let swing = (t * PI * (0.2 + 2.5 * t.powi(3))).sin() * (1.0 - t).powf(2.2);
    (swing + t) * (1.0 + 1.2 * (1.0 - t))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_curve_runs_from_0_to_1() {
        for (curve, ease) in (0..=11).flat_map(|curve| (0..4).map(move |ease| (curve, ease))) {
            let at = |time| Transition::from_number(curve).progress(Ease::from_number(ease), time);
            assert!(at(0.0).abs() < 0.002 && (at(1.0) - 1.0).abs() < 0.002, "{curve}, {ease}");
        }
    }

    #[test]
    fn curves_pass_through_their_known_points() {
        let at = |curve, ease, time| Transition::from_number(curve).progress(ease, time);
        assert_eq!(at(-1, Ease::Out, 0.9), 0.0);
        assert_eq!(at(4, Ease::In, 0.5), 0.25);
        assert_eq!(at(7, Ease::Out, 0.5), 0.875);
        assert_eq!(at(4, Ease::InOut, 0.25), 0.125);
        assert_eq!(at(4, Ease::OutIn, 0.25), 0.375);
        assert_eq!(at(9, Ease::Out, 0.5), 0.765625);
        assert!(at(10, Ease::In, 0.3) < 0.0);
    }
}
