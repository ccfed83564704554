//! A page's pixels, and their file.

use std::path::Path;

use super::Options;
use crate::codec::{Animation, Encoder, Format, Frames, Target, WriteOptions};
use crate::document::loss::{Losses, Place};
use crate::document::sprite::{Outline, Sprite, Visibility};
use crate::document::{ColorMode, Frame};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::bleed::bleed;
use crate::pixels::extrude::paste_extruded;
use crate::pixels::{ColorSpace, Image, IndexedImage, Point, Rect, Rgba, Size, png};

/// The format that a sheet of this name is written in.
pub(crate) fn format_of(path: &Path) -> Result<Format> {
    match Format::from_path(path) {
        Some(format @ (Format::Png | Format::WebP | Format::Bmp)) => Ok(format),
        _ if path.extension().is_none() => Ok(Format::Png),
        _ => Err(Error::request("a sheet's name should end in .png, .webp or .bmp").in_file(path)),
    }
}

/// What goes on a page.
pub(crate) struct Picture {
    pub image: Image,
    /// The same in its artist's palette, if every input has one.
    pub indexed: Option<IndexedImage>,
}

impl Picture {
    pub fn indices(&self) -> &[u8] {
        self.indexed.as_ref().map_or(&[], |indexed| indexed.indices.pixels())
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.image == other.image && self.indices() == other.indices()
    }

    /// Colour under alpha 0 is cleared, so that pictures which look alike are alike.
    pub fn cropped(&self, area: Rect, budget: &Budget) -> Result<Self> {
        let mut image = self.image.cropped(area, budget)?;
        image.clear_unseen();
        let crop = |whole: &IndexedImage| {
            whole
                .indices
                .cropped(area, budget)
                .map(|indices| IndexedImage { indices, palette: whole.palette.clone() })
        };
        Ok(Self { image, indexed: self.indexed.as_ref().map(crop).transpose()? })
    }
}

/// The palette that every picture uses. One may have had an entry added at its end.
pub(crate) fn shared_palette<'a>(
    pictures: impl IntoIterator<Item = &'a Picture>,
) -> Option<&'a [Rgba]> {
    let mut longest: &[Rgba] = &[];
    for picture in pictures {
        let own = &picture.indexed.as_ref()?.palette[..];
        if !longest.starts_with(own) {
            longest = own.starts_with(longest).then_some(own)?;
        }
    }
    Some(longest)
}

pub(crate) struct Page {
    image: Image,
    indexed: Option<IndexedImage>,
    space: ColorSpace,
    is_bled: bool,
    optimize: bool,
    keeps_mode: bool,
    has_background: bool,
    outline: Outline,
}

impl Page {
    /// Pastes each picture with its cell's corner at its point. `palette` is what all of them share, if they do.
    pub(crate) fn compose(
        size: Size,
        pictures: &[(&Picture, Point)],
        palette: Option<&[Rgba]>,
        space: &ColorSpace,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self> {
        budget.check_canvas(size.width, size.height)?;
        let inset = Point::new(options.extrude as i32, options.extrude as i32);
        let mut image = Image::blank(size, budget)?;
        for (picture, at) in pictures {
            paste_extruded(&mut image, &picture.image, at.plus(inset), options.extrude);
        }
        if options.bleed {
            bleed(&mut image, budget)?;
        }
        let covered: u64 =
            pictures.iter().map(|(picture, _)| options.cell(picture.image.size()).area()).sum();
        let mut indexed = None;
        if let Some(mut palette) = palette.map(<[Rgba]>::to_vec)
            && let Some(gap) = if covered < size.area() {
                IndexedImage::entry_for(&mut palette, Rgba::CLEAR)
            } else {
                Some(0)
            }
        {
            let mut indices = Image::blank(size, budget)?;
            indices.pixels_mut().fill(gap);
            for (own, at) in
                pictures.iter().filter_map(|(picture, at)| Some((picture.indexed.as_ref()?, at)))
            {
                paste_extruded(&mut indices, &own.indices, at.plus(inset), options.extrude);
            }
            indexed = Some(IndexedImage { palette: palette.into(), indices });
        }
        Ok(Self {
            is_bled: options.bleed,
            optimize: options.optimize,
            ..Self::of(image, indexed, space.clone())
        })
    }

    pub fn of(image: Image, indexed: Option<IndexedImage>, space: ColorSpace) -> Self {
        let outline = Outline::new(image.size(), vec![Frame::DEFAULT_DURATION]);
        Self {
            image,
            indexed,
            space,
            is_bled: false,
            optimize: false,
            keeps_mode: false,
            has_background: false,
            outline,
        }
    }

    /// Unless it is indexed, its file gets this mode, even if a palette would be smaller.
    pub fn in_mode(mut self, mode: ColorMode, has_background: bool) -> Self {
        (self.keeps_mode, self.outline.color_mode, self.has_background) =
            (true, mode, has_background);
        self
    }

    pub fn into_image(self) -> Image {
        self.image
    }

    pub fn encode(&self, format: Format, budget: &Budget, losses: &mut Losses) -> Result<Vec<u8>> {
        let options = &WriteOptions { optimize: self.optimize, ..WriteOptions::default() };
        let target = Target { format, stem: "", options, budget };
        match format.encoder() {
            // A build without the images feature still makes PNG sheets.
            None if format == Format::Png => {
                if self.space.has_unusual_profile() && self.space.rgb_profile().is_none() {
                    losses
                        .dropped(Place::Sprite, "colour profile dropped, as it is not one for RGB");
                }
                png::export(&self.image, self.indexed.as_ref(), &self.space)
            }
            Some(Encoder::Still(write)) => write(self, &target, losses),
            Some(Encoder::Animation(write)) => {
                write(&Animation { sprite: self, order: vec![0], plays: 0 }, &target, losses)
            }
            _ => Err(Error::unsupported(format!("this build does not write {format}"))),
        }
    }
}

impl Sprite for Page {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn draw_with(&self, _: usize, _: &Visibility) -> Result<Image> {
        Ok(self.image.clone())
    }
}

impl Frames for Page {
    fn draw_indexed(&self, _: usize) -> Result<Option<IndexedImage>> {
        Ok(self.indexed.clone())
    }

    fn color_space(&self) -> ColorSpace {
        self.space.clone()
    }

    fn keeps_unseen_colors(&self) -> bool {
        self.is_bled
    }

    fn keeps_color_mode(&self) -> bool {
        self.keeps_mode
    }

    fn has_background(&self) -> bool {
        self.has_background
    }
}
