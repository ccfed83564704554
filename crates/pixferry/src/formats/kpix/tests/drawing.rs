use super::{Sketch, bytes_of, open};
use crate::formats::kpix::effects::{Directions, InnerStyle, OuterStyle, ShadowStyle};
use crate::formats::kpix::model::Version;
use crate::formats::kpix::render::plain::draw_reference;
use crate::formats::kpix::{read, sample};
use crate::pixels::simd::at_every_level;
use crate::{ErrorKind, LayerId, Limit, Limits, Size, Sprite, Visibility};

const EAST: Directions = Directions(1 << 3);

fn row(width: u32) -> Sketch {
    Sketch::new(Size::new(width, 1))
}

#[test]
fn the_fast_renderer_equals_the_plain_one() {
    for seed in 0..48 {
        let size = Size::new([5, 31, 64, 65, 128, 150][seed as usize % 6], 9 + seed as u32);
        let version = [Version::TIMELINE, Version::BOXES][seed as usize / 6 % 2];
        let file = open(&sample::project(seed, size, 12, 2, version).unwrap());
        for frame in 0..2 {
            let expected = draw_reference(&file, frame).unwrap();
            at_every_level(|| assert_eq!(file.draw(frame).unwrap(), expected, "seed {seed}"));
        }
    }
}

#[test]
fn the_benchmark_file_draws_the_same_both_ways() {
    let file = read(&sample::benchmark_file().unwrap(), &Limits::default()).unwrap();
    let outline = file.outline();
    assert_eq!((outline.size.width, outline.layers.len(), outline.frame_count()), (640, 16, 32));
    assert_eq!(file.draw(31).unwrap(), draw_reference(&file, 31).unwrap());
}

#[test]
fn shading_stops_at_the_ends_of_a_ramp_after_each_layer() {
    let sketch = row(3).drawing("2c.").shading("555", 1, false).shading("888", -1, false);
    assert_eq!(sketch.drawn(), "06.");
}

#[test]
fn dither_follows_its_own_pattern() {
    let sketch = Sketch::new(Size::new(4, 2)).drawing("4444 4444").shading("7777 7777", 1, true);
    assert_eq!(sketch.drawn(), "5454 4545");
}

#[test]
fn a_stroke_shades_stored_pixels_under_the_sum_of_the_shading() {
    let beneath = row(3).drawing("ccc").shading("555", 1, false).shading("555", -1, false);
    let sketch = beneath.styled("1..", |effects| {
        (effects.outer.style, effects.outer.directions) = (OuterStyle::Shade, EAST);
    });
    assert_eq!(sketch.drawn(), "1b9");
}

#[test]
fn an_outer_glow_does_not_cross_empty_pixels() {
    let sketch = row(6).drawing(".44.44").styled("1.....", |effects| {
        (effects.outer.style, effects.outer.directions) = (OuterStyle::Glow, EAST);
        effects.outer.glow_depth = 5;
    });
    assert_eq!(sketch.drawn(), "198.44");
}

#[test]
fn a_relative_stroke_casts_a_shadow_too() {
    let sketch = row(5).styled("7....", |effects| {
        (effects.outer.style, effects.outer.directions) = (OuterStyle::Relative, EAST);
        (effects.shadow.style, effects.shadow.offset) = (ShadowStyle::Solid, [3, 0]);
    });
    assert_eq!(sketch.drawn(), "76.00");
}

#[test]
fn a_bevel_lights_both_sides_of_a_diagonal_and_light_wins() {
    let sketch = Sketch::new(Size::new(3, 3))
        .styled("555 555 555", |effects| effects.inner.style = InnerStyle::Bevel);
    assert_eq!(sketch.drawn(), "337 357 777");
}

#[test]
fn a_track_can_be_switched_off() {
    let file = open(&row(1).drawing("3").shading("2", 1, false).0);
    let unshaded = file.draw_with(0, Visibility::default().set(LayerId(1), false)).unwrap();
    assert_eq!(unshaded.pixels(), [file.outline().palette[3]]);
}

#[test]
fn a_frame_of_too_much_work_is_refused() {
    let model = sample::project(1, Size::new(64, 64), 16, 1, Version::BOXES).unwrap();
    let file = read(&bytes_of(&model), &Limits { work: 10_000, ..Limits::default() }).unwrap();
    assert_eq!(file.draw(0).unwrap_err().kind(), ErrorKind::Limit(Limit::Work));
}
