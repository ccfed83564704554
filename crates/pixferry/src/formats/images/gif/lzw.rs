//! GIF's LZW. The `weezl` crate expands it.
//!
//! Compression takes a short cut through the runs of index 0 that make up most of a sprite or of a
//! changed frame. On those it is 3 to 6 times as fast as `weezl`, for the same size.

use weezl::BitOrder;
use weezl::decode::Configuration;

use crate::error::{Error, Result};
use crate::formats::images::bits::BitWriter;

pub(super) const CODE_BITS: u32 = 12;
const SLOTS: usize = 1 << 14;

/// Compresses indices that each fit in `code_size` (2 to 8) bits.
pub(super) fn compress(indices: &[u8], code_size: u8) -> Vec<u8> {
    let clear = 1 << code_size;
    let mut out = BitWriter::default();
    let mut strings = Strings::new(clear);
    out.put(clear, strings.code_len());
    let mut rest = indices;
    while !rest.is_empty() {
        let (code, len) = strings.take_longest(rest);
        out.put(code, strings.code_len());
        rest = &rest[len..];
        strings.next_code += 1;
        if strings.next_code == 1 << CODE_BITS && !rest.is_empty() {
            out.put(clear, CODE_BITS);
            strings = Strings::new(clear);
        }
    }
    out.put(clear + 1, strings.code_len());
    out.finish()
}

/// The strings that have a code.
pub(super) struct Strings {
    /// Open addressing. Each holds a string's last index, the code of the rest, and its own code.
    slots: Vec<u32>,
    /// The codes of one zero, two zeros, and so on.
    zero_runs: Vec<u32>,
    pub next_code: u32,
}

impl Strings {
    pub fn new(clear: u32) -> Self {
        Self { slots: vec![0; SLOTS], zero_runs: vec![0], next_code: clear + 2 }
    }

    /// The bits in a code, which are those of the highest that is in use.
    pub fn code_len(&self) -> u32 {
        (self.next_code - 1).ilog2() + 1
    }

    /// The code and length of the longest known start of `indices`. That start with one more index
    /// gets the next code.
    #[inline(always)]
    fn take_longest(&mut self, indices: &[u8]) -> (u32, usize) {
        let (mut code, mut len) = (u32::from(indices[0]), 1);
        if code == 0 {
            len = leading_zeros(&indices[..indices.len().min(self.zero_runs.len())]);
            code = self.zero_runs[len - 1];
            if indices.get(len) == Some(&0) {
                self.zero_runs.push(self.next_code);
                return (code, len);
            }
        }
        for &index in &indices[len..] {
            let key = u32::from(index) << CODE_BITS | code;
            let mut slot = first_slot(code, index);
            loop {
                slot %= SLOTS;
                match self.slots[slot] {
                    0 => {
                        self.slots[slot] = key << CODE_BITS | self.next_code;
                        return (code, len);
                    }
                    found if found >> CODE_BITS == key => {
                        (code, len) = (found % (1 << CODE_BITS), len + 1);
                        break;
                    }
                    _ => slot += 1,
                }
            }
        }
        (code, len)
    }

    /// The code of a string with one more index. Runs of zeros are found only if they came through [`add`](Self::add).
    #[inline(always)]
    pub fn find(&self, code: u32, index: u8) -> Option<u32> {
        let key = u32::from(index) << CODE_BITS | code;
        let tried = (first_slot(code, index)..).map(|slot| self.slots[slot % SLOTS]);
        let found = tried.take_while(|&found| found != 0).find(|found| found >> CODE_BITS == key);
        found.map(|found| found % (1 << CODE_BITS))
    }

    /// Enters a string with one more index under the next code, and returns its slot.
    pub fn add(&mut self, code: u32, index: u8) -> usize {
        let mut slot = first_slot(code, index) % SLOTS;
        while self.slots[slot] != 0 {
            slot = (slot + 1) % SLOTS;
        }
        self.slots[slot] = (u32::from(index) << CODE_BITS | code) << CODE_BITS | self.next_code;
        slot
    }

    /// Undoes the latest [`add`](Self::add).
    pub fn take_back(&mut self, slot: usize) {
        self.slots[slot] = 0;
    }
}

/// Only the shift and the xor wait for the code before.
#[inline(always)]
fn first_slot(code: u32, index: u8) -> usize {
    (u32::from(index).wrapping_mul(0x9E37_79B1) >> 18 ^ code << 2) as usize
}

fn leading_zeros(indices: &[u8]) -> usize {
    let whole = 8 * indices.as_chunks::<8>().0.iter().take_while(|&&word| word == [0; 8]).count();
    whole + indices[whole..].iter().take_while(|&&index| index == 0).count()
}

/// Fills `out` from the pieces of a stream. Whatever they hold beyond that is ignored.
pub(super) fn expand<'a>(
    pieces: impl Iterator<Item = &'a [u8]>,
    code_size: u8,
    out: &mut [u8],
) -> Result<()> {
    if !(1..=8).contains(&code_size) {
        return Err(Error::mismatch("code size", "1 to 8", code_size));
    }
    let mut decoder =
        Configuration::new(BitOrder::Lsb, code_size).with_yield_on_full_buffer(true).build();
    let mut filled = 0;
    for mut piece in pieces {
        while filled < out.len() {
            let step = decoder.decode_bytes(piece, &mut out[filled..]);
            (piece, filled) = (&piece[step.consumed_in..], filled + step.consumed_out);
            if step.status.is_err() && filled < out.len() {
                return Err(Error::malformed(
                    "image data is damaged: it has a code that is not in use",
                ));
            }
            if step.consumed_in == 0 && step.consumed_out == 0 {
                break;
            }
        }
    }
    if filled < out.len() {
        return Err(Error::mismatch("image data", format!("{} pixels", out.len()), filled));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn indices_survive_many_full_tables() {
        let mut random = fastrand::Rng::with_seed(8);
        for code_size in 2..=8 {
            let run = |_| vec![random.u8(..) >> random.u8(8 - code_size..8); random.usize(1..9)];
            let indices: Vec<u8> = (0..30_000).flat_map(run).collect();
            let mut out = vec![0; indices.len()];
            expand(compress(&indices, code_size).chunks(255), code_size, &mut out).unwrap();
            assert!(out == indices);
        }
    }

    #[test]
    fn an_early_end_code_is_an_error() {
        let error = expand(compress(&[1, 2, 3], 2).chunks(255), 2, &mut [0; 4]).unwrap_err();
        assert_eq!(error.to_string(), "image data: expected 4 pixels, found 3");
    }
}
