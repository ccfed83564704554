//! Zstandard frames. Unpacking never writes past a size that the caller has already charged.

use crate::error::{Error, Result};

/// Fills `out` from frames that hold exactly that much.
pub(crate) fn unpack_into(packed: &[u8], out: &mut [u8]) -> Result<()> {
    match backend::unpack_into(packed, out) {
        Ok(made) if made == out.len() => Ok(()),
        Ok(made) => Err(Error::mismatch("compressed data", format!("{} bytes", out.len()), made)),
        Err(cause) => Err(Error::malformed(format!(
            "compressed data is damaged or holds more than {} bytes: {cause}",
            out.len()
        ))),
    }
}

/// The most that `packed_len` bytes can unpack to: a block of four bytes can stand for 128 KiB.
pub(crate) fn largest_unpacked_len(packed_len: usize) -> u64 {
    (packed_len as u64).saturating_mul(32 << 10)
}

/// Compresses to one frame.
pub(crate) fn pack(data: &[u8]) -> Result<Vec<u8>> {
    let mut packed = backend::pack(data).map_err(|cause| {
        Error::unsupported(format!("cannot compress {} bytes: {cause}", data.len()))
    })?;
    packed.shrink_to_fit();
    Ok(packed)
}

#[cfg(feature = "c-codecs")]
mod backend {
    use std::cell::RefCell;
    use std::io;

    use zstd::bulk::{Compressor, Decompressor};

    thread_local! {
        // Setting up a context costs more than unpacking a small cel.
        static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
        static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::default();
    }

    pub fn unpack_into(packed: &[u8], out: &mut [u8]) -> io::Result<usize> {
        DECOMPRESSOR.with_borrow_mut(|decoder| decoder.decompress_to_buffer(packed, out))
    }

    pub fn pack(data: &[u8]) -> io::Result<Vec<u8>> {
        COMPRESSOR.with_borrow_mut(|encoder| encoder.compress(data))
    }
}

#[cfg(not(feature = "c-codecs"))]
mod backend {
    use std::cell::RefCell;

    use ruzstd::decoding::FrameDecoder;
    use ruzstd::encoding::{CompressionLevel, compress_to_vec};

    /// The window that the format asks every decoder to allow, however small the content.
    const USUAL_WINDOW: usize = 8 << 20;

    thread_local! {
        // Setting up a decoder costs more than unpacking a small cel.
        static DECODER: RefCell<FrameDecoder> = RefCell::new(FrameDecoder::new());
    }

    pub fn unpack_into(packed: &[u8], out: &mut [u8]) -> Result<usize, String> {
        if out.len() > USUAL_WINDOW {
            // A decoder keeps its window, so a large one must not outlive the call.
            return run(&mut FrameDecoder::new(), packed, out);
        }
        DECODER.with_borrow_mut(|decoder| run(decoder, packed, out))
    }

    fn run(decoder: &mut FrameDecoder, packed: &[u8], out: &mut [u8]) -> Result<usize, String> {
        decoder.set_max_window_size(out.len().max(USUAL_WINDOW).next_power_of_two() as u64);
        let made = decoder.decode_all(packed, out).map_err(|fault| fault.to_string())?;
        match decoder.get_checksum_from_data() {
            stated @ Some(_) if made > 0 && stated != decoder.get_calculated_checksum() => {
                Err("wrong checksum".into())
            }
            _ => Ok(made),
        }
    }

    pub fn pack(data: &[u8]) -> Result<Vec<u8>, String> {
        Ok(compress_to_vec(data, CompressionLevel::Fastest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_exact_length_is_accepted() {
        let data: Vec<u8> = (0..5000u32).map(|n| (n * n / 7) as u8).collect();
        let packed = pack(&data).unwrap();
        assert!(unpack_into(&packed, &mut [0; 4999]).is_err());
        assert!(unpack_into(&packed[..packed.len() / 2], &mut [0; 5000]).is_err());
        let error = unpack_into(&packed, &mut [0; 5001]).unwrap_err();
        assert_eq!(error.to_string(), "compressed data: expected 5001 bytes, found 5000");
        let mut out = vec![0; 5000];
        unpack_into(&packed, &mut out).unwrap();
        assert_eq!(out, data);
    }

    #[test]
    fn nothing_packs_to_a_frame_of_nothing() {
        let packed = pack(&[]).unwrap();
        assert!(packed.starts_with(&0xFD2F_B528_u32.to_le_bytes()));
        unpack_into(&packed, &mut []).unwrap();
    }
}
