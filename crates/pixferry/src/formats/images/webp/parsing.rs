//! The cheapest way through a picture by single pixels and repeats, under the codes of the way before.

use super::coded::{Alphabet, Cache, Coded, FIRST_CACHE_SYMBOL, FIRST_LENGTH_SYMBOL, split_number};
use super::matching::{LONGEST_COPY, Repeat};
use super::offers::{Offer, Offers};
use super::smallest::Effort;

/// Up to this length a repeat may stop anywhere, and beyond it only where its code gets longer.
const ANY_LENGTH: usize = 16;

pub(super) fn improve<'a>(quick: &Coded<'a, u32>, width: usize, effort: Effort) -> Coded<'a, u32> {
    let offers = Offers::of(quick.pixels, width, effort.depth);
    let (mut best, mut last) = ((quick.len(), quick.clone()), quick.clone());
    for round in 0..effort.rounds {
        let mut coded = Coded { repeats: offers.cheapest(&last), ..last };
        let near =
            [coded.cache_bits.saturating_sub(1), coded.cache_bits, (coded.cache_bits + 1).min(11)];
        let len = if round == 0 { coded.choose_cache(&near) } else { coded.len() };
        // The first round may be worse than a quick search, and still lead somewhere better.
        last = coded;
        if len < best.0 {
            best = (len, last.clone());
        } else if round > 0 {
            break;
        }
    }
    best.1
}

impl Offers {
    fn cheapest(&self, before: &Coded<u32>) -> Vec<Repeat> {
        let (pixels, prices) = (before.pixels, before.counts().map(|counts| prices(&counts)));
        let price = |alphabet: Alphabet, symbol: usize| prices[alphabet as usize][symbol];
        let number = |alphabet, first: usize, value: u32| {
            let (symbol, (_, extra_bits)) = split_number(value);
            price(alphabet, first + symbol) + f64::from(extra_bits)
        };
        let longest = LONGEST_COPY.min(pixels.len()) as u32;
        let lengths: Vec<f64> = (0..=longest)
            .map(|len| number(Alphabet::Green, FIRST_LENGTH_SYMBOL, len.max(1)))
            .collect();
        // For each place, the least that it costs to get there, and the last step. A code of 0 is a single pixel.
        let mut ways = vec![(f64::INFINITY, Offer { len: 1, code: 0 }); pixels.len() + 1];
        ways[0].0 = 0.0;
        let (mut cache, mut places, mut first) =
            (Cache::new(before.cache_bits), self.places.iter().peekable(), 0);
        for (at, &pixel) in pixels.iter().enumerate() {
            let here = ways[at].0;
            let mut reach = |step: Offer, cost: f64| {
                let way = &mut ways[at + step.len as usize];
                if here + cost < way.0 {
                    *way = (here + cost, step);
                }
            };
            let [alpha, red, green, blue] = pixel.to_be_bytes().map(usize::from);
            let single = match cache.recall(pixel) {
                Some(slot) => price(Alphabet::Green, FIRST_CACHE_SYMBOL + slot),
                None => {
                    price(Alphabet::Green, green)
                        + price(Alphabet::Red, red)
                        + price(Alphabet::Blue, blue)
                        + price(Alphabet::Alpha, alpha)
                }
            };
            reach(Offer { len: 1, code: 0 }, single);
            let Some(&(_, end)) = places.next_if(|(place, _)| *place as usize == at) else {
                continue;
            };
            // Lengths that a distance no dearer has offered already are passed over.
            let mut covered = (0, f64::INFINITY);
            for &Offer { len: most, code } in
                &self.all[std::mem::replace(&mut first, end as usize)..end as usize]
            {
                let distance = number(Alphabet::Distance, 0, code);
                let mut len = if distance >= covered.1 { covered.0 + 1 } else { 1 };
                while len <= most {
                    reach(Offer { len, code }, distance + lengths[len as usize]);
                    let last_of_code = (len | ((1 << len.ilog2().saturating_sub(1)) - 1)) + 1;
                    len = if len < ANY_LENGTH as u32 || len == most {
                        len + 1
                    } else {
                        last_of_code.min(most)
                    };
                }
                covered = if most > covered.0 { (most, distance) } else { covered };
            }
        }
        let (mut repeats, mut at) = (Vec::new(), pixels.len());
        while at > 0 {
            let Offer { len, code } = ways[at].1;
            at -= len as usize;
            repeats.extend((code > 0).then_some(Repeat {
                start: at as u32,
                len,
                distance_code: code,
            }));
        }
        repeats.reverse();
        repeats
    }
}

/// The bits of each symbol. One that is not in use yet must also be described.
pub(super) fn prices(counts: &[u32]) -> Vec<f64> {
    // `libm` rounds alike on every system, and so all of them write the same bytes.
    let all = libm::log2(counts.iter().map(|&count| f64::from(count)).sum::<f64>().max(16.0));
    let is_alone = counts.iter().filter(|&&count| count > 0).nth(1).is_none();
    let price = |&count: &u32| match count {
        0 => all + 2.0,
        _ if is_alone => 0.0,
        _ => (all - libm::log2(count.into())).max(1.0),
    };
    counts.iter().map(price).collect()
}
