//! One line of a `cases.jsonl`, and the checks that all formats share.

use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Failed, Trial};
use pixferry::{Image, Size, Sprite};
use serde_json::Value;
use sha2::{Digest, Sha256};

pub type Outcome<T = ()> = Result<T, Failed>;

#[derive(Clone)]
pub struct Case {
    pub folder: PathBuf,
    pub json: Value,
}

/// A test named `folder::name::file` for each case, and one that there are `count` of them.
pub fn trials(folder: &str, name: &str, count: usize, check: fn(&Case) -> Outcome) -> Vec<Trial> {
    trials_where(folder, name, count, |_| true, check)
}

pub fn trials_where(
    folder: &str,
    name: &str,
    count: usize,
    wanted: fn(&Case) -> bool,
    check: fn(&Case) -> Outcome,
) -> Vec<Trial> {
    let prefix = format!("{folder}::{name}");
    let Some(corpus) = std::env::var_os("PIXFERRY_CORPUS") else {
        return vec![
            Trial::test(prefix, || Err("PIXFERRY_CORPUS is not set".into()))
                .with_ignored_flag(true),
        ];
    };
    let cases = load(&Path::new(&corpus).join(folder))
        .map(|cases| cases.into_iter().filter(wanted).collect::<Vec<_>>());
    let seen = cases.as_ref().map(Vec::len).map_err(Clone::clone);
    let mut trials =
        vec![Trial::test(format!("{prefix}::count"), move || same("cases", seen?, count))];
    for case in cases.unwrap_or_default() {
        trials.push(Trial::test(format!("{prefix}::{}", case.name()), move || check(&case)));
    }
    trials
}

fn load(folder: &Path) -> Outcome<Vec<Case>> {
    let lines = fs::read_to_string(folder.join("cases.jsonl"))?;
    lines
        .lines()
        .map(|line| Ok(Case { folder: folder.into(), json: serde_json::from_str(line)? }))
        .collect()
}

pub fn same<T: PartialEq + std::fmt::Debug>(what: &str, found: T, expected: T) -> Outcome {
    if found == expected {
        Ok(())
    } else {
        Err(format!("{what}: found {found:?}, expected {expected:?}").into())
    }
}

/// Like [`same`], but names only the first offset that differs.
pub fn same_bytes(found: &[u8], expected: &[u8]) -> Outcome {
    same("first differing byte", found.iter().zip(expected).position(|(a, b)| a != b), None)?;
    same("length", found.len(), expected.len())
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Case {
    pub fn name(&self) -> &str {
        self.json["file"].as_str().unwrap_or_default()
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(self.name())
    }

    /// The items of one of the case's lists, such as `expect`.
    pub fn list(&self, key: &str) -> &[Value] {
        self.json[key].as_array().map_or(&[], Vec::as_slice)
    }

    /// Size, frame count and every expected frame.
    pub fn check_sprite(&self, sprite: &dyn Sprite) -> Outcome {
        let outline = sprite.outline();
        let found =
            [outline.size.width.into(), outline.size.height.into(), outline.frame_count() as u64]
                .map(Some);
        same(
            "width, height and frames",
            found,
            ["width", "height", "frames"].map(|key| self.json[key].as_u64()),
        )?;
        self.list("expect").iter().try_for_each(|expect| {
            self.check_image(
                &sprite.draw(expect["frame"].as_u64().ok_or("no frame")? as usize)?,
                expect,
            )
        })
    }

    /// Compares with one item of `expect`, within its tolerance.
    pub fn check_image(&self, image: &Image, expect: &Value) -> Outcome {
        let drawn = seen(image.as_bytes());
        if let Some(hash) = expect["rgba_sha256"].as_str() {
            return same("hash", sha256(drawn.as_flattened()).as_str(), hash);
        }
        let file = expect["spec_png"].as_str().or(expect["png"].as_str()).ok_or("no image")?;
        let expected = load_png(&self.folder.join(file))?;
        same("size", image.size(), expected.size())?;
        let tolerance = expect["tolerance"].as_u64().unwrap_or(0);
        let is_bad = |(a, b): &(&[u8; 4], [u8; 4])| {
            a.iter().zip(b).any(|(a, &b)| u64::from(a.abs_diff(b)) > tolerance)
        };
        let bad = drawn.iter().zip(seen(expected.as_bytes())).filter(is_bad).count();
        let allowed = expect["max_bad_fraction"].as_f64().unwrap_or(0.0) * drawn.len() as f64;
        if bad as f64 <= allowed {
            Ok(())
        } else {
            Err(format!("{file}: {bad} pixels are off").into())
        }
    }
}

fn seen(bytes: &[u8]) -> Vec<[u8; 4]> {
    bytes
        .as_chunks()
        .0
        .iter()
        .map(|&pixel: &[u8; 4]| if pixel[3] == 0 { [0; 4] } else { pixel })
        .collect()
}

/// Decodes with the png crate alone, so that a fault in our own reader cannot hide.
pub fn load_png(path: &Path) -> Outcome<Image> {
    let mut decoder = png::Decoder::new(std::io::Cursor::new(fs::read(path)?));
    decoder.set_transformations(
        png::Transformations::normalize_to_color8() | png::Transformations::ALPHA,
    );
    let mut reader = decoder.read_info()?;
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("too large")?];
    let frame = reader.next_frame(&mut bytes)?;
    if frame.color_type == png::ColorType::GrayscaleAlpha {
        bytes = bytes.chunks(2).flat_map(|grey| [grey[0], grey[0], grey[0], grey[1]]).collect();
    }
    Ok(Image::from_bytes(Size::new(frame.width, frame.height), &bytes)?)
}
