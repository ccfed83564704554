//! Recovers layers that run through the whole animation.
//!
//! Each frame of a file has a stack of its own. Frame by frame, that stack is aligned with the
//! tracks found so far, as a diff aligns lines, and what matches none of them starts a new one.

use super::model::{Content, Frame, Kind, Layer, Model};
use crate::document::sprite::{LayerId, LayerInfo, LayerRole};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::Opacity;

/// What one cell of an alignment costs, in the budget's steps of work.
const STEPS_PER_CELL: u64 = 32;

/// The affinity of a layer for the track that it was last on. It outweighs any number of likenesses.
const LINKED: u64 = 1 << 20;
/// The affinities for a track of the same kind and visibility, with other settings and with the same.
const SIMILAR: u64 = 2;
const ALIKE: u64 = 3;

#[derive(Debug)]
pub(super) struct Tracks {
    /// Bottom first. A track's id is its place here.
    pub tracks: Vec<Track>,
    /// For each frame, bottom first.
    pub stacks: Vec<Vec<Entry>>,
}

#[derive(Debug)]
pub(super) struct Track {
    pub name: String,
    /// The first layer on it, whose kind and visibility all the others share.
    pub first: usize,
}

/// A layer of the pool in one frame's stack.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    layer: u16,
    pub track: LayerId,
}

impl Entry {
    pub fn layer(self) -> usize {
        self.layer.into()
    }
}

impl Tracks {
    pub fn recover(model: &Model, budget: &Budget) -> Result<Self> {
        let mut aligner = Aligner {
            layers: &model.layers,
            order: Vec::new(),
            firsts: Vec::new(),
            homes: vec![None; model.layers.len()],
            steps: 0,
        };
        let mut seen_in = vec![usize::MAX; model.layers.len()];
        let mut stacks = Vec::new();
        for (number, frame) in model.timeline.frames.iter().enumerate() {
            budget.keep((frame.layers.len() * size_of::<Entry>()) as u64)?;
            stacks.push(aligner.place(&distinct_layers(frame, number, &mut seen_in), budget)?);
        }
        let mut ids = vec![LayerId(0); aligner.order.len()];
        (0..).zip(&aligner.order).for_each(|(id, &track)| ids[track] = LayerId(id));
        stacks.iter_mut().flatten().for_each(|entry| entry.track = ids[entry.track.0 as usize]);

        let mut counts = [0; Kind::ALL.len()];
        let named = |&track: &usize| {
            let first = aligner.firsts[track];
            let kind = model.layers[first].kind();
            let count = &mut counts[kind as usize - 1];
            *count += 1;
            Track { name: format!("{} {count}", kind.title()), first }
        };
        Ok(Self { tracks: aligner.order.iter().map(named).collect(), stacks })
    }

    pub fn describe(&self, model: &Model) -> Vec<LayerInfo> {
        let describe = |(id, track): (u32, &Track)| {
            let layer = &model.layers[track.first];
            let (role, percent) = match &layer.content {
                Content::Drawing(_) => (LayerRole::Pixels, 100),
                Content::Shading(_) => (LayerRole::Shading, 100),
                Content::Reference(reference) => (LayerRole::Reference, reference.opacity),
                Content::Grid(grid) => (LayerRole::Reference, grid.opacity),
            };
            LayerInfo {
                visible: layer.visible,
                opacity: Opacity::new(f32::from(percent) / 100.0),
                ..LayerInfo::new(LayerId(id), &track.name, role)
            }
        };
        (0..).zip(&self.tracks).map(describe).collect()
    }

    /// For each layer of a pool of `count`, the number of frames that hold it.
    pub fn uses(&self, count: usize) -> Vec<usize> {
        let mut uses = vec![0; count];
        self.stacks.iter().flatten().for_each(|entry| uses[entry.layer()] += 1);
        uses
    }

    pub fn name(&self, entry: Entry) -> &str {
        &self.tracks[entry.track.0 as usize].name
    }
}

impl Kind {
    pub(super) fn title(self) -> &'static str {
        match self {
            Self::Drawing => "Layer",
            Self::Reference => "Reference",
            Self::Grid => "Grid",
            Self::Shading => "Shading",
            Self::Dither => "Dither",
        }
    }
}

/// A frame's layers, bottom first and without repeats.
fn distinct_layers(frame: &Frame, number: usize, seen_in: &mut [usize]) -> Vec<u16> {
    let is_new =
        |&layer: &u16| std::mem::replace(&mut seen_in[usize::from(layer)], number) != number;
    let mut layers: Vec<u16> = frame.layers.iter().copied().filter(is_new).collect();
    layers.reverse();
    layers
}

/// Here tracks are numbered in the order that they were started.
struct Aligner<'a> {
    layers: &'a [Layer],
    /// The tracks, bottom first.
    order: Vec<usize>,
    /// The first layer of each track.
    firsts: Vec<usize>,
    /// The track that each layer was last on.
    homes: Vec<Option<usize>>,
    steps: u64,
}

impl Aligner<'_> {
    /// Puts each layer of a stack on a track, keeping their order.
    fn place(&mut self, stack: &[u16], budget: &Budget) -> Result<Vec<Entry>> {
        if self.is_in_line(stack) {
            let seat = |(&layer, &track): (&u16, &usize)| {
                self.homes[usize::from(layer)] = Some(track);
                Entry { layer, track: LayerId(track as u32) }
            };
            return Ok(stack.iter().zip(&self.order).map(seat).collect());
        }
        let columns = self.order.len() + 1;
        let scores = self.scores(stack, budget)?;
        let old_order = std::mem::take(&mut self.order);
        let mut entries = Vec::new();
        let mut column = 0;
        for (row, &layer) in stack.iter().enumerate() {
            let track = loop {
                let Some(&track) = old_order.get(column) else { break None };
                let (here, next_row) = (row * columns + column, (row + 1) * columns + column);
                let affinity = self.affinity(layer, track);
                if affinity > 0 && scores[here] == affinity + scores[next_row + 1] {
                    column += 1;
                    break Some(track);
                }
                if scores[here] != scores[here + 1] {
                    break None;
                }
                self.order.push(track);
                column += 1;
            };
            let track = track.unwrap_or_else(|| {
                self.firsts.push(layer.into());
                self.firsts.len() - 1
            });
            self.order.push(track);
            self.homes[usize::from(layer)] = Some(track);
            entries.push(Entry { layer, track: LayerId(track as u32) });
        }
        self.order.extend(&old_order[column..]);
        Ok(entries)
    }

    /// Whether each layer already stands where no track could suit it better, as in most frames.
    fn is_in_line(&self, stack: &[u16]) -> bool {
        let suits_best = |(&layer, &track): (&u16, &usize)| {
            let best = if self.homes[usize::from(layer)].is_some() { LINKED } else { ALIKE };
            self.affinity(layer, track) == best
        };
        stack.len() == self.order.len() && stack.iter().zip(&self.order).all(suits_best)
    }

    /// For each place in the stack and in the tracks, the best total affinity of all above both.
    fn scores(&mut self, stack: &[u16], budget: &Budget) -> Result<Vec<u64>> {
        let columns = self.order.len() + 1;
        let cells = (stack.len() as u64 + 1) * columns as u64;
        self.steps += cells * STEPS_PER_CELL;
        budget.check_work(self.steps)?;
        let mut scores: Vec<u64> = budget.vec(cells)?;
        for (row, &layer) in stack.iter().enumerate().rev() {
            for (column, &track) in self.order.iter().enumerate().rev() {
                let (here, next_row) = (row * columns + column, (row + 1) * columns + column);
                let matched = self.affinity(layer, track) + scores[next_row + 1];
                scores[here] = matched.max(scores[next_row]).max(scores[here + 1]);
            }
        }
        Ok(scores)
    }

    /// How well a layer suits a track; 0 if it may not go there.
    fn affinity(&self, layer: u16, track: usize) -> u64 {
        if self.homes[usize::from(layer)] == Some(track) {
            return LINKED;
        }
        let (layer, first) = (&self.layers[usize::from(layer)], &self.layers[self.firsts[track]]);
        if (layer.kind(), layer.visible) != (first.kind(), first.visible) {
            return 0;
        }
        if layer.effects() == first.effects() && layer.lock() == first.lock() {
            ALIKE
        } else {
            SIMILAR
        }
    }
}
