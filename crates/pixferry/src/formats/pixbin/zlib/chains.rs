//! DEFLATE that also finds matches of only three bytes, as classic zlib does.
//!
//! zlib-rs looks for four or more. In smooth series of floats nearly every match has three.

use super::WINDOW_LEN;
use super::huffman::{LONGEST_MATCH, SHORTEST_MATCH, Token, Writer};

/// The tokens that share one pair of Huffman codes.
const BLOCK_TOKENS: usize = 32 << 10;
const HASH_BITS: u32 = 16;

/// From further back, the shortest match costs more than its bytes.
const SHORT_REACH: usize = 4096;
/// A match of this length is taken without looking for a longer one at the next byte.
const LONG_ENOUGH: usize = 16;

/// As [`words::deflate`](super::words::deflate), comparing up to `tries` earlier places for each match.
pub(super) fn deflate(data: &[u8], tries: usize) -> Vec<u8> {
    let mut finder = Finder::new(data, tries);
    let (mut writer, mut tokens) = (Writer::default(), Vec::new());
    let (mut at, mut pending) = (0, None);
    while at < data.len() {
        let found = pending.take().or_else(|| finder.longer_than(SHORTEST_MATCH - 1, at));
        if let Some((len @ ..LONG_ENOUGH, _)) = found {
            pending = finder.longer_than(len, at + 1);
        }
        let (token, len) = match found.filter(|_| pending.is_none()) {
            Some((len, back)) => (Token::Match { len: len as u16, distance: back as u16 }, len),
            None => (Token::Literal(data[at]), 1),
        };
        tokens.push(token);
        at += len;
        if tokens.len() == BLOCK_TOKENS || at == data.len() {
            writer.block(&tokens);
            tokens.clear();
        }
    }
    writer.finish()
}

/// Chains of the places whose first three bytes hash alike, latest first. Places count from 1 here,
/// so that 0 ends a chain.
struct Finder<'a> {
    data: &'a [u8],
    tries: usize,
    latest: Vec<u32>,
    /// For each place in the window, the one before it in its chain.
    earlier: Vec<u32>,
    chained: usize,
}

impl<'a> Finder<'a> {
    fn new(data: &'a [u8], tries: usize) -> Self {
        let (latest, earlier) = (vec![0; 1 << HASH_BITS], vec![0; WINDOW_LEN]);
        Self { data, tries, latest, earlier, chained: 0 }
    }

    #[inline(always)]
    fn hash(&self, at: usize) -> Option<usize> {
        let &[a, b, c] = self.data.get(at..)?.first_chunk()?;
        let mixed = u32::from_le_bytes([a, b, c, 0]).wrapping_mul(0x9E37_79B1);
        Some((mixed >> (32 - HASH_BITS)) as usize)
    }

    /// The length and distance of the best match at `at`, which must not go back between calls.
    #[inline(always)]
    fn longer_than(&mut self, mut longest: usize, at: usize) -> Option<(usize, usize)> {
        while self.chained < at {
            let latest = self.hash(self.chained)?;
            self.earlier[self.chained % WINDOW_LEN] = self.latest[latest];
            self.chained += 1;
            self.latest[latest] = self.chained as u32;
        }
        let mut link = self.latest[self.hash(at)?] as usize;
        let here = &self.data[at..self.data.len().min(at + LONGEST_MATCH)];
        let mut best = None;
        for _ in 0..self.tries {
            if link == 0 || at - link >= WINDOW_LEN || longest >= here.len() {
                break;
            }
            let start = link - 1;
            let there = &self.data[start..start + here.len()];
            if there[longest] == here[longest] {
                let len = here.iter().zip(there).take_while(|(a, b)| a == b).count();
                if len > longest {
                    (longest, best) = (len, Some((len, at - start)));
                }
            }
            link = self.earlier[start % WINDOW_LEN] as usize;
        }
        best.filter(|&(len, distance)| len > SHORTEST_MATCH || distance <= SHORT_REACH)
    }
}
