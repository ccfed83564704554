//! Elements as a small tree, and Tiled's custom properties.

use std::io;

use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesStart, BytesText, Event};

use crate::document::loss::{Losses, Place};
use crate::document::{Property, UserData};
use crate::error::{Error, Result};
use crate::pixels::{Point, Rgba, Size};

#[derive(Default)]
pub(super) struct Element {
    name: &'static str,
    attributes: Vec<(&'static str, String)>,
    text: String,
    children: Vec<Element>,
}

impl Element {
    pub fn new(name: &'static str) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn with(mut self, key: &'static str, value: impl ToString) -> Self {
        self.attributes.push((key, value.to_string()));
        self
    }

    /// Leaves the attribute out if it has the value that Tiled assumes.
    pub fn with_unless<T: ToString + PartialEq>(
        self,
        key: &'static str,
        value: T,
        default: T,
    ) -> Self {
        if value == default { self } else { self.with(key, value) }
    }

    pub fn with_size(self, size: Size) -> Self {
        self.with("width", size.width).with("height", size.height)
    }

    pub fn with_tile_size(self, size: Size) -> Self {
        self.with("tilewidth", size.width).with("tileheight", size.height)
    }

    pub fn with_offset(self, offset: Point) -> Self {
        self.with_unless("offsetx", offset.x, 0).with_unless("offsety", offset.y, 0)
    }

    pub fn with_text(self, text: String) -> Self {
        Self { text, ..self }
    }

    pub fn holding(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// A whole file with this as its root.
    pub fn to_file(&self, losses: &mut Losses) -> Result<Vec<u8>> {
        let mut writer = Writer::new_with_indent(Vec::new(), b' ', 1);
        let declaration = Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None));
        (writer.write_event(declaration).and_then(|()| self.write(&mut writer, losses)))
            .map_err(|cause| Error::io("write XML", cause))?;
        writer.get_mut().push(b'\n');
        Ok(writer.into_inner())
    }

    fn write(&self, writer: &mut Writer<Vec<u8>>, losses: &mut Losses) -> io::Result<()> {
        let mut start = BytesStart::new(self.name);
        for (key, value) in &self.attributes {
            if value.contains(is_forbidden) {
                let message = "a control character that XML cannot hold became U+FFFD";
                losses.approximated(Place::Sprite, message);
            }
            start.push_attribute((*key, value.replace(is_forbidden, "\u{fffd}").as_str()));
        }
        if self.text.is_empty() && self.children.is_empty() {
            return writer.write_event(Event::Empty(start));
        }
        writer.write_event(Event::Start(start.borrow()))?;
        if !self.text.is_empty() {
            writer.write_event(Event::Text(BytesText::new(&self.text)))?;
        }
        self.children.iter().try_for_each(|child| child.write(writer, losses))?;
        writer.write_event(Event::End(start.to_end()))
    }
}

fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// Custom properties. They are flat, so the parts of a compound value get names such as `pivot.x`.
#[derive(Default)]
pub(super) struct CustomProperties(Vec<Element>);

impl CustomProperties {
    /// The properties `text` and `color`, and the user's own under `properties.`, all after `prefix`.
    pub fn user_data(mut self, prefix: &str, data: &UserData) -> Self {
        if !data.text.is_empty() {
            self.push(&format!("{prefix}text"), "string", &data.text);
        }
        if let Some(Rgba { r, g, b, a }) = data.color {
            self.push(&format!("{prefix}color"), "color", format!("#{a:02x}{r:02x}{g:02x}{b:02x}"));
        }
        self.add_all(&format!("{prefix}properties"), &data.properties);
        for (extension, own) in &data.extension_properties {
            self.add_all(&format!("{prefix}extensions.{extension}"), own);
        }
        self
    }

    pub fn add(&mut self, name: &str, value: &Property) {
        match value {
            Property::Null => self.push(name, "string", ""),
            Property::Bool(flag) => self.push(name, "bool", flag),
            // Tiled's integers have 32 bits.
            Property::Integer(whole) if i32::try_from(*whole).is_err() => {
                self.push(name, "string", whole)
            }
            Property::Integer(whole) => self.push(name, "int", whole),
            Property::Fixed(fixed) => self.push(name, "float", f64::from(*fixed) / 65_536.0),
            Property::Float(float) => self.push(name, "float", float),
            Property::Text(text) => self.push(name, "string", text),
            Property::Uuid(bytes) => {
                self.push(name, "string", format!("{:032x}", u128::from_be_bytes(*bytes)))
            }
            Property::Point(Point { x, y }) => {
                self.push(&format!("{name}.x"), "int", x);
                self.push(&format!("{name}.y"), "int", y);
            }
            Property::Size(Size { width, height }) => {
                self.push(&format!("{name}.width"), "int", width);
                self.push(&format!("{name}.height"), "int", height);
            }
            Property::Rect(rect) => {
                self.add(name, &Property::Point(rect.origin()));
                self.add(name, &Property::Size(rect.size()));
            }
            Property::List(items) => {
                (0..)
                    .zip(items)
                    .for_each(|(n, item): (u64, _)| self.add(&format!("{name}.{n}"), item));
            }
            Property::Map(entries) => self.add_all(name, entries),
        }
    }

    fn add_all(&mut self, name: &str, entries: &[(String, Property)]) {
        entries.iter().for_each(|(key, value)| self.add(&format!("{name}.{key}"), value));
    }

    fn push(&mut self, name: &str, kind: &str, value: impl ToString) {
        let property = Element::new("property").with("name", name);
        self.0.push(property.with_unless("type", kind, "string").with("value", value));
    }

    pub fn into_element(self) -> Option<Element> {
        (!self.0.is_empty()).then(|| Element::new("properties").holding(self.0))
    }
}
