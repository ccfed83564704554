//! Flattening an object at one tick into quads and hitboxes.

use super::geometry::{
    Color, Corners, IDENTITY, Matrix, fractions, mix, mix_each, modulate, opposite_areas, product,
    transform,
};
use super::model::{
    Address, Animation, Attach, Body, Entry, HitLayer, Keyframe, Layer, Library, QuadMixing,
    Skeleton,
};
use super::{Hitbox, ObjectId, Options, Pose, Quad, TextureArea, TextureId};
use crate::pixels::Rgba;

/// The pose with every attribute on, and for how many ticks it is sure to stay the same.
///
/// The object must have passed [`Graph::check`](super::graph::Graph::check), which bounds the recursion.
pub(super) fn evaluate<'a>(
    library: &'a Library,
    options: &Options,
    object: ObjectId,
    tick: u64,
) -> (Pose<'a>, u64) {
    let mut evaluator =
        Evaluator { library, options, tick, pose: Pose::default(), holds: u64::MAX };
    evaluator.attach(0, Some(Attach::Object(object)), &State { matrix: IDENTITY, color: [1.0; 4] });
    (evaluator.pose, evaluator.holds)
}

struct Evaluator<'a, 'o> {
    library: &'a Library,
    options: &'o Options,
    /// Time is global: a nested animation sees the same tick as the root.
    tick: u64,
    pose: Pose<'a>,
    holds: u64,
}

/// What an object inherits from those that it is attached to.
#[derive(Clone, Copy)]
struct State {
    matrix: Matrix,
    color: Color,
}

/// Where an animation is at one tick.
struct Position<'a> {
    entry: &'a Entry,
    /// `None` if there is no other entry to mix with.
    next: Option<&'a Entry>,
    rate: f64,
}

/// The last keyframe and hitbox within an attach, which are all that quad mixing sees.
#[derive(Default)]
struct Mixable<'a> {
    /// With the number of its file.
    keyframe: Option<(usize, &'a Keyframe)>,
    hitbox: Option<&'a [Option<HitLayer>]>,
}

/// The layers to move towards, in which respects, and how far.
struct Towards<'a, L> {
    layers: &'a [Option<L>],
    mixing: QuadMixing,
    rate: f64,
}

impl<'a, L> Towards<'a, L> {
    const NOTHING: Self = Self {
        layers: &[],
        mixing: QuadMixing { corners: false, source: false, fog: false, hitbox: false },
        rate: 0.0,
    };

    /// Layers mix by place, and only if there are equally many.
    fn new(from: &[Option<L>], to: Option<&'a [Option<L>]>, mixing: QuadMixing, rate: f64) -> Self {
        Self { layers: to.filter(|to| to.len() == from.len()).unwrap_or_default(), mixing, rate }
    }

    fn layer(&self, place: usize, is_mixed: bool) -> Option<&'a L> {
        self.layers.get(place)?.as_ref().filter(|_| is_mixed)
    }

    fn mix(&self, from: Corners, to: Option<Corners>) -> Corners {
        to.map_or(from, |to| mix_each(&from, &to, self.rate))
    }
}

impl<'a> Evaluator<'a, '_> {
    fn find(&self, file: usize, attach: Option<Attach>) -> Option<(usize, &'a Body)> {
        let address: Address = self.library.resolve(file, attach?)?;
        Some((address.file, self.library.body(address)?))
    }

    fn attach(&mut self, file: usize, attach: Option<Attach>, state: &State) {
        let Some((file, body)) = self.find(file, attach) else { return };
        match body {
            Body::Skeleton(skeleton) => self.skeleton(file, skeleton, state),
            Body::Animation(animation) => self.animation(file, animation, state),
            Body::Slot(items) => {
                items.iter().for_each(|&item| self.attach(file, Some(item), state))
            }
            Body::Keyframe(keyframe) => self.keyframe(file, keyframe, &Towards::NOTHING, state),
            Body::Hitbox(layers) => self.hitbox(layers, &Towards::NOTHING, state),
        }
    }

    fn skeleton(&mut self, file: usize, skeleton: &Skeleton, state: &State) {
        let inheriting = if skeleton.lineage.is_empty() { 0 } else { skeleton.bones.len() };
        let mut states = vec![*state; inheriting];
        for &(bone, parent) in &skeleton.lineage {
            states[bone] = states[parent];
            if let Some((_, Body::Animation(animation))) = self.find(file, skeleton.bones[parent])
                && let Some(position) = self.position(animation)
            {
                states[bone] = self.advanced(&states[parent], &position);
            }
        }
        for &bone in &skeleton.order {
            self.attach(file, skeleton.bones[bone], states.get(bone).unwrap_or(state));
        }
    }

    fn animation(&mut self, file: usize, animation: &Animation, state: &State) {
        let Some(position) = self.position(animation) else { return };
        let state = self.advanced(state, &position);
        let Position { entry, next, rate } = position;
        let (Some(next), Some(mixing)) = (next, entry.mixing.quads) else {
            return self.attach(file, entry.attach, &state);
        };
        if mixing != QuadMixing::default() && entry.attach != next.attach {
            self.holds = 1;
        }
        let (mut from, mut to) = (Mixable::default(), Mixable::default());
        self.gather(file, entry.attach, &mut from);
        self.gather(file, next.attach, &mut to);
        if let Some((file, keyframe)) = from.keyframe {
            let layers = to.keyframe.map(|(_, next)| next.layers.as_slice());
            self.keyframe(
                file,
                keyframe,
                &Towards::new(&keyframe.layers, layers, mixing, rate),
                &state,
            );
        }
        if let Some(layers) = from.hitbox {
            self.hitbox(layers, &Towards::new(layers, to.hitbox, mixing, rate), &state);
        }
    }

    /// `None` once an animation without a loop is over.
    fn position<'b>(&mut self, animation: &'b Animation) -> Option<Position<'b>> {
        let (entries, length) = (&animation.entries, animation.ticks());
        let tick = if self.tick < length {
            self.tick
        } else {
            let intro = entries[animation.loop_to?].start;
            intro + (self.tick - intro) % (length - intro)
        };
        let place = entries.partition_point(|entry| entry.end <= tick);
        let entry = &entries[place];
        let looped = animation.loop_to.filter(|&first| first != place).map(|first| &entries[first]);
        self.holds = self.holds.min(entry.end - tick);
        let rate = (tick - entry.start) as f64 / (entry.end - entry.start) as f64;
        Some(Position { entry, next: entries.get(place + 1).or(looped), rate })
    }

    /// The state within an animation's current entry.
    fn advanced(&mut self, state: &State, &Position { entry, next, rate }: &Position) -> State {
        let (mut matrix, mut color) = (entry.matrix, entry.color);
        if let Some(next) = next.filter(|next| entry.mixing.matrix && next.matrix != matrix) {
            matrix = mix_each(&matrix, &next.matrix, rate);
            self.holds = 1;
        }
        if let Some(next) = next.filter(|next| entry.mixing.color && next.color != color) {
            color = mix(&color, &next.color, rate);
            self.holds = 1;
        }
        State { matrix: product(&state.matrix, &matrix), color: modulate(&state.color, &color) }
    }

    fn gather(&self, file: usize, attach: Option<Attach>, found: &mut Mixable<'a>) {
        match self.find(file, attach) {
            Some((file, Body::Keyframe(keyframe))) => found.keyframe = Some((file, keyframe)),
            Some((_, Body::Hitbox(layers))) => found.hitbox = Some(layers),
            Some((file, Body::Slot(items))) => {
                items.iter().for_each(|&item| self.gather(file, Some(item), found));
            }
            _ => {}
        }
    }

    fn keyframe(
        &mut self,
        file: usize,
        keyframe: &'a Keyframe,
        to: &Towards<Layer>,
        state: &State,
    ) {
        for &place in &keyframe.order {
            let layer = keyframe.layers[place].as_ref();
            let quad = layer.and_then(|layer| self.quad(file, layer, place, to, state));
            self.pose.quads.extend(quad);
        }
    }

    fn quad(
        &self,
        file: usize,
        layer: &'a Layer,
        place: usize,
        to: &Towards<Layer>,
        state: &State,
    ) -> Option<Quad<'a>> {
        let corners =
            to.mix(layer.corners, to.layer(place, to.mixing.corners).map(|to| to.corners));
        let corners = transform(&state.matrix, &corners);
        // A triangle has no perspective, and numbers beyond the range of floats have no place.
        if !opposite_areas(&corners).iter().all(|area| area.is_normal()) {
            return None;
        }
        let mut fog = layer.fog.map(fractions);
        if let Some(next) = to.layer(place, to.mixing.fog) {
            fog = mix_each(&fog, &next.fog.map(fractions), to.rate);
        }
        let tint = layer.colorize.as_ref().and_then(|name| self.options.colorize.get(name));
        let color = tint.map_or(state.color, |&tint| {
            modulate(&state.color, &fractions(Rgba { a: 255, ..tint }))
        });
        let next_source = to.layer(place, to.mixing.source).and_then(|next| next.source);
        let source = layer.source.map(|source| to.mix(source, next_source));
        Some(Quad {
            corners,
            colors: fog.map(|fog| modulate(&fog, &color).map(|channel| channel as f32)),
            texture: layer.texture.zip(source).and_then(|(id, area)| self.texture(file, id, area)),
            blend: layer.blend?,
            attributes: &layer.attributes,
        })
    }

    fn texture(&self, file: usize, index: u32, mut corners: Corners) -> Option<TextureArea> {
        let size = self.library.sources[file].textures.get(&index)?.size;
        if corners.as_flattened().iter().all(|&number| number <= 1.0) {
            corners = corners.map(|[x, y]| [x * f64::from(size.width), y * f64::from(size.height)]);
        }
        Some(TextureArea { id: TextureId { link: file.checked_sub(1), index }, corners })
    }

    fn hitbox(&mut self, layers: &'a [Option<HitLayer>], to: &Towards<HitLayer>, state: &State) {
        for (place, layer) in layers.iter().enumerate() {
            let Some(layer) = layer else { continue };
            let next = to.layer(place, to.mixing.hitbox).map(|next| next.corners);
            let corners = transform(&state.matrix, &to.mix(layer.corners, next));
            if corners.as_flattened().iter().all(|number| number.is_finite()) {
                self.pose.hitboxes.push(Hitbox { corners, attributes: &layer.attributes });
            }
        }
    }
}
