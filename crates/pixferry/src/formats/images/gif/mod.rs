//! GIF.

mod blocks;
mod from_colors;
mod from_indices;
mod lzw;
mod palette;
mod plan;
mod read;
mod search;
mod smallest;
mod write;

pub(super) use read::{detect, read};
pub(super) use write::write;

// What a block starts with.
const EXTENSION: u8 = 0x21;
const IMAGE: u8 = 0x2C;
const TRAILER: u8 = 0x3B;

// The kinds of extension.
const GRAPHIC_CONTROL: u8 = 0xF9;
const APPLICATION: u8 = 0xFF;
const PLAIN_TEXT: u8 = 0x01;

/// The application whose extension holds the loop count.
const LOOPING: &[u8] = b"NETSCAPE2.0";

/// In the flags of the screen or of an image, whose lowest three bits then give the table's size.
const HAS_PALETTE: u8 = 0x80;
const INTERLACED: u8 = 0x40;

// In the flags of a graphic control.
const HAS_TRANSPARENCY: u8 = 1;
const DISPOSAL_MASK: u8 = 7 << 2;
const DISPOSAL_KEEP: u8 = 1 << 2;
const DISPOSAL_CLEAR: u8 = 2 << 2;
const DISPOSAL_RESTORE: u8 = 3 << 2;

/// The entries of the largest table.
const TABLE_LEN: usize = 256;
