//! The asset.

use std::ops::Deref;
use std::time::Duration;

use bevy_asset::{Asset, Handle};
use bevy_image::{Image, TextureAtlas};
use bevy_math::{IVec2, Rect, URect, UVec2, Vec2};
use bevy_reflect::TypePath;
use bevy_sprite::{Anchor, BorderRect};
use pixferry::document::{Slice, Tag};
use pixferry::sheet::PackedClip;
use pixferry::{Point, Sprite};

/// A loaded file, with its frames packed into an atlas.
///
/// It dereferences to its first [`Part`], which is the only one unless the settings split the file.
/// The atlas's pages are also the labelled assets `page0`, `layout0`, `page1` and so on.
#[derive(Asset, TypePath, Debug, Clone)]
pub struct PixelArt {
    /// At least one.
    pub(crate) parts: Vec<Part>,
    pub(crate) warnings: Vec<String>,
}

impl PixelArt {
    /// One for each layer, group, palette or other thing that the settings split the file by.
    pub fn parts(&self) -> &[Part] {
        &self.parts
    }

    /// The first part of this name.
    pub fn part(&self, name: &str) -> Option<&Part> {
        self.parts.iter().find(|part| part.name == name)
    }

    /// What could not be drawn, what was odd about the file, and which settings had no effect. Each was logged.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Deref for PixelArt {
    type Target = Part;

    fn deref(&self) -> &Part {
        &self.parts[0]
    }
}

/// A timeline with its tags and slices.
#[derive(Debug, Clone)]
pub struct Part {
    name: String,
    size: UVec2,
    frames: Vec<Frame>,
    tags: Vec<Tag>,
    slices: Vec<Slice>,
    /// What plays when no tag is named.
    pub(crate) whole: Tag,
}

/// One picture of a [`Part`], as large as its canvas.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The page that it is on.
    pub image: Handle<Image>,
    /// Its place in that page's layout.
    pub atlas: TextureAtlas,
    /// The same place, in the page's pixels.
    pub rect: URect,
    /// How long it shows.
    pub duration: Duration,
    /// The pivot of the first slice that has one in this frame.
    pub anchor: Option<Anchor>,
    /// The borders of a nine-patch slice that covers the whole canvas.
    pub border: Option<BorderRect>,
}

/// What a sprite shows: a frame, or one slice of it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct View<'a> {
    pub frame: &'a Frame,
    /// On the frame's page.
    pub rect: URect,
    pub anchor: Option<Anchor>,
    pub border: Option<BorderRect>,
}

impl Part {
    /// `place` enters a rectangle into the layout of a page.
    pub(crate) fn new(
        packed: PackedClip,
        mut place: impl FnMut(usize, URect) -> (Handle<Image>, TextureAtlas),
    ) -> Self {
        let outline = packed.clip.outline();
        let canvas = area(outline.size.into());
        let frames = packed.frames.iter().zip(&outline.durations).map(|(frame, &duration)| {
            let corner = IVec2::new(frame.region.x, frame.region.y).as_uvec2();
            let size = UVec2::new(frame.region.width, frame.region.height);
            let rect = URect::from_corners(corner, corner + size);
            let (image, atlas) = place(frame.page, rect);
            let anchor = frame.pivot.map(|pivot| anchor(point(pivot), canvas));
            let border = frame.nine_patch.and_then(|middle| border(area(middle), canvas));
            Frame { image, atlas, rect, duration, anchor, border }
        });
        Self {
            size: UVec2::new(outline.size.width, outline.size.height),
            frames: frames.collect(),
            tags: outline.tags.clone(),
            slices: outline.slices.clone(),
            name: packed.name,
            whole: packed.whole,
        }
    }

    /// The layer, group, palette or the like that it was split by. Several are joined by `/`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The canvas, in pixels.
    pub fn size(&self) -> UVec2 {
        self.size
    }

    /// At least one.
    pub fn frames(&self) -> &[Frame] {
        &self.frames
    }

    /// Each names a range of the [`frames`](Self::frames).
    pub fn tags(&self) -> &[Tag] {
        &self.tags
    }

    /// The first tag of this name.
    pub fn tag(&self, name: &str) -> Option<&Tag> {
        self.tags.iter().find(|tag| tag.name == name)
    }

    /// In the editor's coordinates, which start at the top left of the canvas.
    pub fn slices(&self) -> &[Slice] {
        &self.slices
    }

    /// The first slice of this name.
    pub fn slice(&self, name: &str) -> Option<&Slice> {
        self.slices.iter().find(|slice| slice.name == name)
    }

    /// Where a slice such as a hitbox lies in a frame, in the coordinates of a sprite that shows that frame
    /// unflipped: y points up, and the origin is the frame's pivot or else its centre.
    pub fn slice_rect(&self, name: &str, frame: usize) -> Option<Rect> {
        let anchor = self.frames.get(frame)?.anchor.unwrap_or_default();
        let bounds = area(self.slice(name)?.key_at(frame)?.bounds);
        let origin = (Vec2::splat(0.5) + anchor.0 * UPWARDS) * self.size.as_vec2();
        Some(Rect::from_corners((bounds.min - origin) * UPWARDS, (bounds.max - origin) * UPWARDS))
    }

    /// `None` if the slice is not on the canvas in that frame.
    pub(crate) fn view(&self, number: usize, slice: Option<&Slice>) -> Option<View<'_>> {
        let frame = self.frames.get(number)?;
        let Some(slice) = slice else {
            let Frame { rect, anchor, border, .. } = *frame;
            return Some(View { frame, rect, anchor, border });
        };
        let key = slice.key_at(number)?;
        let (bounds, corner) = (area(key.bounds), frame.rect.min);
        // Beyond the canvas lie other frames.
        let seen = bounds.intersect(Rect::from_corners(Vec2::ZERO, self.size.as_vec2()));
        let on_canvas = |own: Rect| Rect { min: own.min + bounds.min, max: own.max + bounds.min };
        (!seen.is_empty()).then(|| View {
            frame,
            rect: URect::from_corners(corner + seen.min.as_uvec2(), corner + seen.max.as_uvec2()),
            anchor: key.pivot.map(|pivot| anchor(bounds.min + point(pivot), seen)),
            border: key.center.and_then(|middle| border(on_canvas(area(middle)), seen)),
        })
    }
}

/// Between an editor's y and Bevy's.
const UPWARDS: Vec2 = Vec2::new(1.0, -1.0);

fn point(point: Point) -> Vec2 {
    IVec2::new(point.x, point.y).as_vec2()
}

fn area(rect: pixferry::Rect) -> Rect {
    let min = point(rect.origin());
    Rect { min, max: min + UVec2::new(rect.width, rect.height).as_vec2() }
}

fn anchor(pivot: Vec2, picture: Rect) -> Anchor {
    Anchor((pivot - picture.center()) / picture.size() * UPWARDS)
}

/// `None` if nothing of the picture would stretch, which Bevy refuses.
fn border(middle: Rect, picture: Rect) -> Option<BorderRect> {
    let middle = Some(middle.intersect(picture)).filter(|middle| !middle.is_empty())?;
    Some(BorderRect { min_inset: middle.min - picture.min, max_inset: picture.max - middle.max })
}
