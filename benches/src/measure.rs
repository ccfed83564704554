//! Timing. Every figure is the best of several runs, since noise only ever adds time.

use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::Result;
use pixferry::{OpenOptions, Project, Sprite};
use rayon::prelude::*;

const LEAST_RUNS: usize = 3;
const LEAST_TIME: Duration = Duration::from_millis(700);

/// Our times for one piece of work, in seconds.
#[derive(Debug, Clone, Copy)]
pub struct Ours {
    pub one_thread: f64,
    pub all_threads: f64,
}

pub fn best<T>(mut work: impl FnMut() -> Result<T>) -> Result<f64> {
    best_of(|| {
        let start = Instant::now();
        black_box(work()?);
        Ok(start.elapsed().as_secs_f64())
    })
}

/// For work that times itself, because it has to prepare first.
pub fn best_of(mut run: impl FnMut() -> Result<f64>) -> Result<f64> {
    let (start, mut times) = (Instant::now(), Vec::new());
    while times.len() < LEAST_RUNS || start.elapsed() < LEAST_TIME {
        times.push(run()?);
    }
    Ok(times.into_iter().fold(f64::INFINITY, f64::min))
}

pub fn ours<T>(work: impl Fn() -> Result<T> + Sync) -> Result<Ours> {
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build()?.install(|| best(&work))
    };
    // Taking turns keeps a slow spell of the machine from falling on only one of the two.
    let mut ours = Ours { one_thread: f64::INFINITY, all_threads: f64::INFINITY };
    for _ in 0..2 {
        ours.one_thread = ours.one_thread.min(on(1)?);
        ours.all_threads = ours.all_threads.min(on(rayon::current_num_threads())?);
    }
    Ok(ours)
}

/// Parses each file from memory and draws all its frames.
pub fn parse_and_draw(files: &[Vec<u8>]) -> Result<Ours> {
    ours(|| {
        files.par_iter().try_for_each(|bytes| {
            draw_all(&Project::from_bytes(&bytes[..], &OpenOptions::default())?)
        })
    })
}

pub fn draw_all(sprite: &dyn Sprite) -> Result<()> {
    let frames = (0..sprite.outline().frame_count()).into_par_iter();
    Ok(frames.try_for_each(|frame| sprite.draw(frame).map(|image| drop(black_box(image))))?)
}
