//! Building again whenever something is saved.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use super::config::Config;
use super::jobs::base_of;
use super::run::{self, Mode, Summary};
use crate::{Outcome, console};

/// A save is over once nothing has happened for this long, or at the latest after `LONGEST_WAIT`.
const QUIET: Duration = Duration::from_millis(80);
const LONGEST_WAIT: Duration = Duration::from_secs(2);

/// A file that does not open may be half written, so an error is shown only if nothing more happens for this long.
const GRACE: Duration = Duration::from_millis(750);

pub fn watch(path: &Path) -> Result<Outcome> {
    let (sender, changes) = mpsc::channel();
    let mut told: Option<Vec<String>> = None;
    loop {
        // A watch dies with its folder, so every build sets them all anew. They come first, so that no save is missed.
        let mut folders = Folders::new(sender.clone())?;
        let built = Config::load(path).and_then(|config| {
            config
                .rules
                .iter()
                .flat_map(|rule| &rule.inputs)
                .try_for_each(|pattern| folders.add(&base_of(pattern), true))?;
            let summary = run::build(&config, Mode::Write)?;
            let others: BTreeSet<&Path> =
                summary.read.iter().filter_map(|file| file.parent()).collect();
            others.into_iter().try_for_each(|folder| folders.add(folder, false))?;
            Ok(summary)
        });
        let mut summary = built.unwrap_or_else(Summary::failed);
        let is_still_saving = !summary.errors.is_empty() && changes.recv_timeout(GRACE).is_ok();
        if is_still_saving {
            summary.errors.clear();
        }
        let errors: Vec<String> = summary.errors.iter().map(console::explain).collect();
        if summary.has_news() || (!is_still_saving && told.as_ref() != Some(&errors)) {
            summary.tell(Mode::Write)?;
            if told.replace(errors).is_none() {
                console::note("watching for changes; Ctrl-C stops");
            }
        }
        if !is_still_saving {
            changes.recv()?;
        }
        wait_until_quiet(&changes);
    }
}

/// Folders are watched, not files, since editors often save by replacing the file.
struct Folders {
    watcher: RecommendedWatcher,
    /// Each with whether all below it is watched too.
    watched: Vec<(PathBuf, bool)>,
}

impl Folders {
    fn new(changes: Sender<()>) -> Result<Self> {
        let watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
            if !event.is_ok_and(|event| event.kind.is_access()) {
                changes.send(()).unwrap_or_default();
            }
        })?;
        let mut folders = Self { watcher, watched: Vec::new() };
        folders.add(Path::new(""), false).map(|()| folders)
    }

    /// For a folder that is not there yet, watches the nearest above it that is.
    fn add(&mut self, wanted: &Path, deep: bool) -> Result<()> {
        let wanted = Path::new(".").join(wanted);
        let Some(folder) = wanted.ancestors().find(|folder| folder.is_dir()) else { return Ok(()) };
        let deep = deep && folder == wanted;
        let covers = |(known, all_below): &(PathBuf, bool)| match folder.strip_prefix(known) {
            Ok(rest) if *all_below => !rest.starts_with(".."),
            _ => !deep && folder == known,
        };
        if !self.watched.iter().any(covers) {
            let mode = if deep { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
            self.watcher
                .watch(folder, mode)
                .with_context(|| format!("{}: cannot watch", folder.display()))?;
            self.watched.push((folder.into(), deep));
        }
        Ok(())
    }
}

fn wait_until_quiet(changes: &Receiver<()>) {
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT && changes.recv_timeout(QUIET).is_ok() {}
}
