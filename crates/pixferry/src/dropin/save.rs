//! `--save-as`: which files it makes, under which names.

use std::path::Path;

use super::layers::{Layers, Shown};
use super::names::{self, Position};
use super::opened::{Opened, shows_background};
use super::state::{Choice, State};
use super::{Event, trim};
use crate::codec::{Encoder, Format, Frames, Timing};
use crate::convert::{self, Options};
use crate::document::loss::{Loss, Losses};
use crate::document::sprite::Sprite;
use crate::document::{Slice, Tag};
use crate::error::{Error, Result};
use crate::output::Output;
use crate::parallel;
use crate::pixels::Rect;
use crate::select::Selection;
use crate::sheet::page::Page;
use crate::text::quoted;

pub(super) fn save_as(
    files: &[Opened],
    name: &str,
    state: &mut State,
    events: &mut Vec<Event>,
) -> Result<()> {
    state.choice.split_layers |= name.contains("{layer}") || name.contains("{group}");
    state.choice.split_tags |= name.contains("{tag}");
    state.split_slices |= name.contains("{slice}");
    let is_template = names::is_template(name);
    if is_template {
        state.filename_format = Some(name.into());
    }
    let mut outputs: Vec<Output> = Vec::new();
    for file in if is_template { files } else { &files[files.len() - 1..] } {
        let described = if is_template { &file.path } else { Path::new(name) };
        outputs.extend(Saving { file, state, described }.run(events)?);
    }
    events.push(Event::Write(outputs));
    Ok(())
}

struct Saving<'a> {
    file: &'a Opened,
    state: &'a State,
    /// What `{path}`, `{title}` and their like stand for.
    described: &'a Path,
}

/// One file to make.
struct Job {
    path: String,
    /// The path that the editor would try, if this system cannot have it.
    impossible: Option<String>,
    selection: Selection,
    /// The editor's background layer shows in it.
    has_background: bool,
}

impl Saving<'_> {
    fn run(&self, events: &mut Vec<Event>) -> Result<Vec<Output>> {
        let (file, state) = (self.file, self.state);
        let layers = Layers::of(file);
        let document =
            file.is_aseprite().then(|| file.document(&mut Losses::default())).transpose()?;
        let mut parts = Vec::new();
        for shown in self.layers(&layers, events) {
            let base = self.selection(&shown)?;
            let has_background = document
                .as_ref()
                .is_some_and(|document| shows_background(document, &shown.visibility));
            parts.push((layers.names(&shown), base, has_background));
        }
        let (mut jobs, tags) = (Vec::new(), file.chosen_tags(&state.choice, events));
        for slice in self.slices(events) {
            for &tag in &tags {
                let frames = self.frames(tag, slice)?;
                for (names, base, has_background) in parts.iter().filter(|_| !frames.is_empty()) {
                    jobs.extend(self.jobs(&frames, tag, slice, *names, base, *has_background)?);
                }
            }
        }
        if jobs.is_empty() {
            return Err(file.project.blame(Error::request("there is no frame to save")));
        }
        events.extend(jobs.iter().find_map(|Job { path, impossible, .. }| {
            let name = impossible.as_ref()?;
            Some(Event::Warn(format!("{name}: Windows cannot have this name, so it became {path}")))
        }));
        let made =
            parallel::map(jobs.len(), file.outline().size.area(), |index| self.make(&jobs[index]))?;
        let (outputs, losses): (Vec<_>, Vec<_>) = made.into_iter().unzip();
        file.report(losses.into_iter().flatten(), events);
        Ok(outputs.into_iter().flatten().collect())
    }

    /// A split takes every visible layer and group, whatever the filters say.
    fn layers(&self, layers: &Layers, events: &mut Vec<Event>) -> Vec<Shown> {
        let choice = &self.state.choice;
        if choice.split_layers {
            return layers
                .visible()
                .into_iter()
                .map(|index| layers.show(Some(&[index]), &Choice::default()))
                .collect();
        }
        let selected =
            layers.selected(self.file, choice, events).filter(|selected| !selected.is_empty());
        vec![Shown { sole: None, ..layers.show(selected.as_deref(), choice) }]
    }

    fn selection(&self, shown: &Shown) -> Result<Selection> {
        let (file, state) = (self.file, self.state);
        let mut selection = Selection {
            visibility: shown.visibility.clone(),
            crop: state.crop,
            ..Selection::default()
        };
        if state.trim || state.trim_sprite {
            let corner = state.crop.unwrap_or_default().origin();
            let grid = state
                .trim_by_grid
                .then(|| Rect::new(file.grid.origin().minus(corner), file.grid.size()));
            let kept = trim::bounds_of_all(&file.clip(&selection)?, file.frames, grid)?;
            selection.crop = Some(Rect::new(kept.origin().plus(corner), kept.size()));
        }
        Ok(selection)
    }

    fn slices(&self, events: &mut Vec<Event>) -> Vec<Option<&Slice>> {
        let slices = &self.file.outline().slices;
        let named = self.state.slice.as_ref().and_then(|name| {
            let found = slices.iter().find(|slice| slice.name == *name);
            if found.is_none() {
                events.push(self.file.warning(format_args!("there is no slice {}", quoted(name))));
            }
            found
        });
        if named.is_none() && self.state.split_slices && !slices.is_empty() {
            // The editor holds them in the reverse of the file's order.
            return slices.iter().rev().map(Some).collect();
        }
        vec![named]
    }

    /// A range counts in the sprite, and what lies in the tag is kept.
    fn frames(&self, tag: Option<&Tag>, slice: Option<&Slice>) -> Result<Vec<usize>> {
        let file = self.file;
        let [first, last] =
            self.state.choice.frames.unwrap_or([0, i32::MAX]).map(|end| end.max(0) as usize);
        let mut frames: Vec<usize> = (0..file.frames).collect();
        if self.state.play_subtags {
            let clip = file.clip(&Selection { play_subtags: true, ..Selection::default() })?;
            frames =
                (0..clip.outline().frame_count()).map(|frame| clip.source_frame(frame)).collect();
        }
        frames.retain(|&frame| {
            (first.min(last)..=last.max(first).min(file.frames - 1)).contains(&frame)
                && tag.is_none_or(|tag| (tag.first..=tag.last).contains(&frame))
                && slice.is_none_or(|slice| slice.key_at(frame).is_some())
        });
        if first > last {
            frames.reverse();
        }
        Ok(frames)
    }

    fn jobs(
        &self,
        frames: &[usize],
        tag: Option<&Tag>,
        slice: Option<&Slice>,
        layer_names: [&str; 2],
        base: &Selection,
        has_background: bool,
    ) -> Result<Vec<Job>> {
        let file = self.file;
        let format = self
            .state
            .filename_format
            .clone()
            .unwrap_or_else(|| self.default_format(tag, frames.len()));
        let typed = names::with_file(&format, self.described);
        // For a file in the current folder {path} is empty, and must not turn the name into one at the root.
        let typed = typed
            .strip_prefix(std::path::is_separator)
            .filter(|_| format.starts_with("{path}") && !self.described.has_root())
            .unwrap_or(&typed);
        let mut format =
            names::with_parts(typed, layer_names, slice.map_or("", |slice| &slice.name));
        let job = |path: String, selection, has_background| {
            names::check_stays_inside(&path, typed)?;
            let (path, impossible) = match names::renamed_for_windows(&path, typed) {
                Some(possible) => (possible, Some(path)),
                None => (path, None),
            };
            Ok(Job { path, impossible, selection, has_background })
        };
        if !is_still(Path::new(&format)) {
            let mut selection = base.clone();
            if !frames.iter().copied().eq(0..file.outline().frame_count()) {
                selection.more_frames = frames.iter().map(|&frame| frame..=frame).collect();
            }
            if let Some(slice) = slice {
                (selection.crop, selection.slices) = (None, vec![slice.name.clone()]);
            }
            selection.plays =
                Format::from_path(&format).filter(|format| !format.is_project()).map(|_| 0);
            return Ok(vec![job(names::with_frame(&format, file, tag, None), selection, false)?]);
        }
        if frames.len() > 1 && !names::has_number(&format) {
            format = names::numbered(&format);
        }
        let still = |(number, &frame): (usize, &usize)| {
            let crop =
                slice.and_then(|slice| slice.key_at(frame)).map(|key| key.bounds).or(base.crop);
            let path = names::with_frame(&format, file, tag, Some(Position { frame, number }));
            job(
                path,
                Selection { frames: Some(frame..=frame), crop, ..base.clone() },
                has_background,
            )
        };
        frames.iter().enumerate().map(still).collect()
    }

    fn default_format(&self, tag: Option<&Tag>, frames: usize) -> String {
        let (layers, tags) =
            (self.state.choice.split_layers, self.state.choice.split_tags && tag.is_some());
        let needs_number = frames > 1
            && is_still(self.described)
            && !names::has_number(&self.described.to_string_lossy());
        let parts = [
            ("{path}/{title}", true),
            (" ({layer})", layers),
            (" #{tag}", tags),
            (" {frame}", needs_number && (layers || tags)),
            (".{extension}", true),
        ];
        parts.into_iter().filter_map(|(part, applies)| applies.then_some(part)).collect()
    }

    fn make(&self, job: &Job) -> Result<(Vec<Output>, Vec<Loss>)> {
        let (file, path) = (self.file, Path::new(&job.path));
        let is_optional = self.state.ignore_empty && !job.has_background && is_still(path);
        if is_optional && file.clip(&job.selection)?.draw(0)?.bounds().is_none() {
            return Ok(Default::default());
        }
        let Some(format @ (Format::Png | Format::Bmp)) = Format::from_path(path) else {
            let options = Options { selection: job.selection.clone(), ..Options::default() };
            let conversion =
                convert::convert(&file.project, job.path.replace('{', "{{"), &options)?;
            return Ok((conversion.outputs, conversion.losses));
        };
        let (clip, mut losses) = (file.clip(&job.selection)?, Losses::default());
        clip.report_undrawn(&mut losses);
        let page = Page::of(clip.draw(0)?, clip.draw_indexed(0)?, clip.color_space())
            .in_mode(clip.outline().color_mode, job.has_background);
        let bytes = page
            .encode(format, &file.project.budget, &mut losses)
            .map_err(|error| error.in_file(path))?;
        Ok((vec![Output::new(path, bytes)], losses.into_vec()))
    }
}

/// Whether a file of this name holds one frame.
fn is_still(path: &Path) -> bool {
    match Format::from_path(path).and_then(Format::encoder) {
        Some(Encoder::Project { holds, .. }) => holds.timing == Timing::Still,
        other => matches!(other, Some(Encoder::Still(_))),
    }
}
