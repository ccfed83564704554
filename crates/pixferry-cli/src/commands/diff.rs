//! `pixferry diff`

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use pixferry::diff::{Change, Diff, diff};
use pixferry::document::Document;
use pixferry::{Difference, Output, Project, Size, Sprite};
use serde_json::{Value, json};

use crate::Outcome;
use crate::console::{self, counted};
use crate::destinations::{Originals, spare_projects};
use crate::flags::OpenFlags;
use crate::inputs::{self, is_standard_stream};

/// What git passes for the missing side of a file that was added or deleted.
const NO_FILE: &str = "/dev/null";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The earlier file
    #[arg(value_name = "A")]
    before: PathBuf,

    /// The later file, in any format
    #[arg(value_name = "B")]
    after: PathBuf,

    /// Draw before, after and the changes side by side
    #[arg(long, value_name = "OUT.png")]
    image: Option<PathBuf>,

    /// Print the changes as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let open = |path: &Path| {
            (path != Path::new(NO_FILE))
                .then(|| inputs::open(path, &self.open.options()))
                .transpose()
        };
        let found = match (open(&self.before)?, open(&self.after)?) {
            (Some(before), Some(after)) => diff(&before, &after)?,
            (Some(before), None) => diff(&before, &blank_like(&before)?)?,
            (None, Some(after)) => diff(&blank_like(&after)?, &after)?,
            (None, None) => bail!("there is nothing to compare"),
        };
        if let Some(path) = &self.image {
            if is_standard_stream(path) {
                bail!("--image needs a file, since the changes go to standard output");
            }
            if Originals::new([&self.before, &self.after]).contains(path) {
                bail!("{}: --image would replace an input", path.display());
            }
            spare_projects(path)?;
            Output::write_all([&Output::new(path, found.to_image()?.to_png()?)])?;
        }
        if self.json {
            console::json(&to_json(&found))?;
        } else if found.is_empty() {
            console::note("no differences");
        } else {
            let frames = changed_frames(&found).map(|(frame, change)| {
                let pixels = counted(change.pixels_changed as usize, "pixel");
                format!("frame {frame}: {pixels} changed, by up to {}", change.max_difference)
            });
            console::lines(found.changes.iter().map(Change::to_string).chain(frames))?;
        }
        Ok(if found.is_empty() { Outcome::Done } else { Outcome::Finding })
    }
}

fn blank_like(project: &Project) -> Result<Project> {
    let outline = project.outline();
    if outline.frame_count() == 0 {
        return Ok(Project::from_document(Document::new(Size::new(1, 1), [Duration::ZERO]))?);
    }
    Ok(Project::from_document(Document::new(outline.size, outline.durations.iter().copied()))?)
}

fn changed_frames(found: &Diff) -> impl Iterator<Item = (usize, &Difference)> {
    found.frames.iter().enumerate().filter(|(_, change)| !change.is_none())
}

fn to_json(found: &Diff) -> Value {
    let change = |change: &Change| json!({"kind": change.kind.name(), "where": change.place.to_string(), "message": change.message});
    let frame = |(frame, change): (usize, &Difference)| json!({"frame": frame, "pixels_changed": change.pixels_changed, "max_difference": change.max_difference});
    json!({
        "equal": found.is_empty(),
        "changes": found.changes.iter().map(change).collect::<Vec<_>>(),
        "frames": changed_frames(found).map(frame).collect::<Vec<_>>(),
    })
}
