//! The flags that turn images into frames.

use std::path::PathBuf;
use std::time::Duration;

use pixferry::Size;
use pixferry::formats::images::Options;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Images as input")]
pub struct ImageFlags {
    /// Take the input as the first of numbered files, such as walk_00.png, walk_01.png
    #[arg(long, conflicts_with_all = ["grid", "sheet_data"])]
    sequence: bool,

    /// Cut the image into frames of this many pixels, row by row
    #[arg(long, value_name = "WxH", value_parser = cell_size, conflicts_with = "sheet_data")]
    grid: Option<Size>,

    /// Cut the image into frames as this Aseprite JSON file says
    #[arg(long, value_name = "FILE")]
    sheet_data: Option<PathBuf>,

    /// Milliseconds for each frame that has no timing of its own [default: 100]
    #[arg(long, value_name = "MS", value_parser = milliseconds)]
    duration: Option<Duration>,
}

impl ImageFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.sequence = self.sequence;
        options.grid = self.grid;
        options.sheet_data.clone_from(&self.sheet_data);
        options.duration = self.duration;
        options
    }
}

fn cell_size(text: &str) -> Result<Size, &'static str> {
    let (width, height) = text.split_once(['x', 'X']).unwrap_or((text, text));
    match (width.parse(), height.parse()) {
        (Ok(width @ 1..), Ok(height @ 1..)) => Ok(Size::new(width, height)),
        _ => Err("expected the size of one frame in pixels, such as 32x32"),
    }
}

fn milliseconds(text: &str) -> Result<Duration, &'static str> {
    let millis = text.parse::<f64>().ok().filter(|ms| (0.001..=f64::from(u32::MAX)).contains(ms));
    millis
        .map(|millis| Duration::from_nanos((millis * 1e6).round() as u64))
        .ok_or("expected a number of milliseconds above 0, such as 80 or 16.667")
}
