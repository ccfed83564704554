//! Templates for the names of frames and tags.

use super::atlas::Run;
use crate::document::Tag;
use crate::error::{Error, Result};

/// The most digits that a number can be padded to.
const MOST_DIGITS: usize = 20;

#[derive(Debug, PartialEq)]
pub(super) struct Template(Vec<Piece>);

#[derive(Debug, PartialEq)]
enum Piece {
    Literal(String),
    Name,
    Extension,
    Layer,
    Tag,
    Number { counter: Counter, from: usize, digits: usize },
}

/// What a frame is counted within.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Counter {
    Run,
    Tag,
    Sheet,
}

/// What is being named.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    pub run: &'a Run,
    /// Within the run.
    pub frame: usize,
    /// If `None`, the shortest tag that covers the frame stands in.
    pub tag: Option<&'a Tag>,
}

impl Template {
    pub fn parse(mut text: &str) -> Result<Self> {
        let mut pieces = Vec::new();
        while let Some((before, after)) = text.split_once('{') {
            pieces.push(Piece::Literal(before.into()));
            let (piece, rest) = match (after.strip_prefix('{'), after.split_once('}')) {
                (Some(rest), _) => (Piece::Literal("{".into()), rest),
                (None, Some((word, rest))) => (field(word).ok_or_else(|| no_field(word))?, rest),
                (None, None) => return Err(no_field(after)),
            };
            pieces.push(piece);
            text = rest;
        }
        pieces.push(Piece::Literal(text.into()));
        Ok(Self(pieces))
    }

    pub fn fill(&self, subject: Subject) -> String {
        let Subject { run, frame, .. } = subject;
        let tag = || {
            let covers = |tag: &&Tag| (tag.first..=tag.last).contains(&frame);
            let covering = run.tags().iter().filter(covers);
            subject.tag.or_else(|| covering.min_by_key(|tag| tag.last - tag.first))
        };
        let mut name = String::new();
        for piece in &self.0 {
            match *piece {
                Piece::Literal(ref text) => name += text,
                Piece::Name => name += &run.name,
                Piece::Extension => name += run.extension().unwrap_or_default(),
                Piece::Layer => name += run.clip.layer().unwrap_or_default(),
                Piece::Tag => name += tag().map_or("", |tag| &tag.name),
                Piece::Number { counter, from, digits } => {
                    let number = match counter {
                        Counter::Run => frame,
                        Counter::Tag => frame - tag().map_or(0, |tag| tag.first),
                        Counter::Sheet => run.frames.start + frame,
                    };
                    name += &format!("{:0digits$}", number.saturating_add(from));
                }
            }
        }
        name
    }
}

fn field(word: &str) -> Option<Piece> {
    let (word, format) =
        word.split_at(word.find(|c: char| !c.is_ascii_lowercase()).unwrap_or(word.len()));
    let counter = match (word, format) {
        ("name" | "title", "") => return Some(Piece::Name),
        ("extension", "") => return Some(Piece::Extension),
        ("layer", "") => return Some(Piece::Layer),
        ("tag", "") => return Some(Piece::Tag),
        ("frame", _) => Counter::Run,
        ("tagframe", _) => Counter::Tag,
        ("index", _) => Counter::Sheet,
        _ => return None,
    };
    let (from, digits) = match format.strip_prefix(':') {
        Some(digits) => (0, digits.parse().ok()?),
        None if format.is_empty() => (0, 0),
        // Aseprite's way: the first number is spelt out, as in {frame001}.
        None => (format.parse().ok()?, format.len()),
    };
    (digits <= MOST_DIGITS).then_some(Piece::Number { counter, from, digits })
}

fn no_field(word: &str) -> Error {
    let fields = "{name}, {extension}, {tag}, {layer}, {frame}, {tagframe} and {index}";
    Error::request(format!(
        "there is no field {{{}}} for names: the fields are {fields}; {{{{ is a plain brace",
        word.escape_debug()
    ))
}
