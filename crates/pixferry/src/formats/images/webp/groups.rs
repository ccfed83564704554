//! Several sets of codes in one picture, each for the squares that are alike.

use super::coded::{Coded, Counts, Role};
use super::matching::find_repeats;
use super::parsing::prices;
use super::prefix_code::PrefixCode;
use crate::formats::images::bits::BitWriter;

/// With fewer symbols than this for each, a set of codes does not earn its description.
const FEWEST_SYMBOLS: usize = 600;
const MOST_GROUPS: usize = 32;
/// Squares are enlarged until they hold this many symbols on average.
const SYMBOLS_IN_SQUARE: usize = 24;
const ROUNDS: usize = 4;

struct Squares<'a> {
    coded: &'a Coded<'a, u32>,
    width: usize,
    side_bits: u32,
    /// The alphabet and number of each symbol, in the square where it starts.
    symbols: Vec<Vec<(u8, u16)>>,
}

/// `start` with the picture after it, or `None` if it is too small to try.
pub(super) fn put(coded: &Coded<u32>, width: usize, start: &BitWriter) -> Option<BitWriter> {
    let total = coded.counts()[0].iter().sum::<u32>() as usize;
    if total < 2 * FEWEST_SYMBOLS {
        return None;
    }
    let (squares, mut best) = (Squares::new(coded, width, total), None::<BitWriter>);
    let mut groups = vec![0; squares.symbols.len()];
    let mut count = 1;
    while count < MOST_GROUPS && 2 * count * FEWEST_SYMBOLS <= total {
        squares.halve(&mut groups, count);
        count *= 2;
        (0..ROUNDS).for_each(|_| squares.regroup(&mut groups, count));
        let out = squares.put(&groups, start.clone());
        if best.as_ref().is_some_and(|best| best.len() <= out.len()) {
            break;
        }
        best = Some(out);
    }
    best
}

impl<'a> Squares<'a> {
    fn new(coded: &'a Coded<'a, u32>, width: usize, total: usize) -> Self {
        let area = coded.pixels.len();
        let side_bits = ((area / total).max(1) * SYMBOLS_IN_SQUARE).ilog2().div_ceil(2).clamp(2, 9);
        let mut squares = Self { coded, width, side_bits, symbols: Vec::new() };
        let mut symbols = vec![Vec::new(); squares.around(area - 1) + 1];
        coded.for_each_symbol(|at, alphabet, symbol, _| {
            symbols[squares.around(at)].push((alphabet as u8, symbol as u16));
        });
        squares.symbols = symbols;
        squares
    }

    fn across(&self) -> usize {
        self.width.div_ceil(1 << self.side_bits)
    }

    fn around(&self, at: usize) -> usize {
        ((at / self.width) >> self.side_bits) * self.across()
            + ((at % self.width) >> self.side_bits)
    }

    fn counts(&self, groups: &[u8], count: usize) -> Vec<Counts> {
        let mut counts = vec![self.coded.no_counts(); count];
        for (symbols, &group) in self.symbols.iter().zip(groups) {
            for &(alphabet, symbol) in symbols {
                counts[usize::from(group)][usize::from(alphabet)][usize::from(symbol)] += 1;
            }
        }
        counts
    }

    /// What a square costs in a group.
    fn pricer(&self, groups: &[u8], count: usize) -> impl Fn(usize, usize) -> f64 + use<'_, 'a> {
        let all = self
            .counts(groups, count)
            .into_iter()
            .map(|counts| counts.map(|counts| prices(&counts)));
        let all: Vec<_> = all.collect();
        move |square, group| {
            let price = |&(alphabet, symbol): &(u8, u16)| {
                all[group][usize::from(alphabet)][usize::from(symbol)]
            };
            self.symbols[square].iter().map(price).sum()
        }
    }

    /// The squares that their group serves worst start a new one.
    fn halve(&self, groups: &mut [u8], count: usize) {
        let cost = self.pricer(groups, count);
        for group in 0..count {
            let is_member = |&square: &usize| {
                usize::from(groups[square]) == group && !self.symbols[square].is_empty()
            };
            let rated = |square| (cost(square, group) / self.symbols[square].len() as f64, square);
            let mut members: Vec<_> = (0..groups.len()).filter(is_member).map(rated).collect();
            members.sort_by(|a, b| a.0.total_cmp(&b.0));
            members[members.len() / 2..]
                .iter()
                .for_each(|&(_, square)| groups[square] = (group + count) as u8);
        }
    }

    /// Moves each square to its cheapest group. Leaving its neighbour's costs a little.
    fn regroup(&self, groups: &mut [u8], count: usize) {
        let (cost, mut last) = (self.pricer(groups, count), 0);
        for (square, own) in groups.iter_mut().enumerate() {
            let costs = (0..count)
                .map(|group| (cost(square, group) + if group == last { 0.0 } else { 3.0 }, group));
            last = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, group)| group);
            *own = last as u8;
        }
    }

    fn put(&self, groups: &[u8], mut out: BitWriter) -> BitWriter {
        let mut used = groups.to_vec();
        used.sort_unstable();
        used.dedup();
        let groups: Vec<u8> =
            groups.iter().map(|group| used.partition_point(|other| other < group) as u8).collect();
        self.coded.put_cache_size(&mut out);
        out.flag(true);
        out.put(self.side_bits - 2, 3);
        let repeats = find_repeats(&groups, self.across(), 2);
        Coded { pixels: &groups, repeats, cache_bits: 0 }.put(Role::Table, &mut out);
        let describe =
            |counts: Counts| counts.map(|counts| PrefixCode::describe(&counts, &mut out));
        let codes: Vec<_> = self.counts(&groups, used.len()).into_iter().map(describe).collect();
        self.coded.for_each_symbol(|at, alphabet, symbol, (extra, extra_bits)| {
            codes[usize::from(groups[self.around(at)])][alphabet as usize].put(symbol, &mut out);
            out.put(extra, extra_bits);
        });
        out
    }
}
