//! A file's outline for programs. These keys are promised: add to them, but never rename or remove one.

use std::path::Path;
use std::time::Duration;

use anyhow::Result;
use pixferry::document::{Slice, SliceKey, Tag, UserData};
use pixferry::{Format, LayerInfo, Project, Rect, Sprite};
use serde_json::{Value, json};

use crate::formats;

pub fn describe(path: &Path, project: &Project) -> Result<Value> {
    let outline = project.outline();
    let mut described = json!({
        "file": path.to_string_lossy(),
        "format": project.format().map(Format::name),
        "version": outline.version,
        "width": outline.size.width,
        "height": outline.size.height,
        "pixel_aspect": [outline.pixel_aspect.width, outline.pixel_aspect.height],
        "frames": outline.frame_count(),
        "durations_ms": list(&outline.durations, milliseconds),
        "layers": list(&outline.layers, layer),
        "tags": list(&outline.tags, tag),
        "slices": list(&outline.slices, slice),
        "palette": list(&outline.palette, |color| color.to_string().into()),
        "warnings": list(&outline.warnings, |warning| warning.to_string().into()),
    });
    for (key, value) in formats::details(project)?.json {
        described[key] = value;
    }
    Ok(described)
}

fn list<T>(items: &[T], describe: impl Fn(&T) -> Value) -> Value {
    items.iter().map(describe).collect()
}

/// To three places, and whole numbers without a point.
fn rounded(number: f64) -> Value {
    let number = (number * 1e3).round() / 1e3;
    if number.fract() == 0.0 { (number as u64).into() } else { number.into() }
}

fn milliseconds(duration: &Duration) -> Value {
    rounded(duration.as_secs_f64() * 1e3)
}

fn layer(info: &LayerInfo) -> Value {
    json!({
        "id": info.id.0,
        "name": info.name,
        "kind": info.role.name(),
        "visible": info.visible,
        "opacity": rounded(info.opacity.fraction().into()),
        "blend": info.blend,
        "children": list(&info.children, layer),
    })
}

fn tag(tag: &Tag) -> Value {
    let described = json!({"name": tag.name, "from": tag.first, "to": tag.last, "direction": tag.direction.name(), "repeat": tag.repeat});
    with_notes(described, &tag.user_data)
}

fn slice(slice: &Slice) -> Value {
    let rect = |rect: Rect| json!({"x": rect.x, "y": rect.y, "w": rect.width, "h": rect.height});
    let key = |key: &SliceKey| {
        let pivot = key.pivot.map(|pivot| json!({"x": pivot.x, "y": pivot.y}));
        json!({"frame": key.frame, "bounds": rect(key.bounds), "center": key.center.map(rect), "pivot": pivot})
    };
    with_notes(json!({"name": slice.name, "keys": list(&slice.keys, key)}), &slice.user_data)
}

fn with_notes(mut described: Value, notes: &UserData) -> Value {
    described["color"] = notes.color.map(|color| color.to_string()).into();
    described["text"] = notes.text.as_str().into();
    described
}
