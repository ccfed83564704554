//! The cost of unpacking a file's visible cels with the fastest library, and of nothing else.

use std::io::{Cursor, Read};

use anyhow::{Context, Result, ensure};
use pixferry::{OpenOptions, Project, Sprite};

use crate::measure::best;

/// A raw DEFLATE stream and the length that it inflates to.
type Packed<'a> = (&'a [u8], usize);

/// The better of libdeflate and zlib-rs on each file, summed.
fn inflate(files: &[Vec<Packed>]) -> Result<f64> {
    let mut out = vec![0; files.iter().flatten().map(|&(_, len)| len).max().unwrap_or(0)];
    let (mut libdeflate, mut zlib_rs) =
        (libdeflater::Decompressor::new(), zlib_rs::Inflate::new(false, 15));
    let mut fastest = vec![[f64::INFINITY; 2]; files.len()];
    best(|| {
        for (cels, fastest) in files.iter().zip(&mut fastest) {
            let start = std::time::Instant::now();
            for &(packed, len) in cels {
                ensure!(libdeflate.deflate_decompress(packed, &mut out[..len])? == len);
            }
            fastest[0] = fastest[0].min(start.elapsed().as_secs_f64());
            let start = std::time::Instant::now();
            for &(packed, len) in cels {
                zlib_rs.reset(false);
                ensure!(
                    zlib_rs
                        .decompress(packed, &mut out[..len], zlib_rs::InflateFlush::Finish)
                        .is_ok()
                );
            }
            fastest[1] = fastest[1].min(start.elapsed().as_secs_f64());
        }
        Ok(())
    })?;
    Ok(fastest.iter().map(|[a, b]| a.min(*b)).sum())
}

/// A little-endian number of `len` bytes.
fn number(bytes: &[u8], at: usize, len: usize) -> usize {
    bytes[at..at + len].iter().rev().fold(0, |sum, &byte| sum << 8 | usize::from(byte))
}

pub fn aseprite(bytes: &[u8]) -> Result<f64> {
    let pixel_len = number(bytes, 12, 2) / 8;
    let (mut cels, mut shown, mut shown_by_level) = (Vec::new(), Vec::new(), Vec::new());
    let mut frame = 128;
    while frame < bytes.len() {
        let (mut chunk, end) = (frame + 16, frame + number(bytes, frame, 4));
        while chunk < end {
            let body = &bytes[chunk + 6..chunk + number(bytes, chunk, 4)];
            match number(bytes, chunk + 4, 2) {
                0x2004 => {
                    shown_by_level.truncate(number(body, 4, 2));
                    shown_by_level.push(body[0] & 1 == 1);
                    shown.push(shown_by_level.iter().all(|&shown| shown));
                }
                0x2005 if number(body, 7, 2) == 2 && shown[number(body, 0, 2)] => {
                    cels.push((&body[22..], number(body, 16, 2) * number(body, 18, 2) * pixel_len));
                }
                _ => {}
            }
            chunk += body.len() + 6;
        }
        frame = end;
    }
    inflate(&[cels])
}

pub fn pixquare(bytes: &[u8]) -> Result<f64> {
    let mut at = 64 + usize::from(bytes[8]) + 8;
    let mut records = |header_len: usize| {
        at += 8;
        let starts = (0..number(bytes, at - 8, 8)).map(|_| {
            let start = at;
            at += header_len + number(bytes, start, 4);
            &bytes[start..at]
        });
        starts.collect::<Vec<_>>()
    };
    let [_entries, _groups, _layers, cels] = [16, 32, 32, 32].map(&mut records);
    inflate(&[cels
        .into_iter()
        .map(|cel| (&cel[32 + usize::from(cel[8]) + 2..], number(cel, 9, 4)))
        .collect()])
}

pub fn pixelorama_zips(files: &[Vec<u8>]) -> Result<f64> {
    let mut entries = Vec::new();
    for bytes in files {
        let project = Project::from_bytes(&bytes[..], &OpenOptions::default())?;
        let layers = project.outline().all_layers();
        let hidden: Vec<String> = layers
            .iter()
            .filter(|layer| !layer.visible)
            .map(|layer| format!("/layer_{}", layer.id.0 + 1))
            .collect();
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let mut wanted = Vec::new();
        for index in 0..archive.len() {
            let mut entry = archive.by_index_raw(index)?;
            let name = entry.name()?.into_owned();
            if name == "data.json"
                || (name.contains("/layer_") && !hidden.iter().any(|end| name.ends_with(end)))
            {
                let mut packed = Vec::new();
                entry.read_to_end(&mut packed)?;
                wanted.push((packed, entry.size() as usize));
            }
        }
        entries.push(wanted);
    }
    inflate(
        &entries
            .iter()
            .map(|file| file.iter().map(|(packed, len)| (&packed[..], *len)).collect())
            .collect::<Vec<_>>(),
    )
}

pub fn pixelorama_streams(files: &[Vec<u8>]) -> Result<f64> {
    let (mut zstd, mut out) = (zstd::bulk::Decompressor::new()?, [0; 4096]);
    best(|| {
        for bytes in files {
            let blocks = number(bytes, 12, 4) / number(bytes, 8, 4) + 1;
            let mut at = 16 + 4 * blocks;
            for len in (0..blocks).map(|block| number(bytes, 16 + 4 * block, 4)) {
                zstd.decompress_to_buffer(&bytes[at..at + len], &mut out[..])
                    .context("a damaged block")?;
                at += len;
            }
        }
        Ok(())
    })
}
