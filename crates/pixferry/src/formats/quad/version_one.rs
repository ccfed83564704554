//! Version 0.1, which has a schema of its own and is restated as 0.6 when it is read.

use serde_json::{Value, json};

use super::json::{BYTES_PER_VALUE, Map, index, list};
use super::parse::color;
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::Rgba;

/// The old name of each blend, and its functions. `NONE` overwrites, and so needs no blend.
const BLENDS: [(&str, [&str; 3]); 3] = [
    ("NORMAL", ["FUNC_ADD", "SRC_ALPHA", "ONE_MINUS_SRC_ALPHA"]),
    ("ADD", ["FUNC_ADD", "ONE", "ONE"]),
    ("SUB", ["FUNC_SUBTRACT", "ONE", "ONE"]),
];

pub(super) fn is_version_one(json: &Map) -> bool {
    let has_list = |name: &str| {
        json.iter().any(|(key, value)| key.eq_ignore_ascii_case(name) && value.is_array())
    };
    has_list("frame") && !has_list("keyframe")
}

/// Frames become keyframes of the same ids. An animation becomes a skeleton with a bone for each track.
pub(super) fn restate(json: &mut Map, budget: &Budget) -> Result<()> {
    // Each terse item of 0.1 grows into an object.
    let grow = |items: usize| budget.keep(items as u64 * 16 * BYTES_PER_VALUE);
    let frames = take(json, "frame");
    grow(list(Some(&frames)).iter().map(|frame| 1 + list(Some(frame)).len()).sum())?;
    json.insert("keyframe".into(), into_list(frames).into_iter().map(keyframe).collect());
    let blends = BLENDS.map(|(name, mode)| json!({"name": name, "mode_rgb": mode}));
    json.insert("blend".into(), blends.into_iter().collect());

    let named: Vec<(String, Value)> = match take(json, "animation") {
        Value::Object(named) => named.into_iter().collect(),
        // PHP, which wrote these files, turns a map with the keys 0, 1, 2 ... into a list.
        other => (0..).map(|place: usize| place.to_string()).zip(into_list(other)).collect(),
    };
    let (mut animations, mut skeletons) = (Vec::new(), Vec::new());
    for (name, tracks) in named {
        let tracks = into_list(tracks);
        grow(1 + tracks.iter().map(|track| 1 + durations(track).count()).sum::<usize>())?;
        let ticks = tracks.iter().map(|track| durations(track).sum()).max().unwrap_or(0);
        let ids = animations.len()..animations.len() + tracks.len();
        let bones: Value =
            ids.map(|id| json!({"attach": {"type": "animation", "id": id}})).collect();
        skeletons.push(json!({"name": name, "bone": bones}));
        animations.extend(tracks.into_iter().map(|track| animation(track, ticks)));
    }
    json.insert("animation".into(), animations.into());
    json.insert("skeleton".into(), skeletons.into());
    Ok(())
}

fn keyframe(frame: Value) -> Value {
    match frame {
        Value::Array(layers) => json!({"layer": layers.into_iter().map(layer).collect::<Value>()}),
        _ => 0.into(),
    }
}

fn layer(layer: Value) -> Value {
    let Value::Object(mut layer) = layer else { return 0.into() };
    for (old, new) in [("dstquad", "dstquad"), ("srcquad", "srcquad"), ("texid", "tex_id")] {
        let value = take(&mut layer, old);
        layer.extend((!value.is_null()).then(|| (new.into(), value)));
    }
    let (blend, colors) = (take(&mut layer, "blend"), take(&mut layer, "clrquad"));
    let name = blend[0].as_str().unwrap_or_default();
    if !name.eq_ignore_ascii_case("NONE") {
        let id = BLENDS.iter().position(|(known, _)| known.eq_ignore_ascii_case(name));
        layer.insert("blend_id".into(), id.unwrap_or(0).into());
    }
    let factor = blend[1].as_f64().unwrap_or(1.0);
    let fog = (0..4).map(|corner| {
        let given = if colors[corner] == "0" { Rgba::CLEAR } else { color(&colors[corner]) };
        let scaled = <[u8; 4]>::from(given).map(|byte| (f64::from(byte) * factor).round() as u8);
        Rgba::from(scaled).to_string()
    });
    layer.insert("fogquad".into(), fog.collect());
    layer.into()
}

/// A track as a looping animation that holds its last frame until `ticks` have passed.
fn animation(track: Value, ticks: u64) -> Value {
    let mut times: Vec<u64> = durations(&track).collect();
    let shortfall = ticks - times.iter().sum::<u64>();
    if let Some(last) = times.last_mut() {
        *last += shortfall;
    }
    let Value::Object(mut track) = track else { return 0.into() };
    let [frames, _, offsets] = ["fid", "fps", "pos"].map(|key| take(&mut track, key));
    let entry = |(place, time): (usize, u64)| {
        let mut entry = json!({"time": time, "attach": {"type": "keyframe", "id": frames[place]}});
        if let [x, y] = list(offsets.get(place)) {
            entry["matrix"] = json!([1, 0, 0, x, 0, 1, 0, y, 0, 0, 1, 0, 0, 0, 0, 1]);
        }
        entry
    };
    let timeline: Vec<Value> =
        times.into_iter().enumerate().filter(|&(_, time)| time > 0).map(entry).collect();
    if timeline.is_empty() {
        return 0.into();
    }
    track.extend([("timeline".into(), timeline.into()), ("loop_id".into(), 0.into())]);
    track.into()
}

/// One for each frame of a track.
fn durations(track: &Value) -> impl Iterator<Item = u64> {
    let member = |name: &str| {
        let mut members = track.as_object().into_iter().flatten();
        list(members.find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value))
    };
    member("fps").iter().take(member("fid").len()).map(|time| index(time).unwrap_or(0) as u64)
}

/// Removes a key in whatever letter case it has.
fn take(map: &mut Map, name: &str) -> Value {
    let key = map.keys().find(|key| key.eq_ignore_ascii_case(name)).cloned();
    key.and_then(|key| map.shift_remove(&key)).unwrap_or_default()
}

fn into_list(value: Value) -> Vec<Value> {
    if let Value::Array(items) = value { items } else { Vec::new() }
}
