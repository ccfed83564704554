//! The command line that does what the page does.

use anyhow::Result;
use pixferry::{LayerInfo, Limits, OpenOptions, Settings, Sprite};
use serde_json::Value;

use crate::{Options, Source, Viewer};

pub struct Command {
    words: Vec<String>,
    caveats: Vec<String>,
}

impl Command {
    pub fn new(verb: &str, inputs: &[String]) -> Self {
        let mut command = Self { words: vec!["pixferry".into(), verb.into()], caveats: Vec::new() };
        inputs.iter().for_each(|input| command.path(input));
        command
    }

    pub fn words<'a>(&mut self, words: impl IntoIterator<Item = &'a str>) {
        self.words.extend(words.into_iter().map(quoted));
    }

    pub fn path(&mut self, path: &str) {
        let looks_like_flag = path.starts_with('-') && path != "-";
        self.words([&*format!("{}{path}", if looks_like_flag { "./" } else { "" })]);
    }

    pub fn flags(&mut self, options: &Options) {
        options.iter().for_each(|(name, value)| self.flag(name, value));
    }

    pub fn open_flags(&mut self, mut options: OpenOptions) {
        // A worker has less memory than the command, which changes no output.
        options.limits.memory = options.limits.memory.max(Limits::default().memory);
        self.flags(&options.changed());
    }

    fn flag(&mut self, name: &str, value: &Value) {
        let text = match value {
            Value::Null | Value::Bool(false) => return,
            Value::Bool(true) => return self.words.push(format!("--{name}")),
            Value::Array(items) => return items.iter().for_each(|item| self.flag(name, item)),
            Value::String(text) => text.clone(),
            other => other.to_string(),
        };
        let joint = if text.starts_with('-') { '=' } else { ' ' };
        self.words.push(format!("--{name}{joint}{}", quoted(&text)));
    }

    pub fn line(&self) -> String {
        self.words.join(" ")
    }

    pub fn caveat(&self) -> Option<String> {
        (!self.caveats.is_empty()).then(|| self.caveats.join(" "))
    }
}

/// Double quotes mean the same to sh, cmd and PowerShell, so they are used wherever they are enough.
fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "-_./:+".contains(c)) {
        word.into()
    } else if word.contains(|c: char| c.is_control() || "\"$`\\!%“”„".contains(c)) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!("\"{word}\"")
    }
}

impl Viewer {
    /// Adds how the files are opened, and which layers are switched.
    pub(crate) fn add_choices(
        &self,
        command: &mut Command,
        sources: &[Source],
        keeps_layers: bool,
    ) -> Result<()> {
        let Some(first) = sources.first() else { return Ok(()) };
        let options = first.open_options(&self.open_options)?;
        command.open_flags(options.clone());
        if sources
            .iter()
            .any(|other| other.open_options(&self.open_options).is_ok_and(|own| own != options))
        {
            command
                .caveats
                .push("The command opens every file with the choices of the first.".into());
        }
        if sources.iter().all(|source| source.show.is_empty() && source.hide.is_empty()) {
            return Ok(());
        }
        match (sources, self.project(first)) {
            ([only], Ok(project)) => {
                add_switches(command, only, &project.outline().all_layers(), keeps_layers)
            }
            _ => command.caveats.push("The command shows the layers as they were saved.".into()),
        }
        Ok(())
    }
}

/// No flag merely switches a layer, but leaving it out gives the same picture.
fn add_switches(command: &mut Command, source: &Source, layers: &[&LayerInfo], keeps_layers: bool) {
    let visibility = source.visibility();
    let shows = |layer: &LayerInfo| visibility.shows(layer.id, layer.visible);
    let shows_hidden = layers.iter().any(|layer| !layer.visible && shows(layer));
    command.flag("hidden", &shows_hidden.into());
    let mut has_left_out = false;
    for layer in layers.iter().filter(|layer| !shows(layer) && (layer.visible || shows_hidden)) {
        let name = &layer.name;
        if name.contains(['*', '?'])
            || layers.iter().any(|other| other.name == *name && shows(other))
        {
            command.caveats.push(format!(
                "The command shows the layer \"{name}\", which it cannot name alone."
            ));
        } else {
            command.flag("exclude-layer", &name.as_str().into());
            has_left_out = true;
        }
    }
    if has_left_out && keeps_layers {
        command.caveats.push("The command leaves out the layers that are switched off; the download keeps them hidden.".into());
    }
}
