use bevy::prelude::*;
use bevy_pixferry::pixferry::document::{Direction, Tag};
use bevy_pixferry::{PixelAnimation, PlayDirection, Playback};

use crate::game::{Game, hero};

/// The tag `walk` has frames 1 to 3, and `idle` has frame 0.
fn playing(direction: Direction, repeat: u16, playback: impl Into<Playback>) -> (Game, Entity) {
    let (mut art, mut walk) = (hero(), Tag::new("walk", 1..=3));
    (walk.direction, walk.repeat) = (direction, repeat);
    art.tags = vec![Tag::new("idle", 0..=0), walk];
    let mut game = Game::with(&[("hero.aseprite", &art)]);
    let animation = PixelAnimation::new(game.load("hero.aseprite")).playing(playback);
    let entity = game.spawn((Sprite::default(), animation));
    (game, entity)
}

fn animation(game: &mut Game, entity: Entity) -> Mut<'_, PixelAnimation> {
    game.app.world_mut().get_mut(entity).unwrap()
}

#[test]
fn each_frame_shows_for_its_own_duration() {
    let (mut game, entity) = playing(Direction::Forward, 0, Playback::default());
    assert_eq!(game.step(50), "0");
    for (frame, duration, next) in [(0, 100, "1"), (1, 200, "2"), (2, 300, "3"), (3, 400, "loop 0")]
    {
        assert_eq!(game.step(duration - 1), "");
        assert_eq!(game.sprite_pixels(entity), game.expected("hero.aseprite", frame));
        assert_eq!(game.step(1), next);
    }
}

#[test]
fn a_tag_has_the_direction_and_repeats_of_the_file() {
    for (direction, repeat, expected, last) in [
        (Direction::Forward, 2, "1 2 3 loop 1 2 3 end", 3),
        (Direction::Reverse, 1, "3 2 1 end", 1),
        (Direction::PingPong, 2, "1 2 3 2 1 end", 1),
        (Direction::PingPongReverse, 3, "3 2 1 2 loop 3 2 1 end", 1),
    ] {
        let (mut game, entity) = playing(direction, repeat, "walk");
        assert_eq!([game.step(0), game.step(60_000)].join(" "), expected);
        assert_eq!(game.step(1000), "");
        assert!(game.get::<PixelAnimation>(entity).is_finished());
        assert_eq!(game.sprite_pixels(entity), game.expected("hero.aseprite", last));
    }
}

#[test]
fn a_playback_overrides_the_file() {
    let once_back = Playback::tag("walk").with_direction(PlayDirection::Reverse).with_repeat(1);
    let (mut game, _) = playing(Direction::PingPong, 0, once_back);
    assert_eq!([game.step(0), game.step(5000)], ["3", "2 1 end"]);
}

#[test]
fn speed_and_pause_act_on_the_time() {
    let (mut game, entity) = playing(Direction::Forward, 0, "walk");
    animation(&mut game, entity).speed = 4.0;
    assert_eq!([game.step(0), game.step(49), game.step(1)], ["1", "", "2"]);
    animation(&mut game, entity).paused = true;
    assert_eq!(game.step(5000), "");
    animation(&mut game, entity).paused = false;
    assert_eq!([game.step(74), game.step(1)], ["", "3"]);
}

#[test]
fn real_time_goes_on_while_the_game_is_paused() {
    let (mut game, entity) = playing(Direction::Forward, 0, "walk");
    game.app.world_mut().resource_mut::<Time<Virtual>>().pause();
    assert_eq!([game.step(0), game.step(200)], ["1", ""]);
    animation(&mut game, entity).real_time = true;
    assert_eq!(game.step(200), "2");
}

#[test]
fn asking_again_plays_on_and_a_queue_takes_the_time_that_is_left() {
    let (mut game, entity) = playing(Direction::Forward, 0, "walk");
    assert_eq!([game.step(0), game.step(200)], ["1", "2"]);
    animation(&mut game, entity).play("walk").then("idle");
    assert_eq!([game.step(799), game.step(1)], ["3 end 0", "loop 0"]);
    animation(&mut game, entity).play("walk").seek(2);
    assert_eq!(game.step(0), "3");
}

#[test]
fn no_speed_hangs_an_update_and_a_wrong_tag_rests_until_it_is_mended() {
    let (mut game, entity) = playing(Direction::Forward, 0, "wlak");
    assert_eq!(game.step(1000), "");
    assert_eq!(game.get::<PixelAnimation>(entity).frame(), Some(0));
    animation(&mut game, entity).play("walk");
    assert_eq!(game.step(0), "1");
    for speed in [f32::NAN, -1.0, f32::MAX, f32::INFINITY] {
        animation(&mut game, entity).speed = speed;
        let events = game.step(1000).split_whitespace().count();
        assert_eq!((events > 0, events < 2000), (speed > 0.0, true), "{speed}");
    }
}
