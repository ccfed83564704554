//! `pixferry pack`

use anyhow::{Result, bail};

use crate::Outcome;

#[derive(Debug, clap::Args)]
pub struct Args {}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        bail!("this build has no PixBin codec")
    }
}
