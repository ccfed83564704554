//! Each limit trips, in every format that can reach it.

use pixferry::convert::{Options, convert};
use pixferry::document::{Document, Layer, Tag};
use pixferry::{ErrorKind, Format, Limit, Limits, OpenOptions, Project, Selection, Size, Sprite};

use crate::support::{RED, document, project, square};

const SINGLE_FILES: [Format; 10] = [
    Format::Aseprite,
    Format::Pixquare,
    Format::Kpix,
    Format::Pixelorama,
    Format::PxoDraft,
    Format::QuadBundle,
    Format::PixBin,
    Format::Apng,
    Format::Gif,
    Format::WebP,
];

/// Saves the document, and shows that it opens and draws by default, but not with the lower limit.
#[track_caller]
fn trips(limit: Limit, lower: impl Fn(&mut Limits), document: &Document, formats: &[Format]) {
    for &format in formats {
        let mut options = Options::default();
        options.format = Some(format);
        let bytes =
            convert(&project(document), "sprite", &options).unwrap().outputs.remove(0).bytes;
        let check = |options: &OpenOptions| {
            let project = Project::from_bytes(bytes.clone(), options)?;
            project.draw(0).and_then(|_| project.check())
        };
        let mut options = OpenOptions::default();
        check(&options).unwrap();
        lower(&mut options.limits);
        assert_eq!(
            check(&options).map_err(|error| error.kind()),
            Err(ErrorKind::Limit(limit)),
            "{format}"
        );
    }
}

fn wide(frames: usize) -> Document {
    let mut document = document(frames, vec![square("Body", RED, 0, frames)]);
    document.size = Size::new(200, 100);
    document
}

fn still_formats() -> Vec<Format> {
    SINGLE_FILES.into_iter().chain([Format::OpenRaster, Format::Png]).collect()
}

#[test]
fn the_side_limit_trips() {
    trips(Limit::Side, |limits| limits.side = 199, &wide(1), &still_formats());
}

#[test]
fn the_pixel_limit_trips() {
    trips(Limit::Pixels, |limits| limits.pixels = 19_999, &wide(1), &still_formats());
}

#[test]
fn the_memory_limit_trips() {
    trips(Limit::Memory, |limits| limits.memory = 79_999, &wide(1), &still_formats());
}

#[test]
fn the_frame_limit_trips() {
    trips(Limit::Frames, |limits| limits.frames = 3, &wide(4), &SINGLE_FILES);
}

#[test]
fn the_nesting_limit_trips() {
    let nested =
        (0..8).fold(square("Body", RED, 0, 1), |inner, _| Layer::group("Group", vec![inner]));
    let formats = [Format::Aseprite, Format::Pixquare, Format::Pixelorama, Format::OpenRaster];
    trips(Limit::Nesting, |limits| limits.nesting = 6, &document(1, vec![nested]), &formats);
}

#[test]
fn the_work_limit_trips() {
    let layers = (0..20).map(|index| square(&index.to_string(), RED, index % 4, 1)).collect();
    let formats = [
        Format::Aseprite,
        Format::Pixquare,
        Format::Kpix,
        Format::Pixelorama,
        Format::PxoDraft,
        Format::OpenRaster,
        Format::QuadBundle,
    ];
    trips(Limit::Work, |limits| limits.work = 100, &document(1, layers), &formats);
}

#[test]
fn the_work_limit_bounds_all_frames_together() {
    trips(Limit::Work, |limits| limits.work = 500_000, &wide(30), &SINGLE_FILES);
}

#[test]
fn the_memory_limit_bounds_splitting() {
    let layers = (0..200).map(|index| square(&index.to_string(), RED, 0, 1)).collect();
    let mut crowded = document(1, layers);
    crowded.tags = (0..200).map(|index| Tag::new(index.to_string(), 0..=0)).collect();
    let saved = convert(&project(&crowded), "crowded.aseprite", &Options::default());
    let mut options = OpenOptions::default();
    options.limits.memory = 1 << 20;
    let project = Project::from_bytes(saved.unwrap().outputs.remove(0).bytes, &options).unwrap();
    for splits in [(true, false), (false, true)] {
        let mut selection = Selection::default();
        project.select(&selection).unwrap();
        (selection.split_layers, selection.split_tags) = splits;
        assert_eq!(project.select(&selection).unwrap_err().kind(), ErrorKind::Limit(Limit::Memory));
    }
}
