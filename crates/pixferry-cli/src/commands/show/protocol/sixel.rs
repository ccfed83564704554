//! Pictures as sixels, which have 256 colours in whole percentages.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;

use anyhow::Result;
use pixferry::convert::{self, convert};
use pixferry::{Image, OpenOptions, Project, Rgba, Sprite};

const REGISTERS: usize = 256;

/// The rows in one line of sixels.
const BAND: usize = 6;

/// With `replace`, what was on the screen from the cursor on does not show through clear pixels.
pub fn draw(image: &Image, replace: bool) -> Result<String> {
    let mut image = image.clone();
    image.pixels_mut().iter_mut().for_each(|pixel| *pixel = in_percent(*pixel));
    let mut registers = registers_of(&image);
    if registers.len() > REGISTERS {
        image = reduced(&image)?;
        registers = registers_of(&image);
    }
    let (width, height) = (image.width() as usize, image.height());
    // Asked to fill clear pixels itself, a terminal may use the picture's first colour.
    let erase = if replace && image.pixels().contains(&Rgba::CLEAR) { "\x1b[J" } else { "" };
    // The 9 asks for square pixels, and the 1 leaves clear ones alone.
    let mut text = format!("{erase}\x1bP9;1;0q\"1;1;{width};{height}");
    for (number, color) in BTreeMap::from_iter(registers.iter().map(|(color, n)| (n, color))) {
        write!(text, "#{number};2;{};{};{}", color.r, color.g, color.b)?;
    }
    for (line, band) in image.pixels().chunks(width * BAND).enumerate() {
        text += if line == 0 { "" } else { "-" };
        let mut passes: BTreeMap<usize, Vec<u8>> = BTreeMap::new();
        for (at, pixel) in band.iter().enumerate().filter(|(_, pixel)| pixel.a != 0) {
            let sixels = passes.entry(registers[pixel]).or_insert_with(|| vec![0; width]);
            sixels[at % width] |= 1 << (at / width);
        }
        for (number, sixels) in passes {
            write!(text, "#{number}")?;
            put_pass(&sixels, &mut text)?;
        }
    }
    Ok(text + "\x1b\\\n")
}

fn in_percent(pixel: Rgba) -> Rgba {
    let [r, g, b] =
        [pixel.r, pixel.g, pixel.b].map(|value| ((u16::from(value) * 100 + 127) / 255) as u8);
    if pixel.a < 128 { Rgba::CLEAR } else { Rgba::opaque(r, g, b) }
}

/// A number for each colour that shows. It stops once there are too many.
fn registers_of(image: &Image) -> HashMap<Rgba, usize> {
    let mut registers = HashMap::new();
    for run in image.pixels().chunk_by(PartialEq::eq).filter(|run| run[0].a != 0) {
        let next = registers.len();
        if *registers.entry(run[0]).or_insert(next) == REGISTERS {
            break;
        }
    }
    registers
}

/// A GIF has as many colours as there are registers, and the library chooses them well.
fn reduced(image: &Image) -> Result<Image> {
    let open = |bytes: Vec<u8>| Project::from_bytes(bytes, &OpenOptions::default());
    let mut gif = convert(&open(image.to_png()?)?, "picture.gif", &convert::Options::default())?;
    Ok(open(gif.outputs.remove(0).bytes)?.draw(0)?)
}

/// One colour's share of a line, and the return to its start.
fn put_pass(sixels: &[u8], text: &mut String) -> std::fmt::Result {
    let len = sixels.iter().rposition(|&sixel| sixel != 0).map_or(0, |last| last + 1);
    for run in sixels[..len].chunk_by(PartialEq::eq) {
        let sixel = char::from(b'?' + run[0]);
        match run.len() {
            count @ ..4 => text.extend(std::iter::repeat_n(sixel, count)),
            count => write!(text, "!{count}{sixel}")?,
        }
    }
    text.write_char('$')
}

#[cfg(test)]
#[cfg(unix)]
mod tests {
    use icy_sixel::SixelImage;
    use pixferry::Size;

    use super::*;

    /// The largest difference in a channel, after another program's decoder has drawn it.
    fn error(image: &Image) -> u8 {
        let decoded = SixelImage::decode(draw(image, false).unwrap().as_bytes()).unwrap();
        assert_eq!(decoded.width, image.width() as usize);
        assert!(decoded.pixels.len() >= image.as_bytes().len());
        let pairs = decoded.pixels.iter().zip(image.as_bytes());
        pairs.map(|(found, wanted)| found.abs_diff(*wanted)).max().unwrap()
    }

    #[test]
    fn close_shades_stay_apart() {
        let sky = |x: u32, y: u32| Rgba::opaque(100 + x as u8, 150 + y as u8, 220);
        assert!(error(&Image::from_fn(Size::new(20, 20), sky).unwrap()) <= 2);
    }

    #[test]
    fn many_colours_take_every_register() {
        let ramp = |x: u32, y: u32| Rgba::opaque(x as u8 * 3, y as u8 * 3, 40);
        let image = Image::from_fn(Size::new(32, 32), ramp).unwrap();
        assert!(draw(&image, true).unwrap().contains("#255;2;"));
        assert!(error(&image) <= 8);
    }

    #[test]
    fn playback_erases_what_is_behind_clear_pixels_and_does_not_paint_them() {
        let navy = Rgba::opaque(0, 0, 128);
        let frame = |right| Image::from_fn(Size::new(2, 6), |x, _| [navy, right][x as usize]);
        let text = draw(&frame(Rgba::CLEAR).unwrap(), true).unwrap();
        let decoded = SixelImage::decode(text.strip_prefix("\x1b[J").unwrap().as_bytes()).unwrap();
        assert_eq!([decoded.pixels[3], decoded.pixels[7]], [255, 0]);
        assert!(
            draw(&frame(navy).unwrap(), true).unwrap().starts_with("\x1bP"),
            "it would flicker"
        );
    }

    #[test]
    fn clear_pixels_are_left_out() {
        let dot = |x, y| if (x, y) == (5, 7) { Rgba::opaque(255, 0, 0) } else { Rgba::CLEAR };
        let text = draw(&Image::from_fn(Size::new(8, 8), dot).unwrap(), false).unwrap();
        assert_eq!(text, "\x1bP9;1;0q\"1;1;8;8#0;2;100;0;0-#0!5?A$\x1b\\\n");
    }
}
