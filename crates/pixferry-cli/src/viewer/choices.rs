//! What the page asks for in a query string.

use anyhow::{Result, anyhow};
use clap::{Args, FromArgMatches};
use pixferry::convert::{self, Keep};
use pixferry::{LayerId, OpenOptions, Visibility};

use crate::flags::OpenFlags;

/// The command-line options that the page may set. None of them names a file or lifts a limit.
const OPEN_KEYS: [&str; 7] =
    ["object", "attribute-off", "colorize", "hitboxes", "block", "slice", "time"];

#[derive(Debug, Clone, PartialEq, serde::Deserialize)]
#[serde(transparent)]
pub struct Choices(Vec<(String, String)>);

impl Choices {
    fn all(&self, key: &str) -> impl Iterator<Item = &str> {
        self.0.iter().filter(move |(found, _)| found == key).map(|(_, value)| value.as_str())
    }

    fn get(&self, key: &str) -> Option<&str> {
        self.all(key).last()
    }

    /// The options that the server was started with, changed as the page says.
    pub fn open_options(&self, flags: &OpenFlags) -> Result<OpenOptions> {
        let argument = |(key, value): &(String, String)| {
            if value.is_empty() { format!("--{key}") } else { format!("--{key}={value}") }
        };
        let arguments: Vec<String> = self
            .0
            .iter()
            .filter(|(key, _)| OPEN_KEYS.contains(&key.as_str()))
            .map(argument)
            .collect();
        let mut flags = flags.clone();
        if !arguments.is_empty() {
            let command =
                OpenFlags::augment_args_for_update(clap::Command::new("").no_binary_name(true));
            let updated = command
                .try_get_matches_from(arguments)
                .and_then(|matches| flags.update_from_arg_matches(&matches));
            updated.map_err(|error| {
                anyhow!("{}", error.to_string().lines().next().unwrap_or_default())
            })?;
        }
        Ok(flags.options())
    }

    pub fn visibility(&self) -> Result<Visibility> {
        let mut visibility = Visibility::default();
        for (key, visible) in [("show", true), ("hide", false)] {
            for id in self.all(key) {
                visibility.set(LayerId(id.parse()?), visible);
            }
        }
        Ok(visibility)
    }

    pub fn convert_options(&self) -> Result<convert::Options> {
        let mut options = convert::Options::default();
        options.format = self.get("to").map(str::parse).transpose()?;
        options.keep = if self.get("keep") == Some("look") { Keep::Look } else { Keep::Layers };
        options.selection.visibility = self.visibility()?;
        options.selection.tag = self.get("tag").map(String::from);
        options.selection.frames =
            self.get("frame").map(str::parse).transpose()?.map(|frame| frame..=frame);
        options.selection.scale = self.get("scale").map_or(Ok(1), str::parse)?;
        Ok(options)
    }
}
