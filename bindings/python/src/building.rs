//! Making a sprite from pixels.

use std::time::Duration;

use pixferry::document::{
    Cel, CelImage, Document, Layer, LayerKind, Slice, SliceKey, Tag, UserData,
};
use pixferry::{BlendMode, Image, Opacity, Point, Rect, Size};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use serde::Deserialize;

use crate::failure::{Failure, Result};
use crate::sprite::Project;
use crate::work::detached;

#[derive(Deserialize)]
struct Plan {
    width: u32,
    height: u32,
    milliseconds: Vec<f64>,
    layers: Vec<LayerPlan>,
    tags: Vec<TagPlan>,
    slices: Vec<SlicePlan>,
    palette: Vec<String>,
}

#[derive(Deserialize)]
struct LayerPlan {
    name: String,
    visible: bool,
    opacity: f32,
    blend: String,
    /// For each frame, the number of its picture.
    cels: Vec<Option<usize>>,
    children: Vec<LayerPlan>,
}

#[derive(Deserialize)]
struct TagPlan {
    name: String,
    first: usize,
    last: usize,
    direction: String,
    repeat: u16,
    color: Option<String>,
    text: String,
}

#[derive(Deserialize)]
struct SlicePlan {
    name: String,
    keys: Vec<KeyPlan>,
    color: Option<String>,
    text: String,
}

type Area = (i32, i32, u32, u32);

#[derive(Deserialize)]
struct KeyPlan {
    frame: usize,
    bounds: Area,
    center: Option<Area>,
    pivot: Option<(i32, i32)>,
}

/// Each of the `pictures` is RGBA bytes of the canvas's size. Cels of one picture are linked.
#[pyfunction]
pub fn build(py: Python<'_>, plan: &str, pictures: Vec<PyBackedBytes>) -> Result<Project> {
    detached(py, || {
        let plan: Plan = serde_json::from_str(plan)?;
        let size = Size::new(plan.width, plan.height);
        let image = |bytes: &PyBackedBytes| Ok(Image::from_bytes(size, bytes)?.into());
        let images: Vec<CelImage> = each(&pictures, image)?;
        let mut document = Document::new(size, each(plan.milliseconds, duration)?);
        document.layers = each(plan.layers, |plan| layer(plan, &images))?;
        document.tags = each(plan.tags, tag)?;
        document.slices = each(plan.slices, slice)?;
        document.palette = each(plan.palette, |color| Ok(color.parse()?))?;
        Ok(Project { inner: pixferry::Project::from_document(document)?, is_on_disk: false })
    })
}

fn each<A, B>(items: impl IntoIterator<Item = A>, make: impl Fn(A) -> Result<B>) -> Result<Vec<B>> {
    items.into_iter().map(make).collect()
}

fn duration(milliseconds: f64) -> Result<Duration> {
    Duration::try_from_secs_f64(milliseconds / 1e3)
        .map_err(|_| Failure::request(format!("a frame cannot last {milliseconds} ms")))
}

fn layer(plan: LayerPlan, images: &[CelImage]) -> Result<Layer> {
    if !(0.0..=1.0).contains(&plan.opacity) {
        let fault = format!("expected an opacity from 0 to 1, found {}", plan.opacity);
        return Err(Failure::request(format!("layer {:?}: {fault}", plan.name)));
    }
    let mut layer = Layer::new(plan.name);
    (layer.visible, layer.opacity) = (plan.visible, Opacity::new(plan.opacity));
    layer.blend = plan.blend.parse()?;
    let cel = |(frame, number): (usize, Option<usize>)| {
        Some((frame, Cel::new(images.get(number?)?.clone())))
    };
    layer.cels = plan.cels.into_iter().enumerate().filter_map(cel).collect();
    if !plan.children.is_empty() {
        // A mere folder would ignore its opacity and mode.
        let isolated = plan.opacity < 1.0 || layer.blend != BlendMode::Normal;
        layer.kind = LayerKind::Group { isolated };
        layer.children = each(plan.children, |child| self::layer(child, images))?;
    }
    Ok(layer)
}

fn tag(plan: TagPlan) -> Result<Tag> {
    let mut tag = Tag::new(plan.name, plan.first..=plan.last);
    (tag.direction, tag.repeat) = (plan.direction.parse()?, plan.repeat);
    annotate(&mut tag.user_data, plan.color, plan.text)?;
    Ok(tag)
}

fn slice(plan: SlicePlan) -> Result<Slice> {
    let rect = |(x, y, width, height): Area| Rect { x, y, width, height };
    let key = |plan: KeyPlan| {
        let mut key = SliceKey::new(plan.frame, rect(plan.bounds));
        (key.center, key.pivot) = (plan.center.map(rect), plan.pivot.map(|(x, y)| Point { x, y }));
        key
    };
    let mut slice = Slice::new(plan.name, plan.keys.into_iter().map(key).collect());
    annotate(&mut slice.user_data, plan.color, plan.text)?;
    Ok(slice)
}

fn annotate(notes: &mut UserData, color: Option<String>, text: String) -> Result<()> {
    (notes.color, notes.text) = (color.map(|color| color.parse()).transpose()?, text);
    Ok(())
}
