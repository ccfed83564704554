//! Flags that several commands share.

mod limits;
mod selection;

use std::ffi::OsStr;
use std::path::Path;

use anyhow::Result;
pub use limits::LimitFlags;
use pixferry::{Format, OpenOptions, Project};
pub use selection::SelectionFlags;

use crate::{formats, inputs};

/// All that has a say in how a file is opened.
#[derive(Debug, Clone, clap::Args)]
pub struct OpenFlags {
    #[command(flatten)]
    pub images: formats::images::ImageFlags,
    #[command(flatten)]
    pub quad: formats::quad::QuadFlags,
    #[command(flatten)]
    pub pixbin: formats::pixbin::PixBinFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

impl OpenFlags {
    pub fn options(&self) -> OpenOptions {
        let mut options = self.limits.options();
        options.images = self.images.options();
        options.quad = self.quad.options();
        options.pixbin = self.pixbin.options();
        options
    }

    /// Opens a file once, or with `--object all` once for each of its objects, which then have labels.
    pub fn open_each(&self, path: &Path) -> Result<Vec<(Option<String>, Project)>> {
        let project = inputs::open(path, &self.options())?;
        let objects = self.quad.each_object(&project)?;
        if objects.is_empty() {
            return Ok(vec![(None, project)]);
        }
        Ok(objects.into_iter().map(|(label, object)| (Some(label), object)).collect())
    }
}

/// Takes a format's name or extension, and offers the names to shell completion.
#[derive(Debug, Clone)]
pub struct FormatParser;

impl clap::builder::TypedValueParser for FormatParser {
    type Value = Format;

    fn parse_ref(
        &self,
        command: &clap::Command,
        arg: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<Format, clap::Error> {
        (|text: &str| text.parse::<Format>()).parse_ref(command, arg, value)
    }

    fn possible_values(
        &self,
    ) -> Option<Box<dyn Iterator<Item = clap::builder::PossibleValue> + '_>> {
        Some(Box::new(Format::all().map(|format| format.name().into())))
    }
}
