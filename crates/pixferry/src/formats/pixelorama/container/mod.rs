//! The three containers, and fetching pixels from them.

pub(super) mod early;
pub(super) mod entry;
pub(super) mod gcpf;
pub(super) mod repeats;

use self::early::Early;
use self::gcpf::Stream;
use super::File;
use super::manifest::{Kind, Manifest};
use crate::bytes::Bytes;
use crate::bytes::zip::Archive;
use crate::error::{Error, Location, Result};
use crate::limits::Budget;
use crate::pixels::{Image, Rgba, Size};

/// Each keeps what the [`Manifest`] leaves out: the JSON has the unknown keys, the archive the unknown entries.
#[derive(Debug)]
pub(super) enum Container {
    Zip { json: Bytes, archive: Archive },
    Stream { json: Bytes, body: Body },
    Early { early: Early, wrapped: bool },
}

/// What follows the line of JSON in a stream: cels, brushes, and perhaps a mask.
#[derive(Debug)]
pub(super) struct Body {
    pub stream: Stream,
    pub start: u64,
    /// For each layer, where its cel lies within a frame.
    cel_offsets: Vec<u64>,
    frame_len: u64,
    /// Where the cels end.
    pub brushes_start: u64,
}

impl Body {
    /// Fails unless the stream is long enough for all that the manifest announces.
    pub fn new(stream: Stream, start: u64, manifest: &Manifest) -> Result<Self> {
        let (mut cel_offsets, mut frame_len) = (Vec::new(), 0u64);
        for layer in &manifest.layers {
            cel_offsets.push(frame_len);
            if !layer.kind.is_group() {
                frame_len = frame_len.saturating_add(manifest.image_len());
            }
        }
        let brushes_start =
            frame_len.saturating_mul(manifest.frames.len() as u64).saturating_add(start);
        let extras = manifest.brushes.iter().chain(&manifest.mask);
        let end = extras
            .fold(brushes_start, |end, size| end.saturating_add(size.area().saturating_mul(4)));
        if end > stream.len() {
            let (needed, found) = (format!("{} bytes", end - start), stream.len() - start);
            return Err(Error::mismatch("cels and brushes", needed, found).at_offset(start));
        }
        Ok(Self { stream, start, cel_offsets, frame_len, brushes_start })
    }

    fn cel(&self, frame: usize, layer: usize, size: Size, budget: &Budget) -> Result<Image> {
        let offset = self.start + frame as u64 * self.frame_len + self.cel_offsets[layer];
        let mut image = Image::blank(size, budget)?;
        self.stream.read_into(offset, image.as_bytes_mut())?;
        Ok(image)
    }
}

/// Unpacks an entry of raw pixels.
pub(super) fn image_entry<P: bytemuck::Pod>(
    archive: &Archive,
    name: &str,
    size: Size,
    budget: &Budget,
) -> Result<Image<P>> {
    let entry = archive.entry(name)?;
    let len = size.area().saturating_mul(size_of::<P>() as u64);
    if entry.len() != len {
        let error = Error::mismatch("size", format!("{len} bytes for {size} pixels"), entry.len());
        return Err(error.at(Location::Entry(name.into())));
    }
    let mut image = Image::blank(size, budget)?;
    entry.unpack_into(image.as_bytes_mut())?;
    Ok(image)
}

impl File {
    pub(super) fn archive(&self) -> Option<&Archive> {
        if let Container::Zip { archive, .. } = &self.container { Some(archive) } else { None }
    }

    /// The archive, if it has this entry.
    fn archive_with(&self, name: &str) -> Option<&Archive> {
        self.archive().filter(|archive| archive.contains(name))
    }

    /// Whether the layer's cels have pixels in the file. Those of a 3D layer do only in a stream.
    pub(super) fn has_pixels(&self, layer: usize) -> bool {
        let kind = self.manifest.layers[layer].kind;
        kind.is_painted() || kind == Kind::Scene && self.archive().is_none()
    }

    /// The frame and layer of every cel that has pixels.
    pub(super) fn stored_cels(&self) -> impl Iterator<Item = (usize, usize)> {
        let layers = || (0..self.manifest.layers.len()).filter(|&layer| self.has_pixels(layer));
        (0..self.manifest.frames.len()).flat_map(move |frame| layers().map(move |at| (frame, at)))
    }

    /// The pixels that are stored for a cel, linked or not.
    pub(super) fn stored_cel(&self, frame: usize, layer: usize) -> Result<Image> {
        let (size, budget) = (self.manifest.size, &self.budget);
        match &self.container {
            Container::Zip { archive, .. } => {
                image_entry(archive, &entry::cel(frame, layer), size, budget)
            }
            Container::Stream { body, .. } => body.cel(frame, layer, size, budget),
            Container::Early { early, .. } => early.cel(frame, layer, size, budget),
        }
    }

    /// A cel's palette slots, counted from 1, if the file has them.
    pub(super) fn stored_indices(&self, frame: usize, layer: usize) -> Result<Option<Image<u8>>> {
        let (name, size) = (entry::indices(frame, layer), self.manifest.size);
        match self.archive_with(&name) {
            Some(archive) if archive.entry(&name).is_ok_and(|found| found.len() == size.area()) => {
                image_entry(archive, &name, size, &self.budget).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// The finished frame, if the editor saved it.
    pub(super) fn final_image(&self, frame: usize) -> Result<Option<Image>> {
        let name = entry::final_image(frame);
        let read = |archive| image_entry(archive, &name, self.manifest.size, &self.budget);
        self.archive_with(&name).map(read).transpose()
    }

    pub(super) fn has_every_final_image(&self) -> bool {
        let mut names = (0..self.manifest.frames.len()).map(entry::final_image);
        names.all(|name| self.archive_with(&name).is_some())
    }

    pub(super) fn verify_container(&self) -> Result<()> {
        match &self.container {
            Container::Zip { archive, .. } => {
                let mut cels = self.stored_cels();
                cels.try_for_each(|(frame, layer)| self.stored_cel(frame, layer).map(drop))?;
                for (set, tileset) in self.manifest.tilesets.iter().enumerate() {
                    (0..tileset.tile_count as usize).try_for_each(|tile| {
                        image_entry::<Rgba>(
                            archive,
                            &entry::tile(set, tile),
                            tileset.tile_size,
                            &self.budget,
                        )
                        .map(drop)
                    })?;
                }
                let mut others = archive.names().filter(|name| !entry::is_cel(name));
                others.try_for_each(|name| archive.entry(&name)?.unpack(&self.budget).map(drop))
            }
            Container::Stream { body, .. } => body.stream.verify(),
            Container::Early { .. } => Ok(()),
        }
    }
}
