//! What a selection leaves out. The library does not call that a loss, since it was asked for.

use pixferry::formats::quad::{self, ObjectKind};
use pixferry::{Project, Selection, Sprite};

use crate::Source;
use crate::targets::Group;

pub fn sentences(
    source: &Source,
    project: &Project,
    selection: &Selection,
    target: Group,
) -> Vec<String> {
    if target == Group::Palette {
        return Vec::new();
    }
    let outline = project.outline();
    let mut sentences = Vec::new();
    let mut tell = |count: usize, total: usize, noun: &str| {
        let verb = if count == 1 { "is" } else { "are" };
        sentences
            .extend((count > 0).then(|| format!("{count} of {total} {noun} {verb} left out.")));
    };
    let frames = outline.frame_count();
    tell(
        frames.saturating_sub(frames_taken(project, selection).unwrap_or(frames)),
        frames,
        "frames",
    );

    // An editor's file keeps a layer that is switched off, and takes all of a QUAD's animations.
    if target != Group::Editor {
        let layers = outline.all_layers();
        let is_off = |id| !selection.visibility.shows(id, true);
        tell(
            layers.iter().filter(|layer| layer.visible && is_off(layer.id)).count(),
            layers.len(),
            "layers",
        );
    }
    if let Some(file) = project.native::<quad::File>() {
        let is_animation = |kind| kind == ObjectKind::Animation;
        let all = file.objects().into_iter().filter(|object| is_animation(object.id.kind)).count();
        let is_one = file.object().is_some_and(|id| is_animation(id.kind));
        let is_chosen =
            source.open.get("object").is_some_and(|id| !id.is_null()) || selection.frames.is_some();
        if is_one
            && (is_chosen
                || (target != Group::Editor && selection.tag.is_none() && !selection.split_tags))
        {
            tell(all.saturating_sub(1), all, "animations");
        }
    }
    if !selection.layers.is_empty() || !selection.exclude_layers.is_empty() {
        sentences.push("The layers that were not chosen are left out.".into());
    }
    if selection.crop.is_some() || selection.split_slices || !selection.slices.is_empty() {
        sentences.push("What lies outside the chosen area is left out.".into());
    }
    sentences
}

/// How many of the file's frames are in any output.
fn frames_taken(project: &Project, selection: &Selection) -> Option<usize> {
    let (outline, mut only_frames) = (project.outline(), Selection::default());
    let every_tag = (selection.split_tags && !outline.tags.is_empty()).then(|| "*".into());
    only_frames.tag = selection.tag.clone().or(every_tag);
    only_frames.more_tags = selection.more_tags.clone();
    only_frames.exclude_tags = selection.exclude_tags.clone();
    only_frames.frames = selection.frames.clone();
    only_frames.more_frames = selection.more_frames.clone();
    only_frames.ignore_empty = selection.ignore_empty;
    if only_frames == Selection::default() {
        return None;
    }
    only_frames.skip_missing = selection.skip_missing;
    let Some(clip) = project.select(&only_frames).ok()?.pop() else { return Some(0) };
    let taken = &clip.outline().durations;
    if project.native::<quad::File>().is_none() {
        return Some(taken.len());
    }
    // A clip makes one frame of the ticks that look alike.
    let tick = *outline.durations.first()?;
    Some(taken.iter().map(|held| held.div_duration_f64(tick)).sum::<f64>().round() as usize)
}
