//! Still PNG images, which several formats embed, and the parts that APNG is built from.

mod decode;
mod encode;
mod prediction;
mod squeeze;
#[cfg(test)]
mod tests;

pub(crate) use decode::{decode, decode_indices};
pub(crate) use encode::{
    Layout, encode, encode_colors, encode_indices, export, export_direct, export_indexed,
    index_depth, write_file,
};
pub(crate) use prediction::favours_prediction;
pub(crate) use squeeze::{CAN_SQUEEZE, Leeway, squeeze};

use super::Size;
use crate::bytes::Put;

pub(crate) const SIGNATURE: &[u8; 8] = b"\x89PNG\r\n\x1a\n";

/// The signature and header. `storage` is the header's depth, colour type and three methods.
pub(crate) fn begin_with(size: Size, storage: [u8; 5]) -> Vec<u8> {
    let mut file = SIGNATURE.to_vec();
    let (width, height) = (size.width.to_be_bytes(), size.height.to_be_bytes());
    put_chunk(&mut file, b"IHDR", &[&width, &height, &storage]);
    file
}

/// Appends a chunk whose content is `parts` in a row.
pub(crate) fn put_chunk(file: &mut Vec<u8>, kind: &[u8; 4], parts: &[&[u8]]) {
    file.be(parts.iter().map(|part| part.len() as u32).sum::<u32>());
    let start = file.len();
    file.put(kind);
    parts.iter().for_each(|part| file.extend_from_slice(part));
    let sum = checksum(&file[start..]);
    file.be(sum);
}

/// Of a chunk's kind and content.
pub(crate) fn checksum(bytes: &[u8]) -> u32 {
    zlib_rs::crc32::crc32(0, bytes)
}
