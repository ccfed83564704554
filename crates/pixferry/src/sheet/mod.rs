//! Sprite sheets: the frames of any number of projects on one or more pages, with data that an
//! engine loads as it is.
//!
//! ```
//! use std::path::Path;
//! use std::time::Duration;
//!
//! use pixferry::document::{Document, Tag};
//! use pixferry::sheet::{Layout, Options, Preset, sheet};
//! use pixferry::{Project, Size};
//!
//! let mut hero = Document::new(Size::new(16, 16), [Duration::from_millis(80); 4]);
//! hero.tags.push(Tag::new("walk", 0..=3));
//!
//! let mut options = Options::default();
//! options.layout = Layout::Horizontal;
//! options.data = Some("hero.tres".into());
//! options.preset = Preset::Godot;
//! let made = sheet(&[Project::from_document(hero)?], Path::new("hero.png"), &options)?;
//!
//! // `Output::write_all(&made.outputs)` would save them.
//! assert_eq!(made.outputs[1].path, Path::new("hero.tres"));
//! assert_eq!(made.pages, [Size::new(64, 16)]);
//! # Ok::<(), pixferry::Error>(())
//! ```

mod atlas;
mod cutouts;
mod layout;
mod names;
mod options;
mod packed;
pub(crate) mod page;
mod paths;
mod plan;
mod playback;
mod presets;
mod settings;

use std::path::{Path, PathBuf};

use atlas::Atlas;
use cutouts::Cutouts;
pub use options::{Layout, Options, Preset};
pub use packed::{Packed, PackedClip, PackedFrame, pack};
use plan::{Plan, Planned};
pub(crate) use presets::blend_mode_name;

use crate::document::ColorMode;
use crate::document::loss::{Loss, Losses, Place, Warning};
use crate::document::sprite::Sprite;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::output::Output;
use crate::parallel;
use crate::pixels::Size;
use crate::project::Project;
use crate::report::Report;

/// Some phones and browsers load no texture with a longer side.
const SAFE_SIDE: u32 = 4096;

/// A finished sheet that is not on disk yet, or all the sheets that a path with fields asks for.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Sheet {
    /// An image for each page, and then the data.
    pub outputs: Vec<Output>,
    /// What the sources could not draw, and what the preset could not carry.
    pub losses: Vec<Loss>,
    /// What was odd about the sources or the names, and which options had no effect.
    pub warnings: Vec<Warning>,
    /// The size of each page.
    pub pages: Vec<Size>,
    /// The number of frames, duplicates included.
    pub frames: usize,
}

impl Sheet {
    /// All but the bytes.
    pub fn report(&self) -> Report {
        Report::new(&self.outputs, &self.losses, &self.warnings)
    }

    fn empty() -> Self {
        Self {
            outputs: Vec::new(),
            losses: Vec::new(),
            warnings: Vec::new(),
            pages: Vec::new(),
            frames: 0,
        }
    }
}

/// Puts the frames of `projects`, in their order, into the PNG, WebP or BMP file `image_path`.
///
/// Fields in the path, such as `{name}`, `{tag}` or `{layer}`, ask for a sheet for each of their values.
/// Pages after the first get `-1`, `-2` and so on before the extension. The sheet as a whole is
/// held to the [`Limits`](crate::Limits) that the first project was opened with.
pub fn sheet(projects: &[Project], image_path: &Path, options: &Options) -> Result<Sheet> {
    let (plan, budget) = plan(projects, image_path, options)?;
    let cost = plan.sheets.first().map_or(0, |sheet| sheet.runs.iter().map(atlas::Run::area).sum());
    let sheets = parallel::map(plan.sheets.len(), cost, |index| {
        make(&plan.sheets[index], options, &budget)
    })?;
    let mut all = Sheet { warnings: plan.warnings, ..Sheet::empty() };
    for (planned, mut sheet) in plan.sheets.iter().zip(sheets) {
        for loss in sheet.losses.iter_mut().filter(|_| plan.sheets.len() > 1) {
            loss.message += &format!(" (in {})", planned.image.display());
        }
        all.outputs.append(&mut sheet.outputs);
        all.losses.append(&mut sheet.losses);
        all.warnings.append(&mut sheet.warnings);
        all.pages.append(&mut sheet.pages);
        all.frames += sheet.frames;
    }
    paths::check_apart(&all.outputs)?;
    Ok(all)
}

/// The paths that [`sheet`] would give each first page and its data, found without packing anything.
pub fn output_paths(
    projects: &[Project],
    image_path: &Path,
    options: &Options,
) -> Result<Vec<PathBuf>> {
    let sheets = plan(projects, image_path, options)?.0.sheets.into_iter();
    Ok(sheets.flat_map(|sheet| [Some(sheet.image), sheet.data]).flatten().collect())
}

fn plan(projects: &[Project], image_path: &Path, options: &Options) -> Result<(Plan, Budget)> {
    let budget = admit(projects, options)?;
    Ok((Plan::new(projects, image_path, options, &budget)?, budget))
}

/// Checks a job, and gives it a budget.
fn admit(projects: &[Project], options: &Options) -> Result<Budget> {
    let first = projects.first().ok_or_else(|| Error::request("a sheet needs an input"))?;
    options.validate()?;
    Ok(Budget::new(first.budget.limits()))
}

fn make(planned: &Planned, options: &Options, budget: &Budget) -> Result<Sheet> {
    let Planned { image: image_path, data, runs } = planned;
    let format = page::format_of(image_path)?;
    let mut losses = Losses::default();
    atlas::report_undrawn(runs, &mut losses);
    let cutouts = Cutouts::draw(runs, options, budget)?;
    let packing = layout::arrange(&cutouts, options)?;
    let space = atlas::color_space(runs, &mut losses);
    let files = cutouts.encode(&packing, format, &space, options, budget, &mut losses);
    let files = files.map_err(|error| error.in_file(image_path))?.into_iter().enumerate();
    let mut outputs: Vec<Output> =
        files.map(|(page, bytes)| Output::new(paths::of_page(image_path, page), bytes)).collect();

    if let Some(data_path) = data {
        let atlas = Atlas {
            runs,
            frames: atlas::frames(runs, &cutouts, &packing, options.extrude),
            pages: atlas::pages(&outputs, &packing, data_path)?,
            data_path,
            options,
            budget,
        };
        outputs.extend(presets::write(&atlas, &mut losses)?);
    }
    let large = packing
        .pages
        .iter()
        .find(|page| options.max_size.is_none() && page.width.max(page.height) > SAFE_SIDE);
    let warnings = large.map(|size| {
        let message = format!(
            "{size} is more than some devices load; --max-size {SAFE_SIDE} spreads it over pages"
        );
        Warning::new(Place::Other(image_path.display().to_string()), message)
    });
    let is_indexed =
        |run: &atlas::Run| matches!(run.clip.outline().color_mode, ColorMode::Indexed { .. });
    let renumbered = (runs.iter().all(is_indexed)
        && page::shared_palette(&cutouts.pictures).is_none())
    .then(|| {
        let reason = if options.bleed {
            "--bleed gives clear pixels colours of their own"
        } else {
            "the frames do not keep to one palette"
        };
        Warning::new(
            Place::Other(image_path.display().to_string()),
            format!("palette indices are not kept, as {reason}"),
        )
    });
    let idle = format
        .why_not_optimized()
        .filter(|_| options.optimize)
        .map(|reason| Warning::idle("optimize", reason));
    let warnings = warnings.into_iter().chain(renumbered).chain(idle).collect();
    let (losses, frames) = (losses.into_vec(), cutouts.frames.len());
    Ok(Sheet { outputs, losses, warnings, pages: packing.pages, frames })
}
