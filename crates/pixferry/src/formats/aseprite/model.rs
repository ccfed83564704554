//! The file as it is laid out: a header, then frames of chunks. Every byte has a place here.
//!
//! Flags and counts stay as stored, and whoever builds a model keeps them true to what follows.

use super::field::{Field, Reserved, Text, record};
use crate::bytes::{Bytes, Reader};
use crate::codec::Dump;
use crate::document::Direction;
use crate::error::Result;
use crate::pixels::{BlendMode, Point, Rect, Rgba, Size};

pub(super) const FILE_MAGIC: u16 = 0xA5E0;
pub(super) const FRAME_MAGIC: u16 = 0xF1FA;
pub(super) const HEADER_LEN: usize = 128;

/// In the order of their codes.
pub(super) const BLEND_MODES: &[BlendMode] = BlendMode::COMMON.split_at(19).0;

/// In the order of their codes.
pub(super) const DIRECTIONS: &[Direction] =
    &[Direction::Forward, Direction::Reverse, Direction::PingPong, Direction::PingPongReverse];

/// The codes of chunks.
pub(super) mod code {
    pub const OLD_PALETTE: u16 = 0x0004;
    pub const SIX_BIT_PALETTE: u16 = 0x000B;
    pub const LAYER: u16 = 0x2004;
    pub const CEL: u16 = 0x2005;
    pub const CEL_EXTRA: u16 = 0x2006;
    pub const COLOR_PROFILE: u16 = 0x2007;
    pub const EXTERNAL_FILES: u16 = 0x2008;
    pub const MASK: u16 = 0x2016;
    pub const PATH: u16 = 0x2017;
    pub const TAGS: u16 = 0x2018;
    pub const PALETTE: u16 = 0x2019;
    pub const USER_DATA: u16 = 0x2020;
    pub const SLICE_LIST: u16 = 0x2021;
    pub const SLICE: u16 = 0x2022;
    pub const TILESET: u16 = 0x2023;
}

#[derive(Debug)]
pub(super) struct Model {
    /// The length that the file claims, which the editor ignores. `None` writes the true one.
    pub stated_len: Option<u32>,
    pub header: Header,
    pub frames: Vec<Frame>,
    /// Whatever follows the last frame.
    pub surplus: Bytes,
}

record! {
    struct Header {
        frames: u16,
        width: u16,
        height: u16,
        bits_per_pixel: u16,
        flags: u32,
        default_duration: u16,
        reserved: Reserved<8>,
        transparent_index: u8,
        padding: Reserved<3>,
        // 0 stands for 256.
        palette_size: u16,
        pixel_width: u8,
        pixel_height: u8,
        grid_x: i16,
        grid_y: i16,
        grid_width: u16,
        grid_height: u16,
        future: Reserved<84>,
    }
}

impl Header {
    pub const LAYER_OPACITY: u32 = 1;
    pub const COMPOSED_GROUPS: u32 = 2;
    pub const LAYER_UUIDS: u32 = 4;
}

/// How pixels are stored. The value is the number of bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Rgba = 32,
    Grayscale = 16,
    Indexed = 8,
}

impl Depth {
    pub fn bytes(self) -> u64 {
        self as u64 / 8
    }

    /// The mode that an export really uses. The editor's greyscale table lacks five of them.
    pub fn exported(self, mode: BlendMode) -> BlendMode {
        use BlendMode::{Add, Color, Exclusion, Hue, Luminosity, Normal, Saturation};
        match (self, mode) {
            (Self::Indexed, _) | (Self::Grayscale, Hue | Saturation | Color | Luminosity) => Normal,
            (Self::Grayscale, Add) => Exclusion,
            _ => mode,
        }
    }
}

#[derive(Debug)]
pub(super) struct Frame {
    pub head: FrameHead,
    pub chunks: Vec<Chunk>,
    /// Whatever follows the last chunk.
    pub surplus: Bytes,
}

record! {
    struct FrameHead {
        short_chunk_count: u16,
        // 0 stands for the header's default.
        duration: u16,
        reserved: Reserved<2>,
        // 0 in old files.
        chunk_count: u32,
    }
}

#[derive(Debug, Clone)]
pub(super) struct Chunk {
    /// Where it began in the file that was read.
    pub offset: u64,
    pub body: Body,
    /// Whatever follows the known fields: all of an unknown chunk.
    pub surplus: Bytes,
}

impl From<Body> for Chunk {
    fn from(body: Body) -> Self {
        Self { offset: 0, body, surplus: Bytes::default() }
    }
}

#[derive(Debug, Clone)]
pub(super) enum Body {
    OldPalette {
        six_bit: bool,
        packets: Vec<Packet>,
    },
    Palette(PaletteHead, Vec<PaletteEntry>),
    Layer(Layer),
    Cel(CelHead, CelBody),
    CelExtra(CelExtra),
    ColorProfile(ProfileHead, Option<Bytes>),
    ExternalFiles(Reserved<8>, Vec<ExternalFile>),
    Tags(Reserved<8>, Vec<Tag>),
    UserData(UserData),
    /// All slices in one chunk, as the 1.2 betas wrote them.
    SliceList(Reserved<8>, Vec<Slice>),
    Slice(Slice),
    Tileset(Tileset),
    Unknown(u16),
}

/// From 1 to 256 neighbouring colours of an old palette.
#[derive(Debug, Clone)]
pub(super) struct Packet {
    pub skip: u8,
    pub colors: Vec<[u8; 3]>,
}

record! {
    struct PaletteHead {
        size: u32,
        first: u32,
        last: u32,
        reserved: Reserved<8>,
    }
}

#[derive(Debug, Clone)]
pub(super) struct PaletteEntry {
    pub flags: u16,
    pub color: Rgba,
    pub name: Option<Text>,
}

impl PaletteEntry {
    pub const NAMED: u16 = 1;
}

#[derive(Debug, Clone)]
pub(super) struct Layer {
    pub head: LayerHead,
    pub tileset: Option<u32>,
    pub uuid: Option<[u8; 16]>,
}

record! {
    struct LayerHead {
        flags: u16,
        kind: u16,
        level: u16,
        default_size: Reserved<4>,
        blend_mode: u16,
        opacity: u8,
        reserved: Reserved<3>,
        name: Text,
    }
}

impl LayerHead {
    pub const VISIBLE: u16 = 1;
    pub const EDITABLE: u16 = 2;
    pub const IMMOVABLE: u16 = 4;
    pub const BACKGROUND: u16 = 8;
    pub const REFERENCE: u16 = 64;

    pub const KIND_PIXELS: u16 = 0;
    pub const KIND_GROUP: u16 = 1;
    pub const KIND_TILEMAP: u16 = 2;
}

record! {
    struct CelHead {
        layer: u16,
        x: i16,
        y: i16,
        opacity: u8,
        kind: u16,
        z_index: i16,
        reserved: Reserved<5>,
    }
}

impl CelHead {
    pub const KIND_RAW: u16 = 0;
    pub const KIND_LINK: u16 = 1;
    pub const KIND_COMPRESSED: u16 = 2;
    pub const KIND_TILES: u16 = 3;

    pub fn position(&self) -> Point {
        Point::new(self.x.into(), self.y.into())
    }
}

#[derive(Debug, Clone)]
pub(super) enum CelBody {
    Pixels(Packed),
    /// The frame whose cel on the same layer this one shares.
    Link(u16),
    Tiles(TileLayout, Packed),
    Unknown,
}

/// A rectangle of pixels or tiles as it lies in the file.
#[derive(Debug, Clone)]
pub(super) struct Packed {
    pub size: Size,
    pub compressed: bool,
    pub data: Bytes,
    /// Where `data` began in the file that was read.
    pub offset: u64,
}

record! {
    /// What the bits of a tilemap's cell mean.
    #[derive(Copy)]
    struct TileMasks {
        index: u32,
        flip_x: u32,
        flip_y: u32,
        transpose: u32,
    }
}

impl TileMasks {
    pub const USUAL: Self =
        Self { index: (1 << 29) - 1, flip_x: 1 << 31, flip_y: 1 << 30, transpose: 1 << 29 };
}

record! {
    struct TileLayout {
        bits_per_tile: u16,
        masks: TileMasks,
        reserved: Reserved<10>,
    }
}

record! {
    /// Where a reference layer's picture is stretched to, in 65,536ths of a pixel.
    struct CelExtra {
        flags: u32,
        bounds: Rect,
    }
}

impl CelExtra {
    pub fn is_set(&self) -> bool {
        self.flags & 1 != 0
    }
}

record! {
    struct ProfileHead {
        kind: u16,
        flags: u16,
        gamma: i32,
        reserved: Reserved<8>,
    }
}

impl ProfileHead {
    pub const FIXED_GAMMA: u16 = 1;

    pub const KIND_SRGB: u16 = 1;
    pub const KIND_ICC: u16 = 2;

    /// The fixed gamma as [`ColorSpace::gamma`](crate::pixels::ColorSpace::gamma) has it, which is its inverse.
    pub fn encoding_gamma(&self) -> Option<u32> {
        let is_set = self.flags & Self::FIXED_GAMMA != 0 && self.kind != Self::KIND_ICC;
        let fixed = u64::try_from(self.gamma).ok().filter(|&gamma| is_set && gamma > 0)?;
        i32::try_from(((100_000 << 16) + fixed / 2) / fixed).ok().map(i32::cast_unsigned)
    }
}

record! {
    struct ExternalFile {
        id: u32,
        kind: u8,
        reserved: Reserved<7>,
        name: Text,
    }
}

impl ExternalFile {
    pub const KIND_EXTENSION: u8 = 2;
}

record! {
    struct Tag {
        first: u16,
        last: u16,
        direction: u8,
        repeat: u16,
        reserved: Reserved<6>,
        color: [u8; 3],
        padding: Reserved<1>,
        name: Text,
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct UserData {
    pub flags: u32,
    pub text: Option<Text>,
    pub color: Option<Rgba>,
    /// Still encoded, and without its length.
    pub properties: Option<Bytes>,
}

impl UserData {
    pub const TEXT: u32 = 1;
    pub const COLOR: u32 = 2;
    pub const PROPERTIES: u32 = 4;
}

#[derive(Debug, Clone)]
pub(super) struct Slice {
    pub head: SliceHead,
    pub keys: Vec<SliceKey>,
}

record! {
    struct SliceHead {
        keys: u32,
        flags: u32,
        reserved: Reserved<4>,
        name: Text,
    }
}

impl SliceHead {
    pub const CENTERS: u32 = 1;
    pub const PIVOTS: u32 = 2;
}

#[derive(Debug, Clone)]
pub(super) struct SliceKey {
    pub frame: u32,
    pub bounds: Rect,
    pub center: Option<Rect>,
    pub pivot: Option<Point>,
}

#[derive(Debug, Clone)]
pub(super) struct Tileset {
    pub head: TilesetHead,
    pub external: Option<ExternalTileset>,
    /// All tiles in one column.
    pub strip: Option<Packed>,
}

record! {
    struct TilesetHead {
        id: u32,
        flags: u32,
        tiles: u32,
        tile_width: u16,
        tile_height: u16,
        base_index: i16,
        reserved: Reserved<14>,
        name: Text,
    }
}

impl TilesetHead {
    pub const EXTERNAL: u32 = 1;
    pub const EMBEDDED: u32 = 2;
    pub const ZERO_IS_EMPTY: u32 = 4;
}

record! {
    struct ExternalTileset {
        external_file: u32,
        external_id: u32,
    }
}
