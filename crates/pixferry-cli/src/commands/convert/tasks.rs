//! Which input goes where, and the checks that must pass before anything is written.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pixferry::Format;

use super::Settings;
use crate::destinations::{Claims, Originals, Results, literal};
use crate::inputs::{self, is_standard_stream};

#[derive(Debug)]
pub struct Task {
    pub input: PathBuf,
    /// A path that may hold fields such as `{frame}`.
    pub template: PathBuf,
}

pub fn list(paths: &[PathBuf], to: Option<Format>, out_dir: Option<&Path>) -> Result<Vec<Task>> {
    match (paths, to, out_dir) {
        (_, None, Some(_)) => bail!("--out-dir needs --to, to say which format to write"),
        (_, Some(format), Some(folder)) => {
            let results =
                Results::of(&folder.join("{dir}/{name}").with_extension(format.extension()));
            let found = inputs::find_apart_from(paths, &[results]);
            Ok(found
                .into_iter()
                .map(|file| task_in(&folder.join(&file.subfolder), file.path, format))
                .collect())
        }
        ([only], Some(format), None) if !only.is_dir() && !is_standard_stream(only) => {
            Ok(vec![task_in(only.parent().unwrap_or(only), only.clone(), format)])
        }
        ([sources @ .., output], _, None)
            if !sources.is_empty() && output.to_string_lossy().contains("{name}") =>
        {
            Ok(inputs::find_apart_from(sources, &[Results::of(output)])
                .into_iter()
                .map(|file| Task { input: file.path, template: output.clone() })
                .collect())
        }
        ([_, output], None, None) if is_standard_stream(output) => {
            bail!("standard output needs --to, to say which format to write")
        }
        ([input, output], _, None) if !input.is_dir() && !output.is_dir() => {
            Ok(vec![Task { input: input.clone(), template: output.clone() }])
        }
        ([only], _, None) if !only.is_dir() => {
            bail!("{}: no output named; give one, as in `pixferry convert IN OUT`", only.display())
        }
        _ => bail!(
            "for folders and for several inputs use --to FORMAT --out-dir DIR, or an output with {{name}} in it"
        ),
    }
}

fn task_in(folder: &Path, input: PathBuf, format: Format) -> Task {
    Task { input, template: literal(folder).join(format!("{{name}}.{}", format.extension())) }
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
            claims.claim(&output, &task.input)?;
        }
    }
    Ok(())
}

/// `convert a.px b.px --to gif` more likely means two inputs than a GIF in place of b.px.
pub fn check_not_a_second_input(task: &Task, to: Option<Format>) -> Result<()> {
    let named = Format::from_path(&task.template).filter(|format| format.can_read());
    match (to, named) {
        (Some(to), Some(named))
            if task.template.is_file() && !could_bear(to, named.extension()) =>
        {
            bail!(
                "{}: this {named} file would be replaced by {to}; use --out-dir to convert it too, or --force",
                task.template.display()
            )
        }
        _ => Ok(()),
    }
}

fn could_bear(format: Format, extension: &str) -> bool {
    format.extensions().contains(&extension) || (format, extension) == (Format::Apng, "png")
}
