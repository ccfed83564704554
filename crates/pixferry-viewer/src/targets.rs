//! Which formats a file is offered.

use anyhow::Result;
use pixferry::{Format, Project, Sprite};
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

/// Every format that is written, and whether it suits this file.
pub fn describe(project: &Project) -> Result<Value> {
    let (outline, info) = (project.outline(), serde_json::to_value(project.info())?);
    let blocks = info["blocks"].as_array().map_or(&[][..], Vec::as_slice);
    let has_picture = outline.frame_count() > 0;
    let suits = |format: Format| match format {
        Format::Obj => blocks.iter().any(|block| block["type"] == "Mesh3D"),
        Format::Tiled => has_picture && !outline.tilesets.is_empty(),
        // No editor opens it.
        Format::PxoDraft => project.format() == Some(format),
        Format::PixBin | Format::Npy | Format::Npz => has_picture || !blocks.is_empty(),
        Format::Quad | Format::QuadBundle => has_picture || info["objects"].is_array(),
        _ => has_picture || (Group::of(format) == Group::Palette && !outline.palette.is_empty()),
    };
    let target = |format: Format| {
        let target = json!({"name": format.name(), "title": format.title(), "extension": format.extension(), "group": Group::of(format)});
        json!({"target": target, "suits": suits(format)})
    };
    Ok(Format::all().filter(|format| format.can_write()).map(target).collect())
}
