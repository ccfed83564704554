//! Z-indices that keep the editor's order of drawing when the layers around a cel change.

use foldhash::HashMap;

use super::scene::{self, Scene};
use crate::sorting::Arrange;

/// The editor draws the background first whatever the z-indices say. A document needs to be told.
pub(super) fn z_index_below_all(scene: &Scene, cels: &[scene::Cel]) -> i32 {
    let sunk_to_the_bottom = cels.iter().filter(|cel| cel.layer > 0).filter_map(|cel| {
        let layer = &scene.layers[cel.layer];
        let shares_its_stack = !scene.isolates_groups() || layer.parent.is_none();
        let z_index = i32::from(cel.z_index);
        (shares_its_stack && layer.place as i32 + z_index <= 0).then_some(z_index)
    });
    sunk_to_the_bottom.min().unwrap_or(0)
}

/// The places of the layers that are left out, in order, by the stack that they are in.
pub(super) struct Gaps(HashMap<Option<usize>, Vec<i64>>);

impl Gaps {
    pub fn new(scene: &Scene, is_left_out: impl Fn(usize) -> bool) -> Self {
        let mut gaps = HashMap::<_, Vec<_>>::default();
        for (_, layer) in scene.layers.iter().enumerate().filter(|&(index, _)| is_left_out(index)) {
            gaps.entry(Self::stack(scene, layer)).or_default().push(layer.place as i64);
        }
        Self(gaps)
    }

    fn stack(scene: &Scene, layer: &scene::Layer) -> Option<usize> {
        layer.parent.filter(|_| scene.isolates_groups())
    }

    /// The z-index that takes a cel past the same layers once the gaps have closed.
    pub fn z_index(&self, scene: &Scene, layer: usize, z_index: i16) -> i32 {
        let (layer, z_index) = (&scene.layers[layer], i32::from(z_index));
        let Some(gaps) = self.0.get(&Self::stack(scene, layer)) else { return z_index };
        let (from, to) = (layer.place as i64, layer.place as i64 + i64::from(z_index));
        let crossed = gaps.partition_point(|&gap| gap <= from.max(to))
            - gaps.partition_point(|&gap| gap < from.min(to));
        z_index - z_index.signum() * crossed as i32
    }
}

/// A cel's layer and z-index, which decide when it is drawn.
#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    pub layer: usize,
    pub z_index: i32,
}

impl Position {
    pub fn rank(self) -> (i64, i32) {
        (self.layer as i64 + i64::from(self.z_index), self.z_index)
    }
}

/// Makes the cels of a frame draw in the order that they had `before`. Both lists go by layer.
///
/// Closing gaps can make two cels aim for one place and so swap. Each then gets a place of its own.
pub(super) fn restore_order(before: &[Position], after: &mut [Position]) {
    let mut order: Vec<usize> = (0..before.len()).collect();
    order.arrange_by_key(|&cel| before[cel].rank());
    if !order.is_sorted_by_key(|&cel| after[cel].rank()) {
        for (slot, cel) in order.into_iter().enumerate() {
            after[cel].z_index = after[slot].layer as i32 - after[cel].layer as i32;
        }
    }
}
