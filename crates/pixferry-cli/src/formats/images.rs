//! The flags that turn images into frames.

use pixferry::formats::images::Options;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Images as input")]
pub struct ImageFlags {}

impl ImageFlags {
    pub fn options(&self) -> Options {
        Options::default()
    }
}
