//! `pixferry sheet`

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use pixferry::{Loss, Output, Project};

use crate::Outcome;
use crate::flags::{OpenFlags, SelectionFlags};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Files and folders, in the order that their frames are to have
    #[arg(required = true, value_name = "IN")]
    inputs: Vec<PathBuf>,

    /// The image to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    #[command(flatten)]
    settings: Settings,
}

/// All that decides a sheet's bytes. A `[[sheet]]` in pixferry.toml has the same options.
#[derive(Debug, Clone, clap::Args)]
pub struct Settings {
    #[command(flatten)]
    selection: SelectionFlags,

    #[command(flatten)]
    pub open: OpenFlags,
}

impl Settings {
    /// Makes the files in memory.
    pub fn produce(
        &self,
        _projects: &[Project],
        _image: &Path,
    ) -> Result<(Vec<Output>, Vec<Loss>)> {
        bail!("this build makes no sheets")
    }
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        self.settings.produce(&[], &self.output).map(|_| Outcome::Done)
    }
}
