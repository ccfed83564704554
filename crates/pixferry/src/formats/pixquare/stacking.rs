//! Z-indices to and from a document's. Here one is a sort key among siblings, so that 1 lies above
//! every 0. In a document it is a number of places to move.

use crate::sorting::Arrange;

/// A sibling's place in its stack, from the bottom, and its z-index in one frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Placed {
    pub position: usize,
    pub z_index: i32,
}

/// Turns the sort keys of some of `siblings` layers into moves. The others have the key 0.
pub(super) fn keys_to_moves(keyed: &mut [Placed], siblings: usize) {
    keyed.arrange_by_key(|layer| (layer.z_index, layer.position));
    let (sunk, raised) = keyed.split_at_mut(keyed.partition_point(|layer| layer.z_index < 0));
    // A layer that moves to another's place ends up beyond it, so both ends of the stack can be aimed at.
    for (depth, layer) in (0..).zip(sunk.iter_mut().rev()) {
        layer.z_index = -depth - layer.position as i32;
    }
    for (height, layer) in (0..).zip(raised.iter_mut().filter(|layer| layer.z_index > 0)) {
        layer.z_index = siblings as i32 - 1 + height - layer.position as i32;
    }
}

/// Turns the moves of all siblings that show anything into sort keys. Groups can only have the key
/// 0, so a layer cannot move to between two of them: the result says whether the order was kept.
pub(super) fn moves_to_keys(moved: &mut [Placed], is_group: impl Fn(usize) -> bool) -> bool {
    moved.arrange_by_key(|layer| (layer.position as i64 + i64::from(layer.z_index), layer.z_index));
    // Layers that are still in their own order can share a key.
    let runs: Vec<&mut [Placed]> = moved.chunk_by_mut(|a, b| a.position < b.position).collect();
    let has_group = |run: &&mut [Placed]| run.iter().any(|layer| is_group(layer.position));
    let unmoved = |at: &usize| runs[*at].iter().filter(|layer| layer.z_index == 0).count();
    let first = runs.iter().position(has_group).or_else(|| (0..runs.len()).max_by_key(unmoved));
    let first = first.unwrap_or(0);
    let last = runs.iter().rposition(has_group).unwrap_or(first);
    let kept = first == last && i16::try_from(runs.len()).is_ok();
    for (at, run) in runs.into_iter().enumerate() {
        let key = at as i64 - at.clamp(first, last) as i64;
        run.iter_mut()
            .for_each(|layer| layer.z_index = key.clamp(i16::MIN.into(), i16::MAX.into()) as i32);
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    fn by_keys(layers: &[Placed]) -> Vec<usize> {
        let mut layers = layers.to_vec();
        layers.sort_by_key(|layer| (layer.z_index, layer.position));
        layers.iter().map(|layer| layer.position).collect()
    }

    fn by_moves(layers: &[Placed]) -> Vec<usize> {
        let mut layers = layers.to_vec();
        layers.sort_by_key(|layer| (layer.position as i32 + layer.z_index, layer.z_index));
        layers.iter().map(|layer| layer.position).collect()
    }

    #[test]
    fn the_order_is_kept_both_ways() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (count, group) = (random.usize(1..7), random.usize(..7));
            let z_index = |position| Placed {
                position,
                z_index: if position == group { 0 } else { random.i32(-3..4) },
            };
            let layers: Vec<Placed> = (0..count).map(z_index).collect();
            let (mut moves, mut keys) = (layers.clone(), layers.clone());
            keys_to_moves(&mut moves, count);
            assert_eq!(by_moves(&moves), by_keys(&layers));
            assert!(moves_to_keys(&mut keys, |position| position == group));
            assert_eq!(by_keys(&keys), by_moves(&layers));
            assert!(
                moves
                    .iter()
                    .chain(&keys)
                    .all(|layer| layer.position != group || layer.z_index == 0)
            );
        }
    }

    #[test]
    fn a_layer_cannot_move_to_between_two_groups() {
        let mut layers =
            [(0, 1), (1, 0), (2, 0)].map(|(position, z_index)| Placed { position, z_index });
        assert!(!moves_to_keys(&mut layers, |position| position > 0));
    }
}
