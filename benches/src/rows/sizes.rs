//! What `--optimize` makes, beside a plain export that another tool has then shrunk.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use pixferry::Sprite;
use pixferry::document::ColorMode;

use crate::programs::{pixferry, seconds};
use crate::samples::Samples;
use crate::table::Tables;

const ANIMATIONS: usize = 40;
/// The other tools take minutes for more.
const MOST_PIXELS: u64 = 4 << 20;

struct Contest {
    title: &'static str,
    /// Our command, before `--optimize`. `IN` is the input.
    ours: &'static str,
    /// The plain export that the tool starts from.
    export: &'static str,
    /// `FRAMES` stands for the exported frames, and `TIMED` for those with their durations.
    tool: &'static str,
}

const CONTESTS: [Contest; 6] = [
    Contest {
        title: "GIF ÷ gifsicle -O3",
        ours: "convert IN ours/a.gif",
        export: "convert IN a.gif",
        tool: "gifsicle -O3 a.gif -o theirs/a.gif",
    },
    Contest {
        title: "Animated WebP ÷ img2webp -min_size",
        ours: "convert IN ours/a.webp",
        export: "convert IN frames/{frame:4}.png",
        tool: "img2webp -min_size TIMED -o theirs/a.webp",
    },
    Contest {
        title: "APNG ÷ apngopt",
        ours: "convert IN ours/a.apng",
        export: "convert IN a.apng",
        tool: "apngopt a.apng theirs/a.apng",
    },
    Contest {
        title: "PNG frames ÷ oxipng -o4",
        ours: "convert IN ours/{frame:4}.png",
        export: "convert IN frames/{frame:4}.png",
        tool: "oxipng -o4 --dir theirs FRAMES",
    },
    Contest {
        title: "PNG sheet ÷ oxipng -o4",
        ours: "sheet IN -o ours/a.png",
        export: "sheet IN -o a.png",
        tool: "oxipng -o4 --dir theirs a.png",
    },
    Contest {
        title: "WebP sheet ÷ cwebp -z 9",
        ours: "sheet IN -o ours/a.webp",
        export: "sheet IN -o a.png",
        tool: "cwebp -z 9 a.png -o theirs/a.webp",
    },
];

struct Animation {
    path: PathBuf,
    milliseconds: Vec<u128>,
    /// The artist's palette stays whole, where the tools cut it down.
    is_indexed: bool,
}

pub fn optimize(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let animations = animations(samples)?;
    for contest in &CONTESTS {
        let (mut ratios, mut times) = ([Vec::new(), Vec::new()], [0.0, 0.0]);
        for animation in &animations {
            let (ratio, ours, theirs) = contest.run(animation)?;
            ratios[usize::from(animation.is_indexed)].push(ratio);
            times = [times[0] + ours, times[1] + theirs];
        }
        let (all, [free, indexed]) = (summary(&ratios.concat()), ratios.map(|some| summary(&some)));
        let figures = format!(
            "all {all}; not indexed {free}; indexed {indexed}; time {:.2}",
            times[0] / times[1]
        );
        tables.fact(format!("`--optimize`: {}", contest.title), figures);
    }
    Ok(())
}

/// The geometric mean, the worst, and the number of files.
fn summary(ratios: &[f64]) -> String {
    if ratios.is_empty() {
        return "none".into();
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    format!(
        "{}: **{mean:.3}**, worst {:.2}",
        ratios.len(),
        ratios.iter().copied().fold(0.0, f64::max)
    )
}

/// Spread evenly over all that the corpus has of the editors' animations.
fn animations(samples: &Samples) -> Result<Vec<Animation>> {
    let mut all = Vec::new();
    for folder in ["aseprite", "graphicsgale", "piskel", "pixelorama", "pixquare"] {
        let generate = || {
            Ok(vec![samples.scene(
                &format!("{folder}.aseprite"),
                16 * folder.len() as u32,
                2,
                8,
            )?])
        };
        for path in samples.corpus_or(folder, "", generate)? {
            let Ok(project) = pixferry::open(&path) else { continue };
            let outline = project.outline();
            let (frames, size) = (outline.frame_count() as u64, outline.size);
            let pixels = frames * u64::from(size.width) * u64::from(size.height);
            if frames >= 4 && pixels <= MOST_PIXELS && project.check().is_ok() {
                let milliseconds =
                    outline.durations.iter().map(|time| time.as_millis().max(1)).collect();
                let is_indexed = matches!(outline.color_mode, ColorMode::Indexed { .. });
                all.push(Animation { path, milliseconds, is_indexed });
            }
        }
    }
    let (len, count) = (all.len(), ANIMATIONS.min(all.len()));
    let is_chosen = |index: usize| (0..count).any(|n| n * len / count == index);
    Ok(all
        .into_iter()
        .enumerate()
        .filter(|&(index, _)| is_chosen(index))
        .map(|(_, one)| one)
        .collect())
}

impl Contest {
    /// Our size ÷ the tool's, our seconds, and those of the export and the tool.
    fn run(&self, animation: &Animation) -> Result<(f64, f64, f64)> {
        let scratch = tempfile::tempdir()?;
        let folder = scratch.path();
        fs::create_dir(folder.join("theirs"))?;
        let input = Path::new("in").with_extension(animation.path.extension().unwrap_or_default());
        fs::copy(&animation.path, folder.join(&input))?;
        let time =
            |line: &str| seconds(pixferry(folder, &line.replace("IN", &input.to_string_lossy()))?);
        let (ours, export) = (time(&format!("{} --optimize", self.ours))?, time(self.export)?);

        let frames = animation
            .milliseconds
            .iter()
            .enumerate()
            .map(|(n, time)| (time, format!("frames/{n:04}.png")));
        let timed: Vec<_> =
            frames.clone().map(|(time, name)| format!("-d {time} {name}")).collect();
        let names: Vec<_> = frames.map(|(_, name)| name).collect();
        let line = self.tool.replace("TIMED", &timed.join(" ")).replace("FRAMES", &names.join(" "));
        let (program, arguments) = line.split_once(' ').context("a tool without arguments")?;
        let mut tool = Command::new(program);
        tool.args(arguments.split(' '))
            .current_dir(folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        let theirs = export
            + seconds(tool)
                .with_context(|| format!("{program} on {}", animation.path.display()))?;
        Ok((bytes_in(&folder.join("ours"))? / bytes_in(&folder.join("theirs"))?, ours, theirs))
    }
}

fn bytes_in(folder: &Path) -> Result<f64> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.metadata()?.len() as f64)).sum()
}
