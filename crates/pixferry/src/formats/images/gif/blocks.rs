//! The bytes of a GIF's frames, and of the file around them.

use super::*;
use crate::bytes::Put;
use crate::formats::images::changes::Change;
use crate::formats::images::patch::Disposal;
use crate::pixels::{Rgba, Size};

/// In the screen's flags: the colours were chosen from 8 bits in a channel.
const FULL_COLOR_RESOLUTION: u8 = 0x70;

/// A frame as it is stored.
pub(super) struct Frame<'a> {
    /// For its area and disposal.
    pub change: &'a Change,
    pub delay: u16,
    /// `None` for the global table.
    pub table: Option<&'a [Rgba]>,
    pub transparent: Option<u8>,
    pub indices: &'a [u8],
}

impl Frame<'_> {
    pub fn to_bytes(&self) -> Vec<u8> {
        let code_size = code_size(self.indices);
        self.around(code_size, &lzw::compress(self.indices, code_size))
    }

    /// The block around indices that are compressed already.
    pub fn around(&self, code_size: u8, stream: &[u8]) -> Vec<u8> {
        let disposal = match self.change.disposal {
            Disposal::Keep => DISPOSAL_KEEP,
            Disposal::Clear => DISPOSAL_CLEAR,
            Disposal::Restore => DISPOSAL_RESTORE,
        };
        let mut block = Vec::new();
        block.put(&[EXTENSION, GRAPHIC_CONTROL, 4, disposal]).le(self.delay).zeros(2);
        if let Some(index) = self.transparent {
            Self::name_transparent(&mut block, index);
        }

        let area = self.change.area();
        block
            .put(&[IMAGE])
            .le(area.x as u16)
            .le(area.y as u16)
            .le(area.width as u16)
            .le(area.height as u16);
        block.push(self.table.map_or(0, table_flags));
        if let Some(table) = self.table {
            put_table(&mut block, table);
        }

        block.push(code_size);
        for piece in stream.chunks(u8::MAX.into()) {
            block.put(&[piece.len() as u8]).put(piece);
        }
        block.push(0);
        block
    }

    /// Sets the transparent entry in the graphic control that `block` starts with.
    pub fn name_transparent(block: &mut [u8], index: u8) {
        block[3] |= HAS_TRANSPARENCY;
        block[6] = index;
    }
}

/// All the frames of a file, and the table that they share.
#[derive(Default)]
pub(super) struct Body {
    pub global: Vec<Rgba>,
    /// Players that know no clear canvas show this entry.
    pub background: u8,
    pub frames: Vec<u8>,
}

impl Body {
    pub fn into_file(self, size: Size, plays: u16) -> Vec<u8> {
        let mut file = Vec::new();
        file.put(b"GIF89a").le(size.width as u16).le(size.height as u16);
        file.put(&[table_flags(&self.global) | FULL_COLOR_RESOLUTION, self.background, 0]);
        put_table(&mut file, &self.global);
        // The count is of the plays after the first, but 0 is for ever.
        if plays != 1 {
            file.put(&[EXTENSION, APPLICATION, LOOPING.len() as u8]).put(LOOPING);
            file.put(&[3, 1]).le(plays.saturating_sub(1)).put(&[0]);
        }
        file.put(&self.frames).put(&[TRAILER]);
        file
    }
}

/// The bits in the largest index, or the fewest that GIF allows.
pub(super) fn code_size(indices: &[u8]) -> u8 {
    let used_bits = indices.iter().fold(0, |all, index| all | index);
    (u8::BITS - used_bits.leading_zeros()).max(2) as u8
}

fn padded_len(table: &[Rgba]) -> usize {
    table.len().next_power_of_two().max(2)
}

fn table_flags(table: &[Rgba]) -> u8 {
    HAS_PALETTE | (padded_len(table).ilog2() - 1) as u8
}

fn put_table(file: &mut Vec<u8>, table: &[Rgba]) {
    file.extend(table.iter().flat_map(|color| [color.r, color.g, color.b]));
    file.zeros(3 * (padded_len(table) - table.len()));
}
