//! JSON values for the things that sheets describe, and a layout that diffs well.

use serde_json::{Map, Value, json};

use crate::document::{Property, UserData};
use crate::pixels::{Point, Rect, Size};

pub(super) type Object = Map<String, Value>;

pub(super) fn object<const N: usize>(entries: [(&str, Value); N]) -> Object {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub(super) fn rect(rect: Rect) -> Value {
    json!({ "x": rect.x, "y": rect.y, "w": rect.width, "h": rect.height })
}

pub(super) fn size(size: Size) -> Value {
    json!({ "w": size.width, "h": size.height })
}

pub(super) fn point(point: Point) -> Value {
    json!({ "x": point.x, "y": point.y })
}

/// Without a decimal point if it is whole.
pub(super) fn number(number: f64) -> Value {
    let whole = number as i64;
    if whole as f64 == number { whole.into() } else { number.into() }
}

/// The keys `color`, `data` and `properties`, each only if there is something to say.
pub(super) fn user_data(data: &UserData) -> Object {
    let mut keys = Object::new();
    if let Some(color) = data.color.filter(|color| color.a != 0) {
        keys.insert("color".into(), color.to_string().into());
    }
    if !data.text.is_empty() {
        keys.insert("data".into(), data.text.as_str().into());
    }
    if data.has_properties() {
        let mut all = properties(&data.properties);
        let extensions = data.extension_properties.iter();
        all.extend(extensions.map(|(name, own)| (name.clone(), properties(own).into())));
        keys.insert("properties".into(), all.into());
    }
    keys
}

fn properties(properties: &[(String, Property)]) -> Object {
    properties.iter().map(|(name, value)| (name.clone(), property(value))).collect()
}

fn property(value: &Property) -> Value {
    match value {
        Property::Null => Value::Null,
        Property::Bool(flag) => (*flag).into(),
        Property::Integer(whole) => serde_json::Number::from_i128(*whole).into(),
        Property::Fixed(fixed) => (f64::from(*fixed) / 65_536.0).into(),
        Property::Float(float) => (*float).into(),
        Property::Text(text) => text.as_str().into(),
        Property::Point(value) => point(*value),
        Property::Size(value) => size(*value),
        Property::Rect(value) => rect(*value),
        Property::Uuid(bytes) => {
            let hex = format!("{:032x}", u128::from_be_bytes(*bytes));
            [&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-").into()
        }
        Property::List(items) => items.iter().map(property).collect(),
        Property::Map(entries) => properties(entries).into(),
    }
}

/// The text of a file, with a line for each frame, tag, layer and slice.
pub(super) fn to_text(root: Object) -> String {
    let mut text = String::new();
    print(&root.into(), 0, &mut text);
    text + "\n"
}

fn print(value: &Value, depth: usize, text: &mut String) {
    let holds_frames = |object: &Object| object.get("frames").is_some_and(Value::is_array);
    let (brackets, items): (_, Vec<(Option<&str>, &Value)>) = match value {
        Value::Object(object) if !object.is_empty() && (depth < 2 || holds_frames(object)) => {
            (['{', '}'], object.iter().map(|(key, item)| (Some(key.as_str()), item)).collect())
        }
        Value::Array(items) if items.first().is_some_and(Value::is_object) => {
            (['[', ']'], items.iter().map(|item| (None, item)).collect())
        }
        _ => return *text += &value.to_string(),
    };
    text.push(brackets[0]);
    for (index, (key, item)) in items.into_iter().enumerate() {
        *text += if index == 0 { "\n" } else { ",\n" };
        *text += &"  ".repeat(depth + 1);
        if let Some(key) = key {
            *text += &format!("{}: ", Value::from(key));
        }
        print(item, depth + 1, text);
    }
    *text += &format!("\n{}{}", "  ".repeat(depth), brackets[1]);
}
