//! What ten times as much costs.

use anyhow::Result;

use crate::measure::parse_and_draw;
use crate::programs::{peak_memory, pixferry};
use crate::samples::{Samples, read_all};
use crate::table::{Tables, mib};

const EXTENSIONS: [&str; 4] = ["aseprite", "px", "pxo", "kpix"];

pub fn time(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let (mut by_frames, mut by_layers) = (Vec::new(), Vec::new());
    for extension in EXTENSIONS {
        let time = |layers, frames| {
            let path = samples.scene(&format!("growth.{extension}"), 96, layers, frames)?;
            anyhow::Ok(parse_and_draw(&read_all(&[path])?)?.one_thread)
        };
        let small = time(4, 100)?;
        by_frames.push(format!(".{extension} {:.1}", time(4, 1000)? / small));
        by_layers.push(format!(".{extension} {:.1}", time(40, 100)? / small));
    }
    tables.fact("Time to draw 1,000 frames ÷ 100", by_frames.join(", "));
    tables.fact("Time to draw 40 layers ÷ 4", by_layers.join(", "));
    Ok(())
}

pub fn memory(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let paths = [
        samples.scene("100.aseprite", 256, 2, 100)?,
        samples.scene("1000.aseprite", 256, 2, 1000)?,
    ];
    let grown = |paths: [std::path::PathBuf; 2]| {
        anyhow::Ok(paths[1].metadata()?.len() - paths[0].metadata()?.len())
    };
    let input_growth = grown(paths)?;
    for extension in ["gif", "px"] {
        let peak = |frames| {
            peak_memory(&pixferry(
                samples.folder(),
                &format!("convert {frames}.aseprite {frames}.{extension}"),
            )?)
        };
        let peaks = format!("{} and {}", mib(peak(100)?), mib(peak(1000)?));
        let output_growth = grown(
            [100, 1000].map(|frames| samples.folder().join(format!("{frames}.{extension}"))),
        )?;
        let files = format!(
            "input and output grow by {}, and the pixels by 225 MiB",
            mib(input_growth + output_growth)
        );
        tables.fact(
            format!("Peak memory, 100 and 1,000 frames of 256x256 to .{extension}"),
            format!("{peaks}; {files}"),
        );
    }
    Ok(())
}
