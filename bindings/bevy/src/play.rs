//! The system that moves animations on.

use std::time::Duration;

use bevy_asset::Assets;
use bevy_ecs::prelude::*;
use bevy_time::{Real, Time};
use pixferry::document::Slice;
use tracing::error;

use crate::playhead::{Course, Happening, Playhead};
use crate::{AnimationFinished, AnimationLooped, FrameEntered, Part, PixelAnimation, PixelArt};

/// An error lists no more names than this.
const MOST_NAMES: usize = 24;

pub(crate) fn play(
    mut commands: Commands,
    arts: Res<Assets<PixelArt>>,
    (time, real_time): (Res<Time>, Res<Time<Real>>),
    mut animations: Query<(Entity, &mut PixelAnimation)>,
) {
    for (entity, mut component) in &mut animations {
        // Only a turn to the next in the queue counts as a change.
        let animation = component.bypass_change_detection();
        let Some(art) = arts.get(&animation.art) else {
            animation.progress.frame = None;
            continue;
        };
        let delta = if animation.real_time { real_time.delta() } else { time.delta() };
        let queued = animation.queue.len();
        let fault = advance(entity, animation, art, delta, &mut commands).err();
        if let Some(new) = fault.as_ref().filter(|_| fault != animation.progress.fault) {
            let path = animation.art.path().map_or("unnamed art".into(), ToString::to_string);
            error!("{path}: {new} (entity {entity})");
        }
        animation.progress.fault = fault;
        if animation.queue.len() != queued {
            component.set_changed();
        }
    }
}

fn advance(
    entity: Entity,
    animation: &mut PixelAnimation,
    art: &PixelArt,
    delta: Duration,
    commands: &mut Commands,
) -> Result<(), String> {
    // What cannot play rests on the first frame, which every file has.
    animation.progress.frame = Some(0);
    let (part, _) = subject(animation, art)?;
    let speed = animation.speed;
    // What starts in this update shows its first frame for the whole duration.
    let mut time = match animation.paused || !animation.is_under_way() {
        false if speed > 0.0 => scaled(delta, speed),
        _ => Duration::ZERO,
    };
    loop {
        let starts = !animation.is_under_way();
        let PixelAnimation { art, playback, queue, progress, paused, .. } = animation;
        let tag = match &playback.tag {
            None => &part.whole,
            Some(name) => part.tag(name).ok_or_else(|| {
                progress.frame = Some(0);
                missing("tag", name, part.tags().iter().map(|tag| tag.name.as_str()))
            })?,
        };
        let course = Course::new(part.frames(), tag, playback, !queue.is_empty());
        let mut tell = |happening| {
            let tag = playback.tag.clone();
            match happening {
                Happening::Entered(frame_in_tag) => {
                    let frame = course.first + frame_in_tag;
                    commands.trigger(FrameEntered { entity, tag, frame, frame_in_tag });
                }
                Happening::Looped(loops) => {
                    commands.trigger(AnimationLooped { entity, tag, loops })
                }
                Happening::Ended => commands.trigger(AnimationFinished { entity, tag }),
            }
        };
        if starts {
            progress.of = Some((art.id(), playback.clone()));
            progress.playhead = Playhead::at(progress.sought.take().unwrap_or(0), &course);
            tell(Happening::Entered(course.frame(progress.playhead.step)));
        }
        progress.playhead.settle(&course);
        let left = if *paused { None } else { progress.playhead.advance(&course, time, tell) };
        progress.frame = Some(course.first + course.frame(progress.playhead.step));

        let Some((left, next)) = left.and_then(|left| Some((left, queue.pop_front()?))) else {
            break;
        };
        (time, *playback, progress.of) = (left, next, None);
    }
    if speed >= 0.0 {
        return Ok(());
    }
    Err(format!("the speed is {speed}, but must be 0 or more; a direction plays it backwards"))
}

fn scaled(time: Duration, speed: f32) -> Duration {
    Duration::from_nanos((time.as_nanos() as f64 * f64::from(speed)).round() as u64)
}

/// The part and the slice that an animation shows.
pub(crate) fn subject<'a>(
    animation: &PixelAnimation,
    art: &'a PixelArt,
) -> Result<(&'a Part, Option<&'a Slice>), String> {
    let part: &Part = match &animation.part {
        None => art,
        Some(name) => art.part(name).ok_or_else(|| {
            let names = art.parts().iter().map(Part::name);
            missing("part", name, names.filter(|name| !name.is_empty()))
        })?,
    };
    let slice = animation.slice.as_ref().map(|name| {
        let names = part.slices().iter().map(|slice| slice.name.as_str());
        part.slice(name).ok_or_else(|| missing("slice", name, names))
    });
    Ok((part, slice.transpose()?))
}

fn missing<'a>(kind: &str, name: &str, mut known: impl Iterator<Item = &'a str>) -> String {
    let listed: Vec<_> = known.by_ref().take(MOST_NAMES).map(|name| format!("{name:?}")).collect();
    let others = match known.count() {
        _ if listed.is_empty() => format!("it has no {kind}s"),
        0 => format!("the {kind}s are {}", listed.join(", ")),
        more => format!("the {kind}s are {} and {more} more", listed.join(", ")),
    };
    format!("there is no {kind} {name:?}: {others}")
}
