//! `pixferry view`

use std::path::PathBuf;

use anyhow::Result;

use crate::Outcome;
use crate::flags::OpenFlags;
use crate::viewer::{self, Library};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// The port on 127.0.0.1 [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,

    /// Only print the address; do not open a browser
    #[arg(long)]
    no_open: bool,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let library = Library::new(self.paths)?;
        viewer::serve(library, self.open.options(), self.port, !self.no_open, "")?;
        Ok(Outcome::Done)
    }
}
