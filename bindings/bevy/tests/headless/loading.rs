use std::fs;
use std::time::Duration;

use bevy::prelude::*;
use bevy_pixferry::pixferry::document::Tag;
use bevy_pixferry::pixferry::{self, Sprite as _};
use bevy_pixferry::{PixelAnimation, PixelArt};

use crate::game::{Game, hero};

fn frame_pixels(game: &Game, handle: &Handle<PixelArt>, number: usize) -> Vec<u8> {
    let frame = &game.art(handle).frames()[number];
    game.pixels(&frame.image, Some(&frame.atlas), None)
}

#[test]
fn every_format_that_can_be_written_gives_the_pixels_and_durations_of_its_file() {
    let extensions =
        ["aseprite", "px", "pxo", "kpix", "ora", "psd", "kra", "piskel", "quad", "pixb", "gif"];
    let names = extensions.map(|extension| format!("{extension}.{extension}"));
    let mut still = hero();
    still.frames.truncate(1);
    still.layers.iter_mut().for_each(|layer| layer.cels.retain(|&frame, _| frame == 0));
    let animated = hero();
    let art = |name: &str| {
        if name.ends_with("ora") || name.ends_with("psd") { &still } else { &animated }
    };
    let mut game = Game::with(&names.each_ref().map(|name| (name.as_str(), art(name))));
    for name in &names {
        let handle = game.load(name);
        let durations: Vec<_> =
            game.art(&handle).frames().iter().map(|frame| frame.duration).collect();
        let mut expected = pixferry::open(game.path(name)).unwrap().outline().durations.clone();
        let mut ticks = Vec::from_iter(0..expected.len());
        // A QUAD's frames are ticks of a clock, and a pose that is held is one frame here.
        if name.ends_with("quad") {
            expected = animated.frames.iter().map(|frame| frame.duration).collect();
            ticks = vec![0, 6, 18, 36];
        }
        assert_eq!(durations, expected, "{name}");
        for (number, tick) in ticks.into_iter().enumerate() {
            assert_eq!(frame_pixels(&game, &handle, number), game.expected(name, tick), "{name}");
        }
    }
}

#[test]
fn settings_choose_layers_and_scale() {
    let mut game = Game::with(&[("hero.px", &hero())]);
    let handle = game.load_with("hero.px", |settings| {
        settings.select.layers = vec!["Ground".into()];
        settings.select.scale = 2;
    });
    assert_eq!(frame_pixels(&game, &handle.unwrap(), 1), [255, 0, 0, 255].repeat(16 * 8));
}

#[test]
fn a_meta_file_takes_the_flags_of_the_command() {
    let mut game = Game::with(&[("hero.px", &hero())]);
    let manual = include_str!("../../../../docs/bevy.md");
    let (_, meta) = manual.split_once("```ron\n").unwrap();
    fs::write(game.path("hero.px.meta"), meta.split_once("```").unwrap().0).unwrap();
    let handle = game.finish(game.server().load("hero.px")).unwrap();
    let parts = game.art(&handle).parts().iter().map(|part| (part.name(), part.size()));
    assert_eq!(
        parts.collect::<Vec<_>>(),
        [("Ground", UVec2::new(16, 8)), ("Dot", UVec2::new(16, 8))]
    );
}

#[test]
fn frames_that_do_not_fit_go_on_further_pages() {
    let mut game = Game::with(&[("hero.px", &hero())]);
    let handle = game.load_with("hero.px", |settings| settings.max_side = 10).unwrap();
    assert_ne!(game.art(&handle).frames()[0].image, game.art(&handle).frames()[3].image);
    assert_eq!(frame_pixels(&game, &handle, 3), game.expected("hero.px", 3));
}

#[test]
fn a_bad_file_or_setting_fails_by_name_and_spoils_nothing_else() {
    let mut game = Game::with(&[("hero.px", &hero()), ("other.px", &hero())]);
    fs::write(game.path("cut.px"), &fs::read(game.path("hero.px")).unwrap()[..150]).unwrap();
    let error = game.load_with("cut.px", |_| {}).unwrap_err();
    assert!(error.contains("cut.px: Pixquare"), "{error}");
    let error = game.load_with("other.px", |settings| settings.select.layers = vec!["Hat".into()]);
    assert!(error.unwrap_err().contains("Hat"));
    let handle = game.load("hero.px");
    assert_eq!(game.art(&handle).frames()[3].duration, Duration::from_millis(400));
}

#[test]
fn saving_the_file_reloads_it_and_the_animation_plays_on() {
    let mut art = hero();
    art.tags.push(Tag::new("walk", 1..=3));
    let mut game = Game::new(true, &[("hero.aseprite", &art)]);
    let handle = game.load("hero.aseprite");
    let entity =
        game.spawn((Sprite::default(), PixelAnimation::new(handle.clone()).playing("walk")));
    assert_eq!([game.step(0), game.step(500)], ["1", "2 3"]);

    // The frame that shows is no longer in the tag.
    (art.tags[0].last, art.layers[0].visible) = (2, false);
    art.save(game.path("hero.aseprite")).unwrap();
    game.wait(|game| game.art(&handle).tags()[0].last == 2);
    game.step(0);
    assert_eq!(game.sprite_pixels(entity), game.expected("hero.aseprite", 2));
    assert_eq!(game.step(300), "loop 1");
}

#[test]
fn saving_a_texture_reloads_its_quad() {
    let mut game = Game::new(true, &[("hero.quad", &hero())]);
    let handle = game.load("hero.quad");
    let before = frame_pixels(&game, &handle, 0);
    let size = pixferry::open(game.path("hero.0.png")).unwrap().outline().size;
    let blue = pixferry::Image::from_fn(size, |_, _| pixferry::Rgba::opaque(0, 0, 255)).unwrap();
    pixferry::Output::write_all([&pixferry::Output::new(
        game.path("hero.0.png"),
        blue.to_png().unwrap(),
    )])
    .unwrap();
    game.wait(|game| frame_pixels(game, &handle, 0) != before);
    assert_eq!(frame_pixels(&game, &handle, 0), game.expected("hero.quad", 0));
}
