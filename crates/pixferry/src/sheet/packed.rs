//! A sheet that stays in memory, for a program that makes textures of it.

use super::cutouts::Cutouts;
use super::page::Page;
use super::plan::Planned;
use super::{Options, admit, atlas, layout};
use crate::codec::Settings;
use crate::document::Tag;
use crate::document::loss::{Loss, Losses, Place, Warning};
use crate::error::Result;
use crate::pixels::{Image, Point, Rect};
use crate::project::Project;
use crate::select::Clip;

/// The pages of a sheet, and where each frame lies on them.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Packed {
    /// With straight alpha.
    pub pages: Vec<Image>,
    /// One for each input, or for each part that the selection splits it into.
    pub clips: Vec<PackedClip>,
    /// What the sources could not draw.
    pub losses: Vec<Loss>,
    /// What was odd about the sources, and which options had no effect.
    pub warnings: Vec<Warning>,
}

/// The frames of one clip in a [`Packed`] sheet.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PackedClip {
    /// Its outline has the canvas, durations, tags and slices.
    pub clip: Clip,
    /// What tells it from the other clips of its input: its object and [names](Clip::names), joined by `/`.
    pub name: String,
    /// How all its frames play when no tag is asked for.
    pub whole: Tag,
    /// At least one.
    pub frames: Vec<PackedFrame>,
}

/// One frame in a [`Packed`] sheet.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct PackedFrame {
    /// An index into [`Packed::pages`].
    pub page: usize,
    /// On the page, without extruded edges.
    pub region: Rect,
    /// The part of the canvas that `region` shows: all of it, unless frames are trimmed.
    pub bounds: Rect,
    /// The pivot of the first slice that has one in this frame, on the canvas.
    pub pivot: Option<Point>,
    /// The stretchable middle, if a nine-patch slice covers the whole canvas.
    pub nine_patch: Option<Rect>,
}

/// Arranges frames as [`sheet`](super::sheet) does, but encodes no image and writes no data.
///
/// ```
/// use pixferry::sheet::{Layout, Options, pack};
/// use pixferry::{Project, Size};
/// # let durations = [std::time::Duration::from_millis(80); 4];
/// # let hero = pixferry::document::Document::new(Size::new(16, 16), durations);
///
/// let mut options = Options::default();
/// options.layout = Layout::Horizontal;
/// let packed = pack(&[Project::from_document(hero)?], &options)?;
/// assert_eq!(packed.pages[0].size(), Size::new(64, 16));
/// assert_eq!(packed.clips[0].frames[3].region.x, 48);
/// # Ok::<(), pixferry::Error>(())
/// ```
pub fn pack(projects: &[Project], options: &Options) -> Result<Packed> {
    let budget = admit(projects, options)?;
    let (Planned { runs, .. }, mut warnings) = Planned::unnamed(projects, options, &budget)?;
    let set = options.changed();
    let of_data = ["data", "preset", "frame-names", "tag-names"].into_iter();
    let idle = of_data.filter(|name| set.contains_key(*name));
    warnings.extend(idle.map(|name| Warning::idle(name, "no data is written")));
    if runs.is_empty() {
        return Ok(Packed { pages: Vec::new(), clips: Vec::new(), losses: Vec::new(), warnings });
    }

    let mut losses = Losses::default();
    atlas::report_undrawn(&runs, &mut losses);
    let cutouts = Cutouts::draw(&runs, options, &budget)?;
    let packing = layout::arrange(&cutouts, options)?;
    let space = atlas::color_space(&runs, &mut losses);
    if space.has_unusual_profile() || space.unusual_gamma().is_some() {
        losses.dropped(Place::Sprite, "colour profile or gamma dropped, as bare pixels have none");
    }
    let finish = |page: Page| Ok(page.into_image());
    let pages = cutouts.compose(&packing, &space, options, &budget, finish)?;

    let frames = atlas::frames(&runs, &cutouts, &packing, options.extrude);
    let clips = runs.iter().map(|run| PackedClip::new(&run.clip, &frames[run.frames.clone()]));
    Ok(Packed { pages, clips: clips.collect(), losses: losses.into_vec(), warnings })
}

impl PackedClip {
    fn new(clip: &Clip, frames: &[atlas::Frame]) -> Self {
        let object = clip.project().object();
        let names: Vec<&str> = object.as_deref().into_iter().chain(clip.names()).collect();
        let frames = frames.iter().map(|frame| PackedFrame {
            page: frame.page,
            region: frame.region,
            bounds: frame.bounds,
            pivot: frame.pivot(),
            nine_patch: frame.nine_patch(),
        });
        let (name, whole) = (names.join("/"), clip.played_as());
        Self { clip: clip.clone(), name, whole, frames: frames.collect() }
    }
}
