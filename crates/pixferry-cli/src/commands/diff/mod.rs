//! `pixferry diff`

mod folders;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail};
use pixferry::diff::diff;
use pixferry::document::Document;
use pixferry::{Output, Project, Size, Sprite};

use crate::destinations::{Originals, spare_projects};
use crate::flags::OpenFlags;
use crate::inputs::{self, is_standard_stream};
use crate::saving::{self, Overwrite};
use crate::viewer::{self, Library};
use crate::{Outcome, console, report};

/// Whether it is what git passes for the missing side of a file that was added or deleted.
fn is_no_file(path: &Path) -> bool {
    path == Path::new("/dev/null") || (cfg!(windows) && path == Path::new("nul"))
}

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The earlier file or folder
    #[arg(value_name = "A")]
    before: PathBuf,

    /// The later file, in any format, or folder
    #[arg(value_name = "B")]
    after: PathBuf,

    /// Draw before, after and the changes side by side; for two folders, into this folder
    #[arg(long, value_name = "OUT.png")]
    image: Option<PathBuf>,

    /// Print the changes as JSON
    #[arg(long)]
    json: bool,

    /// Compare two files in the browser: side by side, by a swipe, and by the pixels that changed
    #[arg(long, conflicts_with_all = ["image", "json"])]
    view: bool,

    /// With --view, the port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N", requires = "view")]
    port: Option<u16>,

    /// With --view, only print the address; do not open a browser
    #[arg(long, requires = "view")]
    no_open: bool,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.image.as_deref().is_some_and(is_standard_stream) {
            bail!("--image needs a file, since the changes go to standard output");
        }
        match [&self.before, &self.after].map(|path| path.is_dir()) {
            [true, true] if self.view => bail!("--view compares two files, not two folders"),
            [true, true] => folders::compare(&self),
            [false, false] if self.view => self.view(),
            [false, false] => self.compare_files(),
            [first_is_folder, _] => {
                let (a, b) = (self.before.display(), self.after.display());
                let (folder, other) = if first_is_folder { (a, b) } else { (b, a) };
                bail!("{folder} is a folder and {other} is not; name two files or two folders")
            }
        }
    }

    fn view(&self) -> Result<Outcome> {
        let (paths, options) = ([&self.before, &self.after], self.open.options());
        for path in paths {
            if is_no_file(path) {
                bail!(
                    "--view compares two files, and {} is none; `pixferry view` shows one",
                    path.display()
                );
            }
            // A file that does not open is better told here than in the browser.
            inputs::open(path, &options)?;
        }
        let library = Library::new(paths.map(PathBuf::clone).into())?;
        let query = form_urlencoded::Serializer::new(String::new())
            .extend_pairs(
                ["before", "after"].into_iter().zip(paths.map(|path| library.keys.of(path))),
            )
            .finish();
        viewer::serve(library, options, self.port, !self.no_open, &format!("#/compare?{query}"))?;
        Ok(Outcome::Done)
    }

    fn compare_files(&self) -> Result<Outcome> {
        let open = |path: &Path| {
            (!is_no_file(path)).then(|| inputs::open(path, &self.open.options())).transpose()
        };
        let (before, after) = (open(&self.before)?, open(&self.after)?);
        let idle: Vec<_> = before.iter().chain(&after).map(Project::idle_options).collect();
        report::print_idle(&idle, None);
        let found = match (before, after) {
            (Some(before), Some(after)) => diff(&before, &after)?,
            (Some(before), None) => diff(&before, &blank_like(&before)?)?,
            (None, Some(after)) => diff(&blank_like(&after)?, &after)?,
            (None, None) => bail!("there is nothing to compare"),
        };
        if let Some(path) = &self.image {
            if Originals::new([&self.before, &self.after]).contains(path) {
                bail!("{}: --image would replace an input", path.display());
            }
            spare_projects(path)?;
            saving::save(&[Output::new(path, found.to_image()?.to_png()?)], Overwrite::default())?;
        }
        if self.json {
            console::json(&serde_json::to_value(&found)?)?;
        } else if found.is_empty() {
            console::note("no differences");
        } else {
            console::lines(found.lines())?;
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
