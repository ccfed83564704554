//! Our sheets against the ones that Aseprite exported.

use std::fs;
use std::path::Path;

use pixferry::sheet::{Layout, Options, Preset, sheet};
use serde_json::{Value, json};

use crate::case::{Case, Outcome, load_png, same, trials_where};

pub fn trials() -> Vec<libtest_mimic::Trial> {
    trials_where("aseprite", "sheet", 6, |case| case.json["sheet_json"].is_string(), check)
}

fn check(case: &Case) -> Outcome {
    let file = case.json["sheet_json"].as_str().ok_or("no JSON")?;
    let theirs: Value = serde_json::from_slice(&fs::read(case.folder.join(file))?)?;
    let made = sheet(&[pixferry::open(case.path())?], Path::new("a.png"), &options_of(&theirs)?)?;
    let ours: Value = serde_json::from_slice(&made.outputs[1].bytes)?;

    // As text, so that the order of keys counts too.
    same("frames", ours["frames"].to_string(), theirs["frames"].to_string())?;
    same("meta", comparable(&ours, &theirs)?, comparable(&theirs, &theirs)?)?;
    let page = tempfile::NamedTempFile::new()?;
    fs::write(&page, &made.outputs[0].bytes)?;
    case.check_image(&load_png(page.path())?, &json!({ "png": case.json["sheet_png"] }))
}

/// The options that the editor's export shows it was made with.
fn options_of(export: &Value) -> Outcome<Options> {
    let mut options = Options::default();
    let frames: Vec<&Value> = match &export["frames"] {
        Value::Object(frames) => frames.values().collect(),
        list => {
            options.preset = Preset::AsepriteArray;
            list.as_array().ok_or("no frames")?.iter().collect()
        }
    };
    let at = |frame: &Value, axis: &str| frame["frame"][axis].as_u64().unwrap_or(0) as u32;
    options.border = at(frames[0], "x");
    let runs_down = frames.get(1).is_some_and(|second| at(second, "x") == options.border);
    options.layout = if runs_down { Layout::Columns } else { Layout::Rows };
    let top_row = frames.iter().filter(|frame| at(frame, "y") == options.border);
    options.columns = Some(top_row.count() as u32);
    options.trim = frames.iter().any(|frame| frame["trimmed"] == true);
    options.data = Some("a.json".into());
    Ok(options)
}

/// The `meta` of `data`, without what depends on the program, the path, or the editor's version.
fn comparable(data: &Value, export: &Value) -> Outcome<String> {
    let mut meta = data["meta"].as_object().ok_or("no meta")?.clone();
    // The editor writes these two lists only on request.
    let was_not_asked_for =
        |key: &str| ["layers", "slices"].contains(&key) && export["meta"].get(key).is_none();
    meta.retain(|key, _| {
        !["app", "version", "image"].contains(&key.as_str()) && !was_not_asked_for(key)
    });
    // Before 1.3 it did not export the colours of tags.
    if export["meta"]["version"].as_str().is_some_and(|version| version.starts_with("1.2.")) {
        let tags = meta["frameTags"].as_array_mut().ok_or("no tags")?;
        for tag in tags.iter_mut().filter_map(Value::as_object_mut) {
            tag.retain(|key, _| key != "color");
        }
    }
    Ok(Value::from(meta).to_string())
}
