//! The options of one conversion.

use std::path::{Path, PathBuf};

use anyhow::Result;
use pixferry::convert::{self, Keep};
use pixferry::{Format, Output, Project, Sprite};

use crate::flags::{FormatParser, OpenFlags, SelectionFlags};
use crate::report::Report;

/// All that decides a conversion's bytes. An `[[export]]` in pixferry.toml has the same options.
#[derive(Debug, Clone, clap::Args)]
pub struct Settings {
    /// The format to write, by name or extension; see `pixferry formats` [default: by OUT's extension]
    #[arg(long, value_name = "FORMAT", value_parser = FormatParser, hide_possible_values = true)]
    pub to: Option<Format>,

    /// What to keep when the target would draw the same layers differently
    #[arg(long, value_enum, default_value_t, value_name = "WHAT")]
    pub keep: Priority,

    /// The KPix version to write [default: 3, or more if the counts need it]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=6))]
    kpix_version: Option<u8>,

    /// The pxo_version to write; upgrades a Pixelorama 0.x file [default: 7]
    #[arg(long, value_name = "N")]
    pxo_version: Option<u8>,

    /// Repeat each tile's edge pixels N times in a Tiled tileset
    #[arg(long, value_name = "N")]
    extrude: Option<u32>,

    #[command(flatten)]
    selection: SelectionFlags,

    #[command(flatten)]
    pub open: OpenFlags,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, clap::ValueEnum)]
pub enum Priority {
    /// Stay editable, and report any change in the picture
    #[default]
    Layers,
    /// Merge as few layers as it takes for every frame to look the same
    Look,
}

/// One input, converted in memory.
#[derive(Debug, Default)]
pub struct Produced {
    pub outputs: Vec<Output>,
    pub report: Report,
    /// The other files that had a say.
    pub dependencies: Vec<PathBuf>,
}

impl Settings {
    pub fn produce(&self, input: &Path, template: &Path) -> Result<Produced> {
        let (mut produced, mut losses, mut warnings, mut pictures) =
            (Produced::default(), Vec::new(), Vec::new(), Vec::new());
        self.each_subject(input, template, |project, template| {
            let conversion = convert::convert(project, template, &self.options())?;
            produced.outputs.extend(conversion.outputs);
            pictures.extend(conversion.picture);
            add_new(&mut losses, conversion.losses);
            add_new(&mut warnings, project.outline().warnings.clone());
            add_new(&mut produced.dependencies, project.dependencies());
            Ok(())
        })?;
        produced.report = Report::new(&produced.outputs, losses, &warnings);
        produced.report.picture = pictures.into_iter().reduce(pixferry::Difference::plus);
        Ok(produced)
    }

    /// Where [`produce`](Self::produce) would put its main outputs.
    pub fn output_paths(&self, input: &Path, template: &Path) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        self.each_subject(input, template, |project, template| {
            paths.extend(convert::output_paths(project, template, &self.options())?);
            Ok(())
        })?;
        Ok(paths)
    }

    /// Visits the input once, or with `--object all` once for each of its objects.
    fn each_subject(
        &self,
        input: &Path,
        template: &Path,
        mut visit: impl FnMut(&Project, &Path) -> Result<()>,
    ) -> Result<()> {
        self.open.open_each(input)?.into_iter().try_for_each(|(label, project)| match label {
            Some(label) => visit(&project, &with_object(template, &label)),
            None => visit(&project, template),
        })
    }

    fn options(&self) -> convert::Options {
        let mut options = convert::Options::default();
        options.format = self.to;
        options.selection = self.selection.selection();
        options.keep = if self.keep == Priority::Look { Keep::Look } else { Keep::Layers };
        options.write.kpix_version = self.kpix_version;
        options.write.pxo_version = self.pxo_version;
        options.write.extrude = self.extrude.unwrap_or(0);
        options
    }
}

fn add_new<T: PartialEq>(known: &mut Vec<T>, mut found: Vec<T>) {
    found.retain(|item| !known.contains(item));
    known.append(&mut found);
}

/// Fills in `{object}`, or else puts the label before the extension.
fn with_object(template: &Path, label: &str) -> PathBuf {
    if let Some(text) = template.to_str().filter(|text| text.contains("{object}")) {
        return text.replace("{object}", label).into();
    }
    let mut name = template.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{label}"));
    template.with_file_name(name).with_added_extension(template.extension().unwrap_or_default())
}
