//! Whole commands, with their start-up and their disk.

use std::fs;
use std::time::Duration;

use anyhow::Result;
use pixferry::document::{Cel, Document, Layer};
use pixferry::{Image, Rgba, Size};
use serde_json::Value;

use crate::measure::best_of;
use crate::programs::{number, pixferry, seconds};
use crate::samples::Samples;
use crate::table::{Tables, mib, ms};

pub fn convert(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let time = |line: &str| best_of(|| seconds(pixferry(samples.folder(), line)?));
    samples.scene("small.aseprite", 32, 3, 1)?;
    let (idle, small) = (time("--version")?, time("convert small.aseprite small.png")?);
    tables.fact(
        "`convert` of a 32x32 sprite, beyond `--version`",
        format!("{} ({} against {})", ms(small - idle), ms(small), ms(idle)),
    );

    copies(samples, "batch", &fs::read(samples.scene("one.aseprite", 128, 4, 16)?)?, 200)?;
    let batch = |threads| time(&format!("convert batch --to gif --out-dir batch-out -j {threads}"));
    tables.fact("200 files to GIF: one thread ÷ two", format!("{:.2}", batch(1)? / batch(2)?));
    atlas(samples, tables)
}

/// What a build pipeline feels: every project of several editors, each to a sheet with its data.
pub fn corpus(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let (mut count, mut bytes) = (0, 0);
    for folder in ["aseprite", "kpix", "piskel", "pixelorama", "pixquare"] {
        let generate = || Ok(vec![samples.scene(&format!("{folder}.aseprite"), 128, 4, 16)?]);
        for path in samples.corpus_or(folder, "", generate)? {
            if pixferry::open(&path).and_then(|project| project.check()).is_ok() {
                let name =
                    format!("all/{count}.{}", path.extension().unwrap_or_default().display());
                bytes += fs::metadata(samples.write(&name, fs::read(&path)?)?)?.len();
                count += 1;
            }
        }
    }
    let time = |line: &str| best_of(|| seconds(pixferry(samples.folder(), line)?));
    let (check, sheets) =
        (time("check all")?, time("sheet all -o sheets/{name}.png --preset phaser --trim")?);
    tables.fact(
        format!("{count} projects of five editors, {}: `check`, and a sheet for each", mib(bytes)),
        format!("{} and {}; a sheet ÷ its check {:.1}", ms(check), ms(sheets), sheets / check),
    );
    Ok(())
}

fn atlas(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut layer = Layer::new("Boxes");
    for frame in 0..1000 {
        let color = Rgba::opaque(frame as u8, (frame >> 8) as u8, 0);
        layer.cels.insert(
            frame,
            Cel::new(Image::from_fn(Size::new(rng.u32(4..=64), rng.u32(4..=64)), |_, _| color)?),
        );
    }
    let mut document = Document::new(Size::new(64, 64), [Duration::from_millis(100); 1000]);
    document.layers.push(layer);
    document.save(samples.folder().join("boxes.aseprite"))?;
    let time = best_of(|| {
        seconds(pixferry(
            samples.folder(),
            "sheet boxes.aseprite -o atlas.png --data atlas.json --preset aseprite-array --trim",
        )?)
    })?;
    let data: Value = serde_json::from_slice(&fs::read(samples.folder().join("atlas.json"))?)?;
    let area = |rect: &Value| anyhow::Ok(number(rect, "w")? * number(rect, "h")?);
    let used = data["frames"]
        .as_array()
        .into_iter()
        .flatten()
        .map(|frame| area(&frame["frame"]))
        .sum::<Result<f64>>()?;
    tables.fact(
        "Atlas of 1,000 mixed trimmed frames",
        format!("{:.1}% full, in {}", 100.0 * used / area(&data["meta"]["size"])?, ms(time)),
    );
    Ok(())
}

pub fn build(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let sprite = fs::read(samples.scene("small.aseprite", 32, 3, 4)?)?;
    let times = |count: usize| {
        let name = format!("studio-{count}");
        copies(samples, &format!("{name}/art"), &sprite, count)?;
        let folder = samples.folder().join(&name);
        let mut round = 0;
        // A new output folder each time gives a full build without any deleting, which would disturb the disk.
        let full = best_of(|| {
            round += 1;
            fs::write(
                folder.join("pixferry.toml"),
                format!(
                    "[[export]]\ninput = 'art/*.aseprite'\noutput = 'out-{round}/{{name}}.gif'"
                ),
            )?;
            fs::write(folder.join(".pixferry-cache"), "")?;
            seconds(pixferry(&folder, "build")?)
        })?;
        anyhow::Ok((full, best_of(|| seconds(pixferry(&folder, "build")?))?))
    };
    let ((full, idle), (tenfold, _)) = (times(1000)?, times(10_000)?);
    tables.fact("`build` of 1,000 small files", ms(full));
    tables.fact(
        "The same with nothing to do",
        format!("{}, or {:.2} of that", ms(idle), idle / full),
    );
    tables.fact("`build` of 10,000 files ÷ 1,000", format!("{:.1}", tenfold / full));
    Ok(())
}

fn copies(samples: &Samples, folder: &str, bytes: &[u8], count: usize) -> Result<()> {
    (0..count)
        .try_for_each(|index| samples.write(&format!("{folder}/{index}.aseprite"), bytes).map(drop))
}
