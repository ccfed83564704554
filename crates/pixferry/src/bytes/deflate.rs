//! DEFLATE and zlib. Inflating never writes past a size that the caller has already charged.

#[cfg(any(feature = "images", feature = "pixbin"))]
pub(crate) mod huffman;
#[cfg(any(test, not(feature = "c-codecs")))]
mod repeats;

use std::cell::RefCell;

use zlib_rs::{Inflate, InflateFlush, Status};

use crate::error::{Error, Result};
use crate::limits::{Budget, out_of_memory};

thread_local! {
    // Setting up a decoder costs as much as inflating a small cel.
    static INFLATER: RefCell<Inflate> = RefCell::new(Inflate::new(false, 15));
}

/// Fills `out` from a raw DEFLATE stream. Whatever the stream holds beyond that is ignored.
pub(crate) fn inflate_into(packed: &[u8], out: &mut [u8]) -> Result<()> {
    #[cfg(feature = "c-codecs")]
    if c::inflate_into(packed, out) {
        return Ok(());
    }
    #[cfg(not(feature = "c-codecs"))]
    if repeats::suits(packed, out) && repeats::inflate_into(packed, out).is_some() {
        return Ok(());
    }
    INFLATER.with_borrow_mut(|inflater| {
        inflater.reset(false);
        let ended = run(inflater, packed, out);
        match inflater.total_out() {
            made if made == out.len() as u64 => Ok(()),
            made => ended.and(Err(Error::mismatch(
                "compressed data",
                format!("{} bytes", out.len()),
                made,
            ))),
        }
    })
}

/// [`inflate_into`] for a stream with a zlib header. Its checksum may be missing and is not checked.
pub(crate) fn inflate_zlib_into(packed: &[u8], out: &mut [u8]) -> Result<()> {
    match *packed {
        [method, flags, ref rest @ ..]
            if method & 0x0F == 8 && u16::from_be_bytes([method, flags]) % 31 == 0 =>
        {
            inflate_into(rest, out)
        }
        _ => Err(Error::mismatch(
            "compressed data",
            "a zlib header",
            format!("{:02x?}", &packed[..packed.len().min(2)]),
        )),
    }
}

/// Inflates a whole zlib stream of unknown length within the budget, and verifies its checksum.
pub(crate) fn inflate_zlib(packed: &[u8], budget: &Budget) -> Result<Vec<u8>> {
    let mut inflater = Inflate::new(true, 15);
    let mut out = Vec::new();
    loop {
        let more = out.len().max(packed.len()).max(4096);
        budget.check_memory((out.len() + more) as u64)?;
        out.try_reserve_exact(more).map_err(|_| out_of_memory((out.len() + more) as u64))?;
        out.resize(out.len() + more, 0);
        let ended = run(&mut inflater, packed, &mut out)?;
        let made = inflater.total_out() as usize;
        if ended {
            out.truncate(made);
            return Ok(out);
        }
        if made < out.len() {
            return Err(Error::malformed("compressed data: the stream is cut short"));
        }
    }
}

/// The most that `packed_len` bytes can inflate to. A larger claim is false, so allocate nothing for it.
pub(crate) fn largest_inflated_len(packed_len: usize) -> u64 {
    (packed_len as u64).saturating_mul(1032)
}

/// Goes on from where `inflater` stands until it can go no further, and says whether the stream ended.
fn run(inflater: &mut Inflate, packed: &[u8], out: &mut [u8]) -> Result<bool> {
    loop {
        let before = (inflater.total_in() as usize, inflater.total_out() as usize);
        match inflater.decompress(&packed[before.0..], &mut out[before.1..], InflateFlush::Finish) {
            Ok(Status::StreamEnd) => return Ok(true),
            Ok(_) if before == (inflater.total_in() as usize, inflater.total_out() as usize) => {
                return Ok(false);
            }
            Ok(_) => {}
            Err(fault) => {
                let cause = inflater.error_message().unwrap_or(fault.as_str());
                return Err(Error::malformed(format!("compressed data is damaged: {cause}")));
            }
        }
    }
}

/// Compresses to a zlib stream with its checksum. `level` runs from 1 (quick) to 9 (small).
pub(crate) fn zlib(data: &[u8], level: u8) -> Result<Vec<u8>> {
    let packed = cfg_select! {
        feature = "c-codecs" => c::zlib(data, level),
        _ => zlib_in_rust(data, level),
    };
    let mut packed = packed?;
    packed.shrink_to_fit();
    Ok(packed)
}

#[cfg(not(feature = "c-codecs"))]
fn zlib_in_rust(data: &[u8], level: u8) -> Result<Vec<u8>> {
    let mut packed = crate::limits::try_zeroed(zlib_rs::compress_bound(data.len()) as u64)?;
    let (written, code) =
        zlib_rs::compress_slice(&mut packed, data, zlib_rs::DeflateConfig::new(level.into()));
    let len = written.len();
    if code != zlib_rs::ReturnCode::Ok {
        return Err(Error::unsupported(format!("cannot compress {} bytes: {code:?}", data.len())));
    }
    packed.truncate(len);
    Ok(packed)
}

#[cfg(feature = "c-codecs")]
mod c {
    use std::cell::RefCell;

    use libdeflater::{CompressionLvl, Compressor, Decompressor};

    use crate::error::{Error, Result};
    use crate::limits::try_zeroed;

    thread_local! {
        static DECOMPRESSOR: RefCell<Decompressor> = RefCell::new(Decompressor::new());
        static COMPRESSORS: RefCell<[Option<Compressor>; 10]> = RefCell::default();
    }

    /// Succeeds only on a stream of exactly the right length. The rest get the tolerant decoder.
    pub fn inflate_into(packed: &[u8], out: &mut [u8]) -> bool {
        DECOMPRESSOR.with_borrow_mut(|decoder| decoder.deflate_decompress(packed, out))
            == Ok(out.len())
    }

    pub fn zlib(data: &[u8], level: u8) -> Result<Vec<u8>> {
        COMPRESSORS.with_borrow_mut(|compressors| {
            let level = level.min(9);
            let compressor = compressors[usize::from(level)].get_or_insert_with(|| {
                Compressor::new(CompressionLvl::new(level.into()).unwrap_or_default())
            });
            let mut packed = try_zeroed(compressor.zlib_compress_bound(data.len()) as u64)?;
            let len = compressor.zlib_compress(data, &mut packed).map_err(|fault| {
                Error::unsupported(format!("cannot compress {} bytes: {fault}", data.len()))
            })?;
            packed.truncate(len);
            Ok(packed)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, Limit, Limits};

    fn sample() -> Vec<u8> {
        (0..5000u32).map(|n| (n * n / 7) as u8).collect()
    }

    #[test]
    fn a_missing_checksum_and_surplus_data_are_accepted() {
        let packed = zlib(&sample(), 6).unwrap();
        for len in [5000, 4000] {
            let mut out = vec![0; len];
            inflate_zlib_into(&packed[..packed.len() - 4], &mut out).unwrap();
            assert_eq!(out, sample()[..len]);
        }
    }

    #[test]
    fn a_short_stream_is_an_error() {
        let error = inflate_zlib_into(&zlib(&sample(), 6).unwrap(), &mut [0; 5001]).unwrap_err();
        assert_eq!(error.to_string(), "compressed data: expected 5001 bytes, found 5000");
    }

    #[test]
    fn a_stream_of_unknown_length_is_verified_and_stops_at_the_budget() {
        let mut packed = zlib(&vec![7; 1 << 20], 6).unwrap();
        assert_eq!(inflate_zlib(&packed, &Budget::default()).unwrap(), vec![7; 1 << 20]);
        let small = Budget::new(&Limits { memory: 1 << 16, ..Limits::default() });
        assert_eq!(
            inflate_zlib(&packed, &small).unwrap_err().kind(),
            ErrorKind::Limit(Limit::Memory)
        );
        *packed.last_mut().unwrap() ^= 1;
        assert_eq!(
            inflate_zlib(&packed, &Budget::default()).unwrap_err().kind(),
            ErrorKind::Malformed
        );
    }
}
