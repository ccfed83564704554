//! Parsing and drawing every frame, beside the other Rust crates.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::floors;
use crate::measure::parse_and_draw;
use crate::programs::{answer, number, peak_memory, pixferry, rust_peer};
use crate::samples::{Samples, read_all};
use crate::table::{Race, Tables, mib};

pub fn aseprite_files(samples: &Samples) -> Result<Vec<PathBuf>> {
    let generate = || {
        Ok(vec![
            samples.scene("tall.aseprite", 256, 12, 8)?,
            samples.scene("long.aseprite", 64, 3, 200)?,
        ])
    };
    samples.corpus_or("aseprite", "bench/", generate)
}

pub fn aseprite(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let mut ratios = Vec::new();
    for path in aseprite_files(samples)? {
        let paths = [path];
        let mut peers = Vec::new();
        for name in ["asefile", "aseprite-loader"] {
            let result = answer(rust_peer(name, &paths)?)?;
            if result["opened"][0] == true {
                peers.push((name, number(&result, "seconds")?));
            }
        }
        let peer = peers
            .into_iter()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .context("no peer opens the file")?;
        let files = read_all(&paths)?;
        let ours = parse_and_draw(&files)?;
        ratios.push(peer.1 / ours.one_thread);
        let work = format!("Aseprite, {}", paths[0].file_stem().unwrap_or_default().display());
        tables.race(Race {
            work,
            peer: Some(peer),
            ours,
            floor: Some(floors::aseprite(&files[0])?),
        });
    }
    let mean = ratios.iter().product::<f64>().powf(1.0 / ratios.len() as f64);
    tables.fact("Aseprite: the faster peer ÷ one thread, geometric mean", format!("**{mean:.1}**"));
    Ok(())
}

pub fn pixquare(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let paths = samples
        .corpus_or("pixquare", "large-", || Ok(vec![samples.scene("large.px", 512, 8, 32)?]))?;
    let files = read_all(&paths)?;
    tables.race(Race {
        work: "Pixquare, 512x512, 8 layers, 32 frames".into(),
        peer: Some((
            "pixquare-io",
            number(&answer(rust_peer("pixquare-io", &paths)?)?, "seconds")?,
        )),
        ours: parse_and_draw(&files)?,
        floor: Some(floors::pixquare(&files[0])?),
    });
    let (ours, peer) = (
        peak_memory(pixferry(samples.folder(), "check")?.args(&paths))?,
        peak_memory(&rust_peer("pixquare-io", &paths)?)?,
    );
    tables.fact(
        "Peak memory of `check` on that Pixquare file",
        format!("{}; pixquare-io takes {}", mib(ours), mib(peer)),
    );
    Ok(())
}

pub fn pixelorama(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let paths = samples.corpus_or("pixelorama", "", || {
        Ok(vec![samples.old_pixelorama()?, samples.scene("new.pxo", 128, 4, 8)?])
    })?;
    let starting = |signature: &[u8]| -> Vec<PathBuf> {
        paths
            .iter()
            .filter(|path| std::fs::read(path).is_ok_and(|bytes| bytes.starts_with(signature)))
            .cloned()
            .collect()
    };
    let mut old = starting(b"GCPF");
    let result = answer(rust_peer("pxo", &old)?)?;
    let mut opened = result["opened"].as_array().context("no list of files")?.iter();
    old.retain(|_| opened.next().is_some_and(|opened| opened == true));
    let (old, new) = (read_all(&old)?, read_all(&starting(b"PK"))?);
    tables.race(Race {
        work: format!("Pixelorama 0.x, the {} files that the peer opens", old.len()),
        peer: Some(("pxo", number(&result, "seconds")?)),
        ours: parse_and_draw(&old)?,
        floor: Some(floors::pixelorama_streams(&old)?),
    });
    let work = format!("Pixelorama 1.x, {} files", new.len());
    tables.race(Race {
        work,
        peer: None,
        ours: parse_and_draw(&new)?,
        floor: Some(floors::pixelorama_zips(&new)?),
    });
    Ok(())
}
