//! WebP: read in any form, and written losslessly.

mod coded;
mod groups;
mod lossless;
mod matching;
mod offers;
mod parsing;
mod prediction;
mod prefix_code;
mod read;
mod smallest;
mod write;

pub(super) use read::{detect, read};
pub(super) use write::write;

use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::pixels::Size;

// In the flags of the extended header.
const HAS_PROFILE: u8 = 0x20;
const HAS_ALPHA: u8 = 0x10;
const IS_ANIMATED: u8 = 0x02;

// In the flags of a frame.
const REPLACES: u8 = 2;
const IS_CLEARED: u8 = 1;

/// The first byte of a lossless bitstream.
const LOSSLESS_SIGNATURE: u8 = 0x2F;
/// The bits that a bitstream has for its width and for its height.
const SIDE_BITS: u32 = 14;

/// A whole file around its chunks.
fn riff(chunks: &[&[u8]]) -> Result<Vec<u8>> {
    let len = 4 + chunks.iter().map(|chunk| chunk.len()).sum::<usize>();
    let len = u32::try_from(len).map_err(|_| Error::unsupported("a WebP cannot exceed 4 GiB"))?;
    let mut file = Vec::new();
    file.put(b"RIFF").le(len).put(b"WEBP");
    chunks.iter().for_each(|chunk| file.extend_from_slice(chunk));
    Ok(file)
}

fn chunk(kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    let mut chunk = Vec::new();
    chunk.put(kind).le(body.len() as u32).put(body).zeros(body.len() % 2);
    chunk
}

fn extended_header(flags: u8, size: Size) -> Vec<u8> {
    let mut body = vec![flags, 0, 0, 0];
    put_u24s(&mut body, &[size.width - 1, size.height - 1]);
    chunk(b"VP8X", &body)
}

fn put_u24s(out: &mut Vec<u8>, values: &[u32]) {
    values.iter().for_each(|value| out.extend_from_slice(&value.to_le_bytes()[..3]));
}
