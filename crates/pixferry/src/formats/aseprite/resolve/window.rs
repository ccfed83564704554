//! Where the editor's window shows something else than its export.

use crate::document::loss::{Place, Warning};
use crate::formats::aseprite::model::Depth;
use crate::formats::aseprite::order::Position;
use crate::formats::aseprite::scene::{Cel, Scene};
use crate::pixels::{BlendMode, Rect};
use crate::sorting::Arrange;

/// Opening a file unpacks no more pixels than this to find out whether a warning is due.
const MOST_INSPECTED: u64 = 16 << 20;

/// A warning for each difference among the layers that `shows` admits, which must not depend on the frame.
pub(super) fn differences(scene: &Scene, shows: impl Fn(usize) -> bool) -> Vec<Warning> {
    if scene.depth == Depth::Rgba && !scene.has_composed_groups {
        return Vec::new();
    }
    let mut shown = Vec::new();
    for (index, layer) in scene.layers.iter().enumerate() {
        shown.push(shows(index) && layer.parent.is_none_or(|parent| shown[parent]));
    }
    let stack = |cels| <[Cel]>::iter(cels).filter(|cel| shown[cel.layer]).collect();
    let frames: Vec<Vec<&Cel>> = scene.cels.iter().map(|cels| stack(cels)).collect();

    let warn = |place, quirk: &str| {
        Warning::new(place, format!("{quirk}; --as-seen draws what the editor's window shows"))
    };
    let usage = Usage::of_layers(scene, &frames).into_iter().enumerate();
    let mut warnings: Vec<Warning> = usage
        .filter_map(|(index, usage)| Some((index, quirk_of_layer(scene, index, usage?)?)))
        .map(|(index, quirk)| warn(Place::layer(&scene.layers[index].name), &quirk))
        .collect();
    if scene.has_composed_groups && z_indices_cross_groups(scene, &frames) {
        warnings.push(warn(Place::Frames, "exports order cels by z-index across groups"));
    }
    if scene.depth == Depth::Indexed && overlays_translucent_colors(scene, &frames) {
        let quirk = "indexed exports let translucent colours replace the layers below";
        warnings.push(warn(Place::Palette, quirk));
    }
    warnings
}

/// How a layer that shows something is used, over all frames.
#[derive(Clone, Copy)]
struct Usage {
    has_faded_cel: bool,
    /// The lowest layer that shows in a frame with it.
    lowest: usize,
    /// A z-index may put any other layer beneath it.
    is_reordered: bool,
}

impl Usage {
    fn of_layers(scene: &Scene, frames: &[Vec<&Cel>]) -> Vec<Option<Self>> {
        let mut usages = vec![None; scene.layers.len()];
        let mut note = |layer: usize, new: Self| {
            let old: Self = usages[layer].unwrap_or(new);
            usages[layer] = Some(Self {
                has_faded_cel: old.has_faded_cel || new.has_faded_cel,
                lowest: old.lowest.min(new.lowest),
                is_reordered: old.is_reordered || new.is_reordered,
            });
        };
        for cels in frames {
            let is_reordered = cels.iter().any(|cel| cel.z_index != 0);
            for cel in cels {
                let has_faded_cel = cel.opacity < u8::MAX;
                let own = Self { has_faded_cel, lowest: cels[0].layer, is_reordered };
                note(cel.layer, own);
                let groups = scene.ancestry(cel.layer).skip(1);
                groups.for_each(|group| note(group, Self { has_faded_cel: false, ..own }));
            }
        }
        usages
    }

    fn lies_over_a_layer_below(self, layer: usize) -> bool {
        self.lowest < layer || self.is_reordered
    }
}

fn quirk_of_layer(scene: &Scene, index: usize, usage: Usage) -> Option<String> {
    let layer = &scene.layers[index];
    let is_faded = layer.opacity < u8::MAX || usage.has_faded_cel;
    let blends = layer.blend != BlendMode::Normal && usage.lies_over_a_layer_below(index);
    if layer.is_group() {
        return (is_faded || blends)
            .then(|| "exports ignore a group's opacity and blend mode".into());
    }
    let exported = scene.depth.exported(layer.blend);
    if scene.depth == Depth::Indexed && (is_faded || blends) {
        return Some("indexed exports ignore its opacity and blend mode".into());
    }
    if !blends {
        return None;
    }
    if exported != layer.blend {
        let (saved, exported) = (layer.blend.name(), exported.name());
        return Some(format!("greyscale exports draw {saved} as {exported}"));
    }
    match layer.parent {
        _ if !scene.has_composed_groups => None,
        Some(group) => (usage.lies_over_a_layer_below(group))
            .then(|| "exports let its blend mode act on the layers below its group".into()),
        None => (usage.lowest == 0 && scene.layers[0].background)
            .then(|| "exports let its blend mode act on the background".into()),
    }
}

fn z_indices_cross_groups(scene: &Scene, frames: &[Vec<&Cel>]) -> bool {
    let places = scene.places_among_siblings();
    let composed_rank = |cel: &&Cel| {
        let z_index = |layer| if layer == cel.layer { i64::from(cel.z_index) } else { 0 };
        let rank = |layer: usize| (places[layer] as i64 + z_index(layer), z_index(layer));
        let mut path: Vec<_> = scene.ancestry(cel.layer).map(rank).collect();
        path.reverse();
        path
    };
    frames.iter().filter(|cels| cels.iter().any(|cel| cel.z_index != 0)).any(|cels| {
        let mut flat = cels.clone();
        flat.retain(|cel| !scene.layers[cel.layer].background);
        flat.arrange_by_key(|cel| {
            Position { layer: cel.layer, z_index: cel.z_index.into() }.rank()
        });
        !flat.is_sorted_by_key(composed_rank)
    })
}

/// Whether a cel that has something beneath it holds a colour that is translucent in some frame.
fn overlays_translucent_colors(scene: &Scene, frames: &[Vec<&Cel>]) -> bool {
    let mut translucent = [false; 256];
    for (_, colors) in &scene.palettes {
        translucent.iter_mut().zip(colors).for_each(|(is, color)| *is |= color.a < u8::MAX);
    }
    translucent[usize::from(scene.transparent_index)] = false;
    if !translucent.contains(&true) {
        return false;
    }
    let mut overlays = vec![false; scene.contents.len()];
    for cels in frames {
        let is_reordered = cels.iter().any(|cel| cel.z_index != 0);
        let mut covered = None::<Rect>;
        for cel in cels {
            let area = scene.area(cel);
            overlays[cel.content] |= is_reordered
                || scene.layers[cel.layer].background
                || covered.is_some_and(|covered| covered.intersection(area).is_some());
            covered = Some(covered.map_or(area, |covered| covered.union(area)));
        }
    }
    let mut inspected = 0;
    scene.contents.iter().zip(overlays).filter(|&(_, overlays)| overlays).any(|(content, _)| {
        let packed = content.tiles.map_or(&content.packed, |it| &scene.tilesets[it.tileset].strip);
        inspected += packed.size.area();
        inspected > MOST_INSPECTED
            || (packed.to_bytes(1, &scene.budget))
                .is_ok_and(|indices| indices.iter().any(|&index| translucent[usize::from(index)]))
    })
}
