//! Which input goes where, and the checks that must pass before anything is written.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};
use pixferry::Format;

use super::Settings;
use crate::destinations::{Claims, Originals, Results, literal};
use crate::inputs::{self, Found, is_standard_stream};
use crate::wildcards;

#[derive(Debug)]
pub struct Task {
    pub input: Found,
    /// A path that may hold fields such as `{frame}`.
    pub template: PathBuf,
}

pub fn list(
    paths: &[PathBuf],
    output: Option<&Path>,
    to: Option<Format>,
    out_dir: Option<&Path>,
) -> Result<Vec<Task>> {
    let (sources, output) = match (output, out_dir, paths) {
        (None, None, [sources @ .., last]) if !sources.is_empty() => (sources, Some(&**last)),
        _ => (paths, output),
    };
    if let Some(pattern) = output.filter(|output| wildcards::is_pattern(output)) {
        bail!(
            "{}: an output cannot hold wildcards; {{name}} stands for each input's name",
            pattern.display()
        );
    }
    let sources = &wildcards::expand(sources)?[..];
    let names_inputs = |output: &Path| {
        ["{name}", "{title}"].iter().any(|field| output.to_string_lossy().contains(field))
    };
    match (sources, output, to, out_dir) {
        (_, _, None, Some(_)) => bail!("--out-dir needs --to, to say which format to write"),
        (_, _, Some(format), Some(folder)) => {
            let results =
                Results::of(&folder.join("{dir}/{name}").with_extension(format.extension()));
            let found = inputs::find_apart_from(sources, &[results]).into_iter();
            Ok(found.map(|file| task_in(&folder.join(&file.subfolder), file, format)).collect())
        }
        ([only], None, Some(format), _) if !only.is_dir() && !is_standard_stream(only) => {
            Ok(vec![task_in(only.parent().unwrap_or(only), alone(only), format)])
        }
        (_, Some(output), ..) if names_inputs(output) => {
            let found =
                with_folders(inputs::find_apart_from(sources, &[Results::of(output)]), sources);
            Ok(found.into_iter().map(|input| Task { input, template: output.into() }).collect())
        }
        ([_], Some(output), None, _) if is_standard_stream(output) => {
            bail!("standard output needs --to, to say which format to write")
        }
        ([input], Some(output), ..) if !input.is_dir() && !output.is_dir() => {
            Ok(vec![Task { input: alone(input), template: output.into() }])
        }
        ([only], None, ..) if !only.is_dir() => {
            bail!("{}: no output named; give one, as in `pixferry convert IN OUT`", only.display())
        }
        _ => bail!(
            "for folders and for several inputs use --to FORMAT --out-dir DIR, or an output with {{name}} in it"
        ),
    }
}

fn alone(path: &Path) -> Found {
    Found { path: path.into(), subfolder: PathBuf::new() }
}

fn task_in(folder: &Path, input: Found, format: Format) -> Task {
    Task { input, template: literal(folder).join(format!("{{name}}.{}", format.extension())) }
}

/// Gives the files that were `named` one by one a `{dir}`: their folder below the one that holds them all.
pub fn with_folders(mut found: Vec<Found>, named: &[PathBuf]) -> Vec<Found> {
    let files: HashSet<&Path> =
        named.iter().map(PathBuf::as_path).filter(|path| !path.is_dir()).collect();
    let holds_all = |folder: &&Path| files.iter().all(|file| file.starts_with(folder));
    let Some(base) = files.iter().next().and_then(|file| file.ancestors().skip(1).find(holds_all))
    else {
        return found;
    };
    for file in found.iter_mut().filter(|file| files.contains(&*file.path)) {
        let below = Found::below(base, file.path.clone()).subfolder;
        file.subfolder =
            below.components().filter(|part| matches!(part, Component::Normal(_))).collect();
    }
    found
}

/// Refuses a batch in which two inputs would get one output, or an output would replace an input.
/// An input that does not open is left for the conversion to report.
pub fn check_batch(tasks: &[Task], settings: &Settings, originals: &Originals) -> Result<()> {
    let planned = inputs::each(tasks, |task| {
        settings.output_paths(&task.input, &task.template).unwrap_or_default()
    });
    let mut claims = Claims::new();
    for (task, outputs) in tasks.iter().zip(planned) {
        for output in outputs {
            originals.protect(&output)?;
            claims.claim(&output, &task.input.path)?;
        }
    }
    Ok(())
}

/// `convert a.px b.px --to gif` more likely means two inputs than a GIF in place of b.px.
pub fn check_not_a_second_input(task: &Task, to: Option<Format>) -> Result<()> {
    Ok(pixferry::saving::spare_other_formats(&task.template, to)?)
}
