//! The JSON that Aseprite writes beside a sprite sheet, in its hash or array form.

use std::fmt;
use std::time::Duration;

use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use super::sheet::Cell;
use crate::document::loss::{Place, Warning};
use crate::document::{Direction, Slice, SliceKey, Tag, UserData};
use crate::error::{Error, Location, Result};
use crate::limits::Budget;
use crate::pixels::{Point, Rect, Size};
use crate::text::{counted, decode_text, quoted};

pub(super) const TITLE: &str = "sheet data";

/// JSON that is parsed twice takes up to this many times the room of its text.
const GROWTH: u64 = 96;

/// Looks for the keys of a frame near the start, in any Unicode encoding.
pub(super) fn detect(head: &[u8]) -> bool {
    let ascii = || head.iter().take(16 << 10).filter(|byte| byte.is_ascii_graphic());
    if ascii().next() != Some(&b'{') {
        return false;
    }
    let text: String = ascii().copied().map(char::from).collect();
    text.contains("\"frames\":") && text.contains("\"frame\":{")
}

#[derive(Debug, Default)]
pub(super) struct SheetData {
    /// The canvas, which holds the largest frame.
    pub size: Size,
    pub cells: Vec<Cell>,
    pub tags: Vec<Tag>,
    pub slices: Vec<Slice>,
    pub warnings: Vec<Warning>,
}

impl SheetData {
    /// Every cell must lie on a picture of the size `sheet`.
    pub fn parse(bytes: &[u8], sheet: Size, budget: &Budget) -> Result<Self> {
        let _room = budget.hold((bytes.len() as u64).saturating_mul(GROWTH))?;
        let text = escape_controls(&decode_text(bytes)?);
        let mut value: Value = serde_json::from_str(&text)
            .map_err(|fault| Error::malformed(format!("not valid JSON: {fault}")))?;
        restore_namesakes(&mut value, &text);
        let root = Node { value: &value, path: String::new() };
        let mut data = Self::default();
        for frame in root.get("frames").members()? {
            data.add_frame(&frame, sheet)?;
            budget.check_frames(data.cells.len() as u64)?;
        }
        if data.cells.is_empty() {
            return Err(root.get("frames").mismatch("at least one frame"));
        }
        let meta = root.get("meta");
        meta.get("frameTags").members()?.try_for_each(|tag| data.add_tag(&tag))?;
        data.slices = meta.get("slices").members()?.map(|s| slice(&s)).collect::<Result<_>>()?;
        Ok(data)
    }

    fn add_frame(&mut self, frame: &Node, sheet: Size) -> Result<()> {
        let stated = frame.get("frame").rect()?;
        let visible = frame.get("spriteSourceSize").optional(Node::rect)?;
        let visible = visible.unwrap_or(stated.size().into());
        let canvas = frame.get("sourceSize").optional(Node::size)?.unwrap_or(stated.size());
        let rotated = frame.get("rotated").value == true;

        // `frame` includes the inner padding on each side, and is given upright even if rotated.
        let (width, height) = (visible.width.min(stated.width), visible.height.min(stated.height));
        let padding = ((stated.width - width) as i32 / 2, (stated.height - height) as i32 / 2);
        let (inset, size) = match rotated {
            true => (Point::new(padding.1, padding.0), Size::new(height, width)),
            false => (Point::new(padding.0, padding.1), Size::new(width, height)),
        };
        let on_sheet = Rect::new(stated.origin().plus(inset), size);
        if size.area() > 0 && on_sheet.intersection(sheet.into()) != Some(on_sheet) {
            let found = format!("{} at {},{}", stated.size(), stated.x, stated.y);
            let error =
                Error::mismatch("rectangle", format!("one inside the {sheet} image"), found);
            return Err(error.at(Location::JsonPath(frame.get("frame").path)));
        }
        let on_sheet = if size.area() > 0 { on_sheet } else { Rect::default() };

        let duration = frame.get("duration").optional(Node::milliseconds)?;
        self.cells.push(Cell { on_sheet, rotated, on_canvas: visible.origin(), duration });
        self.size = Rect::from(self.size).union(canvas.into()).size();
        Ok(())
    }

    fn add_tag(&mut self, node: &Node) -> Result<()> {
        let name = node.get("name").text()?;
        let (first, last): (usize, usize) = (node.get("from").whole()?, node.get("to").whole()?);
        let frames = self.cells.len();
        // The editor does not renumber tags when it leaves frames out.
        let kept = first..=last.min(frames - 1);
        if last >= frames || kept.is_empty() {
            let fate = if kept.is_empty() { "left out" } else { "cut short" };
            let sheet = counted(frames, "frame");
            let message = format!("{fate}: it spans {first} to {last}, and the sheet has {sheet}");
            self.warnings.push(Warning::new(Place::Tag(name.into()), message));
        }
        if !kept.is_empty() {
            self.tags.push(Tag {
                direction: node.get("direction").optional(Node::direction)?.unwrap_or_default(),
                repeat: node.get("repeat").optional(Node::whole)?.unwrap_or(0),
                user_data: user_data(node)?,
                ..Tag::new(name, kept)
            });
        }
        Ok(())
    }
}

/// A name template without `{frame}` gives several frames one key, and a parsed object keeps only the last.
fn restore_namesakes(root: &mut Value, text: &str) {
    #[derive(Deserialize)]
    struct Root {
        #[serde(deserialize_with = "all_values")]
        frames: Vec<Value>,
    }

    let Some(distinct) = root["frames"].as_object().map(|frames| frames.len()) else { return };
    if let Ok(Root { frames }) = serde_json::from_str(text)
        && frames.len() > distinct
    {
        root["frames"] = frames.into();
    }
}

fn all_values<'de, D: Deserializer<'de>>(object: D) -> Result<Vec<Value>, D::Error> {
    struct Values;

    impl<'de> Visitor<'de> for Values {
        type Value = Vec<Value>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("an object")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Vec<Value>, A::Error> {
            let next = || entries.next_entry::<IgnoredAny, Value>().transpose();
            std::iter::from_fn(next).map(|entry| Ok(entry?.1)).collect()
        }
    }

    object.deserialize_map(Values)
}

fn slice(node: &Node) -> Result<Slice> {
    let key = |key: Node| {
        Ok(SliceKey {
            center: key.get("center").optional(Node::rect)?,
            pivot: key.get("pivot").optional(Node::point)?,
            ..SliceKey::new(key.get("frame").whole()?, key.get("bounds").rect()?)
        })
    };
    let mut keys = node.get("keys").members()?.map(key).collect::<Result<Vec<_>>>()?;
    keys.sort_by_key(|key| key.frame);
    Ok(Slice { user_data: user_data(node)?, ..Slice::new(node.get("name").text()?, keys) })
}

fn user_data(node: &Node) -> Result<UserData> {
    let color = |node: &Node| node.text()?.parse().map_err(|_| node.mismatch("#rrggbbaa"));
    Ok(UserData {
        text: node.get("data").optional(|data| data.text().map(String::from))?.unwrap_or_default(),
        color: node.get("color").optional(color)?,
        ..UserData::default()
    })
}

/// The editor leaves line breaks and tabs in its strings as they are, which JSON forbids.
fn escape_controls(text: &str) -> String {
    let (mut in_string, mut escaped) = (false, false);
    let mut repaired = String::new();
    for c in text.chars() {
        match c {
            '\n' if in_string => repaired.push_str("\\n"),
            '\r' if in_string => repaired.push_str("\\r"),
            '\t' if in_string => repaired.push_str("\\t"),
            _ => repaired.push(c),
        }
        in_string ^= c == '"' && !escaped;
        escaped = c == '\\' && !escaped;
    }
    repaired
}

/// A value that knows its path, for errors. One that is absent is null.
struct Node<'a> {
    value: &'a Value,
    path: String,
}

impl<'a> Node<'a> {
    fn get(&self, key: &str) -> Node<'a> {
        let dot = if self.path.is_empty() { "" } else { "." };
        Node { value: &self.value[key], path: format!("{}{dot}{key}", self.path) }
    }

    /// The items of a list or the values of an object, in their order in the file.
    fn members(&self) -> Result<Box<dyn Iterator<Item = Node<'a>> + 'a>> {
        let parent = self.path.clone();
        let child = move |key: String, value| Node { value, path: format!("{parent}[{key}]") };
        Ok(match self.value {
            Value::Null => Box::new(std::iter::empty()),
            Value::Array(items) => {
                Box::new(items.iter().enumerate().map(move |(n, item)| child(n.to_string(), item)))
            }
            Value::Object(items) => {
                Box::new(items.iter().map(move |(key, item)| child(quoted(key).to_string(), item)))
            }
            _ => return Err(self.mismatch("a list or an object")),
        })
    }

    fn optional<T>(&self, read: impl FnOnce(&Self) -> Result<T>) -> Result<Option<T>> {
        (!self.value.is_null()).then(|| read(self)).transpose()
    }

    fn text(&self) -> Result<&'a str> {
        self.value.as_str().ok_or_else(|| self.mismatch("text"))
    }

    /// The editor writes some numbers as strings.
    fn number(&self) -> Option<f64> {
        self.value.as_f64().or_else(|| self.value.as_str()?.parse().ok())
    }

    fn whole<T: TryFrom<i64>>(&self) -> Result<T> {
        let whole = self.number().filter(|number| number.fract() == 0.0);
        let fitting = whole.and_then(|number| T::try_from(number as i64).ok());
        fitting.ok_or_else(|| self.mismatch("a whole number within range"))
    }

    fn milliseconds(&self) -> Result<Duration> {
        let millis = self.number().filter(|millis| (0.0..=f64::from(u32::MAX)).contains(millis));
        let duration = millis.map(|millis| Duration::from_nanos((millis * 1e6).round() as u64));
        duration.ok_or_else(|| self.mismatch("a number of milliseconds"))
    }

    fn direction(&self) -> Result<Direction> {
        Direction::from_name(self.text()?)
            .ok_or_else(|| self.mismatch("forward, reverse, pingpong or pingpong_reverse"))
    }

    fn point(&self) -> Result<Point> {
        Ok(Point::new(self.get("x").whole()?, self.get("y").whole()?))
    }

    fn size(&self) -> Result<Size> {
        Ok(Size::new(self.get("w").whole()?, self.get("h").whole()?))
    }

    fn rect(&self) -> Result<Rect> {
        Ok(Rect::new(self.point()?, self.size()?))
    }

    fn mismatch(&self, expected: &str) -> Error {
        let found = match self.value {
            Value::Null => "nothing".into(),
            Value::Array(items) => format!("a list of {}", items.len()),
            Value::Object(items) => format!("an object with {}", counted(items.len(), "key")),
            Value::String(text) => quoted(text).to_string(),
            other => other.to_string(),
        };
        Error::malformed(format!("expected {expected}, found {found}"))
            .at(Location::JsonPath(self.path.clone()))
    }
}
