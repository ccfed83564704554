//! Encoding 100 finished frames, beside Pillow.

use std::time::Duration;

use anyhow::Result;
use pixferry::convert::{Options, convert};
use pixferry::document::{Cel, Document, Layer};
use pixferry::{Project, Selection, Sprite};

use crate::measure::ours;
use crate::programs::{answer, number, script};
use crate::samples::Samples;
use crate::table::{Race, Tables};

const FRAMES: usize = 100;

pub fn encoders(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let mut selection = Selection::default();
    selection.scale = 4;
    let source = pixferry::open(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/art/ferry.px"))?
        .select(&selection)?
        .remove(0);
    let size = source.outline().size;
    let (mut layer, mut raw) = (Layer::new("Frames"), Vec::new());
    for frame in 0..FRAMES {
        let image = source.draw(frame % source.outline().frame_count())?;
        raw.extend(image.as_bytes());
        layer.cels.insert(frame, Cel::new(image));
    }
    let mut document = Document::new(size, [Duration::from_millis(100); FRAMES]);
    document.layers.push(layer);
    let project = Project::from_document(document)?;

    let mut command = script("python3", "pillow.py");
    command
        .arg(samples.write("frames.rgba", raw)?)
        .args([size.width, size.height].map(|side| side.to_string()));
    let peer = answer(command)?;
    let mut sizes = Vec::new();
    for (title, extension) in [("GIF", "gif"), ("APNG", "apng"), ("WebP", "webp"), ("PNGs", "png")]
    {
        let encode =
            || Ok(convert(&project, format!("out.{extension}"), &Options::default())?.outputs);
        let work = format!("{FRAMES} frames of {size} to {title}");
        tables.race(Race {
            work,
            peer: Some(("Pillow", number(&peer[extension], "seconds")?)),
            ours: ours(encode)?,
            floor: None,
        });
        let bytes: usize = encode()?.iter().map(|output| output.bytes.len()).sum();
        sizes.push(format!("{title} {:.2}", bytes as f64 / number(&peer[extension], "bytes")?));
    }
    tables.fact("Size of those images ÷ Pillow's", sizes.join(", "));
    Ok(())
}
