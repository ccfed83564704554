//! The component.

use std::collections::VecDeque;

use bevy_asset::{AssetId, Handle};
use bevy_ecs::prelude::*;
use bevy_reflect::prelude::*;

use crate::PixelArt;
use crate::playhead::Playhead;
use crate::show::Shown;

/// Plays a [`PixelArt`] on the entity's `Sprite` or `ImageNode`.
///
/// It sets the image, the part of it that shows, the anchor and nine-patch borders. Colour, size and flipping stay yours.
/// On an entity with neither, it still keeps time and sends events.
#[derive(Component, Reflect, Debug, Clone)]
#[reflect(Component, Default, Debug, Clone)]
#[require(Shown)]
pub struct PixelAnimation {
    /// Changing it starts the playback again. A reloaded file plays on.
    pub art: Handle<PixelArt>,
    /// What plays now. Changing it starts it from its beginning.
    pub playback: Playback,
    /// What plays afterwards. A tag that repeats for ever gives way when it next comes round.
    pub queue: VecDeque<Playback>,
    /// Which [`Part`](crate::Part) shows. Default: the first. Changing it keeps the time.
    pub part: Option<String>,
    /// Shows only this slice of each frame, with its own pivot and borders.
    pub slice: Option<String>,
    /// 0 or more. Default: 1.
    pub speed: f32,
    /// Holds the frame.
    pub paused: bool,
    /// Follows `Time<Real>`, so that it plays on while the game's time is paused.
    pub real_time: bool,
    /// Whether a pivot in the file replaces the sprite's `Anchor`. Default: yes.
    pub use_pivot: bool,
    #[reflect(ignore, clone)]
    pub(crate) progress: Progress,
}

/// How far an animation has come.
#[derive(Debug, Clone, Default)]
pub(crate) struct Progress {
    /// What the playhead belongs to. `None` until it starts.
    pub of: Option<(AssetId<PixelArt>, Playback)>,
    pub playhead: Playhead,
    /// `None` while the art is not loaded.
    pub frame: Option<usize>,
    /// The step that [`PixelAnimation::seek`] asked for.
    pub sought: Option<usize>,
    /// The error that was logged last, which is not logged again.
    pub fault: Option<String>,
}

impl Default for PixelAnimation {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

impl PixelAnimation {
    /// Plays all the frames.
    pub fn new(art: Handle<PixelArt>) -> Self {
        Self {
            art,
            playback: Playback::default(),
            queue: VecDeque::new(),
            part: None,
            slice: None,
            speed: 1.0,
            paused: false,
            real_time: false,
            use_pivot: true,
            progress: Progress::default(),
        }
    }

    /// Starts with this tag.
    #[must_use]
    pub fn playing(self, playback: impl Into<Playback>) -> Self {
        Self { playback: playback.into(), ..self }
    }

    /// Shows this [`part`](Self::part).
    #[must_use]
    pub fn with_part(self, name: impl Into<String>) -> Self {
        Self { part: Some(name.into()), ..self }
    }

    /// Shows this [`slice`](Self::slice).
    #[must_use]
    pub fn with_slice(self, name: impl Into<String>) -> Self {
        Self { slice: Some(name.into()), ..self }
    }

    /// Plays at this [`speed`](Self::speed).
    #[must_use]
    pub fn with_speed(self, speed: f32) -> Self {
        Self { speed, ..self }
    }

    /// Turns to a tag, and empties the queue. If that is what plays already it plays on, so this may be called on every update.
    pub fn play(&mut self, playback: impl Into<Playback>) -> &mut Self {
        self.playback = playback.into();
        self.queue.clear();
        self
    }

    /// Adds a tag to the [`queue`](Self::queue).
    pub fn then(&mut self, playback: impl Into<Playback>) -> &mut Self {
        self.queue.push_back(playback.into());
        self
    }

    /// Starts the playback again, with all its repeats.
    pub fn restart(&mut self) {
        self.seek(0);
    }

    /// Starts the playback again from this step, counted from 0 in the order of play. It stops at the last step of one cycle.
    pub fn seek(&mut self, step: usize) {
        self.progress.sought = Some(step);
    }

    /// The frame that the last update showed, counted from 0 on the whole timeline. `None` while the art is not loaded.
    pub fn frame(&self) -> Option<usize> {
        self.progress.frame
    }

    /// Whether the playback has ended, and nothing is queued.
    pub fn is_finished(&self) -> bool {
        self.progress.playhead.has_ended && self.is_under_way() && self.queue.is_empty()
    }

    /// Whether the playhead belongs to what is asked for now.
    pub(crate) fn is_under_way(&self) -> bool {
        let Progress { of, sought, .. } = &self.progress;
        let is_asked = |(art, playback): &_| *art == self.art.id() && *playback == self.playback;
        sought.is_none() && of.as_ref().is_some_and(is_asked)
    }
}

/// A tag, and how it plays if not as the file says. A tag's name converts into one.
#[derive(Reflect, Debug, Clone, PartialEq, Eq, Default)]
#[reflect(Default, Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Playback {
    /// `None` is all the frames.
    pub tag: Option<String>,
    /// In place of the tag's own.
    pub direction: Option<PlayDirection>,
    /// In place of the tag's own count. 0 is for ever, and in ping-pong each way counts as once.
    pub repeat: Option<u16>,
}

impl Playback {
    /// The first tag of this name, as the file has it.
    pub fn tag(name: impl Into<String>) -> Self {
        Self { tag: Some(name.into()), ..Self::default() }
    }

    /// Plays in this [`direction`](Self::direction).
    #[must_use]
    pub fn with_direction(self, direction: PlayDirection) -> Self {
        Self { direction: Some(direction), ..self }
    }

    /// Plays this [often](Self::repeat).
    #[must_use]
    pub fn with_repeat(self, repeat: u16) -> Self {
        Self { repeat: Some(repeat), ..self }
    }
}

impl From<&str> for Playback {
    fn from(tag: &str) -> Self {
        Self::tag(tag)
    }
}

impl From<String> for Playback {
    fn from(tag: String) -> Self {
        Self::tag(tag)
    }
}

/// The order in which a tag's frames play.
#[derive(Reflect, Debug, Clone, Copy, PartialEq, Eq)]
#[reflect(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum PlayDirection {
    /// First to last.
    Forward,
    /// Last to first.
    Reverse,
    /// First to last, and back.
    PingPong,
    /// Last to first, and back.
    PingPongReverse,
}
