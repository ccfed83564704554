//! What an animation reports. Observe them on its entity, or for the whole app.

use bevy_ecs::prelude::*;

/// A frame began to show. A frame that a long update passed over is reported too.
#[derive(EntityEvent, Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FrameEntered {
    /// The entity with the animation.
    pub entity: Entity,
    /// The tag that plays, if one was named.
    pub tag: Option<String>,
    /// Counted from 0 on the whole timeline.
    pub frame: usize,
    /// The same frame, counted from 0 within the tag.
    pub frame_in_tag: usize,
}

/// A tag came round to its start, and plays on.
#[derive(EntityEvent, Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnimationLooped {
    /// The entity with the animation.
    pub entity: Entity,
    /// The tag that plays, if one was named.
    pub tag: Option<String>,
    /// How often it has come round. In ping-pong, there and back is once.
    pub loops: u64,
}

/// A tag's last frame has had its time. That frame stays, unless another tag is queued.
#[derive(EntityEvent, Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnimationFinished {
    /// The entity with the animation.
    pub entity: Entity,
    /// The tag that ended, if one was named.
    pub tag: Option<String>,
}
