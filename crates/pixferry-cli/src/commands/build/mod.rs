//! `pixferry build`

mod cache;
mod config;
mod jobs;
mod run;
mod watch;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use config::Config;
use run::Mode;

use crate::Outcome;

pub const CONFIG_NAME: &str = "pixferry.toml";

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The list of exports [default: pixferry.toml, here or in a folder above]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,

    /// Keep running, and rebuild whenever something is saved
    #[arg(long, conflicts_with_all = ["check", "dry_run"])]
    watch: bool,

    /// Write nothing, and exit with 1 if an output is out of date
    #[arg(long, conflicts_with = "dry_run")]
    check: bool,

    /// Write nothing, and list what would be written
    #[arg(long)]
    dry_run: bool,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let config = enter_folder_of(&self.config.map_or_else(find_config, Ok)?)?;
        let mode = match (self.check, self.dry_run) {
            (true, _) => Mode::Check,
            (_, true) => Mode::DryRun,
            _ => Mode::Write,
        };
        if self.watch {
            watch::watch(&config)
        } else {
            run::build(&Config::load(&config)?, mode)?.tell(mode)
        }
    }
}

fn find_config() -> Result<PathBuf> {
    let here = std::env::current_dir().context("cannot tell the current folder")?;
    match here.ancestors().map(|folder| folder.join(CONFIG_NAME)).find(|path| path.is_file()) {
        Some(path) => Ok(path),
        None => bail!("there is no {CONFIG_NAME} here or above; `pixferry init` writes one"),
    }
}

/// Every path in the file is relative to it. Gives the file's own path from there.
fn enter_folder_of(config: &Path) -> Result<PathBuf> {
    std::fs::metadata(config).with_context(|| format!("{}: cannot read", config.display()))?;
    if let Some(folder) = config.parent().filter(|folder| !folder.as_os_str().is_empty()) {
        std::env::set_current_dir(folder)
            .with_context(|| format!("{}: cannot enter the folder", folder.display()))?;
    }
    Ok(config.file_name().map_or(config, Path::new).into())
}
