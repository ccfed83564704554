//! Pixels and repeats as symbols, and the symbols as bits.

use bytemuck::Pod;

use super::matching::Repeat;
use super::prefix_code::PrefixCode;
use crate::formats::images::bits::BitWriter;

/// The green alphabet goes on with the lengths of repeats, and then with the cache's slots.
pub(super) const FIRST_LENGTH_SYMBOL: usize = 256;
pub(super) const FIRST_CACHE_SYMBOL: usize = FIRST_LENGTH_SYMBOL + 24;
const DISTANCE_SYMBOLS: usize = 40;
const CACHE_HASH: u32 = 0x1E35_A7BD;

/// The five codes of a picture, in the order that they are described.
#[derive(Clone, Copy)]
pub(super) enum Alphabet {
    Green,
    Red,
    Blue,
    Alpha,
    Distance,
}

/// How often each symbol of each alphabet occurs.
pub(super) type Counts = [Vec<u32>; 5];

/// A pixel as it is coded.
pub(super) trait Pixel: Pod {
    /// Whether it has more than the green channel, where a lone byte goes.
    const HAS_COLOR: bool;
    fn argb(self) -> u32;
}

impl Pixel for u8 {
    const HAS_COLOR: bool = false;
    fn argb(self) -> u32 {
        u32::from(self) << 8
    }
}

impl Pixel for u32 {
    const HAS_COLOR: bool = true;
    fn argb(self) -> u32 {
        self
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Picture,
    /// The data of a transform.
    Table,
}

/// Pixels, and the choices made for coding them.
#[derive(Clone)]
pub(super) struct Coded<'a, P> {
    pub pixels: &'a [P],
    pub repeats: Vec<Repeat>,
    /// Recent colours are named by a hash of this many bits; 0 for none.
    pub cache_bits: u32,
}

impl<'a, P: Pixel> Coded<'a, P> {
    pub fn plain(pixels: &'a [P]) -> Self {
        Self { pixels, repeats: Vec::new(), cache_bits: 0 }
    }

    pub fn put(&self, role: Role, out: &mut BitWriter) {
        self.put_cache_size(out);
        if role == Role::Picture {
            // One set of codes serves everywhere.
            out.flag(false);
        }
        let codes = self.counts().map(|counts| PrefixCode::describe(&counts, out));
        self.for_each_symbol(|_, alphabet, symbol, (extra, extra_bits)| {
            codes[alphabet as usize].put(symbol, out);
            out.put(extra, extra_bits);
        });
    }

    pub fn put_cache_size(&self, out: &mut BitWriter) {
        out.flag(self.cache_bits > 0);
        if self.cache_bits > 0 {
            out.put(self.cache_bits, 4);
        }
    }

    /// The bits that it takes.
    pub fn len(&self) -> usize {
        let mut out = BitWriter::default();
        self.put(Role::Table, &mut out);
        out.len()
    }

    /// Takes the best of these sizes, which rise, and returns the bits that it then takes.
    pub fn choose_cache(&mut self, sizes: &[u32]) -> usize {
        let mut best = (usize::MAX, 0);
        // Lone bytes are as short as their places in a cache.
        let has_color = self.pixels.iter().any(|pixel| pixel.argb() & !0xFF00 != 0);
        let most = if has_color { self.pixels.len().ilog2() } else { 0 };
        for &size in sizes.iter().filter(|&&size| size <= most) {
            self.cache_bits = size;
            best = best.min((self.len(), size));
        }
        self.cache_bits = best.1;
        best.0
    }

    pub fn no_counts(&self) -> Counts {
        let sizes =
            [FIRST_CACHE_SYMBOL + Cache::len(self.cache_bits), 256, 256, 256, DISTANCE_SYMBOLS];
        sizes.map(|symbols| vec![0; symbols])
    }

    pub fn counts(&self) -> Counts {
        let mut counts = self.no_counts();
        self.for_each_symbol(|_, alphabet, symbol, _| counts[alphabet as usize][symbol] += 1);
        counts
    }

    /// Gives each symbol after the place where it starts, with the value and number of the plain bits that follow it.
    #[inline(always)]
    pub fn for_each_symbol(&self, mut visit: impl FnMut(usize, Alphabet, usize, (u32, u32))) {
        let mut cache = Cache::new(self.cache_bits);
        let end = Repeat { start: self.pixels.len() as u32, ..Repeat::default() };
        let mut at = 0;
        for repeat in self.repeats.iter().chain([&end]) {
            for (at, pixel) in (at..).zip(&self.pixels[at..repeat.start as usize]) {
                if let Some(slot) = cache.recall(pixel.argb()) {
                    visit(at, Alphabet::Green, FIRST_CACHE_SYMBOL + slot, (0, 0));
                    continue;
                }
                let [alpha, red, green, blue] = pixel.argb().to_be_bytes().map(usize::from);
                visit(at, Alphabet::Green, green, (0, 0));
                if P::HAS_COLOR {
                    visit(at, Alphabet::Red, red, (0, 0));
                    visit(at, Alphabet::Blue, blue, (0, 0));
                    visit(at, Alphabet::Alpha, alpha, (0, 0));
                }
            }
            at = (repeat.start + repeat.len) as usize;
            if repeat.len > 0 {
                let (symbol, extra) = split_number(repeat.len);
                visit(repeat.start as usize, Alphabet::Green, FIRST_LENGTH_SYMBOL + symbol, extra);
                let (symbol, extra) = split_number(repeat.distance_code);
                visit(repeat.start as usize, Alphabet::Distance, symbol, extra);
            }
            if self.cache_bits > 0 {
                for pixel in &self.pixels[repeat.start as usize..at] {
                    cache.recall(pixel.argb());
                }
            }
        }
    }
}

/// The colours that were seen last, by their hash.
pub(super) struct Cache {
    slots: Vec<Option<u32>>,
    bits: u32,
}

impl Cache {
    pub fn new(bits: u32) -> Self {
        Self { slots: vec![None; Self::len(bits)], bits }
    }

    fn len(bits: u32) -> usize {
        if bits > 0 { 1 << bits } else { 0 }
    }

    /// Notes a colour, and gives its slot if it was there already.
    #[inline(always)]
    pub fn recall(&mut self, color: u32) -> Option<usize> {
        let slot = (u64::from(color.wrapping_mul(CACHE_HASH)) >> (32 - self.bits)) as usize;
        (self.slots.get_mut(slot)?.replace(color) == Some(color)).then_some(slot)
    }
}

/// A length or distance as a symbol for its two highest bits, and the rest as plain bits.
pub(super) fn split_number(number: u32) -> (usize, (u32, u32)) {
    let value = number - 1;
    if value < 4 {
        return (value as usize, (0, 0));
    }
    let extra_bits = value.ilog2() - 1;
    ((2 * extra_bits + (value >> extra_bits)) as usize, (value % (1 << extra_bits), extra_bits))
}
