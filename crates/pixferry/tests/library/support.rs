//! Small documents to test with, and converting them.

use std::time::Duration;

use pixferry::convert::{Conversion, Options, convert};
use pixferry::document::{Cel, Document, Layer};
use pixferry::{Format, Image, Point, Project, Rgba, Size, Sprite};

pub const RED: Rgba = Rgba::opaque(220, 40, 40);
pub const GREEN: Rgba = Rgba::opaque(30, 180, 90);
pub const BLUE: Rgba = Rgba::opaque(50, 70, 210);

/// An 8x8 document with frames of 100 ms.
pub fn document(frames: usize, layers: Vec<Layer>) -> Document {
    let mut document = Document::new(Size::new(8, 8), vec![Duration::from_millis(100); frames]);
    document.layers = layers;
    document
}

/// A 4x4 square that starts at (at, at) and moves one pixel right in each frame.
pub fn square(name: &str, color: Rgba, at: i32, frames: usize) -> Layer {
    let mut layer = Layer::new(name);
    for frame in 0..frames {
        let mut cel = Cel::new(Image::from_fn(Size::new(4, 4), |_, _| color).unwrap());
        cel.position = Point::new(at + frame as i32, at);
        layer.cels.insert(frame, cel);
    }
    layer
}

pub fn project(document: &Document) -> Project {
    Project::from_document(document.clone()).unwrap()
}

/// Converts, writes to a scratch folder, and opens the first output.
pub fn through(source: &Project, format: Format, options: &Options) -> (Conversion, Project) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = options.clone();
    options.format = Some(format);
    let conversion =
        convert(source, folder.path().join("copy").with_extension(format.extension()), &options)
            .unwrap();
    conversion.write().unwrap();
    let copy = pixferry::open(&conversion.outputs[0].path).unwrap();
    assert_eq!(copy.format(), Some(format));
    (conversion, copy)
}

pub fn layer_names(sprite: &dyn Sprite) -> Vec<&str> {
    sprite.outline().all_layers().iter().map(|layer| layer.name.as_str()).collect()
}

pub fn loss_lines(conversion: &Conversion) -> Vec<String> {
    conversion.losses.iter().map(ToString::to_string).collect()
}

/// The largest difference in any channel, with colour under alpha 0 ignored.
pub fn distance(a: &Image, b: &Image) -> u8 {
    assert_eq!(a.size(), b.size());
    let seen = |pixel: &Rgba| if pixel.a == 0 { [0; 4] } else { <[u8; 4]>::from(*pixel) };
    let channels = a.pixels().iter().flat_map(seen).zip(b.pixels().iter().flat_map(seen));
    channels.map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0)
}
