//! Plays the example art on a sprite and on a UI image. Space turns to the next tag, and P pauses.
//!
//! Run it with `cargo run --example ferry --features example-window`, and save the file to see it reload.

use bevy::prelude::*;
use bevy_pixferry::{AnimationLooped, PixelAnimation, PixelArt, PixferryPlugin};

fn main() -> AppExit {
    let assets = AssetPlugin { file_path: "../../examples/art".into(), ..default() };
    App::new()
        .add_plugins((DefaultPlugins.set(assets), PixferryPlugin))
        .add_systems(Startup, spawn)
        .add_systems(Update, steer)
        .run()
}

fn spawn(mut commands: Commands, assets: Res<AssetServer>) {
    let ferry = PixelAnimation::new(assets.load("ferry.px"));
    commands.spawn(Camera2d);
    commands.spawn((ImageNode::default(), ferry.clone().with_speed(2.0)));
    commands
        .spawn((Sprite::default(), ferry, Transform::from_scale(Vec3::splat(8.0))))
        .observe(|looped: On<AnimationLooped>| info!("came round {} times", looped.loops));
}

fn steer(
    keys: Res<ButtonInput<KeyCode>>,
    arts: Res<Assets<PixelArt>>,
    mut ferry: Single<&mut PixelAnimation, With<Sprite>>,
    mut turns: Local<usize>,
) {
    if keys.just_pressed(KeyCode::KeyP) {
        ferry.paused = !ferry.paused;
    }
    if keys.just_pressed(KeyCode::Space)
        && let Some(tag) =
            arts.get(&ferry.art).and_then(|art| art.tags().iter().cycle().nth(*turns))
    {
        ferry.play(tag.name.clone());
        *turns += 1;
    }
}
