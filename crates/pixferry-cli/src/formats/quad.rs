//! QUAD's flags, and its objects in `info`.

use anyhow::Result;
use pixferry::Project;
use pixferry::formats::quad::Options;

use super::Details;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "QUAD")]
pub struct QuadFlags {}

impl QuadFlags {
    pub fn options(&self) -> Options {
        Options::default()
    }

    /// With `--object all` and a QUAD file: for each object, a label that is safe in a file name and
    /// unique, such as `animation-3`, and the options that choose it. Otherwise nothing.
    pub fn each_object(&self, _project: &Project) -> Vec<(String, Options)> {
        Vec::new()
    }
}

/// `None` for a file of another format.
pub fn details(_project: &Project) -> Result<Option<Details>> {
    Ok(None)
}
