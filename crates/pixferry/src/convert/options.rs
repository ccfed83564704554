//! What can be chosen about a conversion, and which choices mean nothing to a target.

use serde_json::Value;

use super::plan::Plan;
use crate::codec::options::settings::{Settings, setting, settings};
use crate::codec::options::spelling::{Spelled, name_of, one_of};
use crate::codec::{Encoder, Format, Timing, WriteOptions};
use crate::document::loss::{Place, Warning};
use crate::document::sprite::Sprite;
use crate::error::Result;
use crate::select::Selection;

/// How to convert.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Options {
    /// The target. Default: by the output's extension.
    pub format: Option<Format>,
    /// Which frames and layers. Default: all, as saved.
    pub selection: Selection,
    /// What matters more when an editor cannot have both.
    pub keep: Keep,
    /// Gives the clear pixels of an image the colour of the nearest that shows, so that filtering makes no dark fringe.
    pub bleed: bool,
    /// Choices that only some targets have.
    pub write: WriteOptions,
}

settings!(Options, inner selection: Selection, [
    setting!("to", format),
    setting!("keep", keep),
    setting!("bleed", bleed),
    setting!("optimize", write.optimize),
    setting!("kpix-version", write.kpix_version, |version: &Option<u8>| matches!(version, Some(1..=6)), "a version from 1 to 6"),
    setting!("pxo-version", write.pxo_version),
    setting!("extrude", write.extrude),
]);

/// What to keep when the target editor would draw the same layers differently.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Keep {
    /// Every layer stays editable, and any change in the picture is reported.
    #[default]
    Layers,
    /// As few layers are merged as it takes for every frame to look the same.
    Look,
}

const KEEPS: &[(&str, Keep)] = &[("layers", Keep::Layers), ("look", Keep::Look)];

impl Spelled for Keep {
    fn parse(value: &Value) -> Result<Self> {
        one_of(KEEPS, value)
    }

    fn spell(&self) -> Value {
        name_of(KEEPS, self)
    }
}

impl Format {
    /// Whether it is an image that can store a colour under alpha 0.
    pub(super) fn holds_unseen_colors(self) -> bool {
        matches!(self, Self::Png | Self::Apng | Self::WebP | Self::Bmp)
    }
}

impl Options {
    /// The plan's warnings, with one for each option that was set and that its target has no use for.
    pub(super) fn warnings(&self, plan: &Plan) -> Vec<Warning> {
        let (set, mut warnings) = (self.changed(), plan.warnings.clone());
        // A field in the path may have set an option that the user did not.
        let is_implied = |name: &String| name.starts_with("split-") && !set.contains_key(name);
        warnings
            .retain(|warning| !matches!(&warning.place, Place::Option(name) if is_implied(name)));
        for name in set.keys().filter(|_| !plan.jobs.is_empty()) {
            if let Some(reason) = why_idle(name, plan) {
                let warning = Warning::idle(name, reason);
                warnings.retain(|other| other.place != warning.place);
                warnings.push(warning);
            }
        }
        warnings
    }
}

fn why_idle(option: &str, plan: &Plan) -> Option<&'static str> {
    let outlines =
        || plan.jobs.iter().filter_map(|job| job.clip.as_ref()).map(|clip| clip.outline());
    let is_palette = matches!(plan.encoder, Encoder::Palette(_));
    let stores_timing =
        plan.format.capabilities().is_some_and(|holds| holds.timing != Timing::Still);
    let is_still =
        !stores_timing && (plan.by_frame || outlines().all(|outline| outline.frame_count() == 1));
    let (is_idle, reason) = match option {
        "kpix-version" => (plan.format != Format::Kpix, "the output is no KPix project"),
        "pxo-version" => (plan.format != Format::Pixelorama, "the output is no Pixelorama project"),
        "extrude" => (plan.format != Format::Tiled, "it is for Tiled maps and for sheets"),
        "bleed" => (!plan.format.holds_unseen_colors(), "it is for PNG, APNG, WebP and BMP"),
        "optimize" => return plan.format.why_not_optimized(),
        "keep" => (!plan.format.is_project(), "the output has no layers"),
        "fps" | "speed" if plan.names_durations => return None,
        "fps" | "speed" | "loop" if is_palette || is_still => (true, "the output is not animated"),
        "loop" => (
            plan.format.capabilities().is_some()
                && outlines().all(|outline| outline.tags.is_empty()),
            "an editor holds repeats only on tags, and there are none",
        ),
        "to" | "palette" | "fit-palette" | "skip-missing" => return None,
        _ => (
            is_palette
                && plan.jobs.len() == 1
                && outlines().all(|outline| !outline.palette.is_empty()),
            "the file's own palette is written",
        ),
    };
    is_idle.then_some(reason)
}
