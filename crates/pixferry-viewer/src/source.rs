//! What a request is about, and which options the page may set.

use anyhow::{Result, bail};
use pixferry::{LayerId, OpenOptions, Settings, Visibility};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::Job;
use crate::comparison::Pair;
use crate::sheet::Order;

/// Options by the names of the command's flags.
pub type Options = Map<String, Value>;

/// Of the options for opening, those that neither name a file nor lift a limit.
const OPEN_KEYS: [&str; 8] =
    ["object", "attribute-off", "colorize", "hitboxes", "block", "slice", "time", "as-seen"];
/// Of the options for conversions and sheets, those that name a file, and those that a source has itself.
const REFUSED_KEYS: [&str; 5] =
    ["palette", "fit-palette", "data", "show-layer-id", "hide-layer-id"];

/// Something to draw.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Source {
    /// The file.
    pub key: String,
    /// How it is opened.
    #[serde(default)]
    pub open: Options,
    /// The ids of the layers that are switched on.
    #[serde(default)]
    pub show: Vec<u32>,
    /// The ids of the layers that are switched off.
    #[serde(default)]
    pub hide: Vec<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) view: Option<Box<View>>,
}

/// Something that is made of files, and is drawn in place of one.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum View {
    Converted(Job, Side),
    Compared(Pair, Side),
    Page(Order, usize),
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Side {
    Before,
    After,
}

impl Source {
    /// A file as it was saved.
    pub fn new(key: impl Into<String>) -> Self {
        Self { key: key.into(), ..Self::default() }
    }

    pub(crate) fn viewing(key: &str, view: View) -> Self {
        Self { view: Some(Box::new(view)), ..Self::new(key) }
    }

    pub(crate) fn open_options(&self, start: &OpenOptions) -> Result<OpenOptions> {
        let mut options = start.clone();
        apply(&mut options, &self.open, |name| OPEN_KEYS.contains(&name))?;
        options.quad.each = None;
        Ok(options)
    }

    pub(crate) fn visibility(&self) -> Visibility {
        let mut visibility = Visibility::default();
        for (ids, visible) in [(&self.show, true), (&self.hide, false)] {
            ids.iter().for_each(|&id| _ = visibility.set(LayerId(id), visible));
        }
        visibility
    }
}

/// The options of a conversion or a sheet.
pub(crate) fn settings<T: Settings>(values: &Options) -> Result<T> {
    let (mut options, names) = (T::default(), T::names());
    apply(&mut options, values, |name| names.contains(&name) && !REFUSED_KEYS.contains(&name))?;
    Ok(options)
}

fn apply(
    options: &mut impl Settings,
    values: &Options,
    allows: impl Fn(&str) -> bool,
) -> Result<()> {
    match values.iter().find(|(name, value)| !value.is_null() && !allows(name)) {
        Some((name, _)) => bail!("the page cannot set the option {name:?} here"),
        None => Ok(options.apply(values)?),
    }
}
