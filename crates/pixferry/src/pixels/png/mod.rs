//! Still PNG images, which several formats embed.

use std::io::Cursor;

use super::{Image, Rgba, Size};
use crate::error::{Error, Result};
use crate::limits::Budget;

/// Decodes any colour type to straight RGBA. Colour under alpha 0 is kept.
pub(crate) fn decode(bytes: &[u8], budget: &Budget) -> Result<Image> {
    let damaged = |fault| Error::malformed(format!("the PNG is damaged: {fault}"));
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(
        png::Transformations::normalize_to_color8() | png::Transformations::ALPHA,
    );
    let mut reader = decoder.read_info().map_err(damaged)?;
    let size = Size::new(reader.info().width, reader.info().height);
    budget.check_canvas(size.width, size.height)?;
    if reader.output_color_type().0 == png::ColorType::GrayscaleAlpha {
        let mut grey = Image::<[u8; 2]>::blank(size, budget)?;
        reader.next_frame(grey.as_bytes_mut()).map_err(damaged)?;
        return grey.map(budget, |[value, alpha]| Rgba::new(value, value, value, alpha));
    }
    let mut image = Image::blank(size, budget)?;
    reader.next_frame(image.as_bytes_mut()).map_err(damaged)?;
    Ok(image)
}

/// Encodes every byte of the image, colour under alpha 0 too.
pub(crate) fn encode(image: &Image) -> Result<Vec<u8>> {
    let failed = |fault| Error::unsupported(format!("cannot encode the PNG: {fault}"));
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(image.as_bytes()).map_err(failed)?;
    writer.finish().map_err(failed)?;
    Ok(bytes)
}

impl Image {
    /// The image as a PNG file, indexed if its colours fit.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        encode(self)
    }
}
