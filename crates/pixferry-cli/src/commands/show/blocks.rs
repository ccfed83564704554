//! Pictures as text: each character is two pixels, one above the other.

use pixferry::{Image, Rgba, Size};

/// What partly transparent pixels are mixed with, since the terminal's own background is unknown.
const BACKDROP: u32 = 64;

/// The pixels that fit. A still picture may scroll; an animation may not.
pub fn room(whole_screen: bool) -> Size {
    let Some((columns, rows)) = terminal_size::terminal_size_of(std::io::stdout()) else {
        return Size::new(u32::MAX, u32::MAX);
    };
    Size::new(
        columns.0.into(),
        if whole_screen { 2 * u32::from(rows.0.saturating_sub(1)) } else { u32::MAX },
    )
}

/// Shrinks by a whole number if the picture does not fit in `room`.
pub fn draw(image: &Image, room: Size) -> String {
    let step = image
        .width()
        .div_ceil(room.width.max(1))
        .max(image.height().div_ceil(room.height.max(1)))
        .max(1);
    let color =
        |x: u32, y: u32| image.pixel(x * step, y * step).filter(|pixel| pixel.a > 0).map(channels);
    let mut text = String::new();
    for y in (0..image.height().div_ceil(step)).step_by(2) {
        let mut style = String::new();
        for x in 0..image.width().div_ceil(step) {
            let (wanted, block) = match (color(x, y), color(x, y + 1)) {
                (None, None) => (String::new(), ' '),
                (Some(top), None) => (format!(";38;2;{top}"), '▀'),
                (None, Some(bottom)) => (format!(";38;2;{bottom}"), '▄'),
                (Some(top), Some(bottom)) => (format!(";38;2;{top};48;2;{bottom}"), '▀'),
            };
            if wanted != style {
                text.push_str(&format!("\x1b[0{wanted}m"));
                style = wanted;
            }
            text.push(block);
        }
        text.push_str("\x1b[0m\n");
    }
    text
}

fn channels(pixel: Rgba) -> String {
    let mix = |channel: u8| {
        (u32::from(channel) * u32::from(pixel.a) + BACKDROP * u32::from(255 - pixel.a)) / 255
    };
    format!("{};{};{}", mix(pixel.r), mix(pixel.g), mix(pixel.b))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_halves_keep_the_terminals_background() {
        let image = Image::from_fn(Size::new(3, 2), |x, y| {
            if x == y { Rgba::opaque(1, 2, 3) } else { Rgba::CLEAR }
        })
        .unwrap();
        assert_eq!(draw(&image, Size::new(80, 80)), "\x1b[0;38;2;1;2;3m▀▄\x1b[0m \x1b[0m\n");
        assert_eq!(draw(&image, Size::new(1, 80)), "\x1b[0;38;2;1;2;3m▀\x1b[0m\n");
    }
}
