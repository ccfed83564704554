//! The smallest block that we can find for a frame.

use super::blocks::{Frame, code_size};
use super::from_colors::stored;
use super::search::{Clearing, compress};
use crate::pixels::Rgba;

/// With `colors`, which are what the indices mean, the frame may get a shorter table of its own.
pub(super) fn block(frame: &Frame, colors: Option<&[Rgba]>) -> Vec<u8> {
    let (own, change) = (frame.indices, frame.change);
    let mut thin = own.to_vec();
    if let Some((under, transparent)) = change.under.as_ref().zip(frame.transparent) {
        let pixels = thin.iter_mut().zip(change.image.pixels().iter().zip(under.pixels()));
        pixels.filter(|(_, (new, old))| new == old).for_each(|(index, _)| *index = transparent);
    }
    let choices = [[own, own], [&thin, &thin], [&thin, own]];
    let tried = choices[..if thin == own { 1 } else { 3 }].iter();
    let tried = tried.map(|&either| (either, packed(frame, either)));
    let Some((either, best)) = tried.min_by_key(|(_, block)| block.len()) else {
        return Vec::new();
    };
    let shorter = colors.and_then(|colors| with_own_table(frame, either, colors));
    shorter.filter(|shorter| shorter.len() < best.len()).unwrap_or(best)
}

fn packed(frame: &Frame, either: [&[u8]; 2]) -> Vec<u8> {
    let size = code_size(either[0]).max(code_size(either[1]));
    let (mut best, has_filled) = compress(either, size, Clearing::WhenStale);
    for clearing in [Clearing::WhenFull, Clearing::Never].into_iter().filter(|_| has_filled) {
        best = std::cmp::min_by_key(best, compress(either, size, clearing).0, Vec::len);
    }
    frame.around(size, &best)
}

/// Fewer colours make every code shorter. `None` if they are not few enough for that.
fn with_own_table(frame: &Frame, either: [&[u8]; 2], colors: &[Rgba]) -> Option<Vec<u8>> {
    let mut is_used = [false; 256];
    let all = either.into_iter().flatten().chain(&frame.transparent);
    all.for_each(|&index| is_used[usize::from(index)] = true);
    let (mut numbers, mut table) = ([0; 256], Vec::new());
    for (index, &color) in colors.iter().enumerate().filter(|&(index, _)| is_used[index]) {
        numbers[index] = table.len() as u8;
        table.push(color);
    }
    let highest = table.len().checked_sub(1)? as u8;
    if code_size(&[highest]) >= code_size(either[0]).max(code_size(either[1])) {
        return None;
    }
    let renumber = |index: &u8| numbers[usize::from(*index)];
    let [first, second] = either.map(|indices| Vec::from_iter(indices.iter().map(renumber)));
    let (table, transparent) = (stored(&table), frame.transparent.as_ref().map(renumber));
    Some(packed(&Frame { table: Some(&table), transparent, ..*frame }, [&first, &second]))
}
