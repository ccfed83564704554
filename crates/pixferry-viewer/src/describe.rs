//! What is in a file, and its pictures.

use std::time::Duration;

use anyhow::Result;
use pixferry::{ErrorKind, Format, Image, Project, Rgba, Selection, Size, Sprite};
use serde_json::{Value, json};

use crate::source::View;
use crate::targets::is_palette;
use crate::{Source, Viewer, counted};

const THUMBNAIL_SIDE: u32 = 256;

impl Viewer {
    pub(crate) fn summary(&self, source: &Source) -> Value {
        let summary = self.open(source).and_then(|project| summarise(&project));
        summary.unwrap_or_else(|error| json!({"state": "damaged", "error": self.explain(&error)}))
    }

    /// A small PNG of what shows in the first frame.
    pub fn thumbnail(&self, source: &Source) -> Result<Vec<u8>> {
        let mut first = Selection::default();
        (first.frames, first.trim) = (Some(0..=0), true);
        let image = self.open(source)?.select(&first)?[0].draw(0)?;
        Ok(resized(&image, 1, THUMBNAIL_SIDE)?.to_png()?)
    }

    /// What `pixferry info --json` prints, with `title` and `cycles`.
    pub fn outline(&self, source: &Source) -> Result<Value> {
        match source.view.as_deref() {
            None => outline_of(&self.project(source)?),
            Some(View::Page(order, page)) => outline_of(&self.page(order, *page)?),
            Some(View::Compared(pair, side)) => {
                let clip = self.compared(pair, *side)?;
                let outline = clip.outline();
                Ok(bare_outline(outline.size, outline.pixel_aspect, &outline.durations))
            }
            Some(View::Converted(job, side)) => self.with_preview(job, |it| Ok(it.outline(*side))),
        }
    }

    /// A frame, exactly as the library draws it.
    pub fn frame(&self, source: &Source, frame: usize) -> Result<Image> {
        Ok(match source.view.as_deref() {
            None => self.project(source)?.draw_with(frame, &source.visibility())?,
            Some(View::Page(order, page)) => self.page(order, *page)?.draw(frame)?,
            Some(View::Compared(pair, side)) => self.compared(pair, *side)?.draw(frame)?,
            Some(View::Converted(job, side)) => {
                self.with_preview(job, |it| it.draw(*side, frame))?
            }
        })
    }
}

fn summarise(project: &Project) -> Result<Value> {
    let outline = project.outline();
    let frames = outline.frame_count();
    let holds = match frames {
        0 => data_in(project)?,
        _ if is_palette(project) => counted(outline.palette.len(), "colour"),
        _ => counted(frames, "frame"),
    };
    Ok(json!({
        "state": if frames > 0 { "picture" } else { "data" },
        "format": project.format().map(Format::name),
        "title": project.format().map(Format::title),
        "width": outline.size.width,
        "height": outline.size.height,
        "frames": frames,
        "tags": outline.tags.iter().map(|tag| tag.name.as_str()).collect::<Value>(),
        "holds": holds,
    }))
}

/// What a file without frames holds. It fails if the file should have a picture, which cannot be played.
fn data_in(project: &Project) -> Result<String> {
    if let Some(fault) = project.draw(0).err().filter(|it| it.kind() != ErrorKind::InvalidRequest) {
        return Err(fault.into());
    }
    let info = serde_json::to_value(project.info())?;
    let count = |(key, noun): (&str, &str)| {
        info[key].as_array().filter(|list| !list.is_empty()).map(|list| counted(list.len(), noun))
    };
    let lists = [("blocks", "block"), ("objects", "object")];
    Ok(lists.into_iter().find_map(count).unwrap_or_else(|| "nothing".into()))
}

fn outline_of(project: &Project) -> Result<Value> {
    let mut described = serde_json::to_value(project.info())?;
    described["title"] = project.format().map(Format::title).into();
    described["cycles"] =
        project.outline().tags.iter().map(|tag| Value::from(tag.cycle())).collect();
    Ok(described)
}

/// The outline of something that is only a row of pictures.
pub(crate) fn bare_outline(size: Size, aspect: Size, durations: &[Duration]) -> Value {
    json!({
        "format": null,
        "title": null,
        "width": size.width,
        "height": size.height,
        "pixel_aspect": [aspect.width, aspect.height],
        "frames": durations.len(),
        "durations_ms": durations.iter().copied().map(milliseconds).collect::<Value>(),
        "layers": [],
        "tags": [],
        "cycles": [],
        "slices": [],
        "color_mode": "rgba",
        "palette": [],
        "warnings": [],
    })
}

pub(crate) fn milliseconds(duration: Duration) -> f64 {
    duration.as_micros() as f64 / 1e3
}

/// Repeats each pixel, or skips pixels if the image is longer than `side`. Both are by whole numbers, to stay crisp.
pub fn resized(image: &Image, repeat: u32, side: u32) -> Result<Image> {
    let skip = image.width().max(image.height()).div_ceil(side);
    let size =
        Size::new(image.width().div_ceil(skip) * repeat, image.height().div_ceil(skip) * repeat);
    Ok(Image::from_fn(size, |x, y| {
        image.pixel(x / repeat * skip, y / repeat * skip).unwrap_or(Rgba::CLEAR)
    })?)
}
