//! What is measured on: the corpus if `PIXFERRY_CORPUS` names it, and generated documents otherwise.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use fastrand::Rng;
use pixferry::document::{Cel, Document, Layer};
use pixferry::{Image, Point, Project, Rgba, Size, Sprite};
use serde_json::{Value, json};

pub struct Samples {
    corpus: Option<PathBuf>,
    scratch: tempfile::TempDir,
}

impl Samples {
    pub fn new() -> Result<Self> {
        let corpus = std::env::var_os("PIXFERRY_CORPUS").map(fs::canonicalize).transpose()?;
        Ok(Self { corpus, scratch: tempfile::tempdir()? })
    }

    pub fn origin(&self) -> &'static str {
        if self.corpus.is_some() { "the corpus" } else { "generated documents" }
    }

    pub fn folder(&self) -> &Path {
        self.scratch.path()
    }

    /// The files of one corpus folder whose names hold `part`, or else what `generate` makes.
    pub fn corpus_or(
        &self,
        folder: &str,
        part: &str,
        generate: impl FnOnce() -> Result<Vec<PathBuf>>,
    ) -> Result<Vec<PathBuf>> {
        let Some(folder) = self.corpus.as_ref().map(|corpus| corpus.join(folder)) else {
            return generate();
        };
        let cases = fs::read_to_string(folder.join("cases.jsonl"))?
            .lines()
            .map(serde_json::from_str)
            .collect::<Result<Vec<Value>, _>>()?;
        Ok(cases
            .iter()
            .filter_map(|case| case["file"].as_str())
            .filter(|name| name.contains(part))
            .map(|name| folder.join(name))
            .collect())
    }

    /// Saves a [`scene`] in the format of the name's extension.
    pub fn scene(&self, name: &str, side: u32, layers: usize, frames: usize) -> Result<PathBuf> {
        let path = self.folder().join(name);
        scene(side, layers, frames)?.save(&path)?;
        Ok(path)
    }

    /// A scene as Pixelorama 0.10 would save it: JSON and raw cels, in blocks of Zstandard.
    pub fn old_pixelorama(&self) -> Result<PathBuf> {
        const BLOCK: usize = 4096;
        let (side, frames) = (64, 8);
        let project = Project::from_document(scene(side, 3, frames)?)?;
        let header = json!({
            "pixelorama_version": "v0.10.3-stable", "name": "scene", "size_x": side, "size_y": side, "fps": 10, "tags": [],
            "layers": [{"name": "Scene", "visible": true, "locked": false, "new_cels_linked": false, "linked_cels": []}],
            "frames": vec![json!({"cels": [{"opacity": 1.0}], "duration": 1.0}); frames],
        });
        let mut stream = format!("{header}\n").into_bytes();
        for frame in 0..frames {
            stream.extend(project.draw(frame)?.as_bytes());
        }
        let block = |index: usize| {
            zstd::bulk::compress(&stream[index * BLOCK..stream.len().min((index + 1) * BLOCK)], 3)
        };
        let blocks = (0..=stream.len() / BLOCK).map(block).collect::<Result<Vec<_>, _>>()?;
        let numbers = [2, BLOCK, stream.len()].into_iter().chain(blocks.iter().map(Vec::len));
        let table: Vec<u8> = numbers.flat_map(|number| (number as u32).to_le_bytes()).collect();
        self.write("old.pxo", [&b"GCPF"[..], &table, &blocks.concat(), b"GCPF"].concat())
    }

    /// 100 turned, textured quads of 80 pixels on a canvas of 512.
    pub fn quads(&self) -> Result<PathBuf> {
        let mut rng = Rng::with_seed(1);
        self.write("quads.0.png", blob(32, &mut rng)?.to_png()?)?;
        let mut layer = || {
            let (x, y, turn) =
                (rng.f64() * 400.0 - 200.0, rng.f64() * 400.0 - 200.0, rng.f64() * 7.0);
            let angles =
                [0.0, 1.0, 2.0, 3.0].map(|corner| turn + corner * std::f64::consts::FRAC_PI_2);
            let corners = angles.map(|angle| [x + 56.6 * angle.cos(), y + 56.6 * angle.sin()]);
            json!({"dstquad": corners.as_flattened(), "srcquad": [2, 2, 30, 2, 30, 30, 2, 30], "tex_id": 0, "blend_id": 0})
        };
        let layers: Vec<Value> = (0..100).map(|_| layer()).collect();
        let blend = json!({"mode_rgb": ["FUNC_ADD", "SRC_ALPHA", "ONE_MINUS_SRC_ALPHA"], "mode_alpha": ["FUNC_ADD", "ONE", "ONE_MINUS_SRC_ALPHA"]});
        self.write(
            "quads.quad",
            json!({"keyframe": [{"layer": layers}], "blend": [blend]}).to_string(),
        )
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result<PathBuf> {
        let path = self.folder().join(name);
        fs::create_dir_all(path.parent().unwrap_or(self.folder()))?;
        fs::write(&path, bytes)?;
        Ok(path)
    }
}

pub fn read_all(paths: &[PathBuf]) -> Result<Vec<Vec<u8>>> {
    Ok(paths.iter().map(fs::read).collect::<Result<_, _>>()?)
}

/// Each layer is a textured ball, half as wide as the canvas, that moves and changes in every frame.
pub fn scene(side: u32, layers: usize, frames: usize) -> Result<Document> {
    let mut rng = Rng::with_seed(side.into());
    let mut document =
        Document::new(Size::new(side, side), vec![Duration::from_millis(100); frames]);
    for index in 0..layers {
        let mut layer = Layer::new(format!("Ball {index}"));
        for frame in 0..frames {
            let mut cel = Cel::new(blob(side / 2, &mut rng)?);
            let step = |seed: usize| ((seed * 37 + frame) % (side as usize / 2)) as i32;
            cel.position = Point::new(step(index), step(index * 3));
            layer.cels.insert(frame, cel);
        }
        document.layers.push(layer);
    }
    Ok(document)
}

/// A disc in bands of 32 colours, with a few specks.
pub fn blob(side: u32, rng: &mut Rng) -> Result<Image> {
    let (radius, shift) = (f64::from(side) / 2.0, rng.u32(..32));
    Ok(Image::from_fn(Size::new(side, side), |x, y| {
        let shade =
            if rng.u8(..40) == 0 { rng.u8(..32) } else { ((x / 7 + y / 3 + shift) % 32) as u8 };
        let inside = (f64::from(x) + 0.5 - radius).hypot(f64::from(y) + 0.5 - radius) < radius;
        if inside {
            Rgba::opaque(shade * 8, 200 - shade * 5, 90 + shade % 4 * 40)
        } else {
            Rgba::CLEAR
        }
    })?)
}
