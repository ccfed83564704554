//! Inflating streams that are mostly long repeats, as flat cels are.
//!
//! zlib-rs copies a repeat that overlaps itself a byte at a time, and a run of one colour is just that. This
//! copies 16 bytes at a time, which as WebAssembly is 2 to 10 times as fast on the large cels of real sprites.
//! It gives up on anything unusual, and leaves the verdict to zlib-rs.

const LONGEST_CODE: usize = 15;
/// Codes up to this long are found by one look-up.
const TABLE_BITS: usize = 9;
const END_OF_BLOCK: usize = 256;
const CHUNK: usize = 16;

/// Whether the stream is large and packed well enough for this decoder to be the faster one.
#[cfg(not(feature = "c-codecs"))]
pub fn suits(packed: &[u8], out: &[u8]) -> bool {
    out.len() >= 8192 && out.len() / 24 >= packed.len()
}

/// Fills `out` from a raw DEFLATE stream, or leaves anything in it and returns `None`.
pub fn inflate_into(packed: &[u8], out: &mut [u8]) -> Option<()> {
    let (mut bits, mut at) = (Bits { bytes: packed, at: 0, ahead: 0 }, 0);
    // A block costs its tables, so a stream of tiny ones is not for this decoder.
    for _ in 0..2 + packed.len() / 64 {
        bits.refill()?;
        let is_last = bits.take(1) == 1;
        let (literals, distances) = match bits.take(2) {
            1 => fixed_codes()?,
            2 => read_codes(&mut bits)?,
            _ => return None,
        };
        while at < out.len() {
            bits.refill()?;
            match literals.read(&mut bits)? {
                byte @ ..END_OF_BLOCK => (out[at], at) = (byte as u8, at + 1),
                END_OF_BLOCK => break,
                symbol => {
                    let len = length(symbol - END_OF_BLOCK - 1, &mut bits)?;
                    let back = distance(distances.read(&mut bits)?, &mut bits)?;
                    repeat(out, at, back, len)?;
                    at += len;
                }
            }
        }
        if at == out.len() {
            return (bits.at.div_ceil(8) <= packed.len()).then_some(());
        }
        if is_last {
            break;
        }
    }
    None
}

#[inline(always)]
fn length(symbol: usize, bits: &mut Bits) -> Option<usize> {
    match symbol {
        ..8 => Some(3 + symbol),
        8..28 => Some(3 + ((4 + symbol % 4) << (symbol / 4 - 1)) + bits.take(symbol / 4 - 1)),
        28 => Some(258),
        _ => None,
    }
}

#[inline(always)]
fn distance(symbol: usize, bits: &mut Bits) -> Option<usize> {
    match symbol {
        ..4 => Some(1 + symbol),
        4..30 => Some(1 + ((2 + symbol % 2) << (symbol / 2 - 1)) + bits.take(symbol / 2 - 1)),
        _ => None,
    }
}

/// Writes `len` bytes at `at`, each a copy of the one `back` before it. It may spoil up to a chunk beyond them.
#[inline(always)]
fn repeat(out: &mut [u8], at: usize, back: usize, len: usize) -> Option<()> {
    let span = out.get_mut(at.checked_sub(back)?..).filter(|span| span.len() >= back + len)?;
    let padded = len.next_multiple_of(CHUNK);
    let has_room = span.len() >= back + padded;
    if has_room && back >= CHUNK {
        for from in (0..padded).step_by(CHUNK) {
            let chunk: [u8; CHUNK] = *span[from..].first_chunk()?;
            *span[from + back..].first_chunk_mut()? = chunk;
        }
    } else if has_room && matches!(back, 1 | 2 | 4) {
        // Those distances are powers of two, so the mask gives the remainder.
        let word: [u8; 4] = std::array::from_fn(|n| span[n & (back - 1)]);
        let chunk: [u8; CHUNK] = bytemuck::cast([word; 4]);
        span[back..back + padded].as_chunks_mut().0.fill(chunk);
    } else {
        (0..len).for_each(|from| span[from + back] = span[from]);
    }
    Some(())
}

/// Reads from the lowest bit up. Past the end it finds zeros.
struct Bits<'a> {
    bytes: &'a [u8],
    /// In bits. `suits` keeps the stream short enough for that.
    at: usize,
    ahead: u64,
}

impl Bits<'_> {
    /// Readies 57 bits, which is enough for a length and a distance.
    #[inline(always)]
    fn refill(&mut self) -> Option<()> {
        let rest = self.bytes.get(self.at / 8..)?;
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        self.ahead = word >> (self.at % 8);
        Some(())
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> usize {
        let value = self.ahead as usize & ((1 << count) - 1);
        (self.ahead, self.at) = (self.ahead >> count, self.at + count);
        value
    }
}

/// A canonical Huffman code.
struct Code {
    /// By the next bits: the symbol times 16, plus the length of its code. 0 where that is too long.
    table: [u16; 1 << TABLE_BITS],
    /// How many codes have each length.
    counts: [usize; LONGEST_CODE + 1],
    /// In the order of their codes.
    symbols: Vec<u16>,
}

impl Code {
    /// `None` unless every string of bits means one thing.
    fn new(lengths: &[u8]) -> Option<Self> {
        let used = || (0..).zip(lengths).filter(|(_, len)| **len > 0);
        let mut counts = [0; LONGEST_CODE + 1];
        used().for_each(|(_, &len)| counts[usize::from(len)] += 1);
        // The next code of each length, and its place among the symbols.
        let (mut next, mut code, mut place) = ([(0, 0); LONGEST_CODE + 1], 0, 0);
        for len in 1..=LONGEST_CODE {
            next[len] = (code * 2, place);
            (code, place) = (code * 2 + counts[len], place + counts[len]);
        }
        if code != 1 << LONGEST_CODE {
            return None;
        }
        let (mut table, mut symbols) = ([0; 1 << TABLE_BITS], vec![0; place]);
        for (symbol, &len) in used() {
            let (code, place) = next[usize::from(len)];
            (next[usize::from(len)], symbols[place]) = ((code + 1, place + 1), symbol);
            if usize::from(len) <= TABLE_BITS {
                let first = usize::from((code as u16).reverse_bits() >> (16 - len));
                for entry in table[first..].iter_mut().step_by(1 << len) {
                    *entry = symbol * 16 + u16::from(len);
                }
            }
        }
        Some(Self { table, counts, symbols })
    }

    #[inline(always)]
    fn read(&self, bits: &mut Bits) -> Option<usize> {
        let entry = usize::from(self.table[bits.ahead as usize % self.table.len()]);
        if entry > 0 {
            bits.take(entry % 16);
            return Some(entry / 16);
        }
        let (mut offset, mut place) = (0, 0);
        for &count in &self.counts[1..] {
            offset = offset * 2 + bits.take(1);
            if offset < count {
                return Some(self.symbols[place + offset].into());
            }
            (offset, place) = (offset - count, place + count);
        }
        None
    }
}

fn fixed_codes() -> Option<(Code, Code)> {
    let mut lengths = [8; 288];
    lengths[144..256].fill(9);
    lengths[256..280].fill(7);
    Code::new(&lengths).zip(Code::new(&[5; 32]))
}

/// Reads the head of a block that brings its own codes.
fn read_codes(bits: &mut Bits) -> Option<(Code, Code)> {
    const ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
    let (literals, distances, listed) = (257 + bits.take(5), 1 + bits.take(5), 4 + bits.take(4));
    let mut own_lengths = [0; ORDER.len()];
    bits.refill()?;
    ORDER[..listed].iter().for_each(|&symbol| own_lengths[symbol] = bits.take(3) as u8);
    let (code, mut lengths) = (Code::new(&own_lengths)?, Vec::new());
    while lengths.len() < literals + distances {
        bits.refill()?;
        let (len, times) = match code.read(bits)? {
            16 => (*lengths.last()?, 3 + bits.take(2)),
            17 => (0, 3 + bits.take(3)),
            18 => (0, 11 + bits.take(7)),
            len => (len as u8, 1),
        };
        lengths.resize(lengths.len() + times, len);
    }
    let fits = literals <= 286 && distances <= 30 && lengths.len() == literals + distances;
    if !fits || lengths[END_OF_BLOCK] == 0 {
        return None;
    }
    Code::new(&lengths[..literals]).zip(Code::new(&lengths[literals..]))
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use zlib_rs::{DeflateConfig, Inflate, InflateFlush};

    /// Stretches of noise, and of repeats at every kind of distance.
    fn sample(rng: &mut Rng) -> Vec<u8> {
        let mut data = vec![0; 40];
        for _ in 0..rng.usize(1..300) {
            data.extend((0..rng.usize(..6)).map(|_| rng.u8(..) & rng.u8(..)));
            let farthest = if rng.bool() { 20 } else { data.len() };
            let back = rng.usize(1..=farthest);
            (0..rng.usize(..600)).for_each(|_| data.push(data[data.len() - back]));
        }
        data
    }

    fn packed(data: &[u8], level: i32) -> Vec<u8> {
        let config = DeflateConfig { window_bits: -15, mem_level: 3, ..DeflateConfig::new(level) };
        zlib_rs::compress_slice(&mut vec![0; data.len() + 200], data, config).0.to_vec()
    }

    fn ours(packed: &[u8], len: usize) -> Option<Vec<u8>> {
        let mut out = vec![0xAA; len];
        super::inflate_into(packed, &mut out).map(|()| out)
    }

    #[test]
    fn inflates_what_zlib_packed() {
        let mut rng = Rng::with_seed(1);
        for level in (1..=9).cycle().take(90) {
            let data = sample(&mut rng);
            assert!(ours(&packed(&data, level), data.len()) == Some(data));
        }
    }

    #[test]
    fn takes_of_damaged_streams_only_what_zlib_takes() {
        let (mut rng, mut taken) = (Rng::with_seed(2), 0);
        for _ in 0..30 {
            let data = sample(&mut rng);
            let whole = packed(&data, 6);
            for _ in 0..40 {
                let (mut damaged, at) = (whole.clone(), rng.usize(..whole.len()));
                if rng.u8(..4) == 0 {
                    damaged.truncate(at);
                } else {
                    damaged[at] ^= 1 << rng.u8(..8);
                }
                let Some(found) = ours(&damaged, data.len()) else { continue };
                let (mut zlib, mut expected) = (Inflate::new(false, 15), vec![0; data.len()]);
                _ = zlib.decompress(&damaged, &mut expected, InflateFlush::Finish);
                assert!(zlib.total_out() == data.len() as u64 && found == expected);
                taken += 1;
            }
        }
        assert!(taken > 50, "{taken}");
    }
}
