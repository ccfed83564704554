//! A conversion's files, read back and lined up with the frames that they were made from.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use pixferry::convert::{Conversion, output_clips, output_paths};
use pixferry::{
    Clip, Difference, Format, Image, OpenOptions, Project, Rgba, Selection, Size, Sprite,
};
use serde_json::{Value, json};

use crate::comparison::describe_step;
use crate::describe::bare_outline;
use crate::recent::Recent;
use crate::source::{Side, View};
use crate::targets::Group;
use crate::{Job, Source, Viewer};

/// Both sides have a frame for each step.
pub struct Preview {
    conversion: Arc<Conversion>,
    /// Each main output, and what it was made of.
    parts: Vec<(PathBuf, Clip)>,
    steps: Vec<Step>,
    /// For each side, a canvas that holds every part.
    sizes: [Size; 2],
    options: OpenOptions,
    /// There may be an output for each frame, so they are not all held open.
    opened: Recent<Project>,
}

struct Step {
    part: usize,
    /// Of the clip, and of the output.
    frames: [usize; 2],
    duration: Duration,
}

impl Viewer {
    pub(crate) fn pairing(&self, job: &Job) -> Result<Value> {
        let preview = self.preview(job)?;
        let Some(preview) = &*preview else { return Ok(Value::Null) };
        let pair = |(index, step): (usize, &Step)| {
            let (before, after) =
                (preview.draw(Side::Before, index)?, preview.draw(Side::After, index)?);
            Ok(describe_step([Some(index); 2], step.duration, difference(&before, &after)?))
        };
        let shown = |side| Source::viewing(&job.source.key, View::Converted(job.clone(), side));
        Ok(json!({
            "before": shown(Side::Before),
            "after": shown(Side::After),
            "pairs": preview.steps.iter().enumerate().map(pair).collect::<Result<Value>>()?,
        }))
    }

    pub(crate) fn with_preview<T>(
        &self,
        job: &Job,
        look: impl FnOnce(&Preview) -> Result<T>,
    ) -> Result<T> {
        look(self.preview(job)?.as_ref().as_ref().context("the result is not a picture")?)
    }

    fn preview(&self, job: &Job) -> Result<Arc<Option<Preview>>> {
        self.previews.get_or_make(self.cache_key(job, [&job.source])?, || self.read_back(job))
    }

    fn read_back(&self, job: &Job) -> Result<Option<Preview>> {
        let (format, settings) = job.settings()?;
        if !format.can_read() || matches!(Group::of(format), Group::Palette | Group::Data) {
            return Ok(None);
        }
        let (project, template) = (self.input(job)?, job.template(format));
        let clips = output_clips(&project, &template, &settings)?;
        let Some(mut clips) = clips.into_iter().collect::<Option<Vec<Clip>>>() else {
            return Ok(None);
        };
        let mut options = OpenOptions::default();
        options.limits = self.open_options.limits.clone();
        // A QUAD that is merely repacked opens at its first object, not at all its animations in a row.
        let is_quad = |format| matches!(format, Format::Quad | Format::QuadBundle);
        if is_quad(format)
            && project.format().is_some_and(is_quad)
            && settings.selection == Selection::default()
        {
            clips = project.select(&settings.selection)?;
        }
        let mut preview = Preview {
            conversion: self.convert(job)?,
            parts: output_paths(&project, &template, &settings)?.into_iter().zip(clips).collect(),
            steps: Vec::new(),
            sizes: [Size::new(0, 0); 2],
            options,
            opened: Recent::counted(2),
        };
        for part in 0..preview.parts.len() {
            preview.line_up(part, Group::of(format))?;
        }
        Ok((!preview.steps.is_empty()).then_some(preview))
    }
}

impl Preview {
    pub fn outline(&self, side: Side) -> Value {
        let durations: Vec<Duration> = self.steps.iter().map(|step| step.duration).collect();
        bare_outline(self.sizes[side as usize], self.parts[0].1.outline().pixel_aspect, &durations)
    }

    pub fn draw(&self, side: Side, step: usize) -> Result<Image> {
        let Step { part, frames, .. } =
            self.steps.get(step).with_context(|| format!("there is no frame {step}"))?;
        let image = match side {
            Side::Before => self.parts[*part].1.draw(frames[0])?,
            Side::After => self.result(*part)?.draw(frames[1])?,
        };
        let size = self.sizes[side as usize];
        if image.size() == size { Ok(image) } else { padded(&image, size) }
    }

    fn result(&self, part: usize) -> Result<Arc<Project>> {
        self.opened.get_or_make(part.to_string(), || {
            // An output's companions lie between it and the next part's.
            let (path, next) = (&self.parts[part].0, self.parts.get(part + 1).map(|next| &next.0));
            let files = (self.conversion.outputs.iter())
                .skip_while(|output| output.path != *path)
                .take_while(|output| Some(&output.path) != next)
                .map(|output| (&output.path, &output.bytes[..]));
            Ok(Project::from_files(path, files, &self.options)?)
        })
    }

    fn line_up(&mut self, part: usize, group: Group) -> Result<()> {
        let (clip, result) = (&self.parts[part].1, self.result(part)?);
        let (before, after) = (clip.outline(), result.outline());
        if after.frame_count() == 0 {
            return Ok(());
        }
        let order = if group == Group::Animation {
            clip.play_order()
        } else {
            (0..before.frame_count()).collect()
        };
        for (&frame, partner) in order.iter().zip(partners(clip, &order, &result)?) {
            self.steps.push(Step {
                part,
                frames: [frame, partner],
                duration: before.durations[frame],
            });
        }
        self.sizes = [larger(self.sizes[0], before.size), larger(self.sizes[1], after.size)];
        Ok(())
    }
}

/// For each frame in `order`, the result's frame that stands for it. A format may join frames that look alike,
/// or repeat one to make it last.
fn partners(clip: &Clip, order: &[usize], result: &Project) -> Result<Vec<usize>> {
    let count = result.outline().frame_count();
    if count == order.len() {
        return Ok((0..count).collect());
    }
    let (ours, theirs) = (runs(clip, order.iter().copied())?, runs(result, 0..count)?);
    if ours.last() == theirs.last() {
        return Ok(ours.iter().map(|&run| theirs.partition_point(|&other| other < run)).collect());
    }
    // Frames were lost, so take what shows in the middle of each one's time.
    let ours = ends(order.iter().map(|&frame| clip.outline().durations[frame]));
    let theirs = ends(result.outline().durations.iter().copied());
    let middles =
        std::iter::once(&0.0).chain(&ours).zip(&ours).map(|(start, end)| (start + end) / 2.0);
    Ok(middles.map(|time| theirs.partition_point(|&end| end <= time).min(count - 1)).collect())
}

/// For each frame, how often the picture has changed by then.
fn runs(sprite: &dyn Sprite, frames: impl Iterator<Item = usize>) -> Result<Vec<usize>> {
    let (mut run, mut last) = (0, None);
    let number = |frame| {
        let mut image = sprite.draw(frame)?;
        image
            .pixels_mut()
            .iter_mut()
            .filter(|pixel| pixel.a == 0)
            .for_each(|pixel| *pixel = Rgba::CLEAR);
        let mut hasher = DefaultHasher::new();
        image.as_bytes().hash(&mut hasher);
        run += usize::from(last.replace(hasher.finish()) != Some(hasher.finish()));
        Ok(run)
    };
    frames.map(number).collect()
}

/// When each frame ends, as a fraction of the whole.
fn ends(durations: impl Iterator<Item = Duration> + Clone) -> Vec<f64> {
    let seconds = durations.map(|duration| duration.as_secs_f64().max(1e-6));
    let total: f64 = seconds.clone().sum();
    let end = |time: &mut f64, length: f64| {
        *time += length;
        Some(*time / total)
    };
    seconds.scan(0.0, end).collect()
}

/// What lies outside one of the pictures counts as clear there.
fn difference(before: &Image, after: &Image) -> Result<Difference> {
    if before.size() == after.size() {
        return Ok(Difference::between(before, after));
    }
    let size = larger(before.size(), after.size());
    Ok(Difference::between(&padded(before, size)?, &padded(after, size)?))
}

fn larger(a: Size, b: Size) -> Size {
    Size::new(a.width.max(b.width), a.height.max(b.height))
}

fn padded(image: &Image, size: Size) -> Result<Image> {
    Ok(Image::from_fn(size, |x, y| image.pixel(x, y).unwrap_or(Rgba::CLEAR))?)
}
