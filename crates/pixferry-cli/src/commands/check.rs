//! `pixferry check`

use std::path::{Path, PathBuf};

use anyhow::Result;
use pixferry::{ErrorKind, OpenOptions, Sprite, Warning};
use serde_json::json;

use crate::console::{self, counted};
use crate::flags::OpenFlags;
use crate::{Outcome, inputs, report, wildcards};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Count warnings as faults
    #[arg(long)]
    strict: bool,

    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    open: OpenFlags,
}

struct Verdict {
    warnings: Vec<String>,
    /// The options that did nothing, if the file could be opened.
    idle: Option<Vec<Warning>>,
    error: Option<anyhow::Error>,
}

impl Verdict {
    fn error_kind(&self) -> Option<ErrorKind> {
        self.error.as_ref()?.downcast_ref().map(pixferry::Error::kind)
    }

    /// Then nothing is known of the file, good or bad.
    fn is_over_a_limit(&self) -> bool {
        matches!(self.error_kind(), Some(ErrorKind::Limit(_)))
    }
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (files, options) =
            (inputs::find(&wildcards::expand(&self.paths)?), self.open.options());
        let verdicts = inputs::each(&files, |file| examine(&file.path, &options));
        let mut outcomes = Vec::new();
        for (file, verdict) in files.iter().zip(&verdicts) {
            let (outcome, error) =
                (self.judge(verdict), verdict.error.as_ref().map(console::explain));
            if self.json {
                let (file, ok) = (file.path.to_string_lossy(), outcome == Outcome::Done);
                console::json(
                    &json!({"file": file, "ok": ok, "error": error, "warnings": verdict.warnings, "over_limit": verdict.is_over_a_limit()}),
                )?;
            } else {
                verdict.warnings.iter().for_each(|text| {
                    console::caution("warning", format_args!("{}: {text}", file.path.display()))
                });
                let remark = if verdict.is_over_a_limit() { "not checked: " } else { "" };
                error.inspect(|text| console::error(format_args!("{remark}{text}")));
            }
            outcomes.push(outcome);
        }
        report::print_idle(verdicts.iter().filter_map(|verdict| verdict.idle.as_ref()), None);
        let warned = verdicts.iter().filter(|verdict| !verdict.warnings.is_empty()).count();
        let unchecked = verdicts.iter().filter(|verdict| verdict.is_over_a_limit()).count();
        let failed =
            outcomes.iter().filter(|&&outcome| outcome != Outcome::Done).count() - unchecked;
        if files.len() > 1 || failed + unchecked == 0 {
            let rest = match unchecked {
                0 => String::new(),
                _ => format!("; {unchecked} more not checked, as a limit was reached"),
            };
            console::note(format_args!(
                "checked {}: {failed} failed, {warned} with warnings{rest}",
                counted(files.len() - unchecked, "file")
            ));
        }
        Ok(outcomes.into_iter().max().unwrap_or(Outcome::Done))
    }

    /// Damage is what this command looks for; a file that it cannot look at is an error.
    fn judge(&self, verdict: &Verdict) -> Outcome {
        match verdict.error.as_ref().map(|_| verdict.error_kind()) {
            Some(None | Some(ErrorKind::Io | ErrorKind::InvalidRequest | ErrorKind::Limit(_))) => {
                Outcome::Failed
            }
            Some(_) => Outcome::Finding,
            None if self.strict && !verdict.warnings.is_empty() => Outcome::Finding,
            None => Outcome::Done,
        }
    }
}

fn examine(path: &Path, options: &OpenOptions) -> Verdict {
    match inputs::open(path, options) {
        Ok(project) => Verdict {
            warnings: project.outline().warnings.iter().map(ToString::to_string).collect(),
            idle: Some(project.idle_options()),
            error: project.check().err().map(Into::into),
        },
        Err(error) => Verdict { warnings: Vec::new(), idle: None, error: Some(error) },
    }
}
