//! Layer effects. Each turns an 8-bit image into another, and reads the colour under alpha 0 too.

mod color;
mod mask;
mod spatial;

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::BTreeMap;

pub(super) use color::{hue_of, pure_hue, snap};

use super::keyframes::Keyframes;
use super::release::Release;
use super::variant::Variant;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::{Image, Rgba, Size};

/// The editor's own shaders that can be drawn here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Shader {
    Outline,
    DropShadow,
    Palettize,
    Pixelize,
    Offset,
    Invert,
    Desaturate,
    Posterize,
    Hsv,
    BrightnessContrast,
}

impl Shader {
    /// The file name of one of the editor's own effects. `None` for a user's shader.
    pub fn built_in_name(path: &str) -> Option<&str> {
        path.strip_prefix("res://src/Shaders/Effects/")?.strip_suffix(".gdshader")
    }

    pub fn from_path(path: &str) -> Option<Self> {
        Some(match Self::built_in_name(path)? {
            "OutlineInline" => Self::Outline,
            "DropShadow" => Self::DropShadow,
            "Palettize" => Self::Palettize,
            "Pixelize" => Self::Pixelize,
            "OffsetPixels" => Self::Offset,
            "Invert" => Self::Invert,
            "Desaturate" => Self::Desaturate,
            "Posterize" => Self::Posterize,
            "HSV" => Self::Hsv,
            "BrightnessContrast" => Self::BrightnessContrast,
            _ => return None,
        })
    }

    /// What one pixel costs at worst, besides outline width and palette size.
    fn steps(self) -> u64 {
        match self {
            Self::Desaturate | Self::Hsv => 32,
            Self::BrightnessContrast | Self::Posterize => 16,
            _ => 4,
        }
    }

    /// For messages.
    pub fn name(self) -> &'static str {
        match self {
            Self::Outline => "outline",
            Self::DropShadow => "drop shadow",
            Self::Palettize => "palettize",
            Self::Pixelize => "pixelize",
            Self::Offset => "offset",
            Self::Invert => "invert",
            Self::Desaturate => "desaturate",
            Self::Posterize => "posterize",
            Self::Hsv => "HSV",
            Self::BrightnessContrast => "brightness and contrast",
        }
    }
}

#[derive(Debug)]
pub(super) struct Effect {
    pub shader: Shader,
    parameters: BTreeMap<String, Variant>,
    keyframes: Keyframes,
    /// The colours of the palettize effect.
    palette: Vec<Rgba>,
}

/// What an effect needs to know besides its parameters.
pub(super) struct Context<'a> {
    pub frame: usize,
    pub release: Release,
    pub work: &'a Work<'a>,
}

impl Effect {
    pub fn new(
        shader: Shader,
        parameters: BTreeMap<String, Variant>,
        keyframes: Keyframes,
    ) -> Result<Self> {
        let palette = match shader {
            Shader::Palettize => {
                parameters.get("palette_texture").and_then(first_row).ok_or_else(|| {
                    Error::mismatch("palette_texture", "an RGBA8 or RGB8 image", "none")
                })?
            }
            _ => Vec::new(),
        };
        Ok(Self { shader, parameters, keyframes, palette })
    }

    pub fn is_animated(&self) -> bool {
        !self.keyframes.is_empty()
    }

    pub fn apply(&self, mut image: Image, context: &Context) -> Result<Image> {
        context.work.spend_on_image(image.size(), self.shader.steps())?;
        let settings = &Settings { effect: self, context };
        match self.shader {
            Shader::Outline => spatial::outline(&mut image, settings)?,
            Shader::DropShadow => spatial::drop_shadow(&mut image, settings)?,
            Shader::Pixelize => return spatial::pixelize(&image, settings),
            Shader::Offset => return spatial::offset(&image, settings),
            Shader::Palettize => color::palettize(&mut image, &self.palette, context)?,
            Shader::Invert => color::invert(&mut image, settings),
            Shader::Desaturate => color::desaturate(&mut image, settings),
            Shader::Posterize => color::posterize(&mut image, settings),
            Shader::Hsv => color::shift_hsv(&mut image, settings),
            Shader::BrightnessContrast => color::brightness_contrast(&mut image, settings),
        }
        Ok(image)
    }
}

/// The first row of a texture that is embedded in variant text.
fn first_row(texture: &Variant) -> Option<Vec<Rgba>> {
    let image = texture.get("image")?.get("data")?;
    let pixel_len = match image.get("format")?.text()? {
        "RGBA8" => 4,
        "RGB8" => 3,
        _ => return None,
    };
    let width = image.get("width")?.number()? as usize;
    let color = |bytes: &[Variant]| {
        let byte = |at: usize| bytes.get(at).and_then(Variant::number).unwrap_or(255.0) as u8;
        Rgba::new(byte(0), byte(1), byte(2), byte(3))
    };
    let pixels = image.get("data")?.items().chunks_exact(pixel_len);
    (1..=pixels.len()).contains(&width).then(|| pixels.take(width).map(color).collect())
}

/// An effect's parameters in one frame. One that is missing or of no use gives the default.
struct Settings<'a> {
    effect: &'a Effect,
    context: &'a Context<'a>,
}

impl Settings<'_> {
    fn value(&self, name: &str) -> Option<Cow<'_, Variant>> {
        let keyed = self.effect.keyframes.value(name, self.context.frame);
        keyed.or_else(|| self.effect.parameters.get(name).map(Cow::Borrowed))
    }

    fn number(&self, name: &str, default: f32) -> f32 {
        self.value(name).and_then(|value| value.number()).map_or(default, |number| number as f32)
    }

    fn flag(&self, name: &str, default: bool) -> bool {
        self.number(name, u8::from(default).into()) != 0.0
    }

    /// A vector or a colour.
    fn vector<const N: usize>(&self, name: &str, mut components: [f32; N]) -> [f32; N] {
        if let Some(value) = self.value(name) {
            for (component, item) in components.iter_mut().zip(value.items()) {
                *component = item.number().map_or(*component, |number| number as f32);
            }
        }
        components
    }

    fn whole_pair(&self, name: &str, default: f32) -> [i32; 2] {
        self.vector(name, [default; 2]).map(|component| component as i32)
    }
}

/// Counts the steps that one frame takes, since folders multiply their effects by their members.
pub(super) struct Work<'a> {
    budget: &'a Budget,
    spent: Cell<u64>,
}

impl<'a> Work<'a> {
    /// What setting up for an image costs, however small it is.
    const OVERHEAD: u64 = 256;

    pub fn new(budget: &'a Budget) -> Self {
        Self { budget, spent: Cell::new(0) }
    }

    pub fn spend_on_image(&self, size: Size, passes: u64) -> Result<()> {
        self.spend((size.area() + Self::OVERHEAD).saturating_mul(passes))
    }

    fn spend(&self, steps: u64) -> Result<()> {
        self.spent.update(|spent| spent.saturating_add(steps));
        self.budget.check_work(self.spent.get())
    }
}

/// From `from` at 0 to `to` at 1, as shaders compute it.
#[inline(always)]
pub(super) fn mix(from: f32, to: f32, amount: f32) -> f32 {
    from * (1.0 - amount) + to * amount
}
