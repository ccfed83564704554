//! The file as it is laid out: a header, and sections of chunks.

use crate::bytes::{Bytes, zstd};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::{Image, Rgba, Size};

pub const SIGNATURE: &[u8] = b"PXO";
pub const VERSION: u32 = 0;

/// The type numbers of sections and chunks.
pub mod kind {
    pub const CONTROL: u16 = 0x0100;
    pub const LAYER: u16 = 0x0101;
    pub const TAG: u16 = 0x0102;
    pub const GUIDE: u16 = 0x0103;
    pub const BRUSH: u16 = 0x0104;
    pub const PALETTE: u16 = 0x0105;
    pub const FRAME: u16 = 0x0200;
    pub const CEL: u16 = 0x0201;
}

/// The type and the size, which both sections and chunks start with and count as their own.
pub const PREFIX_LEN: u32 = 6;

#[derive(Debug, Default)]
pub struct Draft {
    pub frame_count: u16,
    pub layer_count: u16,
    pub tag_count: u16,
    pub size: Size,
    pub export_format: u8,
    pub save_path: String,
    pub export_path: String,
    pub sections: Vec<Section>,
}

#[derive(Debug)]
pub enum Section {
    Control { symmetry: Symmetry, records: Vec<Record> },
    Frame { index: u16, milliseconds: u16, records: Vec<Record> },
    Unknown { kind: u16, data: Bytes },
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Symmetry {
    /// The x of the vertical axis.
    pub vertical: Option<u16>,
    /// The y of the horizontal axis.
    pub horizontal: Option<u16>,
}

/// A chunk, and what follows the fields that are known.
#[derive(Debug)]
pub struct Record {
    pub chunk: Chunk,
    pub surplus: Bytes,
}

#[derive(Debug)]
pub enum Chunk {
    Layer(Layer),
    Tag(Tag),
    Guide {
        axis: u8,
        position: u16,
    },
    Brush(PackedImage),
    Palette(Vec<Rgba>),
    Cel(Cel),
    /// All its data is surplus.
    Unknown(u16),
}

pub const VERTICAL_GUIDE: u8 = 1;
pub const HORIZONTAL_GUIDE: u8 = 2;

#[derive(Debug, Clone)]
pub struct Layer {
    pub index: u16,
    pub name: String,
    pub flags: u8,
    pub opacity: u8,
}

#[derive(Debug)]
pub struct Tag {
    pub name: String,
    pub color: [u8; 3],
    /// Counted from 0.
    pub first: u16,
    /// Inclusive.
    pub last: u16,
}

#[derive(Debug)]
pub struct Cel {
    pub layer: u16,
    pub frame: u16,
    pub content: Content,
}

#[derive(Debug)]
pub enum Content {
    Image(PackedImage),
    /// To a frame of the same layer.
    Link(u16),
}

#[derive(Debug, Clone)]
pub struct PackedImage {
    pub size: Size,
    pub data: Bytes,
    /// Where `data` lay in the file, for errors.
    pub offset: u64,
}

impl Draft {
    /// Of all sections, since any chunk may stand in any of them.
    pub fn chunks(&self) -> impl Iterator<Item = &Chunk> {
        self.sections.iter().flat_map(Section::records).map(|record| &record.chunk)
    }
}

impl Section {
    pub fn records(&self) -> &[Record] {
        match self {
            Self::Control { records, .. } | Self::Frame { records, .. } => records,
            Self::Unknown { .. } => &[],
        }
    }
}

impl From<Chunk> for Record {
    fn from(chunk: Chunk) -> Self {
        Self { chunk, surplus: Bytes::default() }
    }
}

impl Chunk {
    pub fn kind(&self) -> u16 {
        match *self {
            Self::Layer(_) => kind::LAYER,
            Self::Tag(_) => kind::TAG,
            Self::Guide { .. } => kind::GUIDE,
            Self::Brush(_) => kind::BRUSH,
            Self::Palette(_) => kind::PALETTE,
            Self::Cel(_) => kind::CEL,
            Self::Unknown(kind) => kind,
        }
    }
}

impl Layer {
    pub const VISIBLE: u8 = 1;
    pub const LOCKED: u8 = 2;

    pub fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }
}

impl Content {
    pub const IMAGE: u8 = 0;
    pub const LINK: u8 = 1;
}

impl PackedImage {
    pub fn new(image: &Image) -> Result<Self> {
        Ok(Self { size: image.size(), data: zstd::pack(image.as_bytes())?.into(), offset: 0 })
    }

    pub fn unpack(&self, budget: &Budget) -> Result<Image> {
        let (len, most) = (self.size.area() * 4, zstd::largest_unpacked_len(self.data.len()));
        if len > most {
            let error = Error::mismatch("image", format!("{len} bytes"), format!("at most {most}"));
            return Err(error.at_offset(self.offset));
        }
        let mut image = Image::blank(self.size, budget)?;
        zstd::unpack_into(&self.data, image.as_bytes_mut())
            .map_err(|error| error.at_offset(self.offset))?;
        Ok(image)
    }
}
