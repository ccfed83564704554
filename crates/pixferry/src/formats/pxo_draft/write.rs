//! Writing the header, sections and chunks. Reserved fields are 0.

use super::model::{Chunk, Content, Draft, PackedImage, Record, SIGNATURE, Section, VERSION, kind};
use crate::bytes::Put;
use crate::error::{Error, Result};
use crate::pixels::Size;

pub(super) fn write(draft: &Draft) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    out.put(SIGNATURE).le(VERSION).le(draft.frame_count).le(draft.layer_count).le(draft.tag_count);
    size(&mut out, draft.size)?.le(draft.export_format);
    string(&mut out, &draft.save_path)?;
    string(&mut out, &draft.export_path)?;
    draft.sections.iter().try_for_each(|item| section(&mut out, item))?;
    Ok(out)
}

/// Narrows a count to the field that has to hold it.
pub(super) fn fit<T: TryFrom<usize>>(count: usize, what: &str) -> Result<T> {
    T::try_from(count).map_err(|_| {
        let most = (1u64 << (8 * size_of::<T>())) - 1;
        Error::unsupported(format!("the format holds at most {most} {what}, not {count}"))
    })
}

fn section(out: &mut Vec<u8>, section: &Section) -> Result<()> {
    let start = out.len();
    match section {
        Section::Control { symmetry, records: list } => {
            let flags = u8::from(symmetry.vertical.is_some())
                | u8::from(symmetry.horizontal.is_some()) << 1;
            out.le(kind::CONTROL).le(0u32).le(flags);
            out.le(symmetry.vertical.unwrap_or(0)).le(symmetry.horizontal.unwrap_or(0));
            records(out, list)?;
        }
        Section::Frame { index, milliseconds, records: list } => {
            out.le(kind::FRAME).le(0u32).le(*index).le(*milliseconds);
            records(out, list)?;
        }
        Section::Unknown { kind, data } => {
            out.le(*kind).le(0u32).put(data);
        }
    }
    out.patch_le(start + 2, fit::<u32>(out.len() - start, "bytes in a section")?);
    Ok(())
}

fn records(out: &mut Vec<u8>, records: &[Record]) -> Result<()> {
    out.le(fit::<u32>(records.len(), "chunks in a section")?);
    for record in records {
        let start = out.len();
        out.le(0u32).le(record.chunk.kind());
        chunk(out, &record.chunk)?;
        out.put(&record.surplus);
        out.patch_le(start, fit::<u32>(out.len() - start, "bytes in a chunk")?);
    }
    Ok(())
}

fn chunk(out: &mut Vec<u8>, chunk: &Chunk) -> Result<()> {
    match chunk {
        Chunk::Layer(layer) => string(out.le(layer.index), &layer.name)?
            .zeros(4)
            .put(&[layer.flags, 0, layer.opacity])
            .zeros(2),
        Chunk::Tag(tag) => {
            string(out, &tag.name)?.put(&tag.color).le(tag.first).le(tag.last).zeros(1)
        }
        Chunk::Guide { axis, position } => out.le(*axis).le(*position),
        Chunk::Brush(brush) => image(size(out, brush.size)?, brush)?,
        Chunk::Palette(colors) => {
            out.le(fit::<u32>(colors.len(), "colours")?).put(bytemuck::cast_slice(colors))
        }
        Chunk::Cel(cel) => {
            out.le(cel.layer).le(cel.frame).zeros(4);
            match &cel.content {
                Content::Image(packed) => image(out.le(Content::IMAGE), packed)?,
                Content::Link(frame) => out.le(Content::LINK).le(*frame),
            }
        }
        Chunk::Unknown(_) => out,
    };
    Ok(())
}

fn image<'a>(out: &'a mut Vec<u8>, image: &PackedImage) -> Result<&'a mut Vec<u8>> {
    Ok(out.le(fit::<u32>(image.data.len(), "bytes in an image")?).put(&image.data))
}

fn size(out: &mut Vec<u8>, size: Size) -> Result<&mut Vec<u8>> {
    let side = |pixels: u32| fit::<u16>(pixels as usize, "pixels on a side");
    Ok(out.le(side(size.width)?).le(side(size.height)?))
}

fn string<'a>(out: &'a mut Vec<u8>, text: &str) -> Result<&'a mut Vec<u8>> {
    Ok(out.le(fit::<u16>(text.len(), "bytes in a name")?).put(text.as_bytes()))
}
