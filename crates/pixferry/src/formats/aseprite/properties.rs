//! The typed values in user data.

use super::field::{Field, Text, read_list};
use crate::bytes::{Bytes, Put, Reader};
use crate::document::{Properties, Property};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::Size;

/// Maps by owner: [`USER`], or the id of the external file that names an extension.
pub(super) type Maps = Vec<(u32, Properties)>;

pub(super) const USER: u32 = 0;

/// The most memory that one encoded byte turns into: a list of bytes, with room to grow.
pub(super) const EXPANSION: u64 = 2 * size_of::<Property>() as u64;

mod code {
    pub const NULL: u16 = 0x00;
    pub const BOOL: u16 = 0x01;
    pub const I8: u16 = 0x02;
    pub const U8: u16 = 0x03;
    pub const I16: u16 = 0x04;
    pub const U16: u16 = 0x05;
    pub const I32: u16 = 0x06;
    pub const U32: u16 = 0x07;
    pub const I64: u16 = 0x08;
    pub const U64: u16 = 0x09;
    pub const FIXED: u16 = 0x0A;
    pub const F32: u16 = 0x0B;
    pub const F64: u16 = 0x0C;
    pub const TEXT: u16 = 0x0D;
    pub const POINT: u16 = 0x0E;
    pub const SIZE: u16 = 0x0F;
    pub const RECT: u16 = 0x10;
    pub const LIST: u16 = 0x11;
    pub const MAP: u16 = 0x12;
    pub const UUID: u16 = 0x13;
    /// As the type of a list's items: each has its own.
    pub const MIXED: u16 = 0x00;
}

pub(super) fn decode(block: &Bytes, budget: &Budget) -> Result<Maps> {
    let reader = &mut Reader::new(block);
    let count = reader.le::<u32>("property maps")?.into();
    read_list(reader, count, 8, "property maps", |reader| {
        Ok((reader.le("owner")?, read_map(reader, 0, budget)?))
    })
}

fn read_map(reader: &mut Reader, depth: usize, budget: &Budget) -> Result<Properties> {
    let count = reader.le::<u32>("properties")?.into();
    read_list(reader, count, 4, "properties", |reader| {
        let name = Text::read(reader, "property name")?.decoded().into_owned();
        Ok((name, read_value(reader.le("property type")?, reader, depth, budget)?))
    })
}

fn read_value(kind: u16, reader: &mut Reader, depth: usize, budget: &Budget) -> Result<Property> {
    const NAME: &str = "property value";
    budget.check_nesting(depth)?;
    Ok(match kind {
        code::NULL => Property::Null,
        code::BOOL => Property::Bool(reader.le::<u8>(NAME)? != 0),
        code::I8 => Property::Integer(reader.le::<i8>(NAME)?.into()),
        code::U8 => Property::Integer(reader.le::<u8>(NAME)?.into()),
        code::I16 => Property::Integer(reader.le::<i16>(NAME)?.into()),
        code::U16 => Property::Integer(reader.le::<u16>(NAME)?.into()),
        code::I32 => Property::Integer(reader.le::<i32>(NAME)?.into()),
        code::U32 => Property::Integer(reader.le::<u32>(NAME)?.into()),
        code::I64 => Property::Integer(reader.le::<i64>(NAME)?.into()),
        code::U64 => Property::Integer(reader.le::<u64>(NAME)?.into()),
        code::FIXED => Property::Fixed(reader.le(NAME)?),
        code::F32 => Property::Float(reader.le::<f32>(NAME)?.into()),
        code::F64 => Property::Float(reader.le(NAME)?),
        code::TEXT => Property::Text(Text::read(reader, NAME)?.decoded().into_owned()),
        code::POINT => Property::Point(Field::read(reader, NAME)?),
        code::SIZE => Property::Size(Size::new(reader.le(NAME)?, reader.le(NAME)?)),
        code::RECT => Property::Rect(Field::read(reader, NAME)?),
        code::LIST => {
            let (count, shared_kind) = (reader.le::<u32>(NAME)?.into(), reader.le(NAME)?);
            Property::List(read_list(reader, count, 1, "list items", |reader| {
                let kind = if shared_kind == code::MIXED { reader.le(NAME)? } else { shared_kind };
                read_value(kind, reader, depth + 1, budget)
            })?)
        }
        code::MAP => Property::Map(read_map(reader, depth + 1, budget)?),
        code::UUID => Property::Uuid(reader.array(NAME)?),
        _ => return Err(reader.mismatch("property type", "0 to 19", kind)),
    })
}

pub(super) fn encode(maps: &[(u32, &Properties)]) -> Bytes {
    let mut out = (maps.len() as u32).to_le_bytes().to_vec();
    maps.iter().for_each(|(owner, map)| write_map(map, Put::le(&mut out, *owner)));
    out.into()
}

fn write_map(map: &Properties, out: &mut Vec<u8>) {
    out.le(map.len() as u32);
    for (name, value) in map {
        Text::new(name).write(out);
        write_typed(value, out);
    }
}

fn write_typed(value: &Property, out: &mut Vec<u8>) {
    match value {
        Property::Null => code::NULL.write(out),
        Property::Bool(flag) => u8::from(*flag).write(out.le(code::BOOL)),
        Property::Integer(number) => write_integer(*number, out),
        Property::Fixed(number) => number.write(out.le(code::FIXED)),
        Property::Float(number) => number.to_le_bytes().write(out.le(code::F64)),
        Property::Text(text) => Text::new(text).write(out.le(code::TEXT)),
        Property::Point(point) => point.write(out.le(code::POINT)),
        Property::Size(size) => size.height.write(out.le(code::SIZE).le(size.width)),
        Property::Rect(rect) => rect.write(out.le(code::RECT)),
        Property::Uuid(uuid) => uuid.write(out.le(code::UUID)),
        Property::List(items) => {
            out.le(code::LIST).le(items.len() as u32).le(code::MIXED);
            items.iter().for_each(|item| write_typed(item, out));
        }
        Property::Map(map) => write_map(map, out.le(code::MAP)),
    }
}

/// Scripts in the editor see all integer types alike, so the width need not be the original one.
fn write_integer(number: i128, out: &mut Vec<u8>) {
    match (i32::try_from(number), i64::try_from(number), u64::try_from(number)) {
        (Ok(small), ..) => out.le(code::I32).le(small),
        (_, Ok(signed), _) => out.le(code::I64).le(signed),
        (.., Ok(unsigned)) => out.le(code::U64).le(unsigned),
        _ => out.le(code::F64).le(number as f64),
    };
}
