//! Reading the header, sections and chunks.

use super::model::{
    Cel, Chunk, Content, Draft, Layer, PREFIX_LEN, PackedImage, Record, SIGNATURE, Section,
    Symmetry, Tag, VERSION, kind,
};
use crate::bytes::{Bytes, Reader};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::Size;

pub(super) fn read(bytes: &Bytes, budget: &Budget) -> Result<Draft> {
    let reader = &mut Reader::new(bytes);
    let mut draft = header(reader, budget)?;
    while !reader.is_empty() {
        budget.keep(2 * size_of::<Section>() as u64)?;
        let section = section(reader, &draft, budget)?;
        draft.sections.push(section);
    }
    Ok(draft)
}

fn header(reader: &mut Reader, budget: &Budget) -> Result<Draft> {
    let signature = reader.take(SIGNATURE.len() as u64, "signature")?;
    if signature != SIGNATURE {
        return Err(Error::mismatch("signature", "PXO", signature.escape_ascii()).at_offset(0));
    }
    let version: u32 = reader.le("version")?;
    if version != VERSION {
        let message = format!("version {version} is unknown: the draft has only version {VERSION}");
        return Err(Error::unsupported(message).at_offset(SIGNATURE.len() as u64));
    }
    let draft = Draft {
        frame_count: checked(reader, "frame count", 1..=u16::MAX.into())?,
        layer_count: reader.le("layer count")?,
        tag_count: reader.le("tag count")?,
        size: size(reader)?,
        export_format: reader.le("export format")?,
        save_path: string(reader, "save path")?,
        export_path: string(reader, "export path")?,
        sections: Vec::new(),
    };
    budget.check_canvas(draft.size.width, draft.size.height)?;
    budget.check_frames(draft.frame_count.into())?;
    Ok(draft)
}

fn section(reader: &mut Reader, draft: &Draft, budget: &Budget) -> Result<Section> {
    // The draft calls the type a byte, yet gives it values of two. Such a word starts with 0.
    let kind = match reader.le::<u8>("section type")? {
        0 => u16::from(reader.le::<u8>("section type")?) << 8,
        lone @ (1 | 2) => u16::from(lone) << 8,
        other => {
            let error = Error::mismatch("section type", "a first byte of 0, 1 or 2", other);
            return Err(error.at_offset(reader.offset() - 1));
        }
    };
    // Known sections go by their count of chunks, so the size matters only for skipping.
    let len: u32 = reader.le("section size")?;
    Ok(match kind {
        kind::CONTROL => {
            let flags: u8 = reader.le("symmetry flags")?;
            let mut axis =
                |flag: u8| reader.le("symmetry point").map(|at| (flags & flag != 0).then_some(at));
            let symmetry = Symmetry { vertical: axis(1)?, horizontal: axis(2)? };
            Section::Control { symmetry, records: records(reader, draft, budget)? }
        }
        kind::FRAME => Section::Frame {
            index: index(reader, "frame index", draft.frame_count)?,
            milliseconds: reader.le("frame duration")?,
            records: records(reader, draft, budget)?,
        },
        kind => Section::Unknown { kind, data: body(reader, len, "section")?.shared_rest() },
    })
}

/// Splits off what follows the prefix of a section or chunk that is `len` bytes long in all.
fn body<'a>(reader: &mut Reader<'a>, len: u32, field: &str) -> Result<Reader<'a>> {
    match len.checked_sub(PREFIX_LEN) {
        Some(rest) => reader.scope(rest.into(), field),
        None => Err(reader.mismatch(field, format!("a size of at least {PREFIX_LEN}"), len)),
    }
}

fn records(reader: &mut Reader, draft: &Draft, budget: &Budget) -> Result<Vec<Record>> {
    let count: u32 = reader.le("chunk count")?;
    let count = reader.count(count.into(), PREFIX_LEN as usize, "chunk count")?;
    budget.keep((2 * count * size_of::<Record>()) as u64)?;
    let record = |_| {
        let (len, kind) = (reader.le("chunk size")?, reader.le("chunk type")?);
        let mut body = body(reader, len, "chunk")?;
        Ok(Record { chunk: chunk(&mut body, kind, draft)?, surplus: body.shared_rest() })
    };
    (0..count).map(record).collect()
}

fn chunk(reader: &mut Reader, kind: u16, draft: &Draft) -> Result<Chunk> {
    Ok(match kind {
        kind::LAYER => Chunk::Layer(layer(reader, draft)?),
        kind::TAG => Chunk::Tag(tag(reader, draft)?),
        kind::GUIDE => {
            Chunk::Guide { axis: reader.le("guide type")?, position: reader.le("guide position")? }
        }
        kind::BRUSH => Chunk::Brush(size(reader).and_then(|size| image(reader, size))?),
        kind::PALETTE => {
            let count: u32 = reader.le("colour count")?;
            Chunk::Palette(
                bytemuck::cast_slice(reader.take(4 * u64::from(count), "colours")?).to_vec(),
            )
        }
        kind::CEL => Chunk::Cel(cel(reader, draft)?),
        other => Chunk::Unknown(other),
    })
}

fn layer(reader: &mut Reader, draft: &Draft) -> Result<Layer> {
    let index = index(reader, "layer index", draft.layer_count)?;
    let name = string(reader, "layer name")?;
    reader.take(4, "reserved layer type and level")?;
    let [flags, _reserved, opacity] = reader.array("layer flags and opacity")?;
    reader.take(2, "reserved blend mode")?;
    Ok(Layer { index, name, flags, opacity })
}

fn tag(reader: &mut Reader, draft: &Draft) -> Result<Tag> {
    let (name, color) = (string(reader, "tag name")?, reader.array("tag colour")?);
    let first = index(reader, "first frame of the tag", draft.frame_count)?;
    let last =
        checked(reader, "last frame of the tag", first.into()..=i32::from(draft.frame_count) - 1)?;
    reader.take(1, "reserved loop direction")?;
    Ok(Tag { name, color, first, last })
}

fn cel(reader: &mut Reader, draft: &Draft) -> Result<Cel> {
    let layer = index(reader, "layer index", draft.layer_count)?;
    let frame = index(reader, "frame index", draft.frame_count)?;
    reader.take(4, "reserved cel position")?;
    let content = match reader.le("cel type")? {
        Content::IMAGE => Content::Image(image(reader, draft.size)?),
        Content::LINK => Content::Link(index(reader, "linked frame", draft.frame_count)?),
        other => {
            return Err(Error::mismatch("cel type", "0 or 1", other).at_offset(reader.offset() - 1));
        }
    };
    Ok(Cel { layer, frame, content })
}

fn image(reader: &mut Reader, size: Size) -> Result<PackedImage> {
    let len: u32 = reader.le("image length")?;
    Ok(PackedImage { size, offset: reader.offset(), data: reader.shared(len.into(), "image")? })
}

fn index(reader: &mut Reader, field: &str, count: u16) -> Result<u16> {
    checked(reader, field, 0..=i32::from(count) - 1)
}

fn checked(reader: &mut Reader, field: &str, range: std::ops::RangeInclusive<i32>) -> Result<u16> {
    let (offset, number) = (reader.offset(), reader.le::<u16>(field)?);
    let expected = match (range.start(), range.end()) {
        _ if range.contains(&number.into()) => return Ok(number),
        (first, last) if first <= last => format!("{first} to {last}"),
        _ => "none, as the header counts none".into(),
    };
    Err(Error::mismatch(field, expected, number).at_offset(offset))
}

fn size(reader: &mut Reader) -> Result<Size> {
    Ok(Size::new(reader.le::<u16>("width")?.into(), reader.le::<u16>("height")?.into()))
}

fn string(reader: &mut Reader, field: &str) -> Result<String> {
    let len: u16 = reader.le(field)?;
    let offset = reader.offset();
    let text = str::from_utf8(reader.take(len.into(), field)?);
    Ok(text.map_err(|fault| Error::mismatch(field, "UTF-8", fault).at_offset(offset))?.into())
}
