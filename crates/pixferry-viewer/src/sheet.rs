//! Packing files into a sheet.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use pixferry::sheet::{self, Layout, Preset, Sheet};
use pixferry::{ErrorKind, OpenOptions, Project, Settings, Size, Sprite};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::command::Command;
use crate::conversion::{describe, name_of};
use crate::download::{Download, one_file};
use crate::shelf::{stem, subfolders};
use crate::source::{self, View};
use crate::targets::Group;
use crate::{Options, Source, Viewer, left_out};

/// How much of a data file the page is shown.
const EXCERPT_LEN: usize = 64 << 10;

/// What a sheet is to be made of.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Order {
    sources: Vec<Source>,
    options: Options,
}

pub struct Packed {
    sheet: Sheet,
    /// The image's name without its extension.
    name: String,
    taken: Vec<Source>,
    skipped: Vec<Skipped>,
    left_out: Vec<String>,
}

#[derive(Serialize)]
struct Skipped {
    key: String,
    reason: String,
}

pub fn choices() -> Value {
    let title = |preset: Preset| match preset {
        Preset::AsepriteHash => "Aseprite JSON (hash)",
        Preset::AsepriteArray => "Aseprite JSON (array)",
        Preset::Phaser => "Phaser",
        Preset::Pixi => "PixiJS",
        Preset::Godot => "Godot 4",
        Preset::Godot3 => "Godot 3",
        Preset::Css => "CSS",
        other => other.name(),
    };
    let preset = |&preset: &Preset| json!({"name": preset.name(), "title": title(preset)});
    json!({
        "presets": Preset::ALL.iter().map(preset).collect::<Value>(),
        "layouts": Layout::ALL.iter().map(|layout| layout.name()).collect::<Value>(),
    })
}

impl Viewer {
    pub(crate) fn describe_sheet(&self, order: &Order) -> Result<Value> {
        let packed = self.packed(order)?;
        let Packed { sheet, name, taken, skipped, left_out } = &*packed;
        let (images, data) = sheet.outputs.split_at(sheet.pages.len());
        let page = |(index, size): (usize, &Size)| {
            let name = name_of(&images[index]);
            let source = Source::viewing(&name, View::Page(order.clone(), index));
            json!({"name": name, "width": size.width, "height": size.height, "source": source})
        };
        let excerpt = |output: &pixferry::Output| {
            let text = String::from_utf8_lossy(&output.bytes);
            json!({"name": name_of(output), "text": text[..text.floor_char_boundary(EXCERPT_LEN)]})
        };
        let mut command = Command::new("sheet", &self.paths(taken));
        command.words(["-o"]);
        command.path(&format!("{name}.png"));
        command.flags(&source::settings::<sheet::Options>(&order.options)?.changed());
        self.add_choices(&mut command, taken, false)?;

        let mut described = describe(&sheet.report(), &sheet.outputs, left_out.clone())?;
        described["pages"] = sheet.pages.iter().enumerate().map(page).collect();
        described["frames"] = sheet.frames.into();
        described["data"] = data.iter().map(excerpt).collect();
        described["skipped"] = json!(skipped);
        described["command"] = command.line().into();
        described["caveat"] = command.caveat().into();
        Ok(described)
    }

    /// A page, read back from its PNG.
    pub(crate) fn page(&self, order: &Order, page: usize) -> Result<Project> {
        let packed = self.packed(order)?;
        let image = packed.sheet.outputs.get(page).context("there is no such page")?;
        let mut options = OpenOptions::default();
        options.limits = self.open_options.limits.clone();
        Ok(Project::from_bytes(&image.bytes[..], &options)?)
    }

    pub(crate) fn download_sheet(&self, order: &Order) -> Result<Download> {
        let packed = self.packed(order)?;
        one_file(&packed.name, &packed.sheet.outputs)
    }

    fn paths(&self, sources: &[Source]) -> Vec<String> {
        sources.iter().map(|source| self.path(&source.key)).collect()
    }

    fn packed(&self, order: &Order) -> Result<Arc<Packed>> {
        self.sheets.get_or_make(self.cache_key(order, &order.sources)?, || {
            let mut options: sheet::Options = source::settings(&order.options)?;
            match &order.sources[..] {
                [only] => options.selection.visibility = only.visibility(),
                several => ensure!(
                    several.iter().all(|source| source.show.is_empty() && source.hide.is_empty()),
                    "layers can be switched only for a sheet of one file"
                ),
            }
            // Damaged pixels show only when they are drawn. It is seldom, so files are checked only then.
            self.pack(&order.sources, &options, false).or_else(|error| {
                match error.downcast_ref::<pixferry::Error>().map(pixferry::Error::kind) {
                    Some(ErrorKind::InvalidRequest) | None => Err(error),
                    Some(_) => self.pack(&order.sources, &options, true),
                }
            })
        })
    }

    fn pack(&self, sources: &[Source], options: &sheet::Options, checks: bool) -> Result<Packed> {
        let (mut taken, mut projects, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
        for source in sources {
            match self.project(source).and_then(|project| drawable(project, checks)) {
                Ok(project) => {
                    taken.push(source.clone());
                    projects.push(project);
                }
                Err(error) => {
                    skipped.push(Skipped { key: source.key.clone(), reason: self.explain(&error) })
                }
            }
        }
        if let ([], [first, ..]) = (&taken[..], &skipped[..]) {
            bail!("{}", first.reason);
        }
        let paths = self.paths(&taken);
        let projects: Vec<Project> = projects
            .into_iter()
            .zip(subfolders(&paths))
            .map(|(project, dir)| project.with_dir(dir))
            .collect();
        let name = name_for(&paths);
        let sheet = sheet::sheet(&projects, Path::new(&format!("{name}.png")), options)?;
        let mut left_out = Vec::new();
        for (source, project) in taken.iter().zip(&projects) {
            let label = if taken.len() > 1 { format!("{}: ", source.key) } else { String::new() };
            let sentences = left_out::sentences(source, project, &options.selection, Group::Still);
            left_out.extend(sentences.iter().map(|sentence| format!("{label}{sentence}")));
        }
        Ok(Packed { sheet, name, taken, skipped, left_out })
    }
}

fn drawable(project: Project, checks: bool) -> Result<Project> {
    if project.outline().frame_count() == 0 {
        // This says why there is none.
        project.draw(0)?;
    }
    if checks {
        project.check()?;
    }
    Ok(project)
}

/// A name that is no input's, and holds no field.
fn name_for(paths: &[String]) -> String {
    let mut name = match paths {
        [only] if only != "-" => format!("{}-sheet", stem(only).replace(['{', '}', '\\'], "_")),
        _ => "sheet".into(),
    };
    while paths.iter().any(|path| stem(path).eq_ignore_ascii_case(&name)) {
        name.push('_');
    }
    name
}
