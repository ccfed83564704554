use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_pixferry::pixferry::document::{Slice, SliceKey};
use bevy_pixferry::{PixelAnimation, pixferry};

use crate::game::{Game, hero};

fn area(x: i32, y: i32, width: u32, height: u32) -> pixferry::Rect {
    pixferry::Rect { x, y, width, height }
}

fn with_slice(key: SliceKey) -> (Game, PixelAnimation) {
    let mut art = hero();
    art.slices.push(Slice::new("box", vec![key]));
    let mut game = Game::with(&[("hero.aseprite", &art)]);
    let animation = PixelAnimation::new(game.load("hero.aseprite"));
    (game, animation)
}

#[test]
fn a_pivot_is_the_anchor_and_follows_a_flip() {
    let mut key = SliceKey::new(0, area(1, 1, 4, 3));
    key.pivot = Some(pixferry::Point { x: 1, y: 3 });
    let (mut game, animation) = with_slice(key);
    let hitbox = game.art(&animation.art).slice_rect("box", 0);
    assert_eq!(hitbox, Some(Rect::new(-1.0, 0.0, 3.0, 3.0)));

    let plain = game.spawn((Sprite::default(), animation.clone()));
    let flipped = game.spawn((Sprite { flip_x: true, ..default() }, animation.clone()));
    let mut own = animation;
    own.use_pivot = false;
    let own = game.spawn((Sprite::default(), Anchor::TOP_LEFT, own));
    game.step(0);
    let anchors = [plain, flipped, own].map(|entity| game.get::<Anchor>(entity).0);
    assert_eq!(anchors, [Vec2::new(-0.25, -0.5), Vec2::new(0.25, -0.5), Anchor::TOP_LEFT.0]);
}

#[test]
fn a_nine_patch_slice_gives_a_sprite_and_a_ui_image_their_borders() {
    let mut key = SliceKey::new(0, area(1, 0, 6, 4));
    key.center = Some(area(1, 1, 3, 2));
    let (mut game, animation) = with_slice(key);
    let sprite = game.spawn((Sprite::default(), animation.clone().with_slice("box")));
    let panel = game.spawn((ImageNode::default(), animation.with_slice("box")));
    game.step(0);
    game.step(100);

    let border = BorderRect { min_inset: Vec2::ONE, max_inset: Vec2::new(2.0, 1.0) };
    let slicer = TextureSlicer { border, ..default() };
    assert_eq!(game.get::<Sprite>(sprite).image_mode, SpriteImageMode::Sliced(slicer.clone()));
    assert_eq!(game.get::<ImageNode>(panel).image_mode, NodeImageMode::Sliced(slicer));
    let whole = game.expected("hero.aseprite", 1);
    let inside: Vec<u8> = whole.chunks(8 * 4).flat_map(|row| &row[4..7 * 4]).copied().collect();
    assert_eq!(game.sprite_pixels(sprite), inside);
}

#[test]
fn a_ui_image_plays_too() {
    let mut game = Game::with(&[("hero.px", &hero())]);
    let animation = PixelAnimation::new(game.load("hero.px"));
    let entity = game.spawn((ImageNode::default(), animation));
    assert_eq!([game.step(0), game.step(300)], ["0", "1 2"]);
    let node: &ImageNode = game.get(entity);
    let shown = game.pixels(&node.image, node.texture_atlas.as_ref(), node.rect);
    assert_eq!(shown, game.expected("hero.px", 2));
}
