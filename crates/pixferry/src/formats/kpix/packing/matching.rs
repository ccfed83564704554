//! Giving each slot of a ramp one of the colours that it can reach.

use crate::formats::kpix::ramp::MOST_SLOTS;

/// For each slot, the candidate that it holds.
pub(super) type Seating = [Option<u8>; MOST_SLOTS];

/// For one candidate, a bit for each slot that can reach it.
pub(super) type Reach = u16;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// Each colour is brighter than the one before, as the editor's shading tools expect.
    DarkToLight,
    /// As many colours as will fit. The ramp's shape still keeps them roughly in order.
    Any,
}

/// Seats candidates, which come darkest first, with a preference for the `favourite`.
pub(super) fn seat(reaches: &[Reach], favourite: usize, order: Order) -> Seating {
    if order == Order::DarkToLight {
        return longest_chain(reaches, favourite);
    }
    let mut seating = Seating::default();
    // Slots that a failed attempt has visited lead nowhere until the seating changes.
    let mut visited = 0;
    let others = (0..reaches.len()).filter(|&candidate| candidate != favourite);
    for candidate in std::iter::once(favourite).chain(others) {
        if make_room(candidate as u8, reaches, &mut seating, &mut visited) {
            visited = 0;
        }
    }
    seating
}

fn slots(mut reach: Reach) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = reach.checked_ilog2()?;
        reach ^= 1 << slot;
        Some(slot as usize)
    })
}

/// Seats one more candidate, moving others to slots that they can also reach.
fn make_room(candidate: u8, reaches: &[Reach], seating: &mut Seating, visited: &mut Reach) -> bool {
    let open = reaches[usize::from(candidate)] & !*visited;
    *visited |= open;
    let free = slots(open).filter(|&slot| seating[slot].is_none()).last();
    let slot = free.or_else(|| {
        slots(open).find(|&slot| {
            seating[slot].is_some_and(|seated| make_room(seated, reaches, seating, visited))
        })
    });
    slot.map(|slot| seating[slot] = Some(candidate)).is_some()
}

/// The fullest seating in which later slots hold later candidates.
fn longest_chain(reaches: &[Reach], favourite: usize) -> Seating {
    // The best chain so far that uses only the slots before each place.
    let mut best = [(0, Seating::default()); MOST_SLOTS + 1];
    for (candidate, &reach) in reaches.iter().enumerate() {
        // From the last slot down, so that no chain takes the candidate twice.
        for slot in slots(reach) {
            let (weight, mut chain) = best[slot];
            let weight = weight + if candidate == favourite { 2 } else { 1 };
            chain[slot] = Some(candidate as u8);
            best[slot + 1..].iter_mut().take_while(|old| old.0 < weight).for_each(|old| {
                *old = (weight, chain);
            });
        }
    }
    best[MOST_SLOTS].1
}
