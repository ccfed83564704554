//! Coverage, sampling and the fast paths.

use fastrand::Rng;

use super::super::{Filter, draw_reference};
use super::*;
use crate::pixels::simd::at_every_level;

fn keyframe(layers: Vec<Value>) -> Value {
    json!({"keyframe": [{"layer": layers}], "blend": [
        normal(),
        {"mode_rgb": ["FUNC_ADD", "ONE", "ONE"]},
        {"mode_rgb": ["FUNC_REVERSE_SUBTRACT", "SRC_ALPHA", "CONSTANT_COLOR"], "color": "#e0c0ffa0"},
        {"mode_rgb": ["FUNC_SUBTRACT", "DST_COLOR", "ONE_MINUS_DST_ALPHA"], "mode_alpha": ["MAX", "ONE", "ONE"]},
        {"logic_op": ["XOR", "OR"]},
    ]})
}

fn textured(corners: Value, source: Value) -> Value {
    json!({"dstquad": corners, "srcquad": source, "tex_id": 0, "blend_id": 0})
}

fn random_layer(random: &mut Rng) -> Value {
    let (x, y) = (random.i32(-45..30), random.i32(-35..20));
    let (width, height) = (random.i32(2..40), random.i32(2..30));
    let (cos, sin) = (random.f64() - 0.5, random.f64() - 0.5);
    let shape = random.u8(..4);
    let mut corners: Vec<[f64; 2]> = Vec::new();
    for (u, v) in [(0, 0), (width, 0), (width, height), (0, height)] {
        let (u, v) = (f64::from(u), f64::from(v));
        let [u, v] = match shape {
            0 => [u, v],
            1 => [v, u],
            2 => [2.0 * (u * cos - v * sin), 2.0 * (u * sin + v * cos)],
            _ => [u + 9.0 * random.f64(), v + 9.0 * random.f64()],
        };
        corners.push([u + f64::from(x), v + f64::from(y)]);
    }
    let mut color = || Rgba::from_bits(random.u32(..)).to_string();
    let fogs = [json!("#ffffffff"), json!(color()), json!([color(), color(), color(), color()])];
    json!({
        "dstquad": corners.as_flattened(),
        "srcquad": rect(random.i32(-4..9), random.i32(-4..9), width, height),
        "tex_id": random.i32(-1..3),
        "fogquad": fogs[random.usize(..3)],
        "blend_id": if random.bool() { 0 } else { random.i32(-1..5) },
    })
}

#[test]
fn the_fast_rasteriser_equals_the_plain_one() {
    let textures = [noise(31, 23, 1), noise(1, 1, 2), noise(9, 40, 3)];
    for seed in 0..32 {
        let mut random = Rng::with_seed(seed);
        let json = keyframe((0..12).map(|_| random_layer(&mut random)).collect());
        let options = Options {
            // The wide canvas takes several bands.
            canvas: Some(if seed < 24 { Size::new(70, 52) } else { Size::new(701, 52) }),
            raw_canvas: seed & 1 == 1,
            filter: if seed & 2 == 0 { Filter::Bilinear } else { Filter::Nearest },
            antialias: seed & 4 == 4,
            ..Options::default()
        };
        let file = try_open(&json, &textures, options).unwrap();
        let plain = draw_reference(&file, 0).unwrap();
        assert!(plain.bounds().is_some());
        at_every_level(|| assert!(file.draw(0).unwrap() == plain, "seed {seed}"));
    }
}

#[test]
fn a_mesh_covers_each_pixel_exactly_once() {
    for seed in 0..16 {
        let mut random = Rng::with_seed(seed);
        // Half pixels put many edges right through the centres of pixels.
        let mut jitter =
            |place: i32| f64::from(place * 12 - 30) + f64::from(random.i32(-4..=4)) / 2.0;
        let points: Vec<[f64; 2]> = (0..36).map(|at| [jitter(at % 6), jitter(at / 6)]).collect();
        let cell = |at: usize| {
            let corners = [at, at + 1, at + 7, at + 6].map(|point| points[point]);
            json!({"dstquad": corners.as_flattened(), "fogquad": "#10101010", "blend_id": 1})
        };
        let json = keyframe((0..29).filter(|at| at % 6 < 5).map(cell).collect());
        let options =
            Options { canvas: Some(Size::new(50, 50)), antialias: seed % 2 == 1, ..raw() };
        let once = Rgba::new(16, 16, 16, 16);
        assert!(
            draw(&json, &[], options).pixels().iter().all(|&pixel| pixel == once),
            "seed {seed}"
        );
    }
}

#[test]
fn whole_pixels_are_copied_exactly_even_when_turned() {
    let mut texture = noise(19, 5, 4);
    texture.clear_unseen();
    let drawn = |corners| {
        let json = keyframe(vec![textured(corners, rect(0, 0, 19, 5))]);
        draw(&json, std::slice::from_ref(&texture), Options::default())
    };
    assert_eq!(drawn(rect(-7, 3, 19, 5)), texture);
    let turned = Image::from_fn(Size::new(5, 19), |x, y| texture.pixel(y, 4 - x).unwrap()).unwrap();
    assert_eq!(drawn(json!([5, 0, 5, 19, 0, 19, 0, 0])), turned);
}

#[test]
fn a_trapezoid_is_mapped_in_perspective() {
    // The far edge is a third of the near one, so the texture's middle lies a quarter of the way down.
    let halves = Image::from_fn(Size::new(2, 2), |_, y| Rgba::opaque(y as u8 * 255, 0, 0)).unwrap();
    let json = keyframe(vec![textured(json!([-10, 0, 10, 0, 30, 40, -30, 40]), rect(0, 0, 2, 2))]);
    let picture = draw(&json, &[halves], Options { filter: Filter::Nearest, ..Options::default() });
    for x in [21, 30, 38] {
        assert_eq!((0..40).position(|y| picture.pixel(x, y).unwrap().r == 255), Some(10));
    }
}

#[test]
fn filtering_leaves_no_dark_fringe() {
    let white = Rgba::opaque(255, 255, 255);
    let texture = Image::from_fn(Size::new(2, 1), |x, _| if x == 0 { white } else { Rgba::CLEAR });
    let textures = [texture.unwrap()];
    let json = keyframe(vec![textured(rect(0, 0, 4, 1), rect(0, 0, 2, 1))]);
    let row = |options| {
        draw(&json, &textures, options).pixels().iter().map(Rgba::to_string).collect::<Vec<_>>()
    };
    assert_eq!(row(Options::default()), ["#ffffffff", "#ffffffbf", "#ffffff40", "#00000000"]);
    assert_eq!(row(raw()), ["#ffffffff", "#8f8f8fbf", "#10101040", "#00000000"]);
}

#[test]
fn antialiasing_gives_edges_their_share_of_alpha() {
    let json =
        keyframe(vec![json!({"dstquad": [0, 0, 1.5, 0, 1.5, 1, 0, 1], "fogquad": "#ff8000ff"})]);
    let picture = draw(&json, &[], Options { antialias: true, ..Options::default() });
    assert_eq!(picture.pixels(), [Rgba::opaque(255, 128, 0), Rgba::new(255, 128, 0, 128)]);
}

#[test]
fn zoom_scales_the_canvas() {
    let textures =
        [noise(3, 2, 5).map(&Default::default(), |color| Rgba { a: 255, ..color }).unwrap()];
    let json = keyframe(vec![textured(rect(-1, 4, 3, 2), rect(0, 0, 3, 2))]);
    let options = Options { zoom: 3.0, filter: Filter::Nearest, ..Options::default() };
    let enlarged = textures[0].enlarged(Size::new(3, 3), &Default::default()).unwrap();
    assert_eq!(draw(&json, &textures, options), enlarged);
    assert!(try_open(&json, &[], Options { zoom: f64::NAN, ..Options::default() }).is_err());
}

#[test]
fn hitboxes_are_outlined_on_request() {
    let json = json!({"hitbox": [{"layer": [{"hitquad": rect(2, 2, 4, 3)}]}]});
    let picture = draw(&json, &[], Options { hitboxes: true, ..Options::default() });
    let shown: String =
        picture.pixels().iter().map(|pixel| if pixel.a > 0 { '#' } else { '.' }).collect();
    assert_eq!(shown, concat!("####", "#..#", "####"));
    assert_eq!(draw(&json, &[], Options::default()).bounds(), None);
}
