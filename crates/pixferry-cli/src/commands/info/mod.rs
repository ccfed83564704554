//! `pixferry info`

mod json;
mod text;

use std::path::{Path, PathBuf};

use anyhow::Result;
pub use json::describe;

use crate::flags::OpenFlags;
use crate::{Outcome, console, inputs};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let mut outcome = Outcome::Done;
        for (index, file) in inputs::find(&self.files).iter().enumerate() {
            if let Err(error) = self.print(&file.path, index > 0) {
                outcome = console::failure(&error);
            }
        }
        Ok(outcome)
    }

    fn print(&self, path: &Path, after_another: bool) -> Result<()> {
        let project = inputs::open(path, &self.open.options())?;
        if self.json {
            return console::json(&describe(path, &project)?);
        }
        console::lines(
            after_another.then(String::new).into_iter().chain(text::describe(path, &project)?),
        )
    }
}
