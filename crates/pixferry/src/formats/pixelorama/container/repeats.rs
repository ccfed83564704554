//! Cels that several frames show, whether they are linked or were merely copied.

use std::sync::Arc;

use foldhash::HashMap;

use super::entry;
use crate::bytes::zip::Entry;
use crate::error::Result;
use crate::formats::pixelorama::File;
use crate::pixels::{CelCache, Image};

/// Entries may overlap, so comparing longer ones could take far more time than the file's size suggests.
const LONGEST_COMPARED: usize = 64 << 10;

/// How many times a cel shrinks if there is hardly anything in it.
const NEARLY_EMPTY: u64 = 100;

/// Both parts go by frame and then layer.
#[derive(Debug)]
pub(in super::super) struct Repeats {
    /// The frame to take each cel's pixels from.
    sources: Vec<usize>,
    cache: CelCache<Image>,
}

impl Repeats {
    fn find(file: &File) -> Self {
        let (manifest, stride) = (&file.manifest, file.manifest.layers.len());
        let frames = 0..manifest.frames.len();
        let mut sources = vec![0; frames.len() * stride];
        let mut uses = vec![0; sources.len()];
        for layer in (0..stride).filter(|&layer| file.has_pixels(layer)) {
            let entries: Vec<_> =
                frames.clone().map(|frame| short_entry(file, frame, layer)).collect();
            let mut first_frames = HashMap::default();
            for frame in frames.clone() {
                let linked = manifest.source_frame(frame, layer);
                let source = entries[linked].as_ref().map_or(linked, |entry| {
                    *first_frames.entry((entry.len(), &entry.packed()[..])).or_insert(linked)
                });
                sources[frame * stride + layer] = source;
                uses[source * stride + layer] += 1;
            }
        }
        Self { sources, cache: CelCache::new(uses) }
    }
}

fn short_entry(file: &File, frame: usize, layer: usize) -> Option<Entry> {
    let name = entry::cel(frame, layer);
    let entry = file.archive_with(&name)?.entry(&name).ok()?;
    // The lowest image is painted on, and a nearly empty one inflates faster than it is copied.
    let is_quicker_alone = layer == 0
        && entry.len() > NEARLY_EMPTY * entry.packed().len() as u64
        && file.manifest.effects(layer).next().is_none();
    (entry.packed().len() <= LONGEST_COMPARED && !is_quicker_alone).then_some(entry)
}

impl File {
    /// What a cel shows, after `prepare`. That runs once for equal cels of a layer, so it must
    /// depend on the layer alone.
    pub(in super::super) fn cel(
        &self,
        frame: usize,
        layer: usize,
        prepare: impl FnOnce(Image) -> Result<Image>,
    ) -> Result<Arc<Image>> {
        if self.manifest.frames.len() == 1 {
            return prepare(self.stored_cel(frame, layer)?).map(Arc::new);
        }
        let Repeats { sources, cache } = self.repeats.get_or_init(|| Repeats::find(self));
        let stride = self.manifest.layers.len();
        let source = sources[frame * stride + layer];
        let decode = || prepare(self.stored_cel(source, layer)?);
        cache.get(source * stride + layer, self.manifest.image_len(), decode)
    }
}
