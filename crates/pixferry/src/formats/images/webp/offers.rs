//! A thorough search for the repeats that could start at each place in a picture.

use super::matching::{self, FARTHEST, LONGEST_COPY, distance_code};

/// Within a repeat this long, no other is looked for but near its start.
const LONG: usize = 48;
const NEAR_START: usize = 3;
/// Places are chained by their first colours, each with the length of its run. Flat art needs several to tell them apart.
const RUNS_HASHED: [usize; 2] = [1, 5];
/// A far distance that served on one row tends to serve on the next.
const REMEMBERED: usize = 8;

/// A repeat that could start somewhere.
#[derive(Clone, Copy)]
pub(super) struct Offer {
    pub len: u32,
    pub code: u32,
}

/// The offers of each place that is worth stopping at, cheapest distance first.
pub(super) struct Offers {
    pub all: Vec<Offer>,
    /// Each place, and where its offers end.
    pub places: Vec<(u32, u32)>,
}

impl Offers {
    /// `depth` says how many nearby places are tried, and how many of each chain.
    pub fn of(pixels: &[u32], width: usize, depth: usize) -> Self {
        let mut nearby = matching::nearby_distances(width);
        nearby.truncate(3 * depth);
        let (chains, mut recent) = (chains(pixels), Vec::new());
        let mut offers = Self { all: Vec::new(), places: Vec::new() };
        let (mut at, mut leap) = (0, None);
        while at < pixels.len() {
            let (mut longest, mut far) = (0, None);
            // The two nearest have much the shortest codes, so they are offered even if they are no longer.
            for (number, &(code, distance)) in nearby.iter().enumerate() {
                let least = if number < 2 { 0 } else { longest };
                if let Some(len) = matching::len_beyond(pixels, least, at, distance) {
                    offers.all.push(Offer { len: len as u32, code });
                    longest = longest.max(len);
                }
            }
            let mut consider = |distance: usize| {
                if let Some(len) = matching::len_beyond(pixels, longest, at, distance) {
                    offers
                        .all
                        .push(Offer { len: len as u32, code: distance_code(distance, width) });
                    (longest, far) = (len, Some(distance));
                }
            };
            for chain in &chains {
                let earlier = |place: &usize| (chain[*place] as usize).checked_sub(1);
                let distances =
                    std::iter::successors(earlier(&at), earlier).map(|place| at - place);
                distances
                    .take(depth)
                    .take_while(|&distance| distance <= FARTHEST)
                    .for_each(&mut consider);
            }
            recent.iter().copied().for_each(consider);
            if let Some(distance) = far {
                recent.retain(|&other| other != distance);
                recent.insert(0, distance);
                recent.truncate(REMEMBERED);
            }
            offers.places.push((at as u32, offers.all.len() as u32));
            if longest >= LONG {
                let (_, end) = leap.get_or_insert((at + NEAR_START, 0));
                *end = (at + longest).max(*end);
            }
            at = leap.take_if(|(start, _)| *start == at).map_or(at + 1, |(_, end)| end);
        }
        offers
    }
}

/// For each place, the latest before it that starts alike, plus one.
fn chains(pixels: &[u32]) -> [Vec<u32>; 2] {
    let mut runs = vec![1u16; pixels.len()];
    for at in (1..pixels.len()).rev().filter(|&at| pixels[at] == pixels[at - 1]) {
        runs[at - 1] = (runs[at] + 1).min(LONGEST_COPY as u16);
    }
    let mix =
        |hash: u64, value: u64| (hash.rotate_left(23) ^ value).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let bits = pixels.len().ilog2().clamp(6, 20);
    RUNS_HASHED.map(|count| {
        let mut heads = vec![0; 1 << bits];
        let link = |start: usize| {
            let (mut hash, mut at) = (0, start);
            for _ in 0..count {
                let Some(&run) = runs.get(at) else { break };
                hash = mix(hash, u64::from(pixels[at]) << 16 | u64::from(run));
                at += usize::from(run);
            }
            hash = mix(hash, pixels.get(at).copied().unwrap_or(0).into());
            std::mem::replace(&mut heads[(hash >> (64 - bits)) as usize], start as u32 + 1)
        };
        (0..pixels.len()).map(link).collect()
    })
}
