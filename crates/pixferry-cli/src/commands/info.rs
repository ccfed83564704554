//! `pixferry info`

use std::path::PathBuf;

use anyhow::Result;
use pixferry::Project;

use crate::flags::OpenFlags;
use crate::{Outcome, console, inputs, report, wildcards};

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
        let (mut outcome, mut idle) = (Outcome::Done, Vec::new());
        for (index, file) in inputs::find(&wildcards::expand(&self.files)?).iter().enumerate() {
            match self.open.open(file) {
                Ok(project) => {
                    self.print(&project, index > 0).map(|()| idle.push(project.idle_options()))?
                }
                Err(error) => outcome = console::failure(&error),
            }
        }
        report::print_idle(&idle, None);
        Ok(outcome)
    }

    fn print(&self, project: &Project, after_another: bool) -> Result<()> {
        if self.json {
            return console::json(&serde_json::to_value(project.info())?);
        }
        console::lines(after_another.then(String::new).into_iter().chain(project.info().lines()))
    }
}
