//! The textures among an effect's parameters: embedded images, gradients and curves.

use csscolorparser::Color;

use super::mix;
use crate::error::{Error, Result};
use crate::formats::pixelorama::variant::Variant;
use crate::limits::Budget;
use crate::pixels::blend::truncated::rounded;
use crate::pixels::{Image, Rgba, Size};
use crate::sorting::Arrange;

/// Godot makes no gradient or curve with more entries.
const MOST_ENTRIES: f64 = 16384.0;

/// What a shader reads from a texture that was never set.
const UNSET: Rgba = Rgba::opaque(255, 255, 255);

/// The pixel that contains a point, with the edges repeated outwards.
pub(super) fn sample(image: &Image, x: f32, y: f32) -> Rgba {
    image.row((y as u32).min(image.height() - 1))[(x as u32).min(image.width() - 1) as usize]
}

/// The entry of a one-row table for a position from 0 to 1.
pub(super) fn look_up(table: &Image, position: f32) -> Rgba {
    sample(table, position * table.width() as f32, 0.0)
}

/// A parameter as the pixels that the shader gets.
pub(super) fn image(name: &str, texture: Option<&Variant>, budget: &Budget) -> Result<Image> {
    let image = match texture {
        None | Some(Variant::Null) => Some(filled(Size::new(1, 1), budget, |_| UNSET)),
        Some(texture) if texture.get("gradient").is_some() => gradient(texture, budget),
        Some(texture) if texture.get("image").is_some() => embedded(texture, budget),
        Some(texture) => dither_matrix(texture, budget),
    };
    image.unwrap_or_else(|| Err(unreadable(name, "an RGBA8, RGB8 or Lum8 image, or a gradient")))
}

fn unreadable(name: &str, expected: &str) -> Error {
    Error::mismatch(name, expected, "something else")
}

fn filled(size: Size, budget: &Budget, color: impl Fn(usize) -> Rgba) -> Result<Image> {
    let mut image = Image::blank(size, budget)?;
    image.pixels_mut().iter_mut().enumerate().for_each(|(at, pixel)| *pixel = color(at));
    Ok(image)
}

/// `None` unless the property is missing or a possible number of entries.
fn entry_count(holder: &Variant, key: &str, default: usize) -> Option<usize> {
    let count = holder.get(key).map_or(Some(default as f64), Variant::number)?;
    (1.0..=MOST_ENTRIES).contains(&count).then_some(count as usize)
}

fn floats(list: &Variant) -> Option<Vec<f32>> {
    list.items().iter().map(|item| Some(item.number()? as f32)).collect()
}

fn embedded(texture: &Variant, budget: &Budget) -> Option<Result<Image>> {
    let image = texture.get("image")?.get("data")?;
    // Where red, green, blue and alpha lie within a pixel.
    let (pixel_len, places) = match image.get("format")?.text()? {
        "RGBA8" => (4, [0, 1, 2, 3]),
        "RGB8" => (3, [0, 1, 2, 3]),
        "LumAlpha8" => (2, [0, 0, 0, 1]),
        "Lum8" => (1, [0, 0, 0, 1]),
        _ => return None,
    };
    let side = |key| Some(image.get(key)?.number()? as u32);
    let (size, bytes) = (Size::new(side("width")?, side("height")?), image.get("data")?.items());
    let color = |at: usize| {
        let pixel = &bytes[at * pixel_len..][..pixel_len];
        places.map(|place| pixel.get(place).and_then(Variant::number).unwrap_or(255.0) as u8).into()
    };
    (1..=(bytes.len() / pixel_len) as u64)
        .contains(&size.area())
        .then(|| filled(size, budget, color))
}

/// The editor's own Bayer matrices are named by their paths.
fn dither_matrix(resource: &Variant, budget: &Budget) -> Option<Result<Image>> {
    let name = resource.items().last()?.text()?.rsplit('/').next()?;
    let bits = ["bayer2.png", "bayer4.png", "bayer8.png", "bayer16.png"];
    let bits = 1 + bits.iter().position(|&known| known == name)?;
    let side = 1 << bits;
    let threshold = |at: usize| {
        let (x, y) = (at % side, at / side);
        let digit = |bit: usize| 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1);
        let rank = (0..bits).fold(0, |rank, bit| 4 * rank + digit(bit));
        let level = (rank * 256 / (side * side)) as u8;
        Rgba::opaque(level, level, level)
    };
    Some(filled(Size::new(side as u32, side as u32), budget, threshold))
}

fn gradient(texture: &Variant, budget: &Budget) -> Option<Result<Image>> {
    let (gradient, width) = (texture.get("gradient")?, entry_count(texture, "width", 64)?);
    let option = |key| gradient.get(key).and_then(Variant::number).unwrap_or(0.0) as i32;
    let (offsets, colors) = (floats(gradient.get("offsets")?)?, floats(gradient.get("colors")?)?);
    let mut stops: Vec<_> = offsets.into_iter().zip(colors.as_chunks().0.iter().copied()).collect();
    stops.arrange_by(|a, b| a.0.total_cmp(&b.0));
    let (mode, space) = (option("interpolation_mode"), option("interpolation_color_space"));
    let gradient = Gradient { stops, mode, space };
    let color = |at: usize| rounded(gradient.at(at as f32 / (width - 1).max(1) as f32));
    Some(filled(Size::new(width as u32, 1), budget, color))
}

struct Gradient {
    /// Offsets and colours, in order.
    stops: Vec<(f32, [f32; 4])>,
    mode: i32,
    space: i32,
}

impl Gradient {
    const CONSTANT: i32 = 1;
    const CUBIC: i32 = 2;
    const LINEAR_LIGHT: i32 = 1;
    const OKLAB: i32 = 2;

    fn at(&self, offset: f32) -> [f32; 4] {
        let Some(last) = self.stops.len().checked_sub(1) else { return [0.0, 0.0, 0.0, 1.0] };
        let later = self.stops.partition_point(|stop| stop.0 <= offset);
        let earlier = later.saturating_sub(1);
        let (start, color) = self.stops[earlier];
        if later == 0 || later > last || start == offset || self.mode == Self::CONSTANT {
            return color;
        }
        let t = (offset - start) / (self.stops[later].0 - start);
        let [before, from, to, after] =
            [earlier.saturating_sub(1), earlier, later, last.min(later + 1)]
                .map(|stop| self.enter_space(self.stops[stop].1));
        self.leave_space(std::array::from_fn(|c| match self.mode {
            Self::CUBIC => catmull_rom([before[c], from[c], to[c], after[c]], t),
            _ => from[c] + (to[c] - from[c]) * t,
        }))
    }

    fn enter_space(&self, [r, g, b, a]: [f32; 4]) -> [f32; 4] {
        match self.space {
            Self::LINEAR_LIGHT => Color::new(r, g, b, a).to_linear_rgba(),
            Self::OKLAB => Color::new(r, g, b, a).to_oklaba(),
            _ => [r, g, b, a],
        }
    }

    fn leave_space(&self, [x, y, z, a]: [f32; 4]) -> [f32; 4] {
        let color = match self.space {
            Self::LINEAR_LIGHT => Color::from_linear_rgba(x, y, z, a),
            Self::OKLAB => Color::from_oklaba(x, y, z, a),
            _ => return [x, y, z, a],
        };
        [color.r, color.g, color.b, a]
    }
}

fn catmull_rom([before, from, to, after]: [f32; 4], t: f32) -> f32 {
    let square = 2.0 * before - 5.0 * from + 4.0 * to - after;
    let cube = 3.0 * (from - to) + after - before;
    from + 0.5 * t * (to - before + t * (square + t * cube))
}

/// A curve as the table of floats that the shader gets. It is never empty.
#[derive(Debug)]
pub(super) struct Curve(Vec<f32>);

#[derive(Clone, Copy)]
struct CurvePoint {
    x: f32,
    y: f32,
    left_slope: f32,
    right_slope: f32,
}

impl Curve {
    pub fn new(name: &str, texture: Option<&Variant>, budget: &Budget) -> Result<Self> {
        let curve = match texture {
            None | Some(Variant::Null) => Self(vec![1.0]),
            Some(texture) => Self::baked(texture).ok_or_else(|| unreadable(name, "a curve"))?,
        };
        budget.keep(size_of_val(&curve.0[..]) as u64)?;
        Ok(curve)
    }

    /// Godot resamples twice, and the second time stops a step short of the end.
    fn baked(texture: &Variant) -> Option<Self> {
        let (curve, width) = (texture.get("curve")?, entry_count(texture, "width", 256)?);
        let point = |[position, left, right, ..]: &[Variant; 5]| {
            let [x, y] = floats(position)?.try_into().ok()?;
            let (left_slope, right_slope) = (left.number()? as f32, right.number()? as f32);
            Some(CurvePoint { x, y, left_slope, right_slope })
        };
        let points = curve.get("_data")?.items().as_chunks().0.iter().map(point);
        let points = points.collect::<Option<Vec<_>>>()?;
        let steps = (entry_count(curve, "bake_resolution", 100)? - 1).max(1);
        let coarse =
            Self((0..=steps).map(|at| height(&points, at as f32 / steps as f32)).collect());
        let entry = |at: usize| coarse.between(at as f32 / width as f32 * steps as f32);
        Some(Self((0..width).map(entry).collect()))
    }

    pub fn at(&self, value: f32) -> f32 {
        self.between(value * self.0.len() as f32 - 0.5)
    }

    fn between(&self, index: f32) -> f32 {
        let last = self.0.len() - 1;
        let index = index.clamp(0.0, last as f32);
        let lower = index as usize;
        mix(self.0[lower], self.0[last.min(lower + 1)], index.fract())
    }
}

fn height(points: &[CurvePoint], x: f32) -> f32 {
    let later = points.partition_point(|point| point.x <= x);
    match (points[..later].last(), points.get(later)) {
        (Some(from), Some(to)) => {
            let (third, t) = ((to.x - from.x) / 3.0, (x - from.x) / (to.x - from.x));
            let handles = [from.y + third * from.right_slope, to.y - third * to.left_slope];
            let middle = mix(handles[0], handles[1], t);
            let first_half = mix(mix(from.y, handles[0], t), middle, t);
            mix(first_half, mix(middle, mix(handles[1], to.y, t), t), t)
        }
        (from, to) => from.or(to).map_or(0.0, |end| end.y),
    }
}
