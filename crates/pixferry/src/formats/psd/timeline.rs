//! Photoshop's two kinds of animation: a list of frames that switch and move layers, and a video timeline.

use std::ops::Range;
use std::time::Duration;

use foldhash::{HashMap, HashSet};

use super::descriptor::Value;
use super::model::{Block, Key, Model, Record, Resource, SIGNATURE};
use super::obstacle;
use super::read::section;
use crate::bytes::{Bytes, Put, Reader};
use crate::document::Frame;
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::{Opacity, Point};
use crate::sorting::Arrange;

const VIDEO: u16 = 1075;
/// Plug-ins keep their data in resources of these numbers, and frame animation was one.
const PLUG_INS: Range<u16> = 4000..5000;
const FRAMES_MARK: &[u8] = b"maniIRFR";

/// What the delays of frames are counted in.
pub(super) const DELAY_UNIT: Duration = Duration::from_millis(10);

#[derive(Debug)]
pub(super) struct Timeline {
    pub durations: Vec<Duration>,
    /// The frame that the layers' flags and the stored picture show.
    pub saved: usize,
    /// How often it plays; 0 is for ever.
    pub plays: u16,
    /// The id of each frame of a frame animation.
    ids: Vec<i32>,
    /// One for each record, or none in a still.
    tracks: Vec<Track>,
}

/// What becomes of one layer over time.
#[derive(Debug, Default)]
pub(super) struct Track {
    course: Course,
    /// Whether any frame shows the layer, where the frames and not its flag decide that.
    pub visible: Option<bool>,
    /// What cannot be drawn in some frames, worded to follow "its".
    pub obstacle: Option<&'static str>,
}

#[derive(Debug, Default)]
enum Course {
    #[default]
    Fixed,
    /// In order of the frame's id, and then the pose in all other frames.
    Poses(Vec<(i32, Pose)>, Pose),
    Clip(Range<usize>),
}

/// A layer in one frame.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Pose {
    pub shown: bool,
    /// Moves the layer and its mask.
    pub offset: Point,
    /// Stands in for the layer's own.
    pub opacity: Option<Opacity>,
}

impl Pose {
    const PLAIN: Self = Self { shown: true, offset: Point::ORIGIN, opacity: None };
}

impl Default for Timeline {
    fn default() -> Self {
        let durations = vec![Frame::DEFAULT_DURATION];
        Self { durations, saved: 0, plays: 0, ids: Vec::new(), tracks: Vec::new() }
    }
}

impl Timeline {
    pub fn read(model: &Model, budget: &Budget) -> Result<Self> {
        match Self::video(model, budget)? {
            Some(video) => Ok(video),
            None => Ok(Self::frames(model, budget)?.unwrap_or_default()),
        }
    }

    pub fn track(&self, index: usize) -> Option<&Track> {
        self.tracks.get(index)
    }

    /// The layer of record `index` in one frame, leaving its own switch aside.
    pub fn pose(&self, index: usize, frame: usize) -> Pose {
        let Some(track) = self.track(index) else { return Pose::PLAIN };
        match &track.course {
            Course::Fixed => Pose::PLAIN,
            Course::Clip(frames) => Pose { shown: frames.contains(&frame), ..Pose::PLAIN },
            Course::Poses(poses, otherwise) => {
                let found = poses.binary_search_by_key(&self.ids[frame], |&(id, _)| id);
                let pose = found.map_or(*otherwise, |at| poses[at].1);
                // A layer that no frame shows counts as hidden, and shows in all once it is switched on.
                Pose { shown: pose.shown || track.visible == Some(false), ..pose }
            }
        }
    }

    fn frames(model: &Model, budget: &Budget) -> Result<Option<Self>> {
        let is_animation =
            |r: &&Resource| PLUG_INS.contains(&r.id) && r.data.starts_with(FRAMES_MARK);
        let Some(resource) = model.resources.iter().find(is_animation) else { return Ok(None) };
        let mut data = Reader::new(&resource.data);
        data.take(FRAMES_MARK.len() as u64 + 4, "animation")?;
        let all = loop {
            let (head, mut body) = (data.take(8, "block")?, section(&mut data, false, "block")?);
            if head.ends_with(b"AnDs") {
                break Value::read(&mut body, budget)?;
            }
        };
        let Some(set) = all.get("FSts").items().first() else { return Ok(None) };
        let ids: Vec<i32> = set.get("FsFr").items().iter().filter_map(Value::integer).collect();
        if ids.is_empty() {
            return Ok(None);
        }
        budget.check_frames(ids.len() as u64)?;
        let delays: HashMap<i32, i32> = (all.get("FrIn").items().iter())
            .filter_map(|frame| frame.get("FrID").integer().zip(frame.get("FrDl").integer()))
            .collect();
        // "No delay" is shown as browsers show it.
        let duration = |id| match delays.get(id) {
            Some(&delay @ 1..) => DELAY_UNIT * delay as u32,
            _ => Frame::DEFAULT_DURATION,
        };
        let durations = ids.iter().map(duration).collect();
        if ids.len() == 1 {
            return Ok(Some(Self { durations, ..Self::default() }));
        }
        let in_use = ids.iter().copied().collect();
        let tracks = model.records.iter().map(|record| poses(record, &in_use, budget));
        let tracks = tracks.collect::<Result<_>>()?;
        let saved = set.get("AFrm").integer().unwrap_or(0).clamp(0, ids.len() as i32 - 1) as usize;
        Ok(Some(Self { durations, saved, plays: plays(set), ids, tracks }))
    }

    fn video(model: &Model, budget: &Budget) -> Result<Option<Self>> {
        let Some(data) = model.resource(VIDEO) else { return Ok(None) };
        let all = Value::read(&mut Reader::new(data), budget)?;
        let step = Seconds::read(all.get("frameStep"));
        if all.get("enab").bool() == Some(false) || step.numerator <= 0 {
            return Ok(None);
        }
        let (mut tracks, mut starts_late) = (Vec::new(), false);
        for record in &model.records {
            let Some(mut data) = metadata(record, b"tmln")? else {
                tracks.push(Track::default());
                continue;
            };
            let clip = Value::read(&mut data, budget)?;
            let time = |key| Seconds::read(clip.get("timeScope").get(key));
            let [start, end] = ["inTime", "outTime"].map(|key| time("Strt").plus(time(key)));
            let is_keyframed = |track: &Value| !track.get("keyList").items().is_empty();
            let keyframed = clip.get("trackList").items().iter().any(is_keyframed);
            starts_late |= start.numerator > 0;
            tracks.push(Track {
                course: Course::Clip(start.frame(step)..end.frame(step)),
                visible: None,
                obstacle: keyframed.then_some("keyframes"),
            });
        }
        // Many stills carry a timeline that nobody has used.
        let count = Seconds::read(all.get("duration")).frame(step);
        if !starts_late || count == 0 {
            return Ok(None);
        }
        budget.check_frames(count as u64)?;
        let nanoseconds =
            (step.numerator * 2_000_000_000 + step.denominator) / (2 * step.denominator);
        let durations = vec![Duration::from_nanos(nanoseconds.max(1) as u64); count];
        let saved = Seconds::read(all.get("time")).frame(step).min(count - 1);
        Ok(Some(Self { durations, saved, plays: plays(&all), ids: Vec::new(), tracks }))
    }
}

fn plays(holder: &Value) -> u16 {
    holder.get("LCnt").integer().unwrap_or(0).clamp(0, u16::MAX.into()) as u16
}

fn poses(record: &Record, ids: &HashSet<i32>, budget: &Budget) -> Result<Track> {
    let Some(mut data) = metadata(record, b"mlst")? else { return Ok(Track::default()) };
    let all = Value::read(&mut data, budget)?;
    let (mut pose, mut poses, mut has_effects) = (Pose::PLAIN, Vec::new(), false);
    // Each entry holds only what differs from the one before.
    for entry in all.get("LaSt").items() {
        let offset = |key, before| entry.get("Ofst").get(key).integer().unwrap_or(before);
        let percent = entry.get("blendOptions").get("Opct").number();
        pose = Pose {
            shown: entry.get("enab").bool().unwrap_or(pose.shown),
            offset: Point::new(offset("Hrzn", pose.offset.x), offset("Vrtc", pose.offset.y)),
            opacity: percent.map(|percent| Opacity::new(percent as f32 / 100.0)).or(pose.opacity),
        };
        has_effects |= obstacle::are_live(entry.get("Lefx"));
        let frames = entry.get("FrLs").items().iter().filter_map(Value::integer);
        poses.extend(frames.filter(|id| ids.contains(id)).map(|id| (id, pose)));
    }
    budget.keep(size_of_val(&poses[..]) as u64)?;
    poses.arrange_by_key(|&(id, _)| id);
    poses.dedup_by_key(|&mut (id, _)| id);
    let otherwise = Pose { shown: record.flags & Record::HIDDEN == 0, ..Pose::PLAIN };
    let visible =
        poses.iter().any(|(_, pose)| pose.shown) || (poses.len() < ids.len() && otherwise.shown);
    Ok(Track {
        course: Course::Poses(poses, otherwise),
        visible: Some(visible),
        obstacle: has_effects.then_some(obstacle::EFFECTS),
    })
}

/// One item of a layer's metadata block, with the bytes that it takes there.
fn metadata_item<'a>(block: &'a Bytes, key: &Key) -> Result<Option<(Reader<'a>, Range<usize>)>> {
    let mut data = Reader::new(block);
    for _ in 0..data.be::<u32>("metadata")? {
        let start = data.offset() as usize;
        let (head, body) = (data.take(12, "metadata")?, section(&mut data, false, "metadata")?);
        if head[4..8] == *key {
            return Ok(Some((body, start..data.offset() as usize)));
        }
    }
    Ok(None)
}

fn metadata<'a>(record: &'a Record, key: &Key) -> Result<Option<Reader<'a>>> {
    let Some(block) = record.block(b"shmd") else { return Ok(None) };
    Ok(metadata_item(block, key)?.map(|(body, _)| body))
}

/// Leaves it to the layer's own flag whether it shows.
pub(super) fn forget_poses(record: &mut Record) -> Result<()> {
    for block in record.blocks.iter_mut().filter(|block| block.key == *b"shmd") {
        if let Some((_, taken)) = metadata_item(&block.data, b"mlst")? {
            let count = Reader::new(&block.data).be::<u32>("metadata")? - 1;
            let parts =
                [&count.to_be_bytes(), &block.data[4..taken.start], &block.data[taken.end..]];
            *block = Block::new(b"shmd", parts.concat());
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Seconds {
    numerator: i128,
    /// Above zero.
    denominator: i128,
}

impl Seconds {
    fn read(time: &Value) -> Self {
        match time.get("numerator").integer().zip(time.get("denominator").integer()) {
            Some((above, below @ 1..)) => {
                Self { numerator: above.into(), denominator: below.into() }
            }
            _ => Self { numerator: 0, denominator: 1 },
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            numerator: self.numerator * other.denominator + other.numerator * self.denominator,
            denominator: self.denominator * other.denominator,
        }
    }

    /// The first frame that does not start before this time.
    fn frame(self, step: Self) -> usize {
        let above = (self.numerator.max(0) * step.denominator).unsigned_abs();
        let below = (self.denominator * step.numerator).unsigned_abs();
        above.div_ceil(below).try_into().unwrap_or(usize::MAX)
    }
}

/// Frames are written with ids from 1.
fn frame_id(frame: usize) -> Value<'static> {
    Value::Integer(frame as i32 + 1)
}

/// An animation that plays for ever, with its first frame selected. `delays` count [`DELAY_UNIT`]s.
pub(super) fn write_frames(delays: &[i32]) -> Resource {
    let frame =
        |(at, &delay)| Value::object([("FrID", frame_id(at)), ("FrDl", Value::Integer(delay))]);
    let set = Value::object([
        ("FsID", Value::Integer(0)),
        ("AFrm", Value::Integer(0)),
        ("FsFr", Value::List((0..delays.len()).map(frame_id).collect())),
        ("LCnt", Value::Integer(0)),
    ]);
    let all = Value::object([
        ("AFSt", Value::Integer(0)),
        ("FrIn", Value::List(delays.iter().enumerate().map(frame).collect())),
        ("FSts", Value::List(vec![set])),
    ]);
    let mut blocks = Vec::new();
    for Block { key, data, .. } in
        [Block::new(b"AnDs", all.to_bytes()), Block::new(b"Roll", vec![0; 8])]
    {
        blocks.put(&SIGNATURE).put(&key).be(data.len() as u32).put(&data);
    }
    let mut data = FRAMES_MARK.to_vec();
    data.be(blocks.len() as u32).put(&blocks);
    Resource::new(PLUG_INS.start, data)
}

/// The block that says in which frames the layer of this id shows.
pub(super) fn write_poses(id: i32, shown: impl Iterator<Item = bool>) -> Result<Block> {
    let entry = |(frame, shown)| {
        Value::object([("enab", Value::Bool(shown)), ("FrLs", Value::List(vec![frame_id(frame)]))])
    };
    let entries = Value::List(shown.enumerate().map(entry).collect());
    let all = Value::object([("LaID", Value::Integer(id)), ("LaSt", entries)]);
    let item = Block::new(b"mlst", all.to_bytes());
    let len = u32::try_from(item.data.len()).map_err(|_| Error::unsupported("too many frames"))?;
    let mut data = Vec::new();
    data.be(1u32).put(&SIGNATURE).put(&item.key).zeros(4).be(len).put(&item.data);
    Ok(Block::new(b"shmd", data))
}
