//! Conversions, sheets and comparisons. Each adds its outputs to `files`, and returns its report.

use std::path::Path;

use pixferry::Output;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::failure::Result;
use crate::sprites::project;
use crate::{Files, options};

/// Converts a sprite for the destination `output`.
#[wasm_bindgen]
pub fn convert(id: u32, output: &str, options: &str, files: &Files) -> Result<String> {
    let options = options::parse(options, &options::CONVERT)?;
    let conversion = pixferry::convert::convert(&project(id)?, output, &options)?;
    let report = serde_json::to_string(&conversion.report())?;
    hand_over(conversion.outputs, files);
    Ok(report)
}

/// Packs sprites into the image `output`.
#[wasm_bindgen]
pub fn sheet(ids: Vec<u32>, output: &str, options: &str, files: &Files) -> Result<String> {
    let options = options::parse(options, &options::SHEET)?;
    let projects = ids.into_iter().map(project).collect::<Result<Vec<_>>>()?;
    let sheet = pixferry::sheet::sheet(&projects, Path::new(output), &options)?;
    let report = serde_json::to_string(&sheet.report())?;
    hand_over(sheet.outputs, files);
    Ok(report)
}

/// Compares two sprites. With `image`, it also draws the changes.
#[wasm_bindgen]
pub fn diff(before: u32, after: u32, image: bool, files: &Files) -> Result<String> {
    let diff = pixferry::diff::diff(&project(before)?, &project(after)?)?;
    if image {
        files.set("changes.png", diff.to_image()?.to_png()?);
    }
    Ok(serde_json::to_string(&diff)?)
}

fn hand_over(outputs: Vec<Output>, files: &Files) {
    for output in outputs {
        files.set(&output.path.to_string_lossy(), output.bytes);
    }
}
