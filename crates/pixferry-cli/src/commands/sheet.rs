//! `pixferry sheet`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use pixferry::sheet::{Layout, Options, Preset, sheet};
use pixferry::{Loss, Output, Project, Size, Sprite};

use crate::Outcome;
use crate::console;
use crate::destinations::{Originals, Results, spare_projects};
use crate::flags::{OpenFlags, SelectionFlags};
use crate::inputs::{self, is_standard_stream};
use crate::report::{self, Report};

const AFTER_HELP: &str = "\
Examples:
  pixferry sheet hero.px -o hero.png --layout horizontal --tag walk
  pixferry sheet art -o atlas.png --data atlas.json --trim --padding 2
  pixferry sheet hero.px -o hero.png --data hero.tres --preset godot

Name templates may hold {name}, {extension}, {tag}, {layer}, {frame}, {tagframe} and {index}.";

#[derive(Debug, clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Files and folders, in the order that their frames are to have
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,

    /// The image to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    /// On any loss, write nothing and exit with 1
    #[arg(long)]
    strict: bool,

    /// Print the report as JSON
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    settings: Settings,
}

/// All that decides a sheet's bytes. A `[[sheet]]` in pixferry.toml has the same options.
#[derive(Debug, Clone, clap::Args)]
pub struct Settings {
    #[command(flatten)]
    pub data: DataFlags,

    #[command(flatten)]
    layout: LayoutFlags,

    #[command(flatten)]
    selection: SelectionFlags,

    #[command(flatten)]
    pub open: OpenFlags,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Data")]
pub struct DataFlags {
    /// Also write where each frame is, with durations, tags and slices
    #[arg(long, value_name = "FILE")]
    pub data: Option<PathBuf>,

    /// The form of the data [default: aseprite-hash; godot for .tres, css for .css]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = presets())]
    preset: Option<Preset>,

    /// How frames are named, such as '{name}/{tag}/{tagframe:2}'
    #[arg(long, value_name = "TEMPLATE")]
    frame_names: Option<String>,

    /// How tags are named, such as '{name}/{tag}'
    #[arg(long, value_name = "TEMPLATE")]
    tag_names: Option<String>,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Layout")]
struct LayoutFlags {
    /// How frames are arranged [default: packed; rows with --columns or --rows]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = layouts())]
    layout: Option<Layout>,

    /// A grid with this many columns
    #[arg(long, value_name = "N", conflicts_with = "rows")]
    columns: Option<u32>,

    /// A grid with this many rows
    #[arg(long, value_name = "N")]
    rows: Option<u32>,

    /// Clear pixels between frames
    #[arg(long, value_name = "N", default_value_t = 0)]
    padding: u32,

    /// Clear pixels along the edges of the sheet
    #[arg(long, value_name = "N", default_value_t = 0)]
    border: u32,

    /// Repeat each frame's edge pixels outwards N times
    #[arg(long, value_name = "N", default_value_t = 0)]
    extrude: u32,

    /// Give clear pixels the nearest colour, against dark fringes under filtering
    #[arg(long)]
    bleed: bool,

    /// Make the sheet's sides powers of two
    #[arg(long)]
    power_of_two: bool,

    /// The largest page; what does not fit goes on further pages
    #[arg(long, value_name = "N|WxH", value_parser = page_size)]
    max_size: Option<Size>,

    /// Let frames that look the same share their pixels [default when packed]
    #[arg(long, conflicts_with = "keep_duplicates")]
    merge_duplicates: bool,

    /// Give every frame pixels of its own [default in the other layouts]
    #[arg(long)]
    keep_duplicates: bool,

    /// Shrink the canvas to what shows in any frame; --trim cuts each frame on its own
    #[arg(long)]
    trim_canvas: bool,
}

impl Settings {
    /// Makes the files in memory.
    pub fn produce(&self, projects: &[Project], image: &Path) -> Result<(Vec<Output>, Vec<Loss>)> {
        let made = sheet(projects, image, &self.options(image))?;
        check_inputs_are_spared(projects, &made.outputs)?;
        made.outputs.iter().try_for_each(|output| spare_projects(&output.path))?;
        Ok((made.outputs, made.losses))
    }

    fn options(&self, image: &Path) -> Options {
        let (flags, mut options) = (&self.layout, Options::default());
        options.selection = self.selection.selection();
        options.trim = std::mem::replace(&mut options.selection.trim, flags.trim_canvas);
        let is_grid = flags.columns.is_some() || flags.rows.is_some();
        options.layout = flags.layout.or(is_grid.then_some(Layout::Rows)).unwrap_or_default();
        options.columns = flags.columns;
        options.rows = flags.rows;
        options.merge_duplicates =
            (flags.merge_duplicates || flags.keep_duplicates).then_some(flags.merge_duplicates);
        options.padding = flags.padding;
        options.border = flags.border;
        options.extrude = flags.extrude;
        options.bleed = flags.bleed;
        options.power_of_two = flags.power_of_two;
        options.max_size = flags.max_size;
        options.frame_names.clone_from(&self.data.frame_names);
        options.tag_names.clone_from(&self.data.tag_names);
        options.data = self.data.path(image);
        options.preset = self.data.preset();
        options
    }
}

impl DataFlags {
    /// With only a preset given, the data goes beside the image.
    fn path(&self, image: &Path) -> Option<PathBuf> {
        let beside_image = |preset| match preset {
            Preset::Godot | Preset::Godot3 => image.with_extension("tres"),
            Preset::Css => image.with_extension("css"),
            _ => image.with_extension("json"),
        };
        self.data.clone().or(self.preset.map(beside_image))
    }

    fn preset(&self) -> Preset {
        let extension = self.data.as_deref().and_then(Path::extension).unwrap_or_default();
        self.preset.unwrap_or(match extension.to_ascii_lowercase().to_str() {
            Some("tres") => Preset::Godot,
            Some("css") => Preset::Css,
            _ => Preset::default(),
        })
    }
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.check_streams()?;
        let Some(projects) = self.open_all()? else { return Ok(Outcome::Failed) };
        let (outputs, losses) = self.settings.produce(&projects, &self.output)?;
        let refused = self.strict && !losses.is_empty();
        let outputs = if refused { Vec::new() } else { outputs };
        let mut report = Report::new(&outputs, losses, &[]);
        deliver(outputs)?;

        if self.json {
            report.warnings = projects.iter().flat_map(other_warnings).collect();
            console::json(&report.to_json())?;
        } else {
            for project in &projects {
                let own = Report { warnings: other_warnings(project), ..Report::default() };
                own.print_cautions(project.path().unwrap_or(Path::new("-")));
            }
            report.print_cautions(&self.output);
            report.outputs.retain(|path| !is_standard_stream(path));
            report.print_outputs();
        }
        if refused {
            console::error("nothing written, as --strict allows no loss");
        }
        Ok(if refused { Outcome::Finding } else { Outcome::Done })
    }

    fn check_streams(&self) -> Result<()> {
        let data = self.settings.data.path(&self.output);
        if is_standard_stream(&self.output) && data.is_some() {
            bail!("the data has to name the image; give -o a file");
        }
        if self.json && data.iter().chain([&self.output]).any(|path| is_standard_stream(path)) {
            bail!("--json needs standard output for itself; name an output file");
        }
        Ok(())
    }

    /// `None`, with every fault printed, if any input is unreadable: a sheet without it would renumber the rest.
    fn open_all(&self) -> Result<Option<Vec<Project>>> {
        let found = inputs::find_apart_from(&self.inputs, &[Results::of_sheet(&self.output)]);
        let opened = inputs::each(&found, |file| self.settings.open.open_each(&file.path));
        let readable: Vec<_> = opened
            .into_iter()
            .filter_map(|result| result.map_err(|error| console::failure(&error)).ok())
            .collect();
        let is_complete = readable.len() == found.len();
        Ok(is_complete
            .then(|| readable.into_iter().flatten().map(|(_, project)| project).collect()))
    }
}

/// Those that are not among the sheet's losses already.
fn other_warnings(project: &Project) -> Vec<pixferry::Warning> {
    project.outline().warnings.iter().filter(|warning| !warning.affects_picture).cloned().collect()
}

fn check_inputs_are_spared(projects: &[Project], outputs: &[Output]) -> Result<()> {
    let targets = Originals::new(outputs.iter().map(|output| &output.path));
    for project in projects {
        let mut read = project.dependencies().into_iter().chain(project.path().map(Path::to_owned));
        if let Some(input) = read.find(|path| targets.contains(path)) {
            bail!("{}: the sheet would replace this input; write it elsewhere", input.display());
        }
    }
    Ok(())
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
    Output::write_all(&files)?;
    if streamed.is_empty() { Ok(()) } else { report::deliver(&streamed, stream) }
}

fn layouts() -> impl TypedValueParser<Value = Layout> {
    let names = Layout::ALL.iter().map(|layout| layout.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

fn presets() -> impl TypedValueParser<Value = Preset> {
    let names = Preset::ALL.iter().map(|preset| preset.name());
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}

fn page_size(text: &str) -> Result<Size, &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    match (width.trim().parse(), height.trim().parse()) {
        (Ok(width @ 1..), Ok(height @ 1..)) => Ok(Size::new(width, height)),
        _ => Err("expected a side or a size in pixels, such as 2048 or 2048x1024"),
    }
}
