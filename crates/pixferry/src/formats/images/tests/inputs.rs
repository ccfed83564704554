//! Files that other programs write, sound or not quite.

use super::*;
use crate::codec::{Input, Native};
use crate::document::sprite::Visibility;

fn warnings(project: &Project) -> Vec<&str> {
    project.outline().warnings.iter().map(|warning| warning.message.as_str()).collect()
}

fn red_then_blue() -> [Image; 2] {
    [RED, BLUE].map(|color| Image::from_fn(Size::new(2, 2), |_, _| color).unwrap())
}

/// The file after `edit` has changed its list of chunks, each a kind and its content.
fn with_chunks(file: &[u8], edit: impl FnOnce(&mut Vec<([u8; 4], Vec<u8>)>)) -> Vec<u8> {
    let (mut rest, mut chunks) = (&file[8..], Vec::new());
    while let Some(&len) = rest.first_chunk() {
        let chunk = rest.split_off(..12 + u32::from_be_bytes(len) as usize).unwrap();
        chunks.push((chunk[4..8].try_into().unwrap(), chunk[8..chunk.len() - 4].to_vec()));
    }
    edit(&mut chunks);
    let mut edited = still::SIGNATURE.to_vec();
    chunks.iter().for_each(|(kind, body)| still::put_chunk(&mut edited, kind, &[body]));
    edited
}

fn place_of(chunks: &[([u8; 4], Vec<u8>)], kind: &[u8; 4]) -> usize {
    chunks.iter().position(|chunk| &chunk.0 == kind).unwrap()
}

#[test]
fn a_frame_control_may_come_before_the_animation_control() {
    let (file, _) = encode(&red_then_blue(), "a.apng");
    let project = open(with_chunks(&file, |chunks| {
        let at = place_of(chunks, b"acTL");
        chunks.swap(at, at + 1);
    }));
    assert_eq!((frames_of(&project), warnings(&project)), (red_then_blue().to_vec(), vec![]));

    let still = open(with_chunks(&file, |chunks| chunks.retain(|chunk| &chunk.0 != b"acTL")));
    assert_eq!(frames_of(&still), red_then_blue()[..1]);
}

#[test]
fn wrong_sequence_numbers_are_a_warning() {
    let project = open(with_chunks(&encode(&red_then_blue(), "a.apng").0, |chunks| {
        let at = place_of(chunks, b"fdAT");
        chunks[at].1[3] = 7;
    }));
    assert_eq!(frames_of(&project), red_then_blue());
    assert!(warnings(&project)[0].contains("sequence number 7 in place of 2"));
}

#[test]
fn a_png_may_break_off_after_its_pixels() {
    let image = chart(Size::new(20, 20));
    let file = image.to_png().unwrap();
    for missing in [1, 4, 11, 12, 16] {
        let project = open(file[..file.len() - missing].to_vec());
        assert_eq!((project.draw(0).unwrap(), warnings(&project).len()), (image.clone(), 1));
    }
    assert!(Project::from_bytes(&file[..file.len() - 30], &OpenOptions::default()).is_err());
}

#[test]
fn a_gif_frame_of_10_ms_lasts_as_long_as_in_browsers() {
    let (mut file, _) = encode(&red_then_blue(), "a.gif");
    let control = file.windows(3).position(|start| start == [0x21, 0xF9, 4]).unwrap();
    file[control + 4] = 1;
    assert_eq!(open(file).outline().durations, [100, 50].map(Duration::from_millis));
}

/// A bitmap of 3 by 2 pixels with an ordinary header, unless `height` says otherwise.
fn bitmap(height: i32, depth: u16, compression: u32, table: &[u32], pixels: &[u8]) -> Vec<u8> {
    let colors = if depth <= 8 { table.len() as u32 } else { 0 };
    let mut file = Vec::new();
    file.put(b"BM")
        .zeros(8)
        .le(54 + 4 * table.len() as u32)
        .le(40u32)
        .le(3u32)
        .le(height)
        .le(1u16)
        .le(depth)
        .le(compression)
        .zeros(12)
        .le(colors)
        .zeros(4);
    file.extend(table.iter().flat_map(|entry| entry.to_le_bytes()));
    file.put(pixels);
    file
}

fn bitmaps() -> Vec<Vec<u8>> {
    let table = [0xFF_0000, 0xFF];
    let mut core = b"BM\0\0\0\0\0\0\0\0\x20\0\0\0\x0c\0\0\0\x03\0\x02\0\x01\0\x04\0".to_vec();
    core.put(&[0, 0, 255, 255, 0, 0]).put(&[0x11, 0, 0, 0, 0x01, 0, 0, 0]);
    let [r, b] = [[0, 0, 255, 0], [255, 0, 0, 0]];
    vec![
        bitmap(2, 1, 0, &table, &[0xC0, 0, 0, 0, 0x40, 0, 0, 0]),
        bitmap(-2, 8, 0, &table, &[0, 1, 0, 0, 1, 1, 0]),
        bitmap(2, 8, 1, &table, &[2, 1, 0, 0, 0, 3, 0, 1, 0, 0, 0, 1]),
        bitmap(2, 8, 1, &table, &[2, 1, 0, 0, 0, 2, 1, 0, 1, 1, 0, 1]),
        bitmap(2, 4, 2, &table, &[0, 3, 0x11, 0, 0, 0, 3, 0x01]),
        bitmap(2, 16, 0, &[], &[0x1F, 0, 0x1F, 0, 0, 0x7C, 0, 0, 0, 0x7C, 0x1F, 0, 0, 0x7C]),
        bitmap(
            2,
            16,
            3,
            &[0xF800, 0x7E0, 0x1F],
            &[0x1F, 0, 0x1F, 0, 0, 0xF8, 0, 0, 0, 0xF8, 0x1F, 0, 0, 0xF8],
        ),
        bitmap(2, 32, 0, &[], [b, b, r, r, b, r].as_flattened()),
        core,
    ]
}

#[test]
fn bitmaps_of_every_layout_give_the_same_picture() {
    for (number, file) in bitmaps().into_iter().enumerate() {
        let pixels = [RED, BLUE, RED, BLUE, BLUE, RED];
        assert_eq!(open(file).draw(0).unwrap().pixels(), pixels, "{number}");
    }
    let jpeg = Project::from_bytes(bitmap(2, 0, 4, &[], &[0; 9]), &OpenOptions::default());
    assert_eq!(jpeg.unwrap_err().kind(), ErrorKind::Unsupported);
}

#[test]
fn damaged_bitmaps_never_panic() {
    let options = OpenOptions { limits: tight_limits(), ..OpenOptions::default() };
    let translucent = Image::from_fn(Size::new(2, 2), |x, _| shade(x, 9)).unwrap();
    for file in bitmaps().into_iter().chain([encode(&[translucent], "a.bmp").0]) {
        assert!(
            Project::from_bytes(&file[..file.len() - 9], &options)
                .and_then(|cut| cut.draw(0))
                .is_err()
        );
        for (at, value) in
            (0..file.len()).flat_map(|at| [0, 3, 0x80, 0xFF].map(|value| (at, value)))
        {
            let mut damaged = file.clone();
            damaged[at] = value;
            let _ = Project::from_bytes(damaged, &options).and_then(|project| project.draw(0));
        }
    }
}

fn read_png(bytes: &[u8], images: Options) -> std::sync::Arc<dyn Native> {
    let options = OpenOptions { images, ..OpenOptions::default() };
    open::open(&Input::in_memory(bytes.to_vec(), Vec::new(), &options), png::read).unwrap()
}

fn grid(side: u32, grid_margin: u32, grid_spacing: u32) -> Options {
    Options { grid: Some(Size::new(side, side)), grid_margin, grid_spacing, ..Options::default() }
}

#[test]
fn a_grid_skips_its_margin_and_spacing() {
    let lefts = |width, height, options| {
        let file = read_png(&chart(Size::new(width, height)).to_png().unwrap(), options);
        let frames = 0..file.outline().frame_count();
        let lefts: Vec<u8> = frames.map(|frame| file.draw(frame).unwrap().pixels()[0].r).collect();
        (lefts, file.outline().warnings.len())
    };
    assert_eq!(lefts(12, 6, grid(4, 1, 2)), (vec![1, 7], 0));
    assert_eq!(lefts(11, 5, grid(4, 1, 2)), (vec![1, 7], 0));
    assert_eq!(lefts(12, 6, grid(4, 0, 2)), (vec![0, 6], 0));
    assert_eq!(lefts(8, 6, grid(2, 2, 0)), (vec![2, 4], 0));
    assert_eq!(lefts(15, 6, grid(4, 1, 2)), (vec![1, 7], 1));
}

#[test]
fn the_cells_of_a_grid_keep_their_indices() {
    let numbers = std::array::from_fn(|n| n as u8);
    let sheet = still::encode_indices(
        &[2, 0, 1],
        Size::new(3, 1),
        &numbers,
        still::Layout::Packed(&[RED; 3]),
        &Default::default(),
    );
    let file = read_png(&sheet.unwrap(), grid(1, 0, 0));
    let index = |frame| {
        file.draw_indexed(frame, &Visibility::default()).unwrap().unwrap().indices.pixels()[0]
    };
    assert_eq!([0, 1, 2].map(index), [2, 0, 1]);
}

#[test]
fn an_option_is_used_only_where_it_has_a_say() {
    let used = |bytes: &[u8], options| {
        let file = read_png(bytes, options);
        ["duration", "grid", "grid-margin", "sequence"].map(|name| file.uses_option(name))
    };
    let still = chart(Size::new(4, 4)).to_png().unwrap();
    assert_eq!(used(&still, grid(2, 0, 0)), [true, true, true, false]);
    assert_eq!(used(&still, grid(4, 0, 0)), [true, false, false, false]);
    assert_eq!(
        used(&still, Options { grid_margin: 1, ..Options::default() }),
        [true, false, false, false]
    );
    assert_eq!(used(&encode(&red_then_blue(), "a.apng").0, Options::default()), [false; 4]);
}

#[test]
fn only_a_trimmed_frame_has_an_offset() {
    let sheet = |trimmed: &str| {
        let json = format!(
            r#"{{"frames": {{"\ud83d": {{"frame": {{"x":0,"y":0,"w":3,"h":2}}, {trimmed}
                "spriteSourceSize": {{"x":2,"y":1,"w":3,"h":2}}, "sourceSize": {{"w":3,"h":2}}}}}}}}"#
        );
        open_sheet(json.as_bytes()).unwrap()
    };
    for trimmed in ["", r#""trimmed": false,"#] {
        assert_eq!(frames_of(&sheet(trimmed)), [chart(Size::new(3, 2))]);
    }
    assert_eq!(warnings(&sheet(r#""trimmed": true,"#)), ["1 frame cut off by the 3x2 canvas"]);
}
