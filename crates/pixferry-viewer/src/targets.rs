//! Which formats a file is offered.

use anyhow::Result;
use pixferry::{Format, OpenOptions, Project, Sprite};
use serde::Serialize;
use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Group {
    Editor,
    Animation,
    Still,
    Palette,
    Data,
}

impl Group {
    pub fn of(format: Format) -> Self {
        match format {
            _ if format.is_project() => Self::Editor,
            Format::Apng | Format::Gif | Format::WebP | Format::Html => Self::Animation,
            Format::Png | Format::Bmp => Self::Still,
            Format::Tiled | Format::Npy | Format::Npz | Format::Obj => Self::Data,
            _ => Self::Palette,
        }
    }
}

/// Its picture is only a strip of its colours.
pub fn is_palette(project: &Project) -> bool {
    project.format().is_some_and(|format| Group::of(format) == Group::Palette)
}

/// Every format that is written, and whether it suits this file.
pub fn describe(project: &Project, opened: &OpenOptions) -> Result<Value> {
    let (outline, info) = (project.outline(), serde_json::to_value(project.info())?);
    let is_chosen =
        |(index, _): &(usize, &Value)| opened.pixbin.block.is_none_or(|only| only == *index);
    let blocks: Vec<&Value> =
        items(&info["blocks"]).enumerate().filter(is_chosen).map(|(_, block)| block).collect();
    let streams = blocks.iter().flat_map(|block| items(&block["streams"]));
    let arrays = streams.filter(|stream| stream["type"] != "json").count();
    let has_picture = outline.frame_count() > 0;
    let suits = |format: Format| match format {
        // Aseprite keeps palettes in its own format too.
        _ if is_palette(project) => {
            format == Format::Aseprite || Group::of(format) == Group::Palette
        }
        Format::Obj => blocks.iter().any(|block| block["type"] == "Mesh3D"),
        Format::Tiled => has_picture && !outline.tilesets.is_empty(),
        // No editor opens it.
        Format::PxoDraft => project.format() == Some(format),
        Format::PixBin if !blocks.is_empty() => true,
        Format::Npy if !blocks.is_empty() => arrays == 1,
        Format::Npz if !blocks.is_empty() => arrays > 0,
        Format::Quad | Format::QuadBundle => has_picture || info["objects"].is_array(),
        _ => has_picture,
    };
    let target = |format: Format| {
        let target = json!({"name": format.name(), "title": format.title(), "extension": format.extension(), "group": Group::of(format)});
        json!({"target": target, "suits": suits(format)})
    };
    Ok(Format::all().filter(|format| format.can_write()).map(target).collect())
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}
