//! Which frames each clip gets, and in which order.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use wildmatch::WildMatch;

use super::Selection;
use crate::document::loss::{Place, Warning};
use crate::document::sprite::Outline;
use crate::document::{Direction, Tag};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::sorting::Arrange;
use crate::text::{name_list, quoted};

/// The frames of one clip.
#[derive(Debug, Clone, Default)]
pub(super) struct Span {
    pub frames: Vec<usize>,
    /// The one tag that they were chosen by, as an index into the outline's.
    pub tag: Option<usize>,
    /// The tags that the clip does not get, though it may have some of their frames.
    pub without: BTreeSet<usize>,
    /// The tags whose direction and repeats are in `frames` already.
    pub played: BTreeSet<usize>,
}

/// The places of the names that a pattern matches. A name that equals it is never taken for a wildcard.
pub(super) fn matching<'a>(
    names: impl Iterator<Item = &'a String> + Clone,
    pattern: &str,
) -> Vec<usize> {
    let is_exact = names.clone().any(|name| name == pattern);
    let glob = WildMatch::new(pattern);
    let matches = |name: &String| if is_exact { name == pattern } else { glob.matches(name) };
    names.enumerate().filter(|(_, name)| matches(name)).map(|(index, _)| index).collect()
}

/// As [`matching`], but no match is an error that lists the names of this `kind`.
pub(super) fn find<'a>(
    kind: &str,
    names: impl Iterator<Item = &'a String> + Clone,
    pattern: &str,
) -> Result<Vec<usize>> {
    let found = matching(names.clone(), pattern);
    if found.is_empty() {
        let (pattern, known) = (quoted(pattern), name_list(names.map(String::as_str)));
        return Err(Error::request(format!("there is no {kind} {pattern}; its {kind}s: {known}")));
    }
    Ok(found)
}

pub(super) struct Timeline<'a> {
    pub outline: &'a Outline,
    pub selection: &'a Selection,
    /// Counted within each tag if there are any. Empty means all.
    pub ranges: &'a [RangeInclusive<usize>],
    pub budget: &'a Budget,
}

impl Timeline<'_> {
    pub fn spans(&self, warnings: &mut Vec<Warning>) -> Result<Vec<Span>> {
        let (tags, selection) = (&self.outline.tags, self.selection);
        let excluded = self.excluded(warnings)?;
        let named = self.named(warnings)?;
        let takes_all = named.is_empty() && selection.split_tags;
        let mut chosen = if takes_all { (0..tags.len()).collect() } else { named };
        let had_any = !chosen.is_empty();
        chosen.retain(|tag| !excluded.contains(tag));
        if had_any && chosen.is_empty() {
            return Ok(Vec::new());
        }
        let spans = match chosen[..] {
            [] => vec![Span { frames: self.frames_in(None)?, ..Span::default() }],
            [_, _, ..] if !selection.split_tags => vec![self.joined(&chosen)?],
            _ => self.each(&chosen)?,
        };
        let dropped = self.frames_of(&excluded)?;
        let finish = |mut span: Span| {
            span.frames.retain(|frame| !dropped.contains(frame));
            span.without.extend(&excluded);
            if selection.play_subtags { self.play_subtags(span) } else { Ok(span) }
        };
        let mut spans = spans.into_iter().map(finish).collect::<Result<Vec<_>>>()?;
        spans.retain(|span| !span.frames.is_empty());
        Ok(spans)
    }

    fn names(&self) -> impl Iterator<Item = &String> + Clone {
        self.outline.tags.iter().map(|tag| &tag.name)
    }

    /// Each once, in the order of the patterns.
    fn named(&self, warnings: &mut Vec<Warning>) -> Result<Vec<usize>> {
        let (mut named, mut seen) = (Vec::new(), BTreeSet::new());
        for pattern in self.selection.tag_patterns() {
            let mut found = find("tag", self.names(), pattern)?;
            let Tag { name, first, last, .. } = &self.outline.tags[found[0]];
            if name == pattern && found.len() > 1 {
                let message = format!(
                    "{} tags have this name, and only the first (frames {first} to {last}) was taken",
                    found.len()
                );
                warnings.push(Warning::new(Place::Tag(name.clone()), message));
                found.truncate(1);
            }
            named.extend(found.into_iter().filter(|&tag| seen.insert(tag)));
        }
        Ok(named)
    }

    fn excluded(&self, warnings: &mut Vec<Warning>) -> Result<BTreeSet<usize>> {
        let mut excluded = BTreeSet::new();
        for pattern in &self.selection.exclude_tags {
            // A plain name that is not there is a slip, but a wildcard is meant for whichever files have such tags.
            match pattern.contains(['*', '?']) || self.selection.skip_missing {
                true => excluded.extend(matching(self.names(), pattern)),
                false => excluded.extend(find("tag", self.names(), pattern)?),
            }
        }
        if excluded.is_empty() && !self.selection.exclude_tags.is_empty() {
            warnings.push(Warning::idle("exclude-tag", "no tag matches"));
        }
        Ok(excluded)
    }

    /// The frames that go with the excluded tags. One that another tag needs stays, unless that tag
    /// merely surrounds the excluded one.
    fn frames_of(&self, excluded: &BTreeSet<usize>) -> Result<BTreeSet<usize>> {
        let (tags, mut frames) = (&self.outline.tags, BTreeSet::new());
        let steps = (excluded.len() * tags.len()) as u64;
        self.budget.check_work(steps.saturating_mul(self.outline.frame_count() as u64))?;
        for tag in excluded.iter().map(|&index| &tags[index]) {
            let others = tags.iter().enumerate().filter(|(index, _)| !excluded.contains(index));
            let others: Vec<&Tag> =
                others.map(|(_, other)| other).filter(|other| !surrounds(other, tag)).collect();
            let is_needed =
                |frame: &usize| others.iter().any(|other| range_of(other).contains(frame));
            frames.extend(range_of(tag).filter(|frame| !is_needed(frame)));
        }
        Ok(frames)
    }

    fn each(&self, chosen: &[usize]) -> Result<Vec<Span>> {
        let mut total = 0;
        let span = |&tag: &usize| {
            let frames = self.frames_in(Some(&self.outline.tags[tag]))?;
            total += size_of_val(&frames[..]) as u64;
            self.budget.check_memory(total).map_err(|error| error.within("splitting"))?;
            Ok(Span { frames, tag: Some(tag), ..Span::default() })
        };
        chosen.iter().map(span).collect()
    }

    /// Several tags in a row. Other tags stay only if all their frames are there.
    fn joined(&self, chosen: &[usize]) -> Result<Span> {
        let tags = &self.outline.tags;
        let mut frames: Vec<usize> =
            self.each(chosen)?.into_iter().flat_map(|span| span.frames).collect();
        let distinct: BTreeSet<usize> = frames.iter().copied().collect();
        let mut ranges: Vec<_> =
            chosen.iter().map(|&tag| (tags[tag].first, tags[tag].last)).collect();
        ranges.sort_unstable();
        if ranges.windows(2).any(|pair| pair[1].0 <= pair[0].1) {
            frames = distinct.iter().copied().collect();
        }
        self.budget.check_frames(frames.len() as u64)?;
        let chosen: BTreeSet<usize> = chosen.iter().copied().collect();
        let is_whole = |tag: &Tag| range_of(tag).all(|frame| distinct.contains(&frame));
        let without = (0..tags.len()).filter(|tag| !chosen.contains(tag) && !is_whole(&tags[*tag]));
        Ok(Span { frames, without: without.collect(), ..Span::default() })
    }

    fn frames_in(&self, tag: Option<&Tag>) -> Result<Vec<usize>> {
        let all = tag.map_or(0..=self.outline.frame_count() - 1, range_of);
        if self.ranges.is_empty() {
            return Ok(all.collect());
        }
        let (start, last) = (*all.start(), all.end() - all.start());
        let mut frames = Vec::new();
        for range in self.ranges {
            let end =
                if *range.end() == usize::MAX { last.max(*range.start()) } else { *range.end() };
            match tag {
                Some(tag) if end > last => {
                    let name = quoted(&tag.name);
                    let message =
                        format!("tag {name} has no frame {end}: its frames are 0 to {last}");
                    return Err(Error::request(message));
                }
                Some(_) => {}
                None => self.outline.check_frame(end)?,
            }
            frames.extend(start + range.start()..=start + end);
            self.budget.check_frames(frames.len() as u64)?;
        }
        Ok(frames)
    }

    fn play_subtags(&self, span: Span) -> Result<Span> {
        let tags = &self.outline.tags;
        let own = span.tag.map(|own| &tags[own]);
        let is_inner = |index: &usize| {
            let tag = &tags[*index];
            !span.without.contains(index)
                && Some(*index) != span.tag
                && own.is_none_or(|own| range_of(own) == range_of(tag) || surrounds(own, tag))
                && (tag.direction != Direction::Forward || tag.repeat > 1)
        };
        let mut inner: Vec<usize> = (0..tags.len()).filter(is_inner).collect();
        inner.arrange_by_key(|&index| std::cmp::Reverse(tags[index].last - tags[index].first));
        self.budget
            .check_work((inner.len() as u64).saturating_mul(self.budget.limits().frames as u64))?;
        let mut player =
            Player { tags, budget: self.budget, frames: Vec::new(), played: BTreeSet::new() };
        player.play(&span.frames, &inner, 0)?;
        Ok(Span { frames: player.frames, played: player.played, ..span })
    }
}

fn range_of(tag: &Tag) -> RangeInclusive<usize> {
    tag.first..=tag.last
}

fn surrounds(outer: &Tag, inner: &Tag) -> bool {
    outer.first <= inner.first && inner.last <= outer.last && range_of(outer) != range_of(inner)
}

/// Spells out tags within tags. One that would play for ever plays once, or in ping-pong there and back.
struct Player<'a> {
    tags: &'a [Tag],
    budget: &'a Budget,
    frames: Vec<usize>,
    played: BTreeSet<usize>,
}

impl Player<'_> {
    /// `inner` has the longest tags first.
    fn play(&mut self, mut frames: &[usize], inner: &[usize], depth: usize) -> Result<()> {
        self.budget.check_nesting(depth)?;
        while let Some(frame) = frames.first() {
            let Some(at) = inner.iter().position(|&tag| range_of(&self.tags[tag]).contains(frame))
            else {
                self.frames.push(*frame);
                self.budget.check_frames(self.frames.len() as u64)?;
                frames = &frames[1..];
                continue;
            };
            let tag = &self.tags[inner[at]];
            self.played.insert(inner[at]);
            let length = frames.iter().take_while(|frame| range_of(tag).contains(frame)).count();
            let mut pass = frames[..length].to_vec();
            frames = &frames[length..];
            if matches!(tag.direction, Direction::Reverse | Direction::PingPongReverse) {
                pass.reverse();
            }
            let bounces = matches!(tag.direction, Direction::PingPong | Direction::PingPongReverse);
            let passes = if tag.repeat > 0 { tag.repeat } else { 1 + u16::from(bounces) };
            for number in 0..passes {
                // The frame at a turn belongs to both ways.
                self.play(
                    &pass[usize::from(bounces && number > 0)..],
                    &inner[at + 1..],
                    depth + 1,
                )?;
                if bounces {
                    pass.reverse();
                }
            }
        }
        Ok(())
    }
}
