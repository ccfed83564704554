//! LZW for pixels that may each be either of two indices, as one that stays may be transparent or its own colour.

use super::lzw::{CODE_BITS, Strings};
use crate::formats::images::bits::BitWriter;

/// A full table is judged by this many codes at a time.
const WINDOW: usize = 256;

/// When a full table is given up. GIF lets it serve on as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clearing {
    WhenFull,
    /// Once it packs worse than it did while it was growing.
    WhenStale,
    Never,
}

/// The stream, and whether the table became full.
pub(super) fn compress(either: [&[u8]; 2], code_size: u8, clearing: Clearing) -> (Vec<u8>, bool) {
    let (clear, len) = (1 << code_size, either[0].len());
    let mut search =
        Search { either, strings: Strings::new(clear), reached: [Vec::new(), Vec::new()] };
    let mut out = BitWriter::default();
    out.put(clear, search.strings.code_len());
    let (mut at, mut previous, mut has_filled) = (0, None, false);
    // The pixels and bits at the last clearing, then those that filling took, and the window so far.
    let (mut start, mut filling, mut window) = ((0, 0), None, (0, 0));
    while at < len {
        let (code, taken) = search.take_longest(at, previous);
        out.put(code, search.strings.code_len());
        (at, previous) = (at + taken, Some(code));
        if !search.is_full() || at == len {
            continue;
        }
        has_filled = true;
        let (pixels, bits) = *filling.get_or_insert((at - start.0, out.len() - start.1));
        window = (window.0 + taken, window.1 + 1);
        let is_stale = window.1 == WINDOW
            && (std::mem::take(&mut window).0 as u64) * (bits as u64)
                < (pixels as u64) * (WINDOW as u64) * u64::from(CODE_BITS);
        if clearing == Clearing::WhenFull || (clearing == Clearing::WhenStale && is_stale) {
            out.put(clear, CODE_BITS);
            (search.strings, previous) = (Strings::new(clear), None);
            (start, filling, window) = ((at, out.len()), None, (0, 0));
        }
    }
    // A reader expects one more string, and so may expect a longer code.
    search.strings.next_code += u32::from(!search.is_full());
    out.put(clear + 1, search.strings.code_len());
    (out.finish(), has_filled)
}

struct Search<'a> {
    either: [&'a [u8]; 2],
    strings: Strings,
    /// The codes of all strings that match so far, and room for those that are one longer.
    reached: [Vec<u32>; 2],
}

impl Search<'_> {
    fn is_full(&self) -> bool {
        self.strings.next_code == 1 << CODE_BITS
    }

    /// The code and length of the longest string at `at`. The previous string with its first index gets the next code.
    fn take_longest(&mut self, at: usize, previous: Option<u32>) -> (u32, usize) {
        let growing = previous.filter(|_| !self.is_full());
        let [first, second] = self.either.map(|indices| indices[at]);
        let mut best = (first, self.longest_from(at, first, growing));
        if second != first {
            let other = self.longest_from(at, second, growing);
            best = if other.1 > best.1.1 { (second, other) } else { best };
        }
        if let Some(previous) = growing {
            self.strings.add(previous, best.0);
            self.strings.next_code += 1;
        }
        best.1
    }

    /// A string may be the very one that its own first index completes, so that is in the table meanwhile.
    fn longest_from(&mut self, at: usize, first: u8, growing: Option<u32>) -> (u32, usize) {
        let slot = growing.map(|previous| self.strings.add(previous, first));
        let [reached, longer] = &mut self.reached;
        reached.clear();
        reached.push(first.into());
        let mut len = 1;
        for (&one, &other) in self.either[0][at + 1..].iter().zip(&self.either[1][at + 1..]) {
            longer.clear();
            for &code in &*reached {
                longer.extend(self.strings.find(code, one));
                if other != one {
                    longer.extend(self.strings.find(code, other));
                }
            }
            if longer.is_empty() {
                break;
            }
            std::mem::swap(reached, longer);
            len += 1;
        }
        slot.into_iter().for_each(|slot| self.strings.take_back(slot));
        (reached[0], len)
    }
}

#[cfg(test)]
mod tests {
    use super::super::lzw::expand;
    use super::*;

    #[test]
    fn every_pixel_comes_back_as_one_of_its_two_indices() {
        let mut random = fastrand::Rng::with_seed(8);
        for (code_size, len) in
            (2..=8).flat_map(|size| [1, 3, 40, 700, 40_000].map(|len| (size, len)))
        {
            let run = |_| vec![random.u8(..) >> random.u8(8 - code_size..8); random.usize(1..5)];
            let own: Vec<u8> = (0..len).flat_map(run).collect();
            let thin: Vec<u8> =
                own.iter().map(|&index| if random.bool() { 0 } else { index }).collect();
            for clearing in [Clearing::WhenFull, Clearing::WhenStale, Clearing::Never] {
                let mut out = vec![0; own.len()];
                expand(
                    compress([&thin, &own], code_size, clearing).0.chunks(255),
                    code_size,
                    &mut out,
                )
                .unwrap();
                assert!((0..out.len()).all(|at| out[at] == own[at] || out[at] == thin[at]));
            }
        }
    }
}
