//! A `SpriteFrames` text resource for Godot.
//!
//! Godot reads JSON's strings, lists and dictionaries as its own, so names are escaped as JSON, and
//! what the class has no field for goes into the resource's metadata as JSON.

use std::iter::repeat_n;

use foldhash::HashMap;
use serde_json::Value;

use super::json::{self, Object};
use super::notes::Notes;
use crate::document::Tag;
use crate::document::loss::{Losses, Place};
use crate::error::Result;
use crate::pixels::Rect;
use crate::sheet::atlas::{Atlas, Frame};
use crate::sheet::names::Names;
use crate::sheet::playback::{Playback, Repeats};
use crate::text::counted;

/// Godot 3 holds a frame by listing it again. No step is cut shorter than this, in milliseconds.
const SHORTEST_STEP: f64 = 5.0;

/// Nor is a frame listed more often than this, on average.
const MOST_STEPS_PER_FRAME: f64 = 200.0;

/// Less than this many milliseconds is noise from storing durations as fractions.
const NOTICEABLE: f64 = 0.05;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    Three,
    Four,
}

impl Version {
    fn id(self, number: usize) -> String {
        if self == Self::Three { number.to_string() } else { format!("\"{number}\"") }
    }
}

pub(super) fn write(atlas: &Atlas, version: Version, losses: &mut Losses) -> Result<String> {
    let tags = atlas.tags(|_| true, &mut Names::default(), losses)?;
    report_untagged(atlas, &tags, losses);
    let mut resource = Resource { atlas, version, textures: Vec::new(), ids: HashMap::default() };
    let mut animations = Vec::new();
    let mut frames_by_animation = Object::new();
    let mut listed = 0;
    for playback in atlas.playbacks(&tags, Repeats::OnceOrForEver)? {
        let (listings, unit) = timing(&playback, atlas, version, losses);
        listed += listings.iter().map(|&times| times as u64).sum::<u64>();
        atlas.check_steps(listed)?;
        let held = playback.steps.iter().zip(listings);
        let steps: Vec<usize> = held.flat_map(|(&frame, times)| repeat_n(frame, times)).collect();
        animations.push(resource.animation(&playback, &steps, unit));
        frames_by_animation.insert(playback.name.into(), steps.into());
    }
    Ok(resource.finish(&animations, &metadata(atlas, &tags, frames_by_animation)?))
}

/// A `SpriteFrames` has no frames outside its animations.
fn report_untagged(atlas: &Atlas, tags: &[Tag], losses: &mut Losses) {
    let mut tagged = vec![false; atlas.frames.len()];
    tags.iter().for_each(|tag| tagged[tag.first..=tag.last].fill(true));
    let count = tagged.iter().filter(|&&tagged| !tagged).count();
    if count > 0 {
        let message =
            format!("{} outside all tags left out of the resource", counted(count, "frame"));
        losses.dropped(Place::Frames, message);
    }
}

/// How often to list each step, and the milliseconds that the animation's speed stands for.
fn timing(
    playback: &Playback,
    atlas: &Atlas,
    version: Version,
    losses: &mut Losses,
) -> (Vec<usize>, f64) {
    let durations: Vec<f64> = playback.steps.iter().map(|&n| atlas.milliseconds(n)).collect();
    let shortest = durations.iter().copied().fold(f64::INFINITY, f64::min);
    if version == Version::Four {
        return (vec![1; durations.len()], shortest);
    }
    let (unit, error) = common_unit(&durations, shortest);
    if error > NOTICEABLE {
        let message = format!(
            "durations are off by up to {error:.1} ms, as Godot 3 has one speed for all frames"
        );
        losses.approximated(Place::Tag(playback.name.into()), message);
    }
    (durations.iter().map(|&duration| units(duration, unit) as usize).collect(), unit)
}

fn units(duration: f64, unit: f64) -> f64 {
    (duration / unit).round().max(1.0)
}

/// The longest step that all durations are multiples of, or else the nearest to it; and its worst error.
fn common_unit(durations: &[f64], shortest: f64) -> (f64, f64) {
    let finest = durations.iter().sum::<f64>() / durations.len() as f64 / MOST_STEPS_PER_FRAME;
    let with_error = |unit: f64| {
        let errors = durations.iter().map(|&each| (units(each, unit) * unit - each).abs());
        (unit, errors.fold(0.0, f64::max))
    };
    let finer = (2..).map(|parts| shortest / f64::from(parts));
    let finer = finer.take_while(|&unit| unit >= finest.max(SHORTEST_STEP)).map(with_error);
    let better =
        |best: (f64, f64), next: (f64, f64)| if next.1 + NOTICEABLE < best.1 { next } else { best };
    finer.fold(with_error(shortest.max(finest)), better)
}

/// Aseprite's lists, and for each animation the frame of the sheet that each of its frames shows.
fn metadata(atlas: &Atlas, tags: &[Tag], frames_by_animation: Object) -> Result<Value> {
    let notes = Notes::gather(atlas)?;
    let mut metadata = notes.lists(tags);
    metadata.insert("animations".into(), frames_by_animation.into());
    let noted = atlas.frames.iter().enumerate().filter_map(|(index, frame)| {
        let mut data = json::user_data(notes.of_frame(frame)?);
        (!data.is_empty()).then(|| {
            data.insert("frame".into(), index.into());
            data
        })
    });
    metadata.insert("frames".into(), noted.collect());
    Ok(metadata.into())
}

struct Resource<'a> {
    atlas: &'a Atlas<'a>,
    version: Version,
    /// The text of each `AtlasTexture`.
    textures: Vec<String>,
    /// By page, region and margin.
    ids: HashMap<(usize, Rect, Rect), usize>,
}

impl Resource<'_> {
    /// A reference to the frame's texture, which equal frames share.
    fn texture(&mut self, frame: &Frame) -> String {
        let canvas = frame.canvas();
        let margin = Rect {
            width: canvas.width - frame.bounds.width,
            height: canvas.height - frame.bounds.height,
            ..frame.bounds
        };
        let next = self.textures.len() + 1;
        let number = *self.ids.entry((frame.page, frame.region, margin)).or_insert(next);
        let id = self.version.id(number);
        if number == next {
            let (page, region) = (self.version.id(frame.page + 1), rect2(frame.region));
            let mut text = format!("[sub_resource type=\"AtlasTexture\" id={id}]\n");
            text += &format!("atlas = ExtResource({page})\nregion = {region}\n");
            if frame.is_trimmed() {
                text += &format!("margin = {}\n", rect2(margin));
            }
            self.textures.push(text);
        }
        format!("SubResource({id})")
    }

    fn animation(&mut self, playback: &Playback, steps: &[usize], unit: f64) -> String {
        let (atlas, version) = (self.atlas, self.version);
        let step = |&frame: &usize| {
            let texture = self.texture(&atlas.frames[frame]);
            let duration = real(atlas.milliseconds(frame) / unit);
            match version {
                Version::Three => texture,
                Version::Four => {
                    format!("{{\n\"duration\": {duration},\n\"texture\": {texture}\n}}")
                }
            }
        };
        let frames = steps.iter().map(step).collect::<Vec<_>>().join(", ");
        let (looped, speed) = (playback.plays == 0, real(1e3 / unit));
        // The ampersand makes a `StringName`.
        let name = format!(
            "{}{}",
            if version == Version::Four { "&" } else { "" },
            Value::from(playback.name)
        );
        format!(
            "{{\n\"frames\": [{frames}],\n\"loop\": {looped},\n\"name\": {name},\n\"speed\": {speed}\n}}"
        )
    }

    fn finish(self, animations: &[String], metadata: &Value) -> String {
        let (format, texture_type, metadata) = match self.version {
            Version::Three => (2, "Texture", format!("__meta__ = {{\"pixferry\": {metadata}}}")),
            Version::Four => (3, "Texture2D", format!("metadata/pixferry = {metadata}")),
        };
        let steps = self.atlas.pages.len() + self.textures.len() + 1;
        let mut text =
            format!("[gd_resource type=\"SpriteFrames\" load_steps={steps} format={format}]\n\n");
        for (index, page) in self.atlas.pages.iter().enumerate() {
            let (path, id) = (Value::from(page.link.as_str()), self.version.id(index + 1));
            text += &format!("[ext_resource type=\"{texture_type}\" path={path} id={id}]\n");
        }
        let (textures, animations) = (self.textures.join("\n"), animations.join(", "));
        text + &format!("\n{textures}\n[resource]\nanimations = [{animations}]\n{metadata}\n")
    }
}

fn rect2(rect: Rect) -> String {
    format!("Rect2({}, {}, {}, {})", rect.x, rect.y, rect.width, rect.height)
}

/// With a decimal point, which makes it a float to Godot.
fn real(number: f64) -> String {
    let text = (number as f32).to_string();
    if text.contains('.') { text } else { text + ".0" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_unit_is_the_longest_that_divides_every_duration() {
        assert_eq!(common_unit(&[100.0, 100.0], 100.0), (100.0, 0.0));
        assert_eq!(common_unit(&[330.0, 500.0], 330.0), (10.0, 0.0));
        assert_eq!(common_unit(&[16.667, 50.0], 16.667).0, 16.667);
    }

    #[test]
    fn a_very_long_frame_is_not_listed_without_end() {
        let (unit, error) = common_unit(&[1.0, 1e9], 1.0);
        assert!(units(1e9, unit) <= 2.0 * MOST_STEPS_PER_FRAME && error > NOTICEABLE);
    }
}
