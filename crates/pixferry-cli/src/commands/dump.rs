//! `pixferry dump`

use std::path::PathBuf;

use anyhow::Result;

use crate::flags::LimitFlags;
use crate::{Outcome, console, inputs};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to describe
    file: PathBuf,

    #[command(flatten)]
    limits: LimitFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        console::lines(inputs::open(&self.file, &self.limits.options())?.dump()?.lines())?;
        Ok(Outcome::Done)
    }
}
