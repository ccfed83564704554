//! `optimize` changes the bytes, and nothing that shows.

use super::*;

/// Each picture with the time that it shows, so that equal frames in a row count as one.
fn shown(bytes: Vec<u8>) -> Vec<(Image, Duration)> {
    let project = open(bytes);
    let mut shown: Vec<(Image, Duration)> = Vec::new();
    for (image, &duration) in frames_of(&project).into_iter().zip(&project.outline().durations) {
        match shown.last_mut() {
            Some((last, time)) if *last == image => *time += duration,
            _ => shown.push((image, duration)),
        }
    }
    // A lone frame has no timing.
    if let [(_, time)] = &mut shown[..] {
        *time = Duration::ZERO;
    }
    shown
}

fn optimized(project: &Project, name: &str) -> (Vec<u8>, Vec<Loss>) {
    let mut options = crate::convert::Options::default();
    options.write.optimize = true;
    let mut conversion = convert(project, name, &options).unwrap();
    (conversion.outputs.remove(0).bytes, conversion.losses)
}

/// Returns the sizes without the option and with it.
fn assert_same_show(document: Document, name: &str) -> [usize; 2] {
    let project = Project::from_document(document).unwrap();
    let ((plain, losses), (small, own_losses)) =
        (export(&project, name, None), optimized(&project, name));
    let sizes = [plain.len(), small.len()];
    assert_eq!(losses.len(), own_losses.len(), "{name}");
    assert!(shown(plain) == shown(small), "{name} differs");
    sizes
}

#[test]
fn animations_show_the_same_in_fewer_bytes() {
    for name in ANIMATED {
        let mut totals = [0, 0];
        for (seed, colors) in (0..).zip([1, 2, 4, 16, 17, 90, 255, 3000]) {
            for size in [Size::new(1, 1), Size::new(1, 9), Size::new(9, 1), Size::new(47, 30)] {
                let alphas: &[u8] = if seed % 2 == 0 { &[255] } else { &[255, 255, 140] };
                let colors = if name == "a.gif" { colors.min(255) } else { colors };
                let [plain, small] =
                    assert_same_show(document(&blotches(seed, size, colors, alphas)), name);
                totals = [totals[0] + plain, totals[1] + small];
            }
        }
        assert!(totals[1] < totals[0], "{name}: {totals:?}");
    }
}

#[test]
fn large_and_smooth_pictures_stay_exact() {
    let mut random = fastrand::Rng::with_seed(3);
    // Unlike halves call for several sets of codes, and slopes for prediction.
    let mut color = |x: u32, y: u32| match (x < 70, y < 50) {
        (true, true) => Rgba::opaque((x * 3 + y) as u8, (y * 2) as u8, (x * y / 16) as u8),
        (true, false) => Rgba::opaque(random.u8(..), 0, 7),
        (false, _) => Rgba::opaque(0, random.u8(..9), (x + y + random.u32(..3)) as u8),
    };
    let first = Image::from_fn(Size::new(141, 99), &mut color).unwrap();
    let second = Image::from_fn(first.size(), color).unwrap();
    for name in ["a.webp", "a.apng"] {
        let [plain, small] =
            assert_same_show(document(&[first.clone(), second.clone(), first.clone()]), name);
        assert!(small < plain, "{name}");
    }
    assert_same_show(document(&[first]), "a.png");
}

#[test]
fn equal_frames_become_one_and_only_then() {
    let [red, blue] =
        [RED, BLUE].map(|color| Image::from_fn(Size::new(4, 4), |_, _| color).unwrap());
    let project =
        Project::from_document(document(&[red.clone(), red, blue.clone(), blue])).unwrap();
    for name in ANIMATED {
        let durations = open(optimized(&project, name).0).outline().durations.clone();
        assert_eq!(durations, [70, 190].map(Duration::from_millis), "{name}");
        assert_eq!(open(export(&project, name, None).0).outline().frame_count(), 4);
    }
}

#[test]
fn the_artists_palette_stays_in_order_up_to_the_last_entry_in_use() {
    let mut art = document(&blotches(4, Size::new(20, 20), 5, &[255]));
    art.palette =
        [Rgba::CLEAR].into_iter().chain((0..15).rev().map(|number| shade(number, 255))).collect();
    let used = art.palette.clone();
    art.palette.extend([BLUE; 40]);
    art.color_mode = ColorMode::Indexed { transparent: Some(0) };
    let project = Project::from_document(art.clone()).unwrap();
    for name in ["a.apng", "a.gif"] {
        assert_eq!(open(optimized(&project, name).0).outline().palette, used, "{name}");
        assert_same_show(art.clone(), name);
    }
}

#[test]
fn other_formats_say_that_it_has_no_effect() {
    let project =
        Project::from_document(document(&blotches(1, Size::new(4, 4), 2, &[255])[..1])).unwrap();
    let options = serde_json::from_str(r#"{"optimize": true}"#).unwrap();
    let warnings = convert(&project, "a.bmp", &options).unwrap().warnings;
    assert!(warnings[0].to_string().contains("it is for PNG, APNG, GIF and WebP"), "{warnings:?}");
}
