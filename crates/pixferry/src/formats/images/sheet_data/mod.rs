//! The JSON beside a sprite sheet: Aseprite's hash or array, and what Phaser and PixiJS build on it.

mod node;
mod parse;

use self::node::Node;
use super::sheet::Cell;
use crate::document::loss::{Place, Warning};
use crate::document::{Slice, SliceKey, Tag, UserData};
use crate::error::{Error, Location, Result};
use crate::limits::Budget;
use crate::pixels::{Point, Rect, Size};
use crate::sorting::Arrange;
use crate::text::counted;

pub(super) const TITLE: &str = "sheet data";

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
    pub frames: Vec<Frame>,
    pub tags: Vec<Tag>,
    pub slices: Vec<Slice>,
    pub warnings: Vec<Warning>,
    /// That of the name which it gives its first picture, in lower case.
    pub extension: String,
    /// How many later pages have a file of data to themselves.
    pub further_files: usize,
    /// The frames are listed page by page, which need not be their order.
    is_grouped: bool,
}

#[derive(Debug)]
pub(super) struct Frame {
    pub page: usize,
    pub cell: Cell,
    name: String,
    /// Its place among the frames of all pages, if the data says.
    index: Option<usize>,
    /// Its rectangle as the data gives it, and where.
    stated: (Rect, String),
}

impl Frame {
    pub fn check_within(&self, page: Size) -> Result<()> {
        let (area, (stated, path)) = (self.cell.on_sheet, &self.stated);
        if area.size().area() == 0 || area.intersection(page.into()) == Some(area) {
            return Ok(());
        }
        let found = format!("{} at {},{}", stated.size(), stated.x, stated.y);
        let error = Error::mismatch("rectangle", format!("one inside the {page} image"), found);
        Err(error.at(Location::JsonPath(path.clone())))
    }

    /// Its name around the last number in it.
    fn numbered(&self) -> Option<(&str, usize, &str)> {
        let (start, after) = self.name.split_at(self.name.rfind(|c: char| c.is_ascii_digit())? + 1);
        let before = start.trim_end_matches(|c: char| c.is_ascii_digit());
        Some((before, start[before.len()..].parse().ok()?, after))
    }
}

impl SheetData {
    /// Reads the first file. Add the others, if there are any, and then [`settle`](Self::settle) it.
    pub fn parse(bytes: &[u8], budget: &Budget) -> Result<Self> {
        let (value, _room) = parse::parse(bytes, budget)?;
        let root = Node { value: &value, path: String::new() };
        let (meta, textures) = (root.get("meta"), root.get("textures"));
        let mut data = Self::default();
        data.add_frames(&root, None, budget)?;
        if data.frames.is_empty() {
            for (page, texture) in textures.members()?.enumerate() {
                data.add_frames(&texture, Some(page), budget)?;
            }
        }
        if data.frames.is_empty() {
            return Err(root.get("frames").mismatch("at least one frame"));
        }
        data.tags = meta.get("frameTags").members()?.map(|t| tag(&t)).collect::<Result<_>>()?;
        data.slices = meta.get("slices").members()?.map(|s| slice(&s)).collect::<Result<_>>()?;
        data.further_files = meta.value["related_multi_packs"].as_array().map_or(0, Vec::len);
        let pictures = [meta.value, &meta.value["pages"][0], &textures.value[0]];
        let name = pictures.into_iter().find_map(|picture| picture["image"].as_str());
        data.extension = name.and_then(|name| name.rsplit('.').next()).unwrap_or("").to_lowercase();
        Ok(data)
    }

    pub fn add_page(&mut self, bytes: &[u8], page: usize, budget: &Budget) -> Result<()> {
        let (value, _room) = parse::parse(bytes, budget)?;
        self.add_frames(&Node { value: &value, path: String::new() }, Some(page), budget)
    }

    /// Puts the frames in order, and fits the tags to them.
    pub fn settle(&mut self) {
        if self.is_grouped {
            self.restore_order();
        }
        let canvas = Rect::from(self.size);
        let overhangs = |frame: &&Frame| {
            let area = Rect::new(frame.cell.on_canvas, frame.cell.size());
            area.size().area() > 0 && area.intersection(canvas) != Some(area)
        };
        if let count @ 1.. = self.frames.iter().filter(overhangs).count() {
            let message =
                format!("{} cut off by the {} canvas", counted(count, "frame"), self.size);
            self.warnings.push(Warning::undrawn(Place::Frames, message));
        }
        let frames = self.frames.len();
        // The editor does not renumber tags when it leaves frames out.
        self.tags.retain_mut(|tag| {
            let (first, last) = (tag.first, tag.last);
            tag.last = last.min(frames - 1);
            let is_kept = first <= tag.last;
            if last >= frames || !is_kept {
                let fate = if is_kept { "cut short" } else { "left out" };
                let sheet = counted(frames, "frame");
                let message =
                    format!("{fate}: it spans {first} to {last}, and the sheet has {sheet}");
                self.warnings.push(Warning::new(Place::Tag(tag.name.clone()), message));
            }
            is_kept
        });
    }

    /// By the frames' own indices, or else by names that differ only in a number.
    fn restore_order(&mut self) {
        fn pattern(frame: &Frame) -> Option<(&str, &str)> {
            frame.numbered().map(|(before, _, after)| (before, after))
        }
        let first = self.frames.first().and_then(pattern);
        if self.frames.iter().all(|frame| frame.index.is_some()) {
            self.frames.arrange_by_key(|frame| frame.index);
        } else if first.is_some() && self.frames.iter().all(|frame| pattern(frame) == first) {
            self.frames.sort_by_cached_key(|frame| frame.numbered().map(|(_, number, _)| number));
        } else {
            let message =
                "the data does not give their order across pages, so they follow page by page";
            self.warnings.push(Warning::new(Place::Frames, message));
        }
    }

    /// `page` is `None` if each frame may name its own.
    fn add_frames(&mut self, parent: &Node, page: Option<usize>, budget: &Budget) -> Result<()> {
        self.is_grouped |= page.is_some_and(|page| page > 0);
        let list = parent.get("frames");
        let mut keys = list.value.as_object().into_iter().flat_map(|frames| frames.keys());
        for node in list.members()? {
            let name = keys.next().map(String::as_str).or(node.value["filename"].as_str());
            let page = page.or(node.get("page").optional(Node::whole)?).unwrap_or(0);
            self.add_frame(&node, name.unwrap_or_default(), page)?;
            budget.check_frames(self.frames.len() as u64)?;
        }
        Ok(())
    }

    fn add_frame(&mut self, frame: &Node, name: &str, page: usize) -> Result<()> {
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
        let on_sheet = if size.area() > 0 { on_sheet } else { Rect::default() };

        // Engines use the offset only of a trimmed frame, and some packers leave a stray one in others.
        let is_trimmed = frame.value["trimmed"].as_bool().unwrap_or(visible.size() != canvas);
        let on_canvas = if is_trimmed { visible.origin() } else { Point::ORIGIN };
        let duration = frame.get("duration").optional(Node::milliseconds)?;
        self.frames.push(Frame {
            page,
            cell: Cell { on_sheet, rotated, on_canvas, duration },
            name: name.into(),
            index: frame.get("index").whole().ok(),
            stated: (stated, frame.get("frame").path),
        });
        self.size = Rect::from(self.size).union(canvas.into()).size();
        Ok(())
    }
}

fn tag(node: &Node) -> Result<Tag> {
    let name = node.get("name").text()?;
    let frames = node.get("from").whole()?..=node.get("to").whole()?;
    Ok(Tag {
        direction: node.get("direction").optional(Node::direction)?.unwrap_or_default(),
        repeat: node.get("repeat").optional(Node::whole)?.unwrap_or(0),
        user_data: user_data(node)?,
        ..Tag::new(name, frames)
    })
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
    keys.arrange_by_key(|key| key.frame);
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
