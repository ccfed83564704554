//! What can be known of each object from its attaches alone: its length, and whether it is safe to evaluate.

use foldhash::{HashMap, HashSet};

use super::ObjectId;
use super::model::{Address, Body, Library};
use crate::error::{Error, Result};
use crate::limits::Budget;

/// What one visited object or layer counts as against the work limit. It is far above the time
/// that evaluating it takes, since each also has to be held and set up for drawing.
const STEPS_PER_VISIT: u64 = 2048;

/// Has nothing on the objects from which a cycle can be reached.
#[derive(Debug)]
pub(super) struct Graph(HashMap<Address, Facts>);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Facts {
    pub ticks: u64,
    /// About the most objects and layers that one tick can visit.
    pub visits: u64,
    depth: usize,
}

impl Graph {
    /// Works up from the leaves, so each object is looked at once, however the graph fans out.
    pub fn new(library: &Library) -> Self {
        let mut parents: HashMap<Address, Vec<Address>> = HashMap::default();
        let mut waiting: HashMap<Address, usize> = HashMap::default();
        let mut ready = Vec::new();
        for (file, source) in library.sources.iter().enumerate() {
            for address in source.scene.objects.keys().map(|&id| Address { file, id }) {
                let children = library.children(address);
                children.iter().for_each(|&child| parents.entry(child).or_default().push(address));
                waiting.insert(address, children.len());
                ready.extend(children.is_empty().then_some(address));
            }
        }
        let mut graph = Self(HashMap::default());
        while let Some(address) = ready.pop() {
            let facts = graph.derive(library, address);
            graph.0.insert(address, facts);
            for parent in parents.remove(&address).unwrap_or_default() {
                let left = waiting.entry(parent).and_modify(|left| *left -= 1).or_default();
                ready.extend((*left == 0).then_some(parent));
            }
        }
        graph
    }

    fn derive(&self, library: &Library, address: Address) -> Facts {
        let children = library.children(address);
        let children = children.iter().filter_map(|child| self.0.get(child));
        let depth = children.clone().map(|child| child.depth + 1).max().unwrap_or(0);
        let longest = children.clone().map(|child| child.ticks).max().unwrap_or(0);
        let visits = children.map(|child| child.visits);
        let with_all = |own: usize| visits.clone().fold(own as u64, u64::saturating_add);
        let (ticks, visits) = match library.body(address) {
            Some(Body::Skeleton(skeleton)) => (longest, with_all(skeleton.bones.len())),
            Some(Body::Slot(attaches)) => (longest, with_all(attaches.len())),
            Some(Body::Animation(animation)) => (animation.ticks(), visits.max().unwrap_or(0)),
            Some(Body::Keyframe(keyframe)) => {
                let layers = keyframe.layers.iter();
                (0, weigh(layers.map(|layer| layer.as_ref().map(|layer| &layer.attributes))))
            }
            Some(Body::Hitbox(layers)) => {
                (0, weigh(layers.iter().map(|layer| layer.as_ref().map(|layer| &layer.attributes))))
            }
            None => (0, 0),
        };
        Facts { ticks, visits: visits.saturating_add(1), depth }
    }

    /// The length of one pass. An animation has one even if it leads to a cycle.
    pub fn ticks(&self, library: &Library, id: ObjectId) -> u64 {
        match library.body(Address::main(id)) {
            Some(Body::Animation(animation)) => animation.ticks(),
            _ => self.0.get(&Address::main(id)).map_or(0, |facts| facts.ticks),
        }
    }

    pub fn reaches_cycle(&self, id: ObjectId) -> bool {
        !self.0.contains_key(&Address::main(id))
    }

    /// Fails unless evaluating an existing object is sure to end soon.
    pub fn check(&self, library: &Library, id: ObjectId, budget: &Budget) -> Result<Facts> {
        let facts = *self.0.get(&Address::main(id)).ok_or_else(|| self.cycle(library, id))?;
        budget.check_nesting(facts.depth)?;
        let steps = facts.visits.saturating_mul(STEPS_PER_VISIT);
        budget.check_work(steps).map_err(|error| error.within("its attaches fan out too far"))?;
        Ok(facts)
    }

    fn cycle(&self, library: &Library, id: ObjectId) -> Error {
        let mut seen = HashSet::default();
        let mut at = Address::main(id);
        while seen.insert(at) {
            let mut children = library.children(at).into_iter();
            at = children.find(|child| !self.0.contains_key(child)).unwrap_or(at);
        }
        let whose = if at.file == 0 { "" } else { " of a linked file" };
        Error::malformed(format!("attach cycle: {}{whose} is attached within itself", at.id))
    }
}

/// A visit for each layer, and more for one whose attributes take long to compare.
fn weigh<'a>(layers: impl Iterator<Item = Option<&'a Vec<String>>>) -> u64 {
    let bytes = |names: &Vec<String>| names.iter().map(|name| name.len() as u64 + 16).sum::<u64>();
    layers.map(|attributes| 1 + attributes.map_or(0, bytes) / 256).sum()
}
