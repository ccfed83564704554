//! `pixferry convert`

mod settings;
mod tasks;

use std::path::PathBuf;

use anyhow::{Result, bail};
use settings::Priority;
pub use settings::{Produced, Settings};
use tasks::Task;

use crate::Outcome;
use crate::console::{self, counted};
use crate::destinations::Originals;
use crate::inputs::{self, is_standard_stream};
use crate::report::{self, Report};

const AFTER_HELP: &str = "\
Examples:
  pixferry convert hero.px hero.gif --tag walk --scale 4
  pixferry convert hero.px hero.aseprite --keep look
  pixferry convert hero.px 'frames/{tag}/{frame:2}.png'
  pixferry convert art --to png --out-dir build

OUT may hold {name}, {tag}, {layer}, {frame} or {frame:DIGITS}, and with --object all, {object}.";

#[derive(Debug, clap::Args)]
#[command(
    override_usage = "pixferry convert [OPTIONS] <IN> <OUT>\n       pixferry convert [OPTIONS] <IN>... --to <FORMAT> --out-dir <DIR>",
    after_help = AFTER_HELP
)]
pub struct Args {
    /// The input and the output; with --out-dir, any number of input files and folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Convert every input into this folder, keeping subfolders
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    /// On any loss, write nothing and exit with 1
    #[arg(long)]
    strict: bool,

    /// Print the report as JSON, one object for each input
    #[arg(long)]
    json: bool,

    /// Allow an output to replace an input
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    settings: Settings,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let tasks = tasks::list(&self.paths, self.settings.to, self.out_dir.as_deref())?;
        let originals =
            Originals::new(tasks.iter().map(|task| &task.input).filter(|_| !self.force));
        match &tasks[..] {
            [task] if self.json && is_standard_stream(&task.template) => {
                bail!("--json needs standard output for itself; name an output file")
            }
            [task] if !self.force => tasks::check_not_a_second_input(task, self.settings.to)?,
            [_] => {}
            _ => tasks::check_batch(&tasks, &self.settings, &originals)?,
        }

        let results = inputs::each(&tasks, |task| self.convert(task, &originals));
        let mut outcomes = Vec::new();
        for (task, result) in tasks.iter().zip(&results) {
            outcomes.push(match result {
                Ok(report) => self.tell(task, report, tasks.len() == 1)?,
                Err(error) => console::failure(error),
            });
        }
        if tasks.len() > 1 {
            let done = outcomes.iter().filter(|&&outcome| outcome == Outcome::Done).count();
            let written: usize = results.iter().flatten().map(|report| report.outputs.len()).sum();
            console::note(format_args!(
                "converted {done} of {}, and wrote {}",
                counted(tasks.len(), "input"),
                counted(written, "file")
            ));
        }
        Ok(outcomes.into_iter().max().unwrap_or(Outcome::Done))
    }

    fn convert(&self, task: &Task, originals: &Originals) -> Result<Report> {
        let mut produced = self.settings.produce(&task.input, &task.template)?;
        let dependencies = Originals::new(produced.dependencies.iter().filter(|_| !self.force));
        for output in &produced.outputs {
            originals.protect(&output.path).and_then(|()| dependencies.protect(&output.path))?;
        }
        if self.refuses(&produced.report) {
            produced.report.outputs.clear();
        } else {
            report::deliver(&produced.outputs, &task.template)?;
        }
        Ok(produced.report)
    }

    fn refuses(&self, report: &Report) -> bool {
        self.strict && !report.losses.is_empty()
    }

    fn tell(&self, task: &Task, report: &Report, alone: bool) -> Result<Outcome> {
        if self.json {
            let mut described = report.to_json();
            described["input"] = task.input.to_string_lossy().into();
            console::json(&described)?;
        } else {
            report.print_cautions(&task.input);
            if self.settings.keep == Priority::Layers
                && report.picture.is_some_and(|change| !change.is_none())
            {
                let advice = "the picture changed; --keep look merges layers where that keeps it";
                console::caution("hint", format_args!("{}: {advice}", task.input.display()));
            }
            if alone {
                report.print_outputs();
            }
        }
        if !self.refuses(report) {
            return Ok(Outcome::Done);
        }
        console::error(format_args!(
            "{}: nothing written, as --strict allows no loss",
            task.input.display()
        ));
        Ok(Outcome::Finding)
    }
}
