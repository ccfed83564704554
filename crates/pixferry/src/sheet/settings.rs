//! The names and spellings of a sheet's options, and which of them mean nothing to a sheet.

use serde_json::Value;

use super::{Layout, Options, Preset};
use crate::codec::options::settings::{Settings, setting, settings};
use crate::codec::options::spelling::{Spelled, typed};
use crate::document::loss::Warning;
use crate::error::Result;
use crate::select::Selection;

// The order matters: `data` and the counts choose defaults for `preset` and `layout`.
settings!(Options, inner selection: Selection, [
    Setting { name: "data", get: |options| options.data.spell(), set: set_data },
    Setting { name: "preset", get: preset, set: set_preset },
    setting!("frame-names", frame_names),
    setting!("tag-names", tag_names),
    Setting { name: "columns", get: |options| options.columns.spell(), set: set_columns },
    Setting { name: "rows", get: |options| options.rows.spell(), set: set_rows },
    setting!("layout", layout),
    setting!("padding", padding),
    setting!("border", border),
    setting!("extrude", extrude),
    setting!("bleed", bleed),
    setting!("optimize", optimize),
    setting!("power-of-two", power_of_two),
    setting!("max-size", max_size),
    Setting {
        name: "merge-duplicates",
        get: |options| (options.merge_duplicates == Some(true)).into(),
        set: |options, value| set_merging(options, value, true),
    },
    Setting {
        name: "keep-duplicates",
        get: |options| (options.merge_duplicates == Some(false)).into(),
        set: |options, value| set_merging(options, value, false),
    },
    setting!("trim", trim),
    setting!("trim-canvas", selection.trim),
]);

fn set_data(options: &mut Options, value: &Value) -> Result<()> {
    options.data = Spelled::parse(value)?;
    let extension = options.data.as_ref().and_then(|path| path.extension()).unwrap_or_default();
    if options.preset == Preset::default() {
        let mut presets = Preset::ALL.iter().copied();
        options.preset = presets
            .find(|preset| extension.eq_ignore_ascii_case(preset.extension()))
            .unwrap_or_default();
    }
    Ok(())
}

fn preset(options: &Options) -> Value {
    options.has_data().then(|| options.preset.name()).into()
}

/// With only a preset given, the data goes beside the image.
fn set_preset(options: &mut Options, value: &Value) -> Result<()> {
    (options.preset, options.data_beside) = (typed(value).parse()?, options.data.is_none());
    Ok(())
}

fn set_columns(options: &mut Options, value: &Value) -> Result<()> {
    (options.columns, options.layout) = (Spelled::parse(value)?, as_grid(options.layout));
    Ok(())
}

fn set_rows(options: &mut Options, value: &Value) -> Result<()> {
    (options.rows, options.layout) = (Spelled::parse(value)?, as_grid(options.layout));
    Ok(())
}

fn as_grid(layout: Layout) -> Layout {
    if layout == Layout::default() { Layout::Rows } else { layout }
}

fn set_merging(options: &mut Options, value: &Value, merges: bool) -> Result<()> {
    if bool::parse(value)? {
        options.merge_duplicates = Some(merges);
    }
    Ok(())
}

impl Spelled for Layout {
    fn parse(value: &Value) -> Result<Self> {
        typed(value).parse()
    }

    fn spell(&self) -> Value {
        self.name().into()
    }
}

impl Options {
    /// A warning for each option that only the data would show, if none is written.
    pub(super) fn idle(&self) -> Vec<Warning> {
        let set = self.changed();
        let names = ["frame-names", "tag-names", "fps", "speed", "loop"].into_iter();
        let idle = names.filter(|name| !self.has_data() && set.contains_key(*name));
        idle.map(|name| {
            Warning::idle(name, "no data is written; did you mean to give --data or --preset?")
        })
        .collect()
    }
}
