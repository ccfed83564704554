//! Any palette that an indexed sprite can have reaches KPix without a colour changing.

use std::time::Duration;

use pixferry::convert::{Options, convert};
use pixferry::document::{Cel, ColorMode, Document, Layer};
use pixferry::{Format, Image, OpenOptions, Project, Result, Rgba, Size, Sprite};
use proptest::collection::vec;
use proptest::prelude::*;

/// A pixel for each colour, and the rest clear.
fn swatches(colors: &[Rgba]) -> Result<Image> {
    let color = |x, y| colors.get((y * 16 + x) as usize).copied().unwrap_or(Rgba::CLEAR);
    Image::from_fn(Size::new(16, 16), color)
}

fn converted(source: &Project, name: &str) -> Result<Project> {
    let conversion = convert(source, name, &Options::default())?;
    Project::from_bytes(&conversion.outputs[0].bytes[..], &OpenOptions::default())
}

fn aseprite_file(colors: &[Rgba], indexed: bool) -> Result<Project> {
    let picture = swatches(colors)?;
    let mut document = Document::new(picture.size(), [Duration::from_millis(100)]);
    let mut layer = Layer::new("Swatches");
    layer.cels.insert(0, Cel::new(picture));
    document.layers.push(layer);
    if indexed {
        document.palette = [&[Rgba::CLEAR], colors].concat();
        document.color_mode = ColorMode::Indexed { transparent: Some(0) };
    }
    converted(&Project::from_document(document)?, "swatches.aseprite")
}

/// Mostly any colour, with greys and channels at their ends, where the ramp formula clamps.
fn color() -> impl Strategy<Value = Rgba> {
    let channel = || prop_oneof![6 => any::<u8>(), 1 => 0..3u8, 1 => 253..=255u8];
    prop_oneof![
        9 => (channel(), channel(), channel()).prop_map(|(r, g, b)| Rgba::opaque(r, g, b)),
        1 => channel().prop_map(|grey| Rgba::opaque(grey, grey, grey)),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_palette_survives_from_aseprite_to_kpix_to_pixels(
        colors in vec(color(), 1..=255),
        indexed: bool,
    ) {
        let source = aseprite_file(&colors, indexed)?;
        prop_assert_eq!(source.format(), Some(Format::Aseprite));
        let kpix = converted(&source, "swatches.kpix")?;
        prop_assert_eq!(kpix.format(), Some(Format::Kpix));
        prop_assert_eq!(&kpix.outline().warnings, &[]);
        prop_assert_eq!(kpix.draw(0)?, swatches(&colors)?);
    }

    #[test]
    fn a_palette_survives_in_a_kpal(colors in vec(color(), 1..=64)) {
        let kpal = converted(&aseprite_file(&colors, true)?, "swatches.kpal")?;
        prop_assert_eq!(kpal.format(), Some(Format::Kpal));
        prop_assert!(colors.iter().all(|color| kpal.outline().palette.contains(color)));
    }
}
