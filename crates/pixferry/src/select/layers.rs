//! Turning layer patterns into switches.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use wildmatch::WildMatch;

use super::Selection;
use crate::document::Document;
use crate::document::loss::Losses;
use crate::document::sprite::{LayerId, LayerInfo, LayerRole, Outline, Visibility};
use crate::error::{Error, Result};
use crate::text::{name_list, quoted};

#[derive(Debug, Clone, Default)]
pub(super) struct LayerChoice {
    pub visibility: Visibility,
    /// Layers that were not chosen, as opposed to merely hidden. Project outputs leave them out.
    pub left_out: BTreeSet<LayerId>,
    /// The layer that this is about, if layers are split.
    pub name: Option<String>,
    /// These layers as a document, made once for all the clips that are cut from them.
    pub bridged: Arc<OnceLock<(Document, Losses)>>,
}

/// A layer in a list where parents come before their children.
struct Node<'a> {
    layer: &'a LayerInfo,
    path: String,
    parent: Option<usize>,
}

impl LayerChoice {
    /// One choice, or one for each layer that shows if they are to be split.
    pub fn all(outline: &Outline, selection: &Selection) -> Result<Vec<Self>> {
        let mut choice = Self { visibility: selection.visibility.clone(), ..Self::default() };
        let has_patterns = !selection.layers.is_empty() || !selection.exclude_layers.is_empty();
        if !has_patterns && !selection.hidden && !selection.split_layers {
            return Ok(vec![choice]);
        }
        let tree = Tree::new(&outline.layers);
        if selection.hidden {
            tree.0.iter().for_each(|node| choice.show(node.layer));
        }
        if !selection.layers.is_empty() {
            let mut chosen = BTreeSet::new();
            for pattern in &selection.layers {
                for index in tree.matching(pattern)? {
                    chosen.insert(index);
                    if tree.0[index].is_named(pattern) {
                        tree.lineage(index).for_each(|index| choice.show(tree.0[index].layer));
                    }
                }
            }
            choice.keep_only(&tree, &chosen);
        }
        for pattern in &selection.exclude_layers {
            // A plain name that is not there is a slip, but a wildcard is meant for whichever files have such layers.
            tree.matching(pattern)
                .or_else(
                    |error| if pattern.contains(['*', '?']) { Ok(Vec::new()) } else { Err(error) },
                )?
                .into_iter()
                .for_each(|index| choice.leave_out(tree.0[index].layer));
        }
        if selection.split_layers { choice.split(&tree) } else { Ok(vec![choice]) }
    }

    fn show(&mut self, layer: &LayerInfo) {
        if !self.visibility.shows(layer.id, layer.visible) {
            self.visibility.set(layer.id, true);
        }
    }

    fn leave_out(&mut self, layer: &LayerInfo) {
        self.visibility.set(layer.id, false);
        self.left_out.insert(layer.id);
    }

    /// Leaves out all but the chosen layers, what holds them, what they hold, and the masks of those.
    fn keep_only(&mut self, tree: &Tree, chosen: &BTreeSet<usize>) {
        let holders: BTreeSet<usize> =
            chosen.iter().flat_map(|&index| tree.lineage(index)).collect();
        let kept_whole =
            |index: usize| chosen.contains(&index) || tree.0[index].layer.role == LayerRole::Mask;
        for (index, node) in tree.0.iter().enumerate() {
            if !holders.contains(&index) && !tree.lineage(index).any(kept_whole) {
                self.leave_out(node.layer);
            }
        }
    }

    fn split(self, tree: &Tree) -> Result<Vec<Self>> {
        let takes_part = |index: usize| {
            let layer = tree.0[index].layer;
            layer.role != LayerRole::Mask && self.visibility.shows(layer.id, layer.visible)
        };
        let mut choices = Vec::new();
        for (index, node) in tree.0.iter().enumerate() {
            let draws = matches!(
                node.layer.role,
                LayerRole::Pixels | LayerRole::Tilemap | LayerRole::Scene
            );
            if draws && tree.lineage(index).all(takes_part) {
                let unique =
                    tree.0.iter().filter(|other| other.layer.name == node.layer.name).count() == 1;
                let name = if unique { node.layer.name.clone() } else { node.path.clone() };
                let mut alone = Self { name: Some(name), bridged: Arc::default(), ..self.clone() };
                alone.keep_only(tree, &[index].into());
                choices.push(alone);
            }
        }
        match choices.is_empty() {
            true if tree.0.is_empty() => Ok(vec![self]),
            true => Err(Error::request("no layer shows, so there is nothing to split")),
            false => Ok(choices),
        }
    }
}

impl Node<'_> {
    fn is_named(&self, text: &str) -> bool {
        self.layer.name == text || self.path == text
    }
}

struct Tree<'a>(Vec<Node<'a>>);

impl<'a> Tree<'a> {
    fn new(layers: &'a [LayerInfo]) -> Self {
        let mut nodes: Vec<Node> = Vec::new();
        let mut pending: Vec<(&LayerInfo, Option<usize>)> =
            layers.iter().rev().map(|layer| (layer, None)).collect();
        while let Some((layer, parent)) = pending.pop() {
            let path = parent.map_or_else(
                || layer.name.clone(),
                |parent| format!("{}/{}", nodes[parent].path, layer.name),
            );
            pending.extend(layer.children.iter().rev().map(|child| (child, Some(nodes.len()))));
            nodes.push(Node { layer, path, parent });
        }
        Self(nodes)
    }

    /// A layer and then its ancestors.
    fn lineage(&self, index: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(index), |&index| self.0[index].parent)
    }

    fn matching(&self, pattern: &str) -> Result<Vec<usize>> {
        let glob = WildMatch::new(pattern);
        let matches = |node: &Node| {
            glob.matches(&node.layer.name) || (pattern.contains('/') && glob.matches(&node.path))
        };
        let found: Vec<usize> =
            (0..self.0.len()).filter(|&index| matches(&self.0[index])).collect();
        if found.is_empty() {
            let known = name_list(self.0.iter().map(|node| node.path.as_str()));
            return Err(Error::request(format!(
                "no layer matches {}; its layers: {known}",
                quoted(pattern)
            )));
        }
        Ok(found)
    }
}
