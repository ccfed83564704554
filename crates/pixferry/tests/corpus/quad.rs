//! QUAD files against the reference player's canvas, as read and as rewritten.

use std::fs;
use std::path::Path;

use libtest_mimic::Trial;
use pixferry::formats::quad;
use pixferry::{OpenOptions, Project, Size, Sprite};
use serde_json::Value;

use crate::case::{self, Case, Outcome, same};

const CASES: usize = 43;

pub fn trials() -> Vec<Trial> {
    let mut trials = case::trials("quad", "render", CASES, |case| check(case, &case.path()));
    trials.extend(case::trials("quad", "rewrite", CASES, rewrite));
    trials
}

fn check(case: &Case, path: &Path) -> Outcome {
    for (place, expect) in case.list("expect").iter().enumerate() {
        let project = Project::open(path, &options(case, expect)?)?;
        if place == 0 {
            let ticks = project.outline().frame_count() as u64;
            same("ticks", Some(ticks), case.json["frames"].as_u64())?;
        }
        let tick = expect["frame"].as_u64().ok_or("no frame")? as usize;
        let mut selection = pixferry::Selection::default();
        selection.frames = Some(tick..=tick);
        case.check_image(&project.select(&selection)?[0].draw(0)?, expect)?;
    }
    Ok(())
}

fn options(case: &Case, expect: &Value) -> Outcome<OpenOptions> {
    let side = |key: &str| case.json[key].as_u64().map(|side| side as u32).ok_or("no size");
    let mut options = OpenOptions::default();
    options.quad.object = Some(expect["object"].as_str().ok_or("no object")?.parse()?);
    options.quad.canvas = Some(Size::new(side("width")?, side("height")?));
    options.quad.raw_canvas = true;
    for name in expect["attributes_off"].as_array().into_iter().flatten() {
        options.quad.attributes_off.push(name.as_str().ok_or("no name")?.into());
    }
    for (name, color) in expect["colorize"].as_object().into_iter().flatten() {
        options.quad.colorize.insert(name.clone(), color.as_str().ok_or("no colour")?.parse()?);
    }
    Ok(options)
}

fn rewrite(case: &Case) -> Outcome {
    let project = pixferry::open(case.path())?;
    let file = project.native::<quad::File>().ok_or("not QUAD")?;
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join(case.path().file_name().ok_or("no name")?);
    fs::write(&copy, quad::write(file)?)?;
    for texture in project.dependencies().iter().filter(|path| path.exists()) {
        fs::copy(texture, copy.with_file_name(texture.file_name().ok_or("no name")?))?;
    }
    let reread = pixferry::open(&copy)?;
    same("objects", reread.native::<quad::File>().map(quad::File::objects), Some(file.objects()))?;
    check(case, &copy)
}
