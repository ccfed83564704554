//! `pixferry thumbnail`

use std::path::PathBuf;

use anyhow::Result;
use pixferry::{Output, Sprite};
use pixferry_viewer::resized;

use crate::destinations::{Originals, spare_projects};
use crate::flags::LimitFlags;
use crate::{Outcome, inputs, report};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to draw
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The PNG to write, whatever its name
    #[arg(value_name = "OUT")]
    output: PathBuf,

    /// The longest side that it may have
    #[arg(long, value_name = "N", default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=4096))]
    size: u32,

    #[command(flatten)]
    limits: LimitFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        anyhow::ensure!(
            !Originals::new([&self.input]).contains(&self.output),
            "{}: this output would replace the input",
            self.output.display()
        );
        spare_projects(&self.output)?;
        let image = inputs::open(&self.input, &self.limits.options())?.draw(0)?;
        let repeat = (self.size / image.width().max(image.height())).max(1);
        let png = resized(&image, repeat, self.size)?.to_png()?;
        report::deliver(&[Output::new(&self.output, png)], &self.output).map(|()| Outcome::Done)
    }
}
