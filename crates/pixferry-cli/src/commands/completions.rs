//! `pixferry completions`

use anyhow::Result;
use clap::CommandFactory;

use crate::cli::Cli;
use crate::{Outcome, console};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The shell that is to load the script
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "pixferry", &mut script);
        console::raw(&script).map(|()| Outcome::Done)
    }
}
