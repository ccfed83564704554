//! What can be chosen about a sheet.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::naming::Template;
use crate::pixels::Size;
use crate::pixels::packing::Rules;
use crate::select::Selection;
use crate::text::by_name;

/// How a sheet is made. The default packs whole frames onto one page and writes no data.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Options {
    /// Which frames and layers to take from each project. Its `trim` shrinks the canvas itself.
    pub selection: Selection,
    /// How frames are arranged.
    pub layout: Layout,
    /// The number of columns, in [`Layout::Rows`] or [`Layout::Columns`].
    pub columns: Option<u32>,
    /// The number of rows, instead of `columns`.
    pub rows: Option<u32>,
    /// Cuts each frame down to what shows in it. The data says where that lay on the canvas.
    pub trim: bool,
    /// Whether frames that look the same share their pixels. Default: only in [`Layout::Packed`],
    /// since the other layouts are often read by position.
    pub merge_duplicates: Option<bool>,
    /// Clear pixels between frames.
    pub padding: u32,
    /// Clear pixels along the edges of each page.
    pub border: u32,
    /// Repeats the edges of each frame outwards by this many pixels.
    pub extrude: u32,
    /// Gives clear pixels the colour of the nearest that shows, so that filtering makes no dark fringe.
    pub bleed: bool,
    /// Spends time on a smaller PNG or WebP with the same pixels.
    pub optimize: bool,
    /// Makes both sides of each page powers of two.
    pub power_of_two: bool,
    /// The largest page. What does not fit goes on further pages.
    pub max_size: Option<Size>,
    /// A template for the names of frames, such as `{name}/{tag}/{tagframe:2}`. The default suits the preset.
    pub frame_names: Option<String>,
    /// A template for the names of tags, such as `{name}/{tag}`. The default suits the preset.
    pub tag_names: Option<String>,
    /// Where the data goes. It names the pages by their paths from there, and may hold the same fields as theirs.
    pub data: Option<PathBuf>,
    /// Without `data`, writes the data beside each image, with the extension that suits the preset.
    pub data_beside: bool,
    /// The form of the data.
    pub preset: Preset,
}

impl Options {
    pub(super) fn validate(&self) -> Result<()> {
        let is_grid = matches!(self.layout, Layout::Rows | Layout::Columns);
        let fault = match (self.columns, self.rows) {
            (Some(_), Some(_)) => Some("give a number of columns or of rows, not both"),
            (Some(0), _) | (_, Some(0)) => Some("the number of columns or rows must be 1 or more"),
            (Some(_), _) | (_, Some(_)) if !is_grid => {
                Some("a number of columns or rows needs the layout rows or columns")
            }
            _ if self.max_size.is_some_and(|size| size.area() == 0) => {
                Some("the largest page must be at least 1x1")
            }
            _ => None,
        };
        fault.map_or(Ok(()), |fault| Err(Error::request(fault)))?;
        let mut templates = self.frame_names.iter().chain(&self.tag_names);
        templates.try_for_each(|text| Template::parse(text).map(drop))
    }

    pub(super) fn has_data(&self) -> bool {
        self.data.is_some() || self.data_beside
    }

    pub(super) fn merges_duplicates(&self) -> bool {
        self.merge_duplicates.unwrap_or(self.layout == Layout::Packed)
    }

    pub(super) fn rules(&self) -> Rules {
        let Self { padding, border, power_of_two, .. } = *self;
        let max_size = self.max_size.unwrap_or(Size::new(u32::MAX, u32::MAX));
        Rules { padding, border, power_of_two, ..Rules::within(max_size) }
    }

    /// The space that a picture takes with its extruded edges.
    pub(crate) fn cell(&self, picture: Size) -> Size {
        let grown = |side: u32| side.saturating_add(self.extrude.saturating_mul(2));
        Size::new(grown(picture.width), grown(picture.height))
    }
}

/// How frames are arranged on a page. It parses from and displays as its [name](Self::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Layout {
    /// One strip from left to right.
    Horizontal,
    /// One strip from top to bottom.
    Vertical,
    /// A row for each input, split tag or split layer.
    Rows,
    /// A column for each input, split tag or split layer.
    Columns,
    /// As tightly as they will go.
    #[default]
    Packed,
}

impl Layout {
    /// Every layout.
    pub const ALL: &[Self] =
        &[Self::Horizontal, Self::Vertical, Self::Rows, Self::Columns, Self::Packed];

    /// The name on the command line, such as `packed`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Horizontal => "horizontal",
            Self::Vertical => "vertical",
            Self::Rows => "rows",
            Self::Columns => "columns",
            Self::Packed => "packed",
        }
    }
}

/// The form of a sheet's data. It parses from and displays as its [name](Self::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Preset {
    /// Aseprite's JSON, with frames by name.
    #[default]
    AsepriteHash,
    /// Aseprite's JSON, with frames in a list.
    AsepriteArray,
    /// A Phaser atlas with its animations.
    Phaser,
    /// A PixiJS spritesheet.
    Pixi,
    /// A `SpriteFrames` resource for Godot 4.
    Godot,
    /// A `SpriteFrames` resource for Godot 3.
    Godot3,
    /// A style sheet with a class for each frame and each tag.
    Css,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[
        Self::AsepriteHash,
        Self::AsepriteArray,
        Self::Phaser,
        Self::Pixi,
        Self::Godot,
        Self::Godot3,
        Self::Css,
    ];

    /// The name on the command line, such as `aseprite-hash`.
    pub fn name(self) -> &'static str {
        match self {
            Self::AsepriteHash => "aseprite-hash",
            Self::AsepriteArray => "aseprite-array",
            Self::Phaser => "phaser",
            Self::Pixi => "pixi",
            Self::Godot => "godot",
            Self::Godot3 => "godot3",
            Self::Css => "css",
        }
    }

    pub(super) fn extension(self) -> &'static str {
        match self {
            Self::Godot | Self::Godot3 => "tres",
            Self::Css => "css",
            _ => "json",
        }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        by_name("layout", Self::ALL, Self::name, text)
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        by_name("preset", Self::ALL, Self::name, text)
    }
}
