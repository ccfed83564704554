//! Any format to any format, with every loss listed and the result checked.
//!
//! ```
//! use pixferry::convert::{Keep, Options, convert};
//! # use pixferry::document::{Document, Layer, Tag};
//! # let folder = tempfile::tempdir()?;
//! # std::env::set_current_dir(&folder)?;
//! # let mut hero = Document::new(pixferry::Size::new(8, 8), [std::time::Duration::from_millis(100)]);
//! # hero.layers.push(Layer::new("Body"));
//! # hero.tags.push(Tag::new("idle", 0..=0));
//! # hero.save("hero.aseprite")?;
//!
//! let mut options = Options::default();
//! options.keep = Keep::Look;
//! let conversion = convert(&pixferry::open("hero.aseprite")?, "hero.ora", &options)?;
//! assert!(conversion.picture.is_some_and(|difference| difference.is_none()));
//! assert_eq!(conversion.losses[0].to_string(), r#"tag "idle": dropped, as OpenRaster has no tags"#);
//! conversion.write()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod documents;
mod excerpt;
mod export;
mod ferry;
mod fit;
mod holds;
mod job;
mod look;
mod merge;
mod options;
mod plan;
mod verify;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use foldhash::HashMap;
pub use options::{Keep, Options};
use plan::{Job, Plan};

pub use crate::codec::WriteOptions;
use crate::document::Document;
use crate::document::loss::{Loss, Losses, Place, Warning};
use crate::document::sprite::Sprite;
use crate::error::{ErrorKind, Result};
use crate::output::Output;
use crate::pixels::Difference;
use crate::project::Project;
use crate::report::Report;
use crate::select::Clip;
use crate::text::counted;
use crate::{naming, parallel};

/// A finished conversion. Nothing is on disk until [`write`](Self::write) is called.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[must_use = "nothing is on disk until `write` is called"]
pub struct Conversion {
    /// Each file, followed by those that belong beside it.
    pub outputs: Vec<Output>,
    /// All that did not arrive as it was.
    pub losses: Vec<Loss>,
    /// What was odd about the source or the names, and which options had no effect.
    pub warnings: Vec<Warning>,
    /// For project formats: the outputs, read back and drawn by the target's rules, against the source's picture.
    pub picture: Option<Difference>,
}

impl Conversion {
    /// Writes all outputs, or leaves all as they were.
    pub fn write(&self) -> Result<()> {
        Output::write_all(&self.outputs)
    }

    /// All but the bytes.
    pub fn report(&self) -> Report {
        Report { picture: self.picture, ..Report::new(&self.outputs, &self.losses, &self.warnings) }
    }
}

/// Converts a project in memory, for the destination `path`.
///
/// `path` may hold fields. `{name}`, `{ext}` and [`{dir}`](Project::with_dir) describe the source.
/// `{tag}`, `{layer}`, `{group}`, `{slice}`, `{tileset}`, `{object}` and `{frame}` each ask for a file for
/// each, and so do `{tagframe}` and `{index}`; `{frame:3}` is padded to 3 digits. Where several files are due
/// and the path does not tell them apart, `_tag`, `_layer`, `_frame` and the like go before the extension.
/// `{{` stands for a brace.
pub fn convert(project: &Project, path: impl AsRef<Path>, options: &Options) -> Result<Conversion> {
    let plan = Plan::new(project, path.as_ref(), options)?;
    let cost = plan
        .jobs
        .first()
        .and_then(|job| job.clip.as_ref())
        .map_or(0, |clip| clip.outline().size.area());
    let converted = parallel::map(plan.jobs.len(), cost, |index| {
        let job = &plan.jobs[index];
        job::run(&plan, job, options).map_err(|error| match error.kind() {
            _ if error.file().is_some() => error,
            // Cels are unpacked only as they are written, so faults of the source surface here too.
            ErrorKind::Malformed | ErrorKind::Checksum | ErrorKind::Limit(_)
                if error.format().is_none() =>
            {
                project.blame(error)
            }
            _ => error.in_format(plan.format.title()).in_file(&job.path),
        })
    })?;

    let (mut outputs, mut each, mut picture) = (Vec::new(), Vec::new(), None);
    for (job, converted) in plan.jobs.iter().zip(converted) {
        outputs.push(Output::new(&job.path, converted.written.bytes));
        for companion in converted.written.companions {
            outputs.push(Output::new(
                naming::with_suffix(&job.path, &companion.suffix),
                companion.bytes,
            ));
        }
        each.push(converted.losses.into_vec());
        picture = picture.into_iter().chain(converted.picture).reduce(Difference::plus);
    }
    naming::check_distinct(&outputs)?;
    let mut losses = plan.losses.clone().into_vec();
    losses.extend(name_outputs(&plan.jobs, &each));
    if let Some(change) = picture.filter(|change| !change.is_none()) {
        let pixels = counted(change.pixels_changed as usize, "pixel");
        let amount = format!("{pixels} differently, by up to {} of 255", change.max_difference);
        let mut overall = Losses::default();
        overall.approximated(Place::Sprite, format!("{} draws {amount}", plan.format));
        losses.extend(overall.into_vec());
    }
    Ok(Conversion { outputs, losses, warnings: options.warnings(&plan), picture })
}

/// Each loss once. One that only some of the jobs have names their outputs.
fn name_outputs(jobs: &[Job], losses: &[Vec<Loss>]) -> Vec<Loss> {
    let (mut firsts, mut counts) = (Vec::new(), HashMap::<&Loss, usize>::default());
    for (job, loss) in
        jobs.iter().zip(losses).flat_map(|(job, own)| own.iter().map(move |loss| (job, loss)))
    {
        if *counts.entry(loss).and_modify(|count| *count += 1).or_insert(1) == 1 {
            firsts.push((job, loss));
        }
    }
    let named = |(job, loss): (&Job, &Loss)| {
        let (message, path) = (&loss.message, job.path.display());
        let message = match counts[loss] {
            count if count >= jobs.len() => message.clone(),
            1 => format!("{message} (in {path})"),
            count => format!("{message} (in {path} and {})", counted(count - 1, "other file")),
        };
        Loss { message, ..loss.clone() }
    };
    firsts.into_iter().map(named).collect()
}

/// The paths that [`convert`] would give its main outputs, found without encoding anything.
pub fn output_paths(
    project: &Project,
    path: impl AsRef<Path>,
    options: &Options,
) -> Result<Vec<PathBuf>> {
    Ok(Plan::new(project, path.as_ref(), options)?.jobs.into_iter().map(|job| job.path).collect())
}

/// For each of the [`output_paths`], the part of the project that it is made of. `None` stands for data without a picture.
pub fn output_clips(
    project: &Project,
    path: impl AsRef<Path>,
    options: &Options,
) -> Result<Vec<Option<Clip>>> {
    let jobs = Plan::new(project, path.as_ref(), options)?.jobs;
    Ok(jobs.iter().map(|job| job.own_clip().map(Cow::into_owned)).collect())
}

impl Document {
    /// Writes the document in the format of `path`'s extension, and returns what that format could not hold.
    /// [`convert`] offers more choices.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<Vec<Loss>> {
        let conversion =
            convert(&Project::from_document(self.clone())?, path, &Options::default())?;
        conversion.write()?;
        Ok(conversion.losses)
    }
}
