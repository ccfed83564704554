//! Comparing two files.

use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use pixferry::diff::{Diff, diff};
use pixferry::{Clip, Difference, Sprite};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::command::Command;
use crate::describe::milliseconds;
use crate::source::{Side, View};
use crate::{Source, Viewer};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pair {
    before: Source,
    after: Source,
}

impl Viewer {
    fn diff(&self, pair: &Pair) -> Result<Arc<Diff>> {
        self.diffs.get_or_make(self.cache_key(pair, [&pair.before, &pair.after])?, || {
            Ok(diff(&self.project(&pair.before)?, &self.project(&pair.after)?)?)
        })
    }

    /// One of the files, with its frames numbered as they were compared.
    pub(crate) fn compared(&self, pair: &Pair, side: Side) -> Result<Clip> {
        let diff = self.diff(pair)?;
        Ok(diff.clips().context("there is no picture to compare")?[side as usize].clone())
    }

    pub(crate) fn compare(&self, pair: &Pair) -> Result<Value> {
        let (diff, Pair { before, after }) = (self.diff(pair)?, pair);
        let [old, new] = diff.clips().map_or([&[][..]; 2], |clips| {
            clips.each_ref().map(|clip| &clip.outline().durations[..])
        });
        let step = |frame: usize| {
            let frames = [old, new].map(|side| (frame < side.len()).then_some(frame));
            let duration = new.get(frame).or(old.get(frame)).copied().unwrap_or_default();
            describe_step(frames, duration, diff.frames.get(frame).copied().unwrap_or_default())
        };
        let shown = |source: &Source, side| match diff.clips() {
            Some(_) => Source::viewing(&source.key, View::Compared(pair.clone(), side)),
            None => source.clone(),
        };
        let mut command = Command::new("diff", &[self.path(&before.key), self.path(&after.key)]);
        command.open_flags(before.open_options(&self.open_options)?);
        Ok(json!({
            "before": shown(before, Side::Before),
            "after": shown(after, Side::After),
            "pairs": (0..old.len().max(new.len())).map(step).collect::<Value>(),
            "equal": diff.is_empty(),
            "changes": diff.changes,
            "command": command.line(),
        }))
    }
}

/// One moment of two things that are shown in step.
pub fn describe_step(
    [before, after]: [Option<usize>; 2],
    duration: Duration,
    difference: Difference,
) -> Value {
    json!({
        "before": before,
        "after": after,
        "duration_ms": milliseconds(duration),
        "pixels_changed": difference.pixels_changed,
        "max_difference": difference.max_difference,
    })
}
