//! From a file to the other formats: straight from its blocks, or through its picture.

use std::sync::Arc;

use super::block::{self, Origin};
use super::builder::NewBlock;
use super::decode::Threads;
use super::encode::Encoded;
use super::file::File;
use super::header::Header;
use super::picture::{DURATION_KEY, LAYER, LAYER_NAME, TAGS_KEY};
use super::raster::Flat;
use super::write;
use crate::codec::{Details, Dump, Format, Native, Target, Written};
use crate::document::Document;
use crate::document::loss::{Losses, Place};
use crate::document::sprite::Visibility;
use crate::error::Result;
use crate::parallel;
use crate::pixels::png;
use crate::text::counted;

/// The metadata that a document keeps, or that follows from the pixels.
const PICTURE_KEYS: [&str; 9] =
    ["ncpp", "width", "height", "shape", "min", "max", "avg", DURATION_KEY, TAGS_KEY];

impl Native for File {
    fn to_document(self: Arc<Self>, layers: &Visibility, losses: &mut Losses) -> Result<Document> {
        self.outline.check_frame(0)?;
        self.report_metadata(losses);
        let budget = self.budget().clone();
        let mut document =
            Document::flat(self, LAYER_NAME, &Visibility::default(), &budget, |_| None);
        document.edit_layers(|layer| {
            (layer.origin, layer.visible) = (Some(LAYER), layers.shows(LAYER, true))
        });
        Ok(document)
    }

    fn transcribe(
        &self,
        target: &Target,
        frame: Option<usize>,
        losses: &mut Losses,
    ) -> Result<Option<Written>> {
        let options = self.options();
        let bytes = match (target.format, frame) {
            (Format::Png, Some(frame)) if target.options.optimize => {
                Some(png::squeeze(self.to_png(frame, losses)?, png::Leeway::None)?)
            }
            (Format::Png, Some(frame)) => Some(self.to_png(frame, losses)?),
            (Format::Obj, _) => Some(self.to_obj(losses)?),
            // A range is about the picture, so that is what is wanted.
            _ if options.range.is_some() => None,
            (Format::PixBin, _) if options.cuts_volume() => Some(self.slices_to_pixbin(losses)?),
            (Format::PixBin, _) => Some(self.rewrite(losses)?),
            (Format::Npy, _) => Some(self.to_npy(losses)?),
            (Format::Npz, _) => Some(self.to_npz(losses)?),
            _ => None,
        };
        Ok(bytes.map(Written::from))
    }

    fn report_unpictured(&self, losses: &mut Losses) {
        self.report_other_blocks(losses);
        let mut types: Vec<&str> = Vec::new();
        for element in self.shots.iter().filter_map(|&shot| self.wide_type(shot)) {
            if !types.contains(&element) {
                types.push(element);
                report_depth(element, losses);
            }
        }
    }

    fn uses_option(&self, name: &str) -> bool {
        self.is_affected_by(name)
    }

    fn details(&self) -> Details {
        self.list_blocks()
    }

    fn dump(&self, dump: &mut Dump) -> Result<()> {
        self.describe(dump)
    }

    fn verify(&self) -> Result<()> {
        let load = |index, _: &mut Losses| self.load(index, Threads::Many).map(drop);
        self.for_each_block(&mut Losses::default(), load, Ok)
    }
}

impl File {
    /// Each frame gets the depth that its own values need.
    fn to_png(&self, frame: usize, losses: &mut Losses) -> Result<Vec<u8>> {
        for warning in self.outline.warnings.iter().filter(|warning| warning.affects_picture) {
            losses.dropped(warning.place.clone(), &warning.message);
        }
        self.report_other_blocks(losses);
        self.outline.check_frame(frame)?;
        let shot = self.shots[frame];
        let samples = self.samples(shot)?;
        if let Some(bytes) = self.to_deep_png(shot, &samples, losses)? {
            return Ok(bytes);
        }
        if let Some(element) = self.wide_type(shot).filter(|_| !samples.tone.keeps_bytes()) {
            report_depth(element, losses);
        }
        self.draw_samples(shot, &samples)?.to_png()
    }

    /// What the frames leave out without the options having said so.
    fn report_other_blocks(&self, losses: &mut Losses) {
        let (Some(first), Some(last)) = (self.shots.first(), self.shots.last()) else { return };
        let shown = if first.block == last.block { 1 } else { self.shots.len() };
        let others = self.chosen().len() - shown;
        if others > 0 {
            let message =
                format!("{} left out, not being among the frames", counted(others, "block"));
            losses.dropped(Place::Other("file".into()), message);
        }
        if let [_, _, _, steps @ (2..)] = self.blocks[first.block].dimensions()[..]
            && self.options().time.is_none()
        {
            losses.dropped(
                block::place(first.block),
                format!("only the first of its {steps} time steps is shown"),
            );
        }
    }

    fn report_metadata(&self, losses: &mut Losses) {
        report_header(&self.header, losses);
        let has_more = |index: usize| {
            let block = &self.blocks[index];
            let mut keys = block.metadata.as_object().into_iter().flat_map(|fields| fields.keys());
            matches!(block.origin, Origin::Stored(..))
                && keys.any(|key| !PICTURE_KEYS.contains(&key.as_str()))
        };
        if self.shots.iter().any(|shot| has_more(shot.block)) {
            losses.dropped(Place::Frames, "the metadata of their blocks is dropped");
        }
    }

    /// The chosen slices of a volume as Image2D blocks of the same element type.
    fn slices_to_pixbin(&self, losses: &mut Losses) -> Result<Vec<u8>> {
        self.outline.check_frame(0)?;
        losses.dropped(block::place(self.shots[0].block), "the volume's metadata is dropped");
        let samples = self.samples(self.shots[0])?;
        let blocks = parallel::map(self.shots.len(), self.outline.size.area(), |frame| {
            let plane = self.shots[frame].plane;
            let values = plane.cut(&samples.array, self.budget())?.into_owned();
            Encoded::new(
                &NewBlock::new("Image2D", values)
                    .metadata(Flat::of(plane.size, plane.components).to_metadata())?,
                true,
            )
        })?;
        write::new_file(&self.header, &blocks)
    }
}

fn report_depth(element: &str, losses: &mut Losses) {
    losses.approximated(Place::Frames, format!("{element} values become 8-bit levels"));
}

/// For targets that have no place for what an author put in the header.
pub(super) fn report_header(header: &Header, losses: &mut Losses) {
    for key in ["description", "userObject"].into_iter().filter(|key| !header.get(key).is_null()) {
        losses.dropped(Place::Other("file".into()), format!("its {key} is dropped"));
    }
}
