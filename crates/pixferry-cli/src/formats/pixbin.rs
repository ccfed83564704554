//! PixBin's flags, and its blocks in `info`.

use anyhow::Result;
use pixferry::Project;
use pixferry::formats::pixbin::Options;

use super::Details;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "PixBin")]
pub struct PixBinFlags {}

impl PixBinFlags {
    pub fn options(&self) -> Options {
        Options::default()
    }
}

/// `None` for a file of another format.
pub fn details(_project: &Project) -> Result<Option<Details>> {
    Ok(None)
}
