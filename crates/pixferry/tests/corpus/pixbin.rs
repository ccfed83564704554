use std::fs;

use libtest_mimic::Trial;
use pixferry::formats::pixbin::{self, Array, File, Stream, VolumeSlice};
use pixferry::{Limits, OpenOptions, Project, Sprite};
use serde_json::{Value, json};

use crate::case::{self, Case, Outcome, same, same_bytes, sha256};

const CASES: usize = 23;

pub fn trials() -> Vec<Trial> {
    let render = |case: &Case| check(case, &fs::read(case.path())?);
    [("render", render as fn(&Case) -> Outcome), ("rewrite", rewrite), ("repack", repack)]
        .into_iter()
        .flat_map(|(name, check)| case::trials("pixbin", name, CASES, check))
        .collect()
}

fn rewrite(case: &Case) -> Outcome {
    let bytes = fs::read(case.path())?;
    let written = pixbin::write(&pixbin::read(&bytes, &Limits::default())?)?;
    let is_older = |feature: &Value| feature == "legacy" || feature == "no-useMultipleDataStreams";
    if !case.list("features").iter().any(is_older) {
        return same_bytes(&written, &bytes);
    }
    same(
        "revision",
        pixbin::read(&written, &Limits::default())?.outline().version.as_str(),
        "current",
    )?;
    check(case, &written)
}

fn repack(case: &Case) -> Outcome {
    let folder = tempfile::tempdir()?;
    let file = pixbin::read(&fs::read(case.path())?, &Limits::default())?;
    same("losses", pixbin::unpack(&file, &folder)?, Vec::new())?;
    let packed = folder.path().join("packed.pixb");
    pixbin::pack(&folder, &packed, &Limits::default())?;
    check(case, &fs::read(packed)?)
}

fn check(case: &Case, bytes: &[u8]) -> Outcome {
    let file = pixbin::read(bytes, &Limits::default())?;
    same("warnings", &file.outline().warnings, &Vec::new())?;
    let header = file.header();
    let found = json!({
        "createdWith": header.created_with(),
        "description": header.description(),
        "userObject": header.user_object(),
    });
    same("header", &found, &case.json["header"])?;
    same("blocks", file.blocks().len(), case.list("blocks").len())?;
    for (index, expected) in case.list("blocks").iter().enumerate() {
        same("block", &describe_block(&file, index)?, expected)?;
    }
    case.list("expect").iter().chain(case.list("slices")).try_for_each(|expect| {
        let number = |key: &str| expect[key].as_u64().map(|number| number as usize);
        let mut options = OpenOptions::default();
        options.pixbin.block = number("block");
        options.pixbin.time = number("time");
        options.pixbin.slice =
            number("axis").zip(number("index")).map(|(axis, index)| VolumeSlice::at(axis, index));
        case.check_image(&Project::from_bytes(bytes, &options)?.draw(0)?, expect)
    })
}

/// A block as the cases describe it.
fn describe_block(file: &File, index: usize) -> Outcome<Value> {
    let block = &file.blocks()[index];
    let streams = file.decode(index)?.iter().map(describe_stream).collect::<Outcome<Vec<_>>>()?;
    Ok(
        json!({"type": block.type_name(), "metadata": block.metadata(), "multi": block.is_list(), "streams": streams}),
    )
}

fn describe_stream(stream: &Stream) -> Outcome<Value> {
    macro_rules! typed {
        ($class:literal, $values:ident) => {{
            let bytes: Vec<u8> = $values.iter().flat_map(|value| value.to_le_bytes()).collect();
            json!({"type": $class, "length": $values.len(), "sha256": sha256(&bytes)})
        }};
    }
    Ok(match stream {
        Stream::Json(value) => json!({"type": "Object", "json": value}),
        Stream::Array(Array::I8(values)) => typed!("Int8Array", values),
        Stream::Array(Array::U8(values)) => typed!("Uint8Array", values),
        Stream::Array(Array::I16(values)) => typed!("Int16Array", values),
        Stream::Array(Array::U16(values)) => typed!("Uint16Array", values),
        Stream::Array(Array::I32(values)) => typed!("Int32Array", values),
        Stream::Array(Array::U32(values)) => typed!("Uint32Array", values),
        Stream::Array(Array::F32(values)) => typed!("Float32Array", values),
        Stream::Array(Array::F64(values)) => typed!("Float64Array", values),
        other => return Err(format!("{other:?} is of no known type").into()),
    })
}
