//! Naming the outputs of a conversion, of one file or of many, and the command that makes the same.

use std::collections::BTreeSet;

use anyhow::{Context, Result};
use pixferry::{Format, Settings};
use serde_json::{Value, json};

use crate::command::Command;
use crate::shelf::{stem, subfolders};
use crate::{Job, Options, Source, Viewer};

/// The folder that the command writes to, where the current one will not do.
const FOLDER: &str = "converted";

impl Viewer {
    pub(crate) fn batch(&self, sources: Vec<Source>, options: &Options) -> Result<Value> {
        let paths: Vec<String> = sources.iter().map(|source| self.path(&source.key)).collect();
        let dirs = subfolders(&paths);
        let name = if names_clash(&paths, &dirs) { "{name}-{ext}" } else { "{name}" };
        let in_folders = dirs.iter().any(|dir| !dir.is_empty());
        let stem = if in_folders { format!("{{dir}}/{name}") } else { name.into() };
        let job = |(source, dir): (&Source, String)| Job {
            stem: stem.clone(),
            dir,
            ..Job::new(source.clone(), options.clone())
        };
        let jobs: Vec<Job> = sources.iter().zip(dirs).map(job).collect();

        let first = jobs.first().context("no file was chosen")?;
        let (format, mut settings) = first.settings()?;
        // The command has no flags for layers' ids.
        settings.selection.visibility = Default::default();
        let mut command = Command::new("convert", &paths);
        match &paths[..] {
            [only] => command.path(&output_for(only, format)),
            _ => command.words(["-o", &format!("{FOLDER}/{}", first.template(format))]),
        }
        let mut flags = settings.changed();
        if Format::from_path(first.template(format)) == Some(format) && format != Format::Lospec {
            flags.shift_remove("to");
        }
        command.flags(&flags);
        self.add_choices(&mut command, &sources, format.is_project())?;
        Ok(json!({"jobs": jobs, "command": command.line(), "caveat": command.caveat()}))
    }
}

fn output_for(input: &str, format: Format) -> String {
    let is_plain = |name: &&str| name.chars().all(|c| c.is_alphanumeric() || " -_".contains(c));
    let name = Some(stem(input)).filter(|&name| name != "-").filter(is_plain).unwrap_or("{name}");
    let output = format!("{name}.{}", format.extension());
    // It could replace the input.
    let is_alike = input.to_lowercase().ends_with(&format!(".{}", format.extension()));
    if is_alike { format!("{FOLDER}/{output}") } else { output }
}

/// Whether two files could give one name, as `hero.px` does with `hero.ase` and, by its frames, with `hero_0.px`.
fn names_clash(paths: &[String], dirs: &[String]) -> bool {
    let name = |(path, dir): (&String, &String)| format!("{dir}/{}", stem(path)).to_lowercase();
    let names: BTreeSet<String> = paths.iter().zip(dirs).map(name).collect();
    let extends_another = |name: &String| {
        name.match_indices(['_', '.']).any(|(end, _)| {
            name[end + 1..].starts_with(|c: char| c.is_ascii_digit())
                && names.contains(&name[..end])
        })
    };
    names.len() < paths.len() || names.iter().any(extends_another)
}
