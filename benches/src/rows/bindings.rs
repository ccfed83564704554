//! The npm package and the wheel, beside native code and the Aseprite readers of their registries.

use std::path::Path;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::measure::parse_and_draw;
use crate::programs::{answer, number, script};
use crate::rows::editors::aseprite_files;
use crate::samples::{Samples, read_all};
use crate::table::{Tables, ms};

pub fn draw(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let installed = std::env::var("PIXFERRY_PACKAGES").context("start this with benches/run")?;
    for path in aseprite_files(samples)? {
        let native = parse_and_draw(&read_all(std::slice::from_ref(&path))?)?.one_thread;
        let mut node = script("node", "npm_readers.mjs");
        node.arg(Path::new(&installed).join("package")).arg(&path);
        let mut python = script(&format!("{installed}/venv/bin/python"), "pypi_readers.py");
        python.arg(&path).env("RAYON_NUM_THREADS", "1");
        let name = path.file_stem().unwrap_or_default().display();
        for (title, command) in [("WebAssembly", node), ("Python", python)] {
            tables.fact(format!("{title}, {name}"), figures(&answer(command)?, native)?);
        }
    }
    Ok(())
}

fn figures(times: &Value, native: f64) -> Result<String> {
    let ours = number(&times["ours"], "draw")?;
    let peers = times["peers"].as_object().into_iter().flatten();
    let peers = peers.filter_map(|(name, time)| Some((name, time.as_f64()?)));
    let peer = peers.min_by(|a, b| a.1.total_cmp(&b.1)).map_or_else(
        || "no peer opens it".into(),
        |(name, time)| format!("{name} ÷ ours **{:.1}**", time / ours),
    );
    let fresh = times["ours"]["fresh"].as_f64();
    let fresh = fresh.map(|time| format!(" ({:.1} with new pictures)", time / native));
    let ratio = format!("**{:.1}**{}", ours / native, fresh.unwrap_or_default());
    Ok(format!("{}; ours ÷ native {ratio}; {peer}", ms(ours)))
}
