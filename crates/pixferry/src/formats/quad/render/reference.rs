//! The plain rasteriser, one pixel at a time. It defines the arithmetic that the fast one must match.

use std::array;

use super::super::{Blend, BlendFunction, Equation, Factor};
use super::patch::{Fog, Patch, Plane, Sampler, Sampling};
use super::{ALPHA, LEAST_ALPHA, Picture, UNIT};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::{Image, Rgba};

type Channels = [f32; 4];

impl Picture {
    pub fn draw_plainly(&self, budget: &Budget) -> Result<Image> {
        let mut sum = Image::<Channels>::blank(self.window.size(), budget)?;
        for &sample in self.style.samples {
            let mut canvas = Image::<Channels>::blank(self.window.size(), budget)?;
            self.patches.iter().for_each(|patch| self.paint(&mut canvas, patch, sample));
            for (total, pixel) in sum.pixels_mut().iter_mut().zip(canvas.pixels()) {
                *total = array::from_fn(|channel| total[channel] + pixel[channel]);
            }
        }
        let share = 1.0 / self.style.samples.len() as f32;
        sum.map(budget, |total| {
            let mean = total.map(|channel| channel * share);
            let color = if self.style.is_raw { mean } else { straighten(mean) };
            Rgba::from(color.map(to_byte))
        })
    }

    fn paint(&self, canvas: &mut Image<Channels>, patch: &Patch, sample: [f64; 2]) {
        let corner = patch.area.origin().minus(self.window.origin());
        for y in 0..patch.area.height {
            let row = &mut canvas.row_mut(corner.y as u32 + y)[corner.x as usize..];
            for x in patch.span(y, sample) {
                let pixel = &mut row[x as usize];
                let color = blend(patch.blend, shade(patch, x as f32, y as f32), *pixel);
                *pixel = if self.style.is_raw { color.map(f32::round_ties_even) } else { color };
            }
        }
    }
}

fn shade(patch: &Patch, x: f32, y: f32) -> Channels {
    let linear = |plane: Plane| plane.start + plane.down * y + plane.across * x;
    let scale = patch.divisor.map_or(1.0, |divisor| 1.0 / linear(divisor));
    let at = |plane: Plane| linear(plane) * scale;
    let texel = patch.texture.as_ref().map_or([255.0; 4], |it| sample(it, at(it.u), at(it.v)));
    match patch.fog {
        Fog::White => [texel[0], texel[1], texel[2], texel[ALPHA].min(255.0)],
        Fog::Flat(fog) => array::from_fn(|channel| (texel[channel] * fog[channel]).min(255.0)),
        Fog::Graded(fog) => {
            array::from_fn(|channel| within(texel[channel] * at(fog[channel]), 255.0))
        }
    }
}

fn sample(sampler: &Sampler, u: f32, v: f32) -> Channels {
    let size = sampler.texels.size;
    let (u, v) = (within(u, (size.width - 1) as f32), within(v, (size.height - 1) as f32));
    let texel = |x: f32, y: f32| {
        <[u8; 4]>::from(sampler.texels.padded.row(y as u32)[x as usize]).map(f32::from)
    };
    if matches!(sampler.method, Sampling::OneToOne | Sampling::Nearest) {
        return texel((u + 0.5).floor(), (v + 0.5).floor());
    }
    let (x, y) = (u.floor(), v.floor());
    let (right, below) = (u - x, v - y);
    let (left, above) = (1.0 - right, 1.0 - below);
    let texels = [texel(x, y), texel(x + 1.0, y), texel(x, y + 1.0), texel(x + 1.0, y + 1.0)];
    let weights = [left * above, right * above, left * below, right * below];
    let terms =
        |weights: Channels, channel: usize| array::from_fn(|i| texels[i][channel] * weights[i]);
    let total = |[a, b, c, d]: Channels| (a + b) + (c + d);
    if sampler.method == Sampling::Bilinear {
        return array::from_fn(|channel| total(terms(weights, channel)));
    }
    let alphas = terms(weights, ALPHA);
    let scale = 1.0 / total(alphas).max(LEAST_ALPHA);
    let [r, g, b] = array::from_fn(|channel| total(terms(alphas, channel)) * scale);
    [r, g, b, total(alphas)]
}

fn blend(blend: Blend, source: Channels, below: Channels) -> Channels {
    array::from_fn(|channel| match blend {
        Blend::Replace => source[channel],
        Blend::Logic(operations) => {
            operations[channel].apply(to_byte(source[channel]), to_byte(below[channel])).into()
        }
        Blend::Functions { rgb, alpha, constant } => {
            let function: BlendFunction = if channel == ALPHA { alpha } else { rgb };
            let constant = <[u8; 4]>::from(constant).map(f32::from);
            let (s, d) = (source[channel], below[channel]);
            let s_term = s * factor(function.source, channel, source, below, constant);
            let d_term = d * factor(function.destination, channel, source, below, constant);
            let result = match function.equation {
                Equation::Add => s_term + d_term,
                Equation::Subtract => s_term - d_term,
                Equation::ReverseSubtract => d_term - s_term,
                Equation::Min => s.min(d),
                Equation::Max => s.max(d),
            };
            within(result, 255.0)
        }
    })
}

fn factor(
    factor: Factor,
    channel: usize,
    source: Channels,
    below: Channels,
    constant: Channels,
) -> f32 {
    match factor {
        Factor::Zero => 0.0,
        Factor::One => 1.0,
        Factor::SrcColor => source[channel] * UNIT,
        Factor::OneMinusSrcColor => 1.0 - source[channel] * UNIT,
        Factor::SrcAlpha => source[ALPHA] * UNIT,
        Factor::OneMinusSrcAlpha => 1.0 - source[ALPHA] * UNIT,
        Factor::DstColor => below[channel] * UNIT,
        Factor::OneMinusDstColor => 1.0 - below[channel] * UNIT,
        Factor::DstAlpha => below[ALPHA] * UNIT,
        Factor::OneMinusDstAlpha => 1.0 - below[ALPHA] * UNIT,
        Factor::ConstantColor => constant[channel] * UNIT,
        Factor::OneMinusConstantColor => 1.0 - constant[channel] * UNIT,
        Factor::ConstantAlpha => constant[ALPHA] * UNIT,
        Factor::OneMinusConstantAlpha => 1.0 - constant[ALPHA] * UNIT,
        Factor::SrcAlphaSaturate if channel == ALPHA => 1.0,
        Factor::SrcAlphaSaturate => (source[ALPHA] * UNIT).min(1.0 - below[ALPHA] * UNIT),
    }
}

/// Alpha is first raised to the largest channel, so that added light survives the division.
fn straighten([r, g, b, a]: Channels) -> Channels {
    let alpha = r.max(g).max(b).max(a);
    let scale = if alpha > 0.5 { 255.0 / alpha } else { 0.0 };
    [r * scale, g * scale, b * scale, alpha]
}

/// Clamps to `0..=most`. NaN gives 0.
fn within(value: f32, most: f32) -> f32 {
    if value > 0.0 { value.min(most) } else { 0.0 }
}

fn to_byte(channel: f32) -> u8 {
    channel.round_ties_even() as u8
}
