use super::*;
use crate::limits::Budget;
use crate::pixels::simd::at_every_level;

fn read(file: &[u8]) -> Image {
    decode(file, &Budget::default()).unwrap()
}

/// The header's bit depth and colour type.
fn storage(file: &[u8]) -> (u8, u8) {
    (file[24], file[25])
}

fn painting(alpha: u8) -> Image {
    let mut random = fastrand::Rng::with_seed(3);
    let shade = |x: u32, y: u32| {
        Rgba::new((x * 3) as u8, (y * 4) as u8 + random.u8(..3), (x + y * 2) as u8, alpha)
    };
    Image::from_fn(Size::new(77, 50), shade).unwrap()
}

#[test]
fn the_depth_is_the_least_that_holds_the_colours() {
    for (colors, depth) in [(1, 1), (2, 1), (3, 2), (4, 2), (5, 4), (16, 4), (17, 8), (256, 8)] {
        for width in [37, 1031] {
            let color = |x, y| {
                let n = ((x + y / 2 * width) % colors) as u8;
                Rgba::new(n, 7, !n, if n % 3 == 1 { n - 1 } else { 255 })
            };
            let image = Image::from_fn(Size::new(width, 16), color).unwrap();
            let file = image.to_png().unwrap();
            assert_eq!(storage(&file), (depth, 3));
            assert_eq!(read(&file), image);
        }
    }
}

#[test]
fn more_colours_are_stored_with_alpha_only_if_they_have_any() {
    for (alpha, color_type) in [(255, 2), (254, 6)] {
        let image = painting(alpha);
        assert!(favours_prediction(&image));
        let file = image.to_png().unwrap();
        assert_eq!(storage(&file), (8, color_type));
        assert_eq!(read(&file), image);
        at_every_level(|| assert_eq!(image.to_png().unwrap(), file));
    }
}

#[test]
fn embedded_images_keep_the_colour_under_alpha_zero() {
    let image = Image::from_fn(Size::new(40, 4), |x, _| Rgba::new(x as u8, 2, 3, 0)).unwrap();
    let file = encode(&image).unwrap();
    assert_eq!(storage(&file), (8, 6));
    assert_eq!(read(&file), image);
}

#[test]
fn an_image_without_pixels_is_refused() {
    for size in [Size::new(0, 3), Size::new(3, 0)] {
        assert!(Image::new(size).unwrap().to_png().is_err());
    }
}

#[test]
fn a_size_that_the_data_cannot_fill_is_refused_before_allocating() {
    let file = assemble(Size::new(9000, 9000), Layout::Rgba, &[0; 16]).unwrap();
    let error = decode(&file, &Budget::default()).unwrap_err();
    assert!(error.to_string().contains("expected data for 9000x9000 pixels"), "{error}");
}
