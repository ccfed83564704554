//! A chosen part of a project, drawable as a sprite of its own.

use std::fmt;
use std::time::Duration;

use super::Selection;
use super::layers::BYTES_PER_LAYER;
use super::part::Part;
use super::reshape::{Origins, Reshape};
use super::stand_ins::FrameLayers;
use crate::codec::{Excerpt, Frames, Native};
use crate::document::loss::{Losses, Place};
use crate::document::sprite::{LayerId, Outline, Sprite, Visibility};
use crate::document::{Cel, CelImage, ColorMode, Document, Layer, Tag};
use crate::error::Result;
use crate::pixels::bleed::bleed;
use crate::pixels::blend::straight;
use crate::pixels::{BlendMode, ColorSpace, Image, IndexedImage, Point, Rgba, Size};
use crate::project::Project;

/// The id under which the backdrop of [`Selection::background`] can be switched off like a layer.
const BACKDROP: LayerId = LayerId(u32::MAX);

/// A part of a project, from [`Project::select`]. Its frames count from 0, and its tags and slices follow them.
#[derive(Clone)]
pub struct Clip {
    project: Project,
    pub(super) part: Part,
    pub(super) style: Style,
    labels: Labels,
    tag: Option<Tag>,
    origins: Origins,
    pub(super) outline: Outline,
}

/// How a clip's pixels and frames are presented.
#[derive(Debug, Clone, Copy)]
pub(super) struct Style {
    pub factor: Size,
    pub makes_square: bool,
    pub is_cropped: bool,
    pub background: Option<Rgba>,
    pub bleeds: bool,
    pub fps: Option<f64>,
    pub speed: f64,
    pub plays: Option<u16>,
}

/// What tells a clip from the others of its selection, apart from its tag.
#[derive(Debug, Clone, Default)]
pub(crate) struct Labels {
    pub layer: Option<String>,
    pub group: Option<String>,
    pub slice: Option<String>,
    pub tileset: Option<String>,
    pub palette: Option<String>,
    /// Empty unless layers are frames.
    pub(super) frame_layers: FrameLayers,
}

impl Style {
    pub fn new(selection: &Selection, source: &Outline) -> Self {
        let Selection { scale, pixel_aspect, background, fps, speed, plays, .. } = *selection;
        let aspect = if pixel_aspect { source.pixel_aspect } else { Size::new(1, 1) };
        let factor =
            Size::new(aspect.width.saturating_mul(scale), aspect.height.saturating_mul(scale));
        let is_cropped = selection.crop.is_some();
        Self {
            factor,
            makes_square: pixel_aspect,
            is_cropped,
            background,
            bleeds: false,
            fps,
            speed,
            plays,
        }
    }

    pub fn duration(&self, saved: Duration) -> Duration {
        match self.fps {
            None if self.speed == 1.0 => saved,
            None => Duration::try_from_secs_f64(saved.as_secs_f64() / self.speed)
                .unwrap_or(Duration::MAX),
            Some(fps) => Duration::from_secs_f64(1.0 / (fps * self.speed)),
        }
    }
}

impl Clip {
    pub(super) fn new(project: &Project, part: Part, style: Style, labels: Labels) -> Result<Self> {
        let size = Reshape { part: &part, style: &style }.size();
        project.budget.check_canvas(size.width, size.height)?;
        let source = part.native.outline();
        let marks = (source.tags.len() + source.slices.len()) as u64;
        project.budget.check_work(marks.saturating_mul(part.views.len() as u64))?;
        Ok(Self::describe(project, part, style, labels))
    }

    fn describe(project: &Project, part: Part, style: Style, labels: Labels) -> Self {
        let (outline, origins) = Reshape { part: &part, style: &style }.outline();
        let own =
            origins.tags.iter().position(|&origin| origin.is_some() && origin == part.span.tag);
        let tag = own.map(|index| outline.tags[index].clone());
        Self { project: project.clone(), part, style, labels, tag, origins, outline }
    }

    /// The tag that this clip was chosen by, in the clip's own frame numbers.
    pub fn tag(&self) -> Option<&Tag> {
        self.tag.as_ref()
    }

    /// The layer that this clip shows, if layers were split.
    pub fn layer(&self) -> Option<&str> {
        self.part.layers.name.as_deref()
    }

    /// All that tells it from the other clips of a split: its palette, tileset, slice, tag, group and layer.
    pub fn names(&self) -> Vec<&str> {
        let Labels { group, slice, tileset, palette, .. } = &self.labels;
        let group = group.as_deref().filter(|_| self.layer().is_none());
        let tag = self.tag().map(|tag| tag.name.as_str());
        let names =
            [palette.as_deref(), tileset.as_deref(), slice.as_deref(), tag, group, self.layer()];
        names.into_iter().flatten().collect()
    }

    pub(crate) fn labels(&self) -> &Labels {
        &self.labels
    }

    pub(crate) fn project(&self) -> &Project {
        &self.project
    }

    /// How often the selection wants it played, whatever its tags say.
    pub(crate) fn plays(&self) -> Option<u16> {
        self.style.plays
    }

    /// How the whole clip plays: as its tag says, or else forwards.
    pub(crate) fn played_as(&self) -> Tag {
        let whole = Tag::new("", 0..=self.outline.frame_count() - 1);
        // An animated image keeps its own loop count in a tag that spans it.
        let is_image = self.project.format().is_some_and(|format| !format.is_project());
        let own = (self.outline.tags.iter())
            .find(|tag| is_image && (tag.first, tag.last) == (whole.first, whole.last));
        self.tag().or(own).cloned().unwrap_or(Tag { repeat: self.plays().unwrap_or(0), ..whole })
    }

    /// About how much memory it takes. Each clip of a split has an outline of its own.
    pub(super) fn bytes_held(&self) -> u64 {
        let Outline { durations, tags, slices, palette, warnings, .. } = &self.outline;
        let layers = self.outline.all_layers();
        let lists = size_of_val(&durations[..])
            + size_of_val(&self.part.views[..])
            + size_of_val(&tags[..])
            + size_of_val(&slices[..])
            + size_of_val(&palette[..])
            + size_of_val(&warnings[..]);
        let contents = (layers.iter().map(|layer| layer.name.len()))
            .chain(tags.iter().map(|tag| tag.name.len()))
            .chain(slices.iter().map(|slice| slice.name.len() + size_of_val(&slice.keys[..])))
            .chain(warnings.iter().map(|warning| warning.message.len()));
        (lists + contents.sum::<usize>()) as u64 + layers.len() as u64 * BYTES_PER_LAYER
    }

    /// The number that one of the clip's frames has in its project.
    pub(crate) fn source_frame(&self, frame: usize) -> usize {
        self.part.first_tick + self.part.views[frame].frame
    }

    /// What `{frame}` stands for in a path: the same, unless frames were cut into cells or spelled out.
    pub(crate) fn frame_number(&self, frame: usize) -> usize {
        self.part.views[frame].number.unwrap_or_else(|| self.source_frame(frame))
    }

    /// Where layers are frames, the name of this frame's.
    pub(crate) fn frame_layer(&self, frame: usize) -> Option<&str> {
        Some(&self.labels.frame_layers.get(self.part.views[frame].frame)?.1)
    }

    /// A frame's number within one of the clip's tags as the source has it, whichever frames were chosen.
    pub(crate) fn number_in_source_tag(&self, frame: usize, tag: &Tag) -> Option<usize> {
        let view = Some(self.part.views[frame]).filter(|view| view.number.is_none())?;
        let own = self.outline.tags.iter().position(|own| std::ptr::eq(own, tag));
        let origin = own.map_or(self.part.span.tag, |own| self.origins.tags[own])?;
        view.frame.checked_sub(self.part.native.outline().tags[origin].first)
    }

    /// One of the clip's frames alone. That of a slice has the size which the slice has then.
    pub(crate) fn only_frame(&self, frame: usize) -> Self {
        let Part { native, span, layers, views, .. } = &self.part;
        let (native, span, layers) = (native.clone(), span.clone(), layers.clone());
        let part = Part { native, span, layers, views: vec![views[frame]], ..self.part };
        Self { tag: None, ..Self::describe(&self.project, part, self.style, self.labels.clone()) }
    }

    /// The same clip, in which clear pixels have the colour of the nearest that shows.
    pub(crate) fn bleeding(self) -> Self {
        Self { style: Style { bleeds: true, ..self.style }, ..self }
    }

    /// Lists what the source's editor would draw and this clip does not.
    pub(crate) fn report_undrawn(&self, losses: &mut Losses) {
        for warning in self.outline.warnings.iter().filter(|warning| warning.affects_picture) {
            losses.dropped(warning.place.clone(), &warning.message);
        }
        self.part.native.report_choice(&self.part.layers.visibility, losses);
        self.part.native.report_unpictured(losses);
    }

    /// Hands `write` the clip as its format can apply it to its own model, unless it has pixels that are not there.
    pub(crate) fn as_excerpt<T>(
        &self,
        write: impl FnOnce(&dyn Native, &Excerpt) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let Part { native, views, layers, .. } = &self.part;
        let area = views[0].area;
        if self.style.background.is_some() || views.iter().any(|view| view.area != area) {
            return Ok(None);
        }
        let frames: Vec<usize> = views.iter().map(|view| view.frame).collect();
        let excerpt = Excerpt {
            frames: &frames,
            outline: &self.outline,
            tag_origins: &self.origins.tags,
            slice_origins: &self.origins.slices,
            visibility: &layers.visibility,
            left_out: &layers.left_out,
            area,
            factor: self.style.factor,
        };
        write(&**native, &excerpt)
    }

    /// The clip in the neutral model.
    pub(crate) fn document(&self, losses: &mut Losses) -> Result<Document> {
        // No lock is held while bridging, since the threads that it uses may come here themselves.
        let shared = &self.part.layers.shared.document;
        let (whole, bridge_losses) = match shared.get() {
            Some(bridged) => bridged,
            None => self.bridge().map(|bridged| shared.get_or_init(|| bridged))?,
        };
        losses.absorb(bridge_losses.clone());
        let mut document = Reshape { part: &self.part, style: &self.style }.document(whole);
        if let Some(color) = self.style.background {
            add_backdrop(&mut document, color);
        }
        Ok(document)
    }

    /// The chosen layers in all the source's frames.
    fn bridge(&self) -> Result<(Document, Losses)> {
        let choice = &self.part.layers;
        let mut bridged = Losses::default();
        self.report_undrawn(&mut bridged);
        let document = self.part.native.clone().to_document(&choice.visibility, &mut bridged);
        let mut document = document
            .and_then(|found| found.validate().map(|()| found))
            .map_err(|error| self.project.blame(error))?;

        if !choice.left_out.is_empty() {
            document.remove_layers(self.part.native.outline(), &choice.left_out);
            let layers = self.outline.all_layers();
            let is_left_out = |name: &String| {
                let mut namesakes = layers.iter().filter(|layer| layer.name == *name).peekable();
                namesakes.peek().is_some()
                    && namesakes.all(|layer| choice.left_out.contains(&layer.id))
            };
            bridged.retain(|loss| !matches!(&loss.place, Place::Layer(name) if is_left_out(name)));
        }
        Ok((document, bridged))
    }

    pub(super) fn unscaled_size(&self) -> Size {
        let (size, factor) = (self.outline.size, self.style.factor);
        Size::new(size.width / factor.width, size.height / factor.height)
    }

    /// Whether anything in it is not opaque.
    pub(crate) fn shows_background(&self) -> Result<bool> {
        for &view in &self.part.views {
            if !self.part.draw(view, &Visibility::default(), &self.project.budget)?.is_opaque() {
                return Ok(true);
            }
        }
        Ok(self.part.views.iter().any(|view| view.area.size() != self.unscaled_size()))
    }

    fn render(&self, frame: usize, layers: &Visibility) -> Result<Image> {
        self.outline.check_frame(frame)?;
        let (budget, style) = (&self.project.budget, &self.style);
        let mut picture = self.part.draw(self.part.views[frame], layers, budget)?;
        if picture.size() != self.unscaled_size() {
            picture = picture.cropped(self.unscaled_size().into(), budget)?;
        }
        if let Some(color) = style.background.filter(|_| layers.shows(BACKDROP, true)) {
            let mut backdrop = picture.map(budget, |_| color)?;
            straight::blend(&mut backdrop, &picture, Point::ORIGIN, BlendMode::Normal, u8::MAX);
            picture = backdrop;
        }
        if style.bleeds {
            picture.clear_unseen();
            bleed(&mut picture, budget)?;
        }
        if style.factor.area() > 1 { picture.enlarged(style.factor, budget) } else { Ok(picture) }
    }
}

fn add_backdrop(document: &mut Document, color: Rgba) {
    let (size, budget) = (document.size, document.budget.clone());
    let cel = Cel::new(CelImage::lazy(size, move || {
        let mut image = Image::blank(size, &budget)?;
        image.pixels_mut().fill(color);
        Ok(image.into())
    }));
    let cels = (0..document.frames.len()).map(|frame| (frame, cel.clone())).collect();
    document.edit_layers(|layer| layer.background = false);
    document.layers.insert(0, Layer { cels, origin: Some(BACKDROP), ..Layer::new("Background") });
    if matches!(document.color_mode, ColorMode::Indexed { .. })
        && !document.palette.contains(&color)
    {
        document.palette.push(color);
    }
}

impl Sprite for Clip {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn draw_with(&self, frame: usize, layers: &Visibility) -> Result<Image> {
        self.render(frame, layers).map_err(|error| self.project.blame(error))
    }
}

impl Frames for Clip {
    fn draw_indexed(&self, frame: usize) -> Result<Option<IndexedImage>> {
        self.render_indexed(frame).map_err(|error| self.project.blame(error))
    }

    fn color_space(&self) -> ColorSpace {
        self.part.native.color_space()
    }

    fn keeps_unseen_colors(&self) -> bool {
        self.style.bleeds
    }
}

impl fmt::Debug for Clip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Clip")
            .field("project", &self.project)
            .field("names", &self.names())
            .field("frames", &self.part.views.len())
            .finish_non_exhaustive()
    }
}
