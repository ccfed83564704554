//! Building again whenever something is saved.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use notify::{Event, RecursiveMode, Watcher};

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
    let mut watcher = notify::recommended_watcher(move |event: notify::Result<Event>| {
        if !event.is_ok_and(|event| event.kind.is_access()) {
            sender.send(()).unwrap_or_default();
        }
    })?;
    // Folders are watched, not files, since editors often save by replacing the file.
    let mut watched = BTreeSet::new();
    let mut add = |folder: &Path, recursive: bool| {
        let folder = Path::new(".").join(folder);
        let mode = if recursive { RecursiveMode::Recursive } else { RecursiveMode::NonRecursive };
        let is_covered = watched.iter().any(|(known, deep): &(PathBuf, bool)| {
            if *deep { folder.starts_with(known) } else { !recursive && folder == *known }
        });
        watched.retain(|(known, _)| known.is_dir());
        if folder.is_dir() && !is_covered {
            watcher
                .watch(&folder, mode)
                .with_context(|| format!("{}: cannot watch", folder.display()))?;
            watched.insert((folder, recursive));
        }
        anyhow::Ok(())
    };
    add(Path::new(""), false)?;

    let mut told: Option<Vec<String>> = None;
    loop {
        let built = Config::load(path).and_then(|config| {
            config
                .rules
                .iter()
                .flat_map(|rule| &rule.inputs)
                .try_for_each(|pattern| add(&base_of(pattern), true))?;
            let summary = run::build(&config, Mode::Write)?;
            summary
                .read
                .iter()
                .filter_map(|file| file.parent())
                .collect::<BTreeSet<_>>()
                .into_iter()
                .try_for_each(|folder| add(folder, false))?;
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

fn wait_until_quiet(changes: &Receiver<()>) {
    let start = Instant::now();
    while start.elapsed() < LONGEST_WAIT && changes.recv_timeout(QUIET).is_ok() {}
}
