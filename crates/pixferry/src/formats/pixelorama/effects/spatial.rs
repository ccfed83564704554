//! Effects in which a pixel depends on others.

use super::{Settings, mix};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::godot::{channels, rounded, unit};
use crate::pixels::{Image, Point, Rgba, Size};

/// The shape that an outline is drawn with.
#[derive(Clone, Copy)]
enum Brush {
    Diamond,
    Circle,
    Square,
}

impl Brush {
    /// How many rows up and down it reaches, `column` pixels to the side of its centre.
    fn reach(self, width: f32, column: u32) -> Option<u32> {
        let column = column as f32;
        let rows = match self {
            Self::Diamond => width - column,
            Self::Circle => ((width + 0.5).powi(2) - column * column).sqrt().floor(),
            Self::Square => width,
        };
        (column <= width.ceil() && rows.ceil() >= 0.0).then(|| (rows.ceil() as u32).min(FAR - 1))
    }
}

/// The distance to something that is not there.
const FAR: u32 = u32::MAX / 2;

pub(super) fn outline(image: &mut Image, settings: &Settings) -> Result<()> {
    let (release, work) = (settings.context.release, settings.context.work);
    let brush = match settings.number(release.outline_brush_name(), 0.0) as i32 {
        1 => Brush::Circle,
        2 => Brush::Square,
        _ => Brush::Diamond,
    };
    let width = settings.number("width", 1.0);
    let reaches: Vec<u32> = (0..=image.width()).map_while(|at| brush.reach(width, at)).collect();
    work.spend_on_image(image.size(), reaches.len() as u64)?;

    let color = settings.vector("color", [1.0; 4]);
    let (inside, border_only) =
        (settings.flag("inside", false), settings.flag("keep_border_only", false));
    let erases = release.clear_outline_erases() && color[3] < 0.0001;
    let paint = |pixel: Rgba| match inside {
        true if erases => Rgba { a: 0, ..tint(pixel, color, color[3]) },
        true => tint(pixel, color, color[3]),
        false => rounded(color),
    };

    let distances = rows_to_other_side(image, inside, work.budget)?;
    let mut near = vec![false; image.width() as usize];
    for (row, distances) in image.rows_mut().zip(distances.rows()) {
        mark_near(&mut near, distances, &reaches, inside);
        for (pixel, &near) in row.iter_mut().zip(&near) {
            if near && (pixel.a > 0) == inside {
                *pixel = paint(*pixel);
            } else if border_only {
                pixel.a = 0;
            }
        }
    }
    Ok(())
}

/// For each pixel, the rows to the nearest one in its column that an outline grows from: a clear one
/// for an inside outline, to which the canvas's edge counts, and otherwise one that shows.
fn rows_to_other_side(image: &Image, inside: bool, budget: &Budget) -> Result<Image<u32>> {
    let mut distances =
        image.map(budget, |pixel| if (pixel.a == 0) == inside { 0 } else { FAR })?;
    let edge = vec![if inside { 0 } else { FAR }; image.width() as usize];
    let spread = |rows: &mut dyn Iterator<Item = &mut [u32]>| {
        let mut previous = &edge[..];
        for row in rows {
            row.iter_mut().zip(previous).for_each(|(own, &other)| *own = (*own).min(other + 1));
            previous = row;
        }
    };
    spread(&mut distances.rows_mut());
    spread(&mut distances.rows_mut().rev());
    Ok(distances)
}

/// Marks the pixels of a row from which the brush touches the other side.
fn mark_near(near: &mut [bool], distances: &[u32], reaches: &[u32], edge_counts: bool) {
    near.fill(false);
    let len = near.len();
    for (column, &reach) in reaches.iter().enumerate() {
        let mark = |near: &mut [bool], distances: &[u32]| {
            near.iter_mut().zip(distances).for_each(|(near, &rows)| *near |= rows <= reach);
        };
        mark(near, &distances[column..]);
        mark(&mut near[column..], distances);
    }
    if edge_counts {
        let margin = reaches.len().saturating_sub(1);
        near[..margin].fill(true);
        near[len - margin..].fill(true);
    }
}

/// Mixes a colour in by `amount`, which also covers that share of what is still clear.
fn tint(pixel: Rgba, color: [f32; 4], amount: f32) -> Rgba {
    let [r, g, b, a] = channels(pixel);
    let mixed = |value, c: usize| mix(value, color[c], amount);
    rounded([mixed(r, 0), mixed(g, 1), mixed(b, 2), a + (1.0 - a) * amount])
}

pub(super) fn drop_shadow(image: &mut Image, settings: &Settings) -> Result<()> {
    let [x, y] = settings.whole_pair("offset", 5.0);
    let color = settings.vector("shadow_color", [0.08, 0.08, 0.08, 0.63]);
    let casters = image.map(settings.context.work.budget, |pixel| pixel.a)?;
    for (row, casters) in image.overlap(&casters, Point::new(x, y)) {
        for (pixel, &caster) in row.iter_mut().zip(casters) {
            if caster > 0 && pixel.a < 255 {
                *pixel = tint(*pixel, color, unit(caster) * color[3] * (1.0 - unit(pixel.a)));
            }
        }
    }
    Ok(())
}

/// Where a pixel is copied from along one axis.
#[derive(Clone, Copy)]
struct Sample {
    at: u32,
    /// If not, the edge's colour is taken with alpha 0.
    on_canvas: bool,
}

/// Copies each pixel from `sample(axis, position, length)`.
fn resample(
    image: &Image,
    budget: &Budget,
    sample: impl Fn(usize, f64, u32) -> Sample,
) -> Result<Image> {
    let Size { width, height } = image.size();
    let centre = |at: u32| f64::from(at) + 0.5;
    let columns: Vec<Sample> = (0..width).map(|x| sample(0, centre(x), width)).collect();
    let mut result = Image::blank(image.size(), budget)?;
    for (y, row) in (0..).zip(result.rows_mut()) {
        let from_row = sample(1, centre(y), height);
        let source = image.row(from_row.at);
        for (pixel, column) in row.iter_mut().zip(&columns) {
            let found: Rgba = source[column.at as usize];
            *pixel =
                if column.on_canvas && from_row.on_canvas { found } else { Rgba { a: 0, ..found } };
        }
    }
    Ok(result)
}

pub(super) fn pixelize(image: &Image, settings: &Settings) -> Result<Image> {
    let block = settings.whole_pair("pixel_size", 4.0).map(|side| f64::from(side.max(1)));
    resample(image, settings.context.work.budget, |axis, centre, len| {
        let at = block[axis] * (centre / block[axis]).round_ties_even();
        Sample { at: (at as u32).min(len - 1), on_canvas: true }
    })
}

pub(super) fn offset(image: &Image, settings: &Settings) -> Result<Image> {
    let shift = settings.whole_pair("offset", 0.0).map(f64::from);
    let scale = f64::from(settings.number(settings.context.release.offset_scale_name(), 1.0));
    let wraps = settings.flag("wrap_around", false);
    resample(image, settings.context.work.budget, |axis, centre, len| {
        let side = f64::from(len);
        let at = ((centre - shift[axis] - side / 2.0) / scale + side / 2.0).floor();
        let at = if wraps { at.rem_euclid(side) } else { at };
        Sample { at: (at as u32).min(len - 1), on_canvas: (0.0..side).contains(&at) }
    })
}
