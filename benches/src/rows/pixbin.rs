//! PixBin beside its reference codec.

use anyhow::Result;
use md5::{Digest, Md5};
use pixferry::Limits;
use pixferry::formats::pixbin::{self, Builder, NewBlock};

use crate::measure::{best, ours};
use crate::programs::{answer, number, peak_memory, pixferry, script};
use crate::samples::Samples;
use crate::table::{Race, Tables, mib};

const PEER: &str = "pixbincodec";

/// A noisy signal, as a 12-bit instrument would give it.
fn signal(len: usize) -> Vec<f32> {
    let mut rng = fastrand::Rng::with_seed(7);
    (0..len)
        .map(|at| ((at as f32 * 1e-3).sin() * 1800.0 + rng.f32() * 200.0).round() / 16.0)
        .collect()
}

pub fn codec(samples: &Samples, tables: &mut Tables) -> Result<()> {
    let values = signal(16 << 20);
    let raw: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    let mut command = script("node", "pixbincodec.mjs");
    command.arg(samples.write("signal.f32", &raw)?);
    let peer = answer(command)?;

    let builder = Builder::new().block(NewBlock::new("Object", values));
    let bytes = builder.to_bytes()?;
    let floor = Some(best(|| Ok(Md5::digest(&raw)))?);
    let encode = ours(|| Ok(builder.to_bytes()?))?;
    let decode = ours(|| Ok(pixbin::read(&bytes, &Limits::default())?.decode(0)?))?;
    for (work, ours) in [("encode", encode), ("decode", decode)] {
        tables.race(Race {
            work: format!("PixBin, {work} 64 MiB of Float32"),
            peer: Some((PEER, number(&peer, work)?)),
            ours,
            floor,
        });
    }
    tables.fact(
        "Size of that PixBin file ÷ pixbincodec's",
        format!("{:.3}", bytes.len() as f64 / number(&peer, "bytes")?),
    );

    let block = signal(4 << 20);
    let many = (0..64).fold(Builder::new().compress(false), |builder, _| {
        builder.block(NewBlock::new("Object", block.clone()))
    });
    let path = samples.write("many.pixb", many.to_bytes()?)?;
    tables.fact(
        "Peak memory of `unpack` on 1 GiB in 64 blocks",
        mib(peak_memory(&pixferry(samples.folder(), "unpack many.pixb many")?)?),
    );
    std::fs::remove_file(path)?;
    Ok(std::fs::remove_dir_all(samples.folder().join("many"))?)
}
