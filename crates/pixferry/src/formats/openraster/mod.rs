//! OpenRaster `.ora`, the layered still image of Krita and MyPaint.
//!
//! Elements, attributes and archive entries that are not understood are written back as they were.
//!
//! ```
//! use std::time::Duration;
//!
//! use pixferry::document::{Document, Layer};
//! use pixferry::formats::openraster;
//! use pixferry::{Limits, Size, Sprite};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("sketch.ora");
//! let mut sketch = Document::new(Size::new(64, 48), [Duration::from_millis(100)]);
//! sketch.layers.push(Layer::group("Figure", vec![Layer::new("Ink")]));
//! sketch.save(&path)?;
//!
//! let file = openraster::read(&std::fs::read(&path)?, &Limits::default())?;
//! assert_eq!(file.outline().layers[0].children[0].name, "Ink");
//! assert!(openraster::write(&file)?.starts_with(b"PK"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod container;
mod excerpt;
mod from_document;
mod operation;
mod render;
mod stack;
#[cfg(test)]
mod tests;
mod to_document;
mod xml;

use std::sync::Arc;

use render::Painter;
use stack::Scene;
use xml::Element;

use crate::bytes::zip::Archive;
use crate::codec::{
    Codec, Decoder, Dump, Encoder, Excerpt, Format, Input, Native, Target, Written,
};
use crate::document::Document;
use crate::document::loss::Losses;
use crate::document::sprite::{Outline, Sprite, Visibility};
use crate::error::{Error, Location, Result};
use crate::limits::{Budget, Limits};
use crate::pixels::{self, Image, Size};
use crate::sorting::Arrange;
use crate::text::quoted;

pub(crate) const CODEC: Codec = Codec {
    decoder: Some(Decoder {
        detect: container::detect,
        read: |input| Ok(Arc::new(container::read(input)?)),
    }),
    encoder: Some(Encoder::Project {
        holds: &from_document::HOLDS,
        write: |document, _, losses| from_document::write(document, losses).map(Written::from),
    }),
};

/// An OpenRaster file, with its layers still packed.
#[derive(Debug)]
pub struct File {
    archive: Archive,
    /// The root of `stack.xml`.
    image: Element,
    scene: Scene,
    outline: Outline,
    budget: Budget,
}

/// Reads a file. Damage inside a layer's PNG shows only when it is drawn.
pub fn read(bytes: &[u8], limits: &Limits) -> Result<File> {
    container::read(&Input::from_slice(bytes, limits)).map_err(blame)
}

/// Writes a file with the content that it was read with, and with the previews if it lacked them.
pub fn write(file: &File) -> Result<Vec<u8>> {
    container::rewrite(file).map_err(blame)
}

fn blame(error: Error) -> Error {
    error.in_format(Format::OpenRaster.title())
}

impl File {
    fn unpack(&self, name: &str) -> Result<Vec<u8>> {
        self.archive.entry(name)?.unpack(&self.budget)
    }

    fn decode(&self, name: &str) -> Result<Image> {
        pixels::png::decode(&self.unpack(name)?, &self.budget)
            .map_err(|error| error.at(Location::Entry(name.into())))
    }

    fn png_size(&self, name: &str) -> Result<Size> {
        /// The signature and the header chunk.
        const HEAD_LEN: usize = 33;
        let bytes = self.archive.entry(name)?.head(HEAD_LEN)?;
        png::Decoder::new(std::io::Cursor::new(&bytes))
            .read_header_info()
            .map_err(|fault| Error::malformed(format!("the PNG is damaged: {fault}")))
            .and_then(|info| {
                self.budget.check_canvas(info.width, info.height)?;
                Ok(Size::new(info.width, info.height))
            })
            .map_err(|error| error.at(Location::Entry(name.into())))
    }
}

impl Sprite for File {
    fn outline(&self) -> &Outline {
        &self.outline
    }

    fn draw_with(&self, frame: usize, layers: &Visibility) -> Result<Image> {
        self.outline.check_frame(frame)?;
        Painter::new(&self.scene, layers, &|source| self.decode(source), &self.budget).picture()
    }
}

impl Native for File {
    fn to_document(self: Arc<Self>, layers: &Visibility, losses: &mut Losses) -> Result<Document> {
        to_document::to_document(self, layers, losses)
    }

    fn transcribe(
        &self,
        target: &Target,
        _: Option<usize>,
        _: &mut Losses,
    ) -> Result<Option<Written>> {
        match target.format {
            Format::OpenRaster => Ok(Some(write(self)?.into())),
            _ => Ok(None),
        }
    }

    fn write_excerpt(
        &self,
        excerpt: &Excerpt,
        _: &Target,
        _: &mut Losses,
    ) -> Result<Option<Written>> {
        Ok(excerpt::write(self, excerpt)?.map(Written::from))
    }

    fn report_choice(&self, layers: &Visibility, losses: &mut Losses) {
        self.scene.faults.report_shown(&self.outline.layers, layers, losses);
    }

    fn dump(&self, dump: &mut Dump) -> Result<()> {
        let sources = stack::sources(&self.scene.root);
        self.image.dump(dump, &|title, source, dump| {
            if sources.contains_key(source) {
                let image = self.decode(source)?;
                dump.data(&format!("{title}, pixels {}", image.size()), image.as_bytes());
            }
            Ok(sources.contains_key(source))
        })?;
        // The previews only repeat the layers.
        let is_shown = |name: &str| {
            sources.contains_key(name) || [container::MERGED, container::THUMBNAIL].contains(&name)
        };
        let mut names: Vec<String> =
            container::other_entries(&self.archive).filter(|name| !is_shown(name)).collect();
        names.arrange();
        for name in names {
            dump.data(&format!("entry {}", quoted(&name)), &self.unpack(&name)?);
        }
        Ok(())
    }

    fn verify(&self) -> Result<()> {
        let sources = stack::sources(&self.scene.root);
        container::other_entries(&self.archive).try_for_each(|name| {
            match sources.contains_key(name.as_str()) {
                true => self.decode(&name).map(drop),
                false => self.unpack(&name).map(drop),
            }
        })
    }
}
