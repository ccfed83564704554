//! GIF's LZW. Compression takes a short cut through the runs of index 0 that make up most of a
//! changed frame.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::formats::images::bits::BitWriter;

const CODE_BITS: u32 = 12;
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
struct Strings {
    /// Open addressing. Each holds a string's last index, the code of the rest, and its own code.
    slots: Vec<u32>,
    /// The codes of one zero, two zeros, and so on.
    zero_runs: Vec<u32>,
    next_code: u32,
}

impl Strings {
    fn new(clear: u32) -> Self {
        Self { slots: vec![0; SLOTS], zero_runs: vec![0], next_code: clear + 2 }
    }

    /// The bits in a code, which are those of the highest that is in use.
    fn code_len(&self) -> u32 {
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
            // Only the shift and the xor wait for the code before.
            let mut slot = (u32::from(index).wrapping_mul(0x9E37_79B1) >> 18 ^ code << 2) as usize;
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
}

fn leading_zeros(indices: &[u8]) -> usize {
    let whole = 8 * indices.as_chunks::<8>().0.iter().take_while(|&&word| word == [0; 8]).count();
    whole + indices[whole..].iter().take_while(|&&index| index == 0).count()
}

/// Fills `out`. Whatever the stream holds beyond that is ignored.
pub(super) fn expand<'a>(
    mut data: impl Iterator<Item = &'a u8>,
    code_size: u8,
    out: &mut [u8],
) -> Result<()> {
    if !(1..=8).contains(&code_size) {
        return Err(Error::mismatch("code size", "1 to 8", code_size));
    }
    let clear = 1usize << code_size;
    let (end, first_string) = (clear + 1, clear + 2);
    // Every string has been written before, so its code needs only to say where.
    let mut strings: Vec<Range<usize>> = Vec::new();
    let (mut bits, mut bits_len, mut filled) = (0usize, 0, 0);
    'codes: while filled < out.len() {
        let code_len = (first_string + strings.len() - 1).ilog2() + 1;
        while bits_len < code_len {
            let Some(&byte) = data.next() else { break 'codes };
            (bits, bits_len) = (bits | usize::from(byte) << bits_len, bits_len + 8);
        }
        let code = bits % (1 << code_len);
        (bits, bits_len) = (bits >> code_len, bits_len - code_len);

        let start = filled;
        filled += match code.checked_sub(first_string).map(|number| strings.get(number)) {
            Some(Some(string)) => repeat(out, string.clone(), start),
            Some(None) => return Err(Error::mismatch("image data", "a code in use", code)),
            None if code == end => break,
            None if code == clear => {
                strings.clear();
                continue;
            }
            None => {
                out[start] = code as u8;
                1
            }
        };
        if first_string + strings.len() < 1 << CODE_BITS {
            strings.push(start..filled + 1);
        }
    }
    if filled < out.len() {
        return Err(Error::mismatch("image data", format!("{} pixels", out.len()), filled));
    }
    Ok(())
}

/// Copies as much of `string` to `at` as fits, and returns how much that is. The newest string
/// ends with the very index that it starts this copy with, so the last is copied on its own.
fn repeat(out: &mut [u8], string: Range<usize>, at: usize) -> usize {
    let last = string.len().min(out.len() - at) - 1;
    out.copy_within(string.start..string.start + last, at);
    out[at + last] = out[string.start + last];
    last + 1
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
            expand(compress(&indices, code_size).iter(), code_size, &mut out).unwrap();
            assert!(out == indices);
        }
    }

    #[test]
    fn an_early_end_code_is_an_error() {
        let error = expand(compress(&[1, 2, 3], 2).iter(), 2, &mut [0; 4]).unwrap_err();
        assert_eq!(error.to_string(), "image data: expected 4 pixels, found 3");
    }
}
