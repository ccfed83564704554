//! Loads the files of sprite editors as Bevy assets, and plays them on sprites and UI images.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_pixferry::{PixelAnimation, PixferryPlugin};
//!
//! fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
//!     commands.spawn(Camera2d);
//!     commands.spawn((Sprite::default(), PixelAnimation::new(assets.load("hero.px")).playing("walk")));
//! }
//!
//! App::new().add_plugins((DefaultPlugins, PixferryPlugin)).add_systems(Startup, spawn).run();
//! ```
//!
//! | To | Start at |
//! |---|---|
//! | Play a tag, or show a slice | [`PixelAnimation`], [`Playback`] |
//! | Hear of a frame, a loop or the end | [`FrameEntered`], [`AnimationLooped`], [`AnimationFinished`] |
//! | Choose layers, a scale or a palette | [`PixelArtSettings`] |
//! | Read frames, tags and slices | [`PixelArt`], [`Part`] |

mod animation;
mod art;
mod events;
mod loader;
mod play;
mod playhead;
mod settings;
mod show;

use bevy_app::{AnimationSystems, App, Plugin, PostUpdate};
use bevy_asset::AssetApp;
use bevy_camera::visibility::VisibilitySystems;
use bevy_ecs::prelude::*;
use bevy_sprite::{Sprite, SpriteSystems};
use bevy_transform::TransformSystems;
pub use pixferry;

pub use animation::{PixelAnimation, PlayDirection, Playback};
pub use art::{Frame, Part, PixelArt};
pub use events::{AnimationFinished, AnimationLooped, FrameEntered};
pub use loader::PixelArtLoader;
pub use settings::PixelArtSettings;

/// Adds the loader and plays every [`PixelAnimation`]. Add it after `DefaultPlugins`.
#[derive(Debug, Clone, Copy, Default)]
pub struct PixferryPlugin;

/// Moves animations on and shows their frames. It runs in `PostUpdate`, so what `Update` asks for shows at once.
#[derive(SystemSet, Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct PixferrySystems;

impl Plugin for PixferryPlugin {
    fn build(&self, app: &mut App) {
        app.init_asset::<PixelArt>().init_asset_loader::<PixelArtLoader>();
        app.register_type::<PixelAnimation>();
        app.configure_sets(
            PostUpdate,
            PixferrySystems
                .in_set(AnimationSystems)
                .before(TransformSystems::Propagate)
                .before(VisibilitySystems::CalculateBounds)
                .before(SpriteSystems::ComputeSlices),
        );
        let show = (
            show::show::<Sprite>,
            show::anchor,
            #[cfg(feature = "ui")]
            show::show::<bevy_ui::widget::ImageNode>,
        );
        app.add_systems(PostUpdate, (play::play, show.chain()).chain().in_set(PixferrySystems));
    }
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/bevy.md")]
struct Manual;
