//! The formats that have no peer, beside our own plain scalar renderers.

use std::hint::black_box;

use anyhow::{Context, Result};
use pixferry::formats::{kpix, quad};
use pixferry::{Limits, OpenOptions, Project, Size, Sprite};

use crate::measure::{best, ours, parse_and_draw};
use crate::samples::Samples;
use crate::table::{Race, Tables};

const PEER: &str = "our scalar path";

pub fn kpix(_: &Samples, tables: &mut Tables) -> Result<()> {
    let bytes = kpix::benchmark_file()?;
    let plain = best(|| {
        let file = kpix::read(&bytes, &Limits::default())?;
        Ok((0..file.outline().frame_count()).try_for_each(|frame| {
            kpix::draw_reference(&file, frame).map(|image| drop(black_box(image)))
        })?)
    })?;
    let work = "KPix, 640x640, 16 layers with effects, 32 frames".into();
    tables.race(Race {
        work,
        peer: Some((PEER, plain)),
        ours: parse_and_draw(&[bytes])?,
        floor: None,
    });
    Ok(())
}

pub fn quad(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let paths = samples.corpus_or("quad", "bench-100", || Ok(vec![samples.quads()?]))?;
    let mut options = OpenOptions::default();
    options.quad.canvas = Some(Size::new(512, 512));
    let project = Project::open(&paths[0], &options)?;
    let file = project.native::<quad::File>().context("not a QUAD file")?;
    let plain = best(|| Ok(quad::draw_reference(file, 0)?))?;
    tables.race(Race {
        work: "QUAD, one frame of 100 quads".into(),
        peer: Some((PEER, plain)),
        ours: ours(|| Ok(file.draw(0)?))?,
        floor: None,
    });
    Ok(())
}
