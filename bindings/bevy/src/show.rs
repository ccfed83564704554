//! The systems that put an animation's frame on a sprite or a UI image.

use bevy_asset::{Assets, Handle};
use bevy_ecs::component::Mutable;
use bevy_ecs::prelude::*;
use bevy_image::{Image, TRANSPARENT_IMAGE_HANDLE, TextureAtlas};
use bevy_math::{Rect, URect, Vec2};
use bevy_sprite::{Anchor, BorderRect, Sprite, SpriteImageMode, TextureSlicer};
#[cfg(feature = "ui")]
use bevy_ui::widget::{ImageNode, NodeImageMode};

use crate::play::subject;
use crate::{PixelAnimation, PixelArt};

/// What an animation did to its entity, so that it can be undone when the file no longer asks for it.
#[derive(Component, Debug, Default)]
pub(crate) struct Shown {
    /// The place on the page.
    place: Option<URect>,
    /// Whether the canvas's `rect` is ours.
    has_set_rect: bool,
    pivot: Option<Anchor>,
    /// The anchor that the pivot replaced.
    own_anchor: Option<Anchor>,
    /// The borders that the file's replaced, or `Some(None)` if there were none.
    own_border: Option<Option<BorderRect>>,
}

/// A component that shows a part of an image.
pub(crate) trait Canvas: Component<Mutability = Mutable> {
    fn picture(&mut self) -> (&mut Handle<Image>, &mut Option<TextureAtlas>, &mut Option<Rect>);

    fn border(&self) -> Option<BorderRect>;

    /// Leaves alone a mode other than the default or slicing, which the user chose.
    fn set_border(&mut self, border: Option<BorderRect>);
}

macro_rules! canvas {
    ($canvas:ty, $mode:ident) => {
        impl Canvas for $canvas {
            fn picture(
                &mut self,
            ) -> (&mut Handle<Image>, &mut Option<TextureAtlas>, &mut Option<Rect>) {
                (&mut self.image, &mut self.texture_atlas, &mut self.rect)
            }

            fn border(&self) -> Option<BorderRect> {
                match &self.image_mode {
                    $mode::Sliced(slicer) => Some(slicer.border),
                    _ => None,
                }
            }

            fn set_border(&mut self, border: Option<BorderRect>) {
                match (&mut self.image_mode, border) {
                    ($mode::Sliced(slicer), Some(border)) => slicer.border = border,
                    (mode @ $mode::Sliced(_), None) => *mode = $mode::Auto,
                    (mode @ $mode::Auto, Some(border)) => {
                        *mode = $mode::Sliced(TextureSlicer { border, ..Default::default() });
                    }
                    _ => {}
                }
            }
        }
    };
}

canvas!(Sprite, SpriteImageMode);
#[cfg(feature = "ui")]
canvas!(ImageNode, NodeImageMode);

pub(crate) fn show<C: Canvas>(
    arts: Res<Assets<PixelArt>>,
    mut canvases: Query<(&PixelAnimation, &mut Shown, &mut C)>,
) {
    for (animation, mut shown, mut component) in &mut canvases {
        let (Some(art), Some(frame)) = (arts.get(&animation.art), animation.frame()) else {
            continue;
        };
        let view = subject(animation, art).ok().and_then(|(part, slice)| part.view(frame, slice));
        let border = view.and_then(|view| view.border);
        // A slice has no entry in the layout, and Bevy anchors a sliced sprite by its `rect` alone.
        let entry = view.filter(|_| animation.slice.is_none() && border.is_none());
        let area = view.filter(|_| entry.is_none()).map(|view| view.rect.as_rect());

        // A change makes Bevy measure and slice again, so only a real one is reported.
        let canvas = component.bypass_change_detection();
        let (image, atlas, rect) = canvas.picture();
        let mut changed = put(&mut shown.place, view.map(|view| view.rect).as_ref());
        let nothing = TRANSPARENT_IMAGE_HANDLE;
        let page = view.map_or(&nothing, |view| &view.frame.image);
        if image != page {
            (*image, changed) = (page.clone(), true);
        }
        changed |= put(atlas, entry.map(|view| &view.frame.atlas));
        if std::mem::replace(&mut shown.has_set_rect, area.is_some()) || area.is_some() {
            changed |= put(rect, area.as_ref());
        }

        let before = canvas.border();
        if border.is_some() {
            shown.own_border.get_or_insert(before);
            canvas.set_border(border);
        } else if let Some(own) = shown.own_border.take() {
            canvas.set_border(own);
        }
        if changed || canvas.border() != before {
            component.set_changed();
        }
        shown.pivot = view.and_then(|view| view.anchor).filter(|_| animation.use_pivot);
    }
}

/// Says whether that made a difference.
fn put<T: Clone + PartialEq>(place: &mut Option<T>, value: Option<&T>) -> bool {
    let differs = place.as_ref() != value;
    if differs {
        *place = value.cloned();
    }
    differs
}

pub(crate) fn anchor(mut sprites: Query<(&Sprite, &mut Shown, &mut Anchor), With<PixelAnimation>>) {
    for (sprite, mut shown, mut anchor) in &mut sprites {
        if let Some(pivot) = shown.pivot {
            shown.own_anchor.get_or_insert(*anchor);
            // Bevy flips a picture about its centre, and the pivot has to follow.
            let sign = |is_flipped| if is_flipped { -1.0 } else { 1.0 };
            anchor
                .set_if_neq(Anchor(pivot.0 * Vec2::new(sign(sprite.flip_x), sign(sprite.flip_y))));
        } else if let Some(own) = shown.own_anchor.take() {
            *anchor = own;
        }
    }
}
