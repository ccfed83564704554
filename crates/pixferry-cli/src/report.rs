//! Telling of outputs, losses and warnings, to people and as JSON.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pixferry::{Difference, Loss, Output, Warning};
use serde_json::{Value, json};

use crate::console::{self, counted};
use crate::inputs::is_standard_stream;

/// What came of making some files.
#[derive(Debug, Clone, Default)]
pub struct Report {
    pub outputs: Vec<PathBuf>,
    pub losses: Vec<Loss>,
    pub warnings: Vec<Warning>,
    pub picture: Option<Difference>,
}

impl Report {
    pub fn new(outputs: &[Output], losses: Vec<Loss>, warnings: &[Warning]) -> Self {
        let is_a_loss = |warning: &Warning| {
            losses
                .iter()
                .any(|loss| (&loss.place, &loss.message) == (&warning.place, &warning.message))
        };
        let warnings = warnings.iter().filter(|warning| !is_a_loss(warning)).cloned().collect();
        Self {
            outputs: outputs.iter().map(|output| output.path.clone()).collect(),
            losses,
            warnings,
            picture: None,
        }
    }

    pub fn to_json(&self) -> Value {
        let loss = |loss: &Loss| json!({"kind": loss.kind.name(), "where": loss.place.to_string(), "message": loss.message});
        let mut report = json!({
            "outputs": self.outputs.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
            "losses": self.losses.iter().map(loss).collect::<Vec<_>>(),
            "warnings": self.warnings.iter().map(Warning::to_string).collect::<Vec<_>>(),
        });
        if let Some(picture) = self.picture {
            report["picture"] = json!({"max_difference": picture.max_difference, "pixels_changed": picture.pixels_changed});
        }
        report
    }

    /// Prints the warnings and losses, each after the name of the file that it is about.
    pub fn print_cautions(&self, subject: &Path) {
        for warning in &self.warnings {
            console::caution("warning", format_args!("{}: {warning}", subject.display()));
        }
        for loss in &self.losses {
            console::caution("loss", format_args!("{}: {loss}", subject.display()));
        }
    }

    pub fn print_outputs(&self) {
        match &self.outputs[..] {
            [] => {}
            [only] if is_standard_stream(only) => {}
            [only] => console::note(format_args!("wrote {}", only.display())),
            [first, second] => {
                console::note(format_args!("wrote {} and {}", first.display(), second.display()))
            }
            [first, .., last] => {
                let count = counted(self.outputs.len(), "file");
                console::note(format_args!(
                    "wrote {count}, {} to {}",
                    first.display(),
                    last.display()
                ));
            }
        }
    }
}

/// Writes the outputs: to disk, or to stdout if `destination` is `-`.
pub fn deliver(outputs: &[Output], destination: &Path) -> Result<()> {
    let is_device =
        || destination.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
    match outputs {
        [_, _, ..] if is_device() => bail!(
            "{}: a device takes one file, but this makes {}",
            destination.display(),
            outputs.len()
        ),
        _ if !is_standard_stream(destination) => Ok(Output::write_all(outputs)?),
        [only] if std::io::stdout().is_terminal() && str::from_utf8(&only.bytes).is_err() => {
            bail!(
                "standard output is a terminal, and this format is not text; redirect it or name a file"
            )
        }
        [only] => console::raw(&only.bytes),
        _ => bail!(
            "standard output takes one file, but this makes {}; choose one frame or another format",
            outputs.len()
        ),
    }
}
