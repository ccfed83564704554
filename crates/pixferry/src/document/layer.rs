//! The layer tree.

use std::collections::BTreeMap;

use super::sprite::LayerId;
use super::{Cel, UserData};
use crate::pixels::{BlendMode, Opacity};

/// A layer of pixels or tiles, or a group of layers.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layer {
    /// Need not be unique.
    pub name: String,
    /// What it holds.
    pub kind: LayerKind,
    /// A hidden group hides its children.
    pub visible: bool,
    /// Whether the editor refuses changes to it.
    pub locked: bool,
    /// Multiplies each cel's own opacity.
    pub opacity: Opacity,
    /// How it combines with what lies beneath.
    pub blend: BlendMode,
    /// By frame number. A frame without a cel is empty. Groups have none.
    pub cels: BTreeMap<usize, Cel>,
    /// Bottom first. Only groups have any.
    pub children: Vec<Layer>,
    /// Notes and label colour.
    pub user_data: UserData,
    /// The editor treats it as the opaque backdrop. Has no effect on the picture.
    pub(crate) background: bool,
    /// The source's layer that this came from, so that the source can draw any part of the stack.
    pub(crate) origin: Option<LayerId>,
}

/// What a [`Layer`] holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LayerKind {
    /// Cels of [`CelContent::Image`](super::CelContent::Image).
    Pixels,
    /// Cels of [`CelContent::Tiles`](super::CelContent::Tiles).
    Tilemap {
        /// An index into [`Document::tilesets`](super::Document::tilesets).
        tileset: usize,
    },
    /// Other layers.
    Group {
        /// The children are combined first, and the result is laid down with the group's mode and
        /// opacity. Otherwise the group is a mere folder, and its mode and opacity do nothing.
        isolated: bool,
    },
}

impl Layer {
    /// An empty, visible layer of pixels.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            kind: LayerKind::Pixels,
            visible: true,
            locked: false,
            opacity: Opacity::FULL,
            blend: BlendMode::Normal,
            cels: BTreeMap::new(),
            children: Vec::new(),
            user_data: UserData::default(),
            background: false,
            origin: None,
        }
    }

    /// A folder of layers, bottom first.
    pub fn group(name: impl Into<String>, children: Vec<Layer>) -> Self {
        Self { kind: LayerKind::Group { isolated: false }, children, ..Self::new(name) }
    }

    pub(crate) fn is_group(&self) -> bool {
        matches!(self.kind, LayerKind::Group { .. })
    }
}
