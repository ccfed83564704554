//! JSON as QUAD uses it: keys in any letter case, and lists padded with zeros.

use serde_json::Value;

use crate::error::{Error, Location, Result};
use crate::limits::Budget;
use crate::text::decode_text;

pub(super) type Map = serde_json::Map<String, Value>;

/// The keys of versions 0.2 to 0.6 under which there are further keys of the format.
#[rustfmt::skip]
const BRANCH_KEYS: &[&str] = &[
    "animation", "attach", "blend", "bone", "hitbox", "keyframe", "layer", "link", "quad",
    "skeleton", "slot", "timeline",
];

#[rustfmt::skip]
const LEAF_KEYS: &[&str] = &[
    "attribute", "blend_id", "color", "color_mix", "color_mix_id", "colorize", "debug", "dstquad",
    "dstquad_mix_id", "fogquad", "fogquad_mix_id", "hitbox_mix", "hitquad", "hitquad_mix_id", "id",
    "keyframe_mix", "list", "logic_op", "loop_id", "matrix", "matrix_mix", "matrix_mix_id", "mix",
    "mode", "mode_alpha", "mode_rgb", "name", "order", "parent_id", "srcquad", "srcquad_mix_id",
    "tag", "tex_id", "time", "type",
];

/// About what one value takes in a growing list, with its share of the objects made from it.
pub(super) const BYTES_PER_VALUE: u64 = 2 * size_of::<Value>() as u64;

pub(super) fn parse(bytes: &[u8], budget: &Budget) -> Result<Map> {
    let text = decode_text(bytes)?;
    let values = text.bytes().filter(|byte| matches!(byte, b',' | b':' | b'[' | b'{')).count();
    budget.keep(values as u64 * BYTES_PER_VALUE + text.len() as u64)?;
    match serde_json::from_str(&text) {
        Ok(Value::Object(map)) => Ok(map),
        Ok(_) => Err(Error::mismatch("JSON", "an object", "another kind of value")),
        Err(fault) => {
            let message = fault.to_string().replace(&format!(" line {}", fault.line()), "");
            Err(Error::malformed(format!("not valid JSON: {message}"))
                .at(Location::Line(fault.line())))
        }
    }
}

/// Spells the format's own keys in lower case, unless that spelling is there too.
pub(super) fn lower_keys(map: &mut Map) {
    let is_known = |key: &str| BRANCH_KEYS.contains(&key) || LEAF_KEYS.contains(&key);
    if map.keys().any(|key| key.bytes().any(|byte| byte.is_ascii_uppercase())) {
        let old = std::mem::take(map);
        let taken: Vec<String> = old.keys().filter(|key| is_known(key)).cloned().collect();
        for (key, value) in old {
            let lower = key.to_ascii_lowercase();
            let free = is_known(&lower) && !taken.contains(&lower) && !map.contains_key(&lower);
            map.insert(if free { lower } else { key }, value);
        }
    }
    for (key, value) in map {
        if BRANCH_KEYS.contains(&key.as_str()) {
            lower_keys_within(value);
        }
    }
}

fn lower_keys_within(value: &mut Value) {
    match value {
        Value::Object(map) => lower_keys(map),
        Value::Array(items) => items.iter_mut().for_each(lower_keys_within),
        _ => {}
    }
}

/// The items of a list; none if it is anything else.
pub(super) fn list(value: Option<&Value>) -> &[Value] {
    value.and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

pub(super) fn list_mut(value: Option<&mut Value>) -> &mut [Value] {
    value.and_then(Value::as_array_mut).map_or(&mut [], Vec::as_mut_slice)
}

/// A number without its fraction, held within 32 bits.
pub(super) fn integer(value: &Value) -> Option<i32> {
    value.as_f64().map(|number| number as i32)
}

/// A place in a list. Negative numbers stand for none.
pub(super) fn index(value: &Value) -> Option<usize> {
    usize::try_from(integer(value)?).ok()
}

/// A flat list of four rows of `N` numbers.
pub(super) fn rows<const N: usize>(value: &Value) -> Option<[[f64; N]; 4]> {
    let items = value.as_array().filter(|items| items.len() == 4 * N)?;
    let mut rows = [[0.0; N]; 4];
    for (number, item) in rows.as_flattened_mut().iter_mut().zip(items) {
        *number = item.as_f64()?;
    }
    Some(rows)
}

/// One string, or those in a list.
pub(super) fn strings(value: &Value) -> Vec<&str> {
    match value {
        Value::String(text) => vec![text],
        other => list(Some(other)).iter().filter_map(Value::as_str).collect(),
    }
}

/// Truth as JavaScript has it.
pub(super) fn is_truthy(value: &Value) -> bool {
    match value {
        Value::Null => false,
        Value::Bool(flag) => *flag,
        Value::Number(number) => number.as_f64() != Some(0.0),
        Value::String(text) => !text.is_empty(),
        Value::Array(_) | Value::Object(_) => true,
    }
}

/// Text with one object to a line: nearly as small as on one line, and a line diff reads well.
pub(super) fn to_bytes(map: &Map) -> Vec<u8> {
    let member = |(key, value): (&String, &Value)| {
        let key = Value::from(key.as_str());
        match value {
            Value::Array(items) if !items.is_empty() => {
                let lines: Vec<String> = items.iter().map(Value::to_string).collect();
                format!("  {key}: [\n    {}\n  ]", lines.join(",\n    "))
            }
            _ => format!("  {key}: {value}"),
        }
    };
    format!("{{\n{}\n}}\n", map.iter().map(member).collect::<Vec<_>>().join(",\n")).into_bytes()
}
