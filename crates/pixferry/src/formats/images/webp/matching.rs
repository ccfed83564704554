//! Finding the stretches of a picture that repeat earlier ones.

use bytemuck::Pod;

pub(super) const LONGEST_COPY: usize = 4096;

/// Distance codes up to this one name nearby pixels. Higher ones count back along the rows.
const NEARBY_CODES: usize = 120;
pub(super) const FARTHEST: usize = (1 << 20) - NEARBY_CODES;

/// How many earlier places with the same start are tried.
const CANDIDATES: usize = 6;
/// After a copy this long nothing better is looked for.
const LONG_ENOUGH: usize = 256;
/// A copy shorter than this is put off if the next pixel starts a better one.
const WORTH_WAITING: usize = 32;
/// Of a long copy only this many pixels at its end are offered to later ones.
const REMEMBERED_TAIL: usize = 128;

/// Repeats the `len` pixels that start where `distance_code` says.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Repeat {
    pub start: u32,
    pub len: u32,
    pub distance_code: u32,
}

/// The repeats of a picture, in order. A pixel outside them is taken to cost `pixel_bits`.
pub(super) fn find_repeats<P: Pod + Eq>(
    pixels: &[P],
    width: usize,
    pixel_bits: i32,
) -> Vec<Repeat> {
    let mut finder = Finder::new(pixels, width, pixel_bits);
    let mut repeats = Vec::new();
    let mut at = 1;
    while at < pixels.len() {
        let mut best = finder.best_at(at);
        while best.gain > 0 && best.len < WORTH_WAITING && at + 1 < pixels.len() {
            let later = finder.best_at(at + 1);
            if later.gain <= best.gain {
                break;
            }
            (at, best) = (at + 1, later);
        }
        if best.gain > 0 {
            repeats.push(Repeat {
                start: at as u32,
                len: best.len as u32,
                distance_code: best.code,
            });
        }
        at += best.len.max(1);
    }
    repeats
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    len: usize,
    code: u32,
    /// About how many bits it saves.
    gain: i32,
}

/// Chains of the places that start with the same pixels.
struct Finder<'a, P> {
    pixels: &'a [P],
    width: usize,
    pixel_bits: i32,
    /// By hash, the latest place plus one.
    heads: Vec<u32>,
    /// By place within the window, the one before it in its chain, plus one.
    links: Vec<u32>,
    /// The first place that is in no chain yet.
    chained: usize,
}

impl<'a, P: Pod + Eq> Finder<'a, P> {
    /// Two colours or four indices.
    const HASHED_BYTES: usize = if size_of::<P>() == 1 { 4 } else { 8 };

    fn new(pixels: &'a [P], width: usize, pixel_bits: i32) -> Self {
        let window = pixels.len().next_power_of_two().min(1 << 20);
        let (heads, links) = (vec![0; window.min(1 << 15)], vec![0; window]);
        Self { pixels, width, pixel_bits, heads, links, chained: 0 }
    }

    #[inline(always)]
    fn bytes_from(&self, at: usize) -> &'a [u8] {
        bytemuck::cast_slice(&self.pixels[at..])
    }

    #[inline(always)]
    fn hash(&self, at: usize) -> Option<usize> {
        let start = u64::from_le_bytes(*self.bytes_from(at).first_chunk()?);
        let mixed = (start << (64 - 8 * Self::HASHED_BYTES)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        Some((mixed >> 49) as usize & (self.heads.len() - 1))
    }

    fn best_at(&mut self, at: usize) -> Candidate {
        let mask = self.links.len() - 1;
        for place in self.chained.max(at.saturating_sub(REMEMBERED_TAIL))..at {
            if let Some(hash) = self.hash(place) {
                self.links[place & mask] =
                    std::mem::replace(&mut self.heads[hash], place as u32 + 1);
            }
        }
        self.chained = at;

        let mut best = Candidate::default();
        for distance in [self.width, 1] {
            self.consider(at, distance, &mut best);
        }
        let mut link = self.hash(at).map_or(0, |hash| self.heads[hash]);
        for _ in 0..CANDIDATES {
            let Some(place) = (link as usize).checked_sub(1) else { break };
            if best.len >= LONG_ENOUGH || at - place > FARTHEST {
                break;
            }
            self.consider(at, at - place, &mut best);
            link = self.links[place & mask];
        }
        best
    }

    /// Candidates come cheapest first, so only a longer one can be better.
    #[inline(always)]
    fn consider(&self, at: usize, distance: usize, best: &mut Candidate) {
        if let Some(len) = len_beyond(self.pixels, best.len, at, distance) {
            let code = distance_code(distance, self.width);
            let cost = if code <= 2 { 6 } else { 9 + code.ilog2() as i32 };
            let gain = len as i32 * self.pixel_bits - cost;
            if gain > best.gain {
                *best = Candidate { len, code, gain };
            }
        }
    }
}

/// The length of the repeat from `distance` back, if that is more than `least`.
#[inline(always)]
pub(super) fn len_beyond<P: Pod + Eq>(
    pixels: &[P],
    least: usize,
    at: usize,
    distance: usize,
) -> Option<usize> {
    let (earlier, here) =
        (&pixels[at.checked_sub(distance)?..], &pixels[at..pixels.len().min(at + LONGEST_COPY)]);
    if *here.get(least)? != earlier[least] {
        return None;
    }
    let len =
        common_len(bytemuck::cast_slice(earlier), bytemuck::cast_slice(here)) / size_of::<P>();
    (len > least).then_some(len)
}

#[inline(always)]
fn common_len(earlier: &[u8], here: &[u8]) -> usize {
    let mut len = 0;
    for (a, b) in earlier.as_chunks::<8>().0.iter().zip(here.as_chunks::<8>().0) {
        match u64::from_le_bytes(*a) ^ u64::from_le_bytes(*b) {
            0 => len += 8,
            difference => return len + difference.trailing_zeros() as usize / 8,
        }
    }
    len + earlier[len..].iter().zip(&here[len..]).take_while(|(a, b)| a == b).count()
}

/// Nearby pixels lie up to 7 rows up, and from 7 columns to the right up to 8 to the left.
const NEARBY_ROWS: usize = 8;
const NEARBY_COLUMNS: usize = 16;
const MOST_TO_THE_RIGHT: usize = 7;

pub(super) fn distance_code(distance: usize, width: usize) -> u32 {
    let far = (distance + NEARBY_CODES) as u32;
    if distance > NEARBY_ROWS * width {
        return far;
    }
    let (up, left) = (distance / width, distance % width);
    let code = |up: usize, column: usize| Some(u32::from(*NEARBY.get(up)?.get(column)?));
    let to_the_right = (MOST_TO_THE_RIGHT + left).checked_sub(width);
    let codes = [code(up, MOST_TO_THE_RIGHT + left), to_the_right.and_then(|c| code(up + 1, c))];
    codes.into_iter().flatten().min().unwrap_or(far)
}

/// Each distance that has a short code, after that code and in its order.
pub(super) fn nearby_distances(width: usize) -> Vec<(u32, usize)> {
    let row = |up: usize| (0..NEARBY_COLUMNS).map(move |column| up * width + column);
    let distances =
        (0..NEARBY_ROWS).flat_map(row).filter_map(|place| place.checked_sub(MOST_TO_THE_RIGHT));
    let coded = |distance| (distance_code(distance, width), distance);
    let mut nearby: Vec<_> = distances.filter(|&distance| distance > 0).map(coded).collect();
    nearby.sort_unstable();
    nearby.dedup();
    nearby
}

/// The code of each nearby pixel, by rows up and by columns from the right. Codes rise with the
/// distance; of equally distant pixels the higher comes first, and then the left one.
const NEARBY: [[u8; NEARBY_COLUMNS]; NEARBY_ROWS] = {
    const fn rank(place: usize) -> usize {
        let (up, column) = (place / NEARBY_COLUMNS, place % NEARBY_COLUMNS);
        let across = column.abs_diff(MOST_TO_THE_RIGHT);
        (up * up + across * across) << 8 | across << 1 | (column < MOST_TO_THE_RIGHT) as usize
    }
    // The places before this one are the pixel itself and those that follow it.
    const FIRST: usize = MOST_TO_THE_RIGHT + 1;
    let mut codes = [[0; NEARBY_COLUMNS]; NEARBY_ROWS];
    let mut pair = 0;
    while pair < NEARBY_CODES * NEARBY_CODES {
        let (place, other) = (FIRST + pair / NEARBY_CODES, FIRST + pair % NEARBY_CODES);
        codes[place / NEARBY_COLUMNS][place % NEARBY_COLUMNS] += (rank(other) <= rank(place)) as u8;
        pair += 1;
    }
    codes
};
