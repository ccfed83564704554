//! Chunks for tags, slices and user data.

use std::cmp::Reverse;

use foldhash::HashMap;

use super::short;
use crate::document::loss::{Losses, Place};
use crate::document::{Slice, SliceKey, Tag, UserData};
use crate::error::Result;
use crate::formats::aseprite::field::{Reserved, Text};
use crate::formats::aseprite::model::{self, Body, DIRECTIONS, ExternalFile, SliceHead};
use crate::formats::aseprite::properties;
use crate::pixels::Rgba;
use crate::sorting::Arrange;

/// Makes the chunks that hold text, and numbers the extensions that their properties name.
pub(in crate::formats::aseprite) struct Notes<'a> {
    losses: &'a mut Losses,
    extension_ids: HashMap<String, u32>,
    extensions: Vec<ExternalFile>,
}

impl<'a> Notes<'a> {
    pub fn new(losses: &'a mut Losses) -> Self {
        Self { losses, extension_ids: HashMap::default(), extensions: Vec::new() }
    }

    pub fn text(&mut self, text: &str, place: impl Fn() -> Place) -> Text {
        if text.len() > Text::LONGEST {
            self.losses.approximated(place(), format!("text cut to {} bytes", Text::LONGEST));
        }
        Text::new(text)
    }

    pub fn unless_empty(&mut self, data: &UserData, place: impl Fn() -> Place) -> Option<Body> {
        (*data != UserData::default()).then(|| self.user_data(data, place))
    }

    pub fn user_data(&mut self, data: &UserData, place: impl Fn() -> Place) -> Body {
        let text = (!data.text.is_empty()).then(|| self.text(&data.text, place));
        let own = (!data.properties.is_empty()).then_some((properties::USER, &data.properties));
        let others =
            data.extension_properties.iter().map(|(name, map)| (self.extension(name), map));
        let maps: Vec<_> = own.into_iter().chain(others).collect();
        let properties = data.has_properties().then(|| properties::encode(&maps));
        let flags = text.as_ref().map_or(0, |_| model::UserData::TEXT)
            | data.color.map_or(0, |_| model::UserData::COLOR)
            | properties.as_ref().map_or(0, |_| model::UserData::PROPERTIES);
        Body::UserData(model::UserData { flags, text, color: data.color, properties })
    }

    fn extension(&mut self, name: &str) -> u32 {
        *self.extension_ids.entry(name.into()).or_insert_with(|| {
            let (id, kind) = (self.extensions.len() as u32 + 1, ExternalFile::KIND_EXTENSION);
            let (reserved, name) = (Reserved::default(), Text::new(name));
            self.extensions.push(ExternalFile { id, kind, reserved, name });
            id
        })
    }

    /// The chunk that names the extensions. It belongs before all that was made here.
    pub fn external_files(self) -> Option<Body> {
        let files = Some(self.extensions).filter(|files| !files.is_empty())?;
        Some(Body::ExternalFiles(Reserved::default(), files))
    }

    pub fn tags(&mut self, tags: &[Tag]) -> Result<Vec<Body>> {
        if short(tags.len(), "tags")? == 0 {
            return Ok(Vec::new());
        }
        let sorted: Vec<&Tag> = tag_order(tags).into_iter().map(|tag| &tags[tag]).collect();
        let record = |tag: &&Tag| model::Tag {
            first: tag.first as u16,
            last: tag.last as u16,
            direction: DIRECTIONS.iter().position(|&way| way == tag.direction).unwrap_or(0) as u8,
            repeat: tag.repeat,
            color: tag.user_data.color.map_or([0; 3], |color| [color.r, color.g, color.b]),
            name: Text::new(&tag.name),
            ..model::Tag::default()
        };
        let mut bodies = vec![Body::Tags(Reserved::default(), sorted.iter().map(record).collect())];
        for tag in sorted {
            bodies.push(self.user_data(&labelled(&tag.user_data, Tag::USUAL_COLOR), || {
                Place::Tag(tag.name.clone())
            }));
        }
        Ok(bodies)
    }

    pub fn slice(&mut self, slice: &Slice) -> [Body; 2] {
        let (notes, place) =
            (labelled(&slice.user_data, Slice::USUAL_COLOR), || Place::Slice(slice.name.clone()));
        [self.slice_record(slice), self.user_data(&notes, place)]
    }

    pub fn slice_record(&mut self, slice: &Slice) -> Body {
        let place = || Place::Slice(slice.name.clone());
        let centers = slice.keys.iter().any(|key| key.center.is_some());
        let pivots = slice.keys.iter().any(|key| key.pivot.is_some());
        if pivots && slice.keys.iter().any(|key| key.pivot.is_none()) {
            self.losses.approximated(place(), "keys without a pivot got one at their corner");
        }
        let key = |key: &SliceKey| model::SliceKey {
            frame: u32::try_from(key.frame).unwrap_or(u32::MAX),
            bounds: key.bounds,
            center: centers.then(|| key.center.unwrap_or_default()),
            pivot: pivots.then(|| key.pivot.unwrap_or_default()),
        };
        let head = SliceHead {
            keys: slice.keys.len() as u32,
            flags: if centers { SliceHead::CENTERS } else { 0 }
                | if pivots { SliceHead::PIVOTS } else { 0 },
            reserved: Reserved::default(),
            name: self.text(&slice.name, place),
        };
        Body::Slice(model::Slice { head, keys: slice.keys.iter().map(key).collect() })
    }
}

/// The places of the tags as the editor sorts them before it hands out their user data.
pub(in crate::formats::aseprite) fn tag_order(tags: &[Tag]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..tags.len()).collect();
    order.arrange_by_key(|&tag| (tags[tag].first, Reverse(tags[tag].last)));
    order
}

/// Without a colour, a tag or slice is invisible in the editor.
fn labelled(data: &UserData, default: Rgba) -> UserData {
    UserData { color: data.color.filter(|color| color.a > 0).or(Some(default)), ..data.clone() }
}
