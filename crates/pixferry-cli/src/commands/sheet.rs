//! `pixferry sheet`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pixferry::{Output, Project, Report, sheet};

use crate::destinations::{Originals, Results, spare_projects};
use crate::flags::{OpenFlags, SheetFlags};
use crate::inputs::{self, Found, is_standard_stream};
use crate::report::{self, Produced};
use crate::saving::{self, Overwrite};
use crate::tally::Tally;
use crate::{Outcome, console, wildcards};

const AFTER_HELP: &str = "\
Examples:
  pixferry sheet hero.px -o hero.png --layout horizontal --tag walk
  pixferry sheet art -o atlas.png --data atlas.json --trim --padding 2
  pixferry sheet art -o 'sheets/{name}.png' --preset godot

OUT and --data may hold {name}, {dir}, {tag}, {layer}, {group}, {slice} or {palette}, for a sheet for each.
Name templates may also hold {frame}, {tagframe} and {index}.";

#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Files and folders, in the order that their frames are to have
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,

    /// The image to write: .png, .webp or .bmp
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    /// On any loss, write nothing and exit with 1
    #[arg(long)]
    strict: bool,

    /// Print the report as JSON
    #[arg(long)]
    json: bool,

    /// Write nothing, and list what would be written
    #[arg(long)]
    dry_run: bool,

    #[command(flatten)]
    settings: Settings,
}

/// All that decides a sheet's bytes. A `[[sheet]]` in pixferry.toml has the same options.
#[derive(Debug, Clone, clap::Args)]
pub struct Settings {
    #[command(flatten)]
    sheet: SheetFlags,

    #[command(flatten)]
    pub open: OpenFlags,
}

impl Settings {
    /// The inputs in groups that share no sheet, so that each can be made on its own.
    pub fn groups(&self, inputs: &[Found], image: &Path) -> Vec<Vec<Found>> {
        if is_for_each_file(image) {
            return inputs.iter().map(|input| vec![input.clone()]).collect();
        }
        vec![inputs.to_vec()]
    }

    /// Makes the files in memory.
    pub fn produce(&self, inputs: &[Found], image: &Path) -> Result<Produced> {
        let projects =
            inputs.iter().map(|input| self.open.open(input)).collect::<Result<Vec<_>>>()?;
        self.pack(&projects, image)
    }

    fn pack(&self, projects: &[Project], image: &Path) -> Result<Produced> {
        let made = sheet::sheet(projects, image, &self.sheet.options())?;
        let dependencies: Vec<PathBuf> = projects.iter().flat_map(Project::dependencies).collect();
        let targets = Originals::new(made.outputs.iter().map(|output| &output.path));
        let mut read = projects
            .iter()
            .filter_map(Project::path)
            .chain(dependencies.iter().map(PathBuf::as_path));
        if let Some(input) = read.find(|path| targets.contains(path)) {
            bail!("{}: the sheet would replace this input; write it elsewhere", input.display());
        }
        made.outputs.iter().try_for_each(|output| spare_projects(&output.path))?;
        Ok(Produced {
            report: made.report(),
            outputs: made.outputs,
            dependencies,
            only_copies: false,
        })
    }
}

impl Args {
    pub fn run(mut self) -> Result<Outcome> {
        self.inputs = wildcards::expand(&self.inputs)?;
        self.check_streams()?;
        let (projects, mut tally) = self.open_all();
        // A sheet without one of its inputs would renumber the rest.
        let is_whole = tally.troubles().is_empty();
        if projects.is_empty() || !(is_whole || is_for_each_file(&self.output)) {
            return Ok(Outcome::Failed);
        }
        let Produced { outputs, mut report, .. } = self.settings.pack(&projects, &self.output)?;
        let refused = self.strict && !report.losses.is_empty();
        if refused {
            report.outputs.clear();
        } else if !self.dry_run {
            deliver(outputs)?;
        }
        self.tell(&report, &projects)?;
        if refused {
            console::error("nothing written, as --strict allows no loss");
        }
        if !is_whole {
            tally.lost(&report.losses);
            console::note(format_args!(
                "packed {}{}",
                console::counted(projects.len(), "input"),
                tally.troubles()
            ));
            return Ok(Outcome::Failed);
        }
        Ok(if refused { Outcome::Finding } else { Outcome::Done })
    }

    fn tell(&self, report: &Report, projects: &[Project]) -> Result<()> {
        if self.json {
            return console::json(&serde_json::to_value(report)?);
        }
        // Among several inputs, a message names its own.
        let input = projects.first().filter(|_| projects.len() == 1).and_then(Project::path);
        report::print_cautions(report, input.unwrap_or(&self.output));
        report::print_idle([&report.warnings], None);
        if self.dry_run {
            return console::lines(report.outputs.iter().map(|path| path.display().to_string()));
        }
        report::print_outputs(&report.outputs, "wrote");
        Ok(())
    }

    fn check_streams(&self) -> Result<()> {
        let options = self.settings.sheet.options();
        if options.selection.palettes.len() > 1
            && options.data.iter().chain([&self.output]).any(|path| is_standard_stream(path))
        {
            bail!("standard output takes one file, but several palettes make a sheet each");
        }
        if is_standard_stream(&self.output) && (options.data.is_some() || options.data_beside) {
            bail!("the data has to name the image; give -o a file");
        }
        if self.json
            && options.data.iter().chain([&self.output]).any(|path| is_standard_stream(path))
        {
            bail!("--json needs standard output for itself; name an output file");
        }
        Ok(())
    }

    /// The inputs that open, and a tally of the others, whose faults are printed.
    fn open_all(&self) -> (Vec<Project>, Tally) {
        let has_fields = self.output.to_string_lossy().contains('{')
            || self.settings.sheet.options().selection.palettes.len() > 1;
        let results =
            if has_fields { Results::of(&self.output) } else { Results::of_sheet(&self.output) };
        let found = super::convert::with_folders(
            inputs::find_apart_from(&self.inputs, &[results]),
            &self.inputs,
        );
        let opened = inputs::each(&found, |file| self.settings.open.open(file));
        let (mut projects, mut tally) = (Vec::new(), Tally::default());
        for (file, result) in found.iter().zip(opened) {
            match result {
                Ok(project) => projects.push(project),
                Err(error) => {
                    console::failure(&error);
                    tally.failed(&file.path);
                }
            }
        }
        (projects, tally)
    }
}

fn is_for_each_file(image: &Path) -> bool {
    ["{name}", "{title}"].iter().any(|field| image.to_string_lossy().contains(field))
}

/// Writes the files, and prints the one that is named `-`.
fn deliver(outputs: Vec<Output>) -> Result<()> {
    let stream = Path::new("-");
    // The further pages of `-` would be files named `--1` and so on.
    let is_streamed = |output: &Output| {
        let is_page =
            |name: &str| name.strip_prefix("--").is_some_and(|n| n.parse::<usize>().is_ok());
        output.path == stream || output.path.to_str().is_some_and(is_page)
    };
    let (streamed, files): (Vec<_>, Vec<_>) = outputs.into_iter().partition(is_streamed);
    if streamed.len() > 1 {
        bail!("standard output takes one file, but this sheet has several pages");
    }
    saving::save(&files, Overwrite::default())?;
    report::deliver(&streamed, stream)
}
