//! Answers all that the page in `web/` asks, for `pixferry view` and for the static page's worker alike.
//! It needs no file system, threads or sockets. None of it is covered by the compatibility promise.
//!
//! Apart from the files that were added, a [`Viewer`] holds only caches: each request says in full what it is
//! about. So one that crashes can be replaced by a new one without the page noticing.

mod added;
mod batch;
mod command;
mod comparison;
mod conversion;
mod describe;
mod download;
mod left_out;
mod preview;
mod recent;
mod request;
mod sheet;
mod shelf;
mod source;
mod targets;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use added::Added;
use anyhow::Result;
pub use conversion::Job;
pub use describe::resized;
use pixferry::convert::Conversion;
use pixferry::diff::Diff;
use pixferry::{OpenOptions, Project};
use preview::Preview;
use recent::Recent;
pub use request::LONGEST_REQUEST;
use sheet::Packed;
pub use shelf::{Entry, Shelf};
pub use source::{Options, Source};

/// How much is kept of the conversions that were shown, since their files are asked for next.
const KEPT_OUTPUT_BYTES: usize = 128 << 20;

/// The files on show, and what was last made of them.
pub struct Viewer {
    shelf: Option<Arc<dyn Shelf>>,
    /// What the page's own choices are laid over.
    open_options: OpenOptions,
    added: Mutex<Added>,
    /// So that playing a file does not parse it for every frame.
    projects: Recent<Project>,
    conversions: Recent<Conversion>,
    previews: Recent<Option<Preview>>,
    sheets: Recent<Packed>,
    diffs: Recent<Diff>,
}

impl Viewer {
    /// Shows the files of `shelf`, if there is one, and those that the page adds.
    pub fn new(shelf: Option<Arc<dyn Shelf>>, open_options: OpenOptions) -> Self {
        // A dropped file must not hide its namesake on the shelf, which it may be compared with.
        let added = Added::under(if shelf.is_some() { "(dropped)/" } else { "" });
        let bytes = |conversion: &Conversion| {
            conversion.outputs.iter().map(|output| output.bytes.len()).sum::<usize>().max(64 << 10)
        };
        Self {
            shelf,
            open_options,
            added: Mutex::new(added),
            projects: Recent::counted(6),
            conversions: Recent::weighed(KEPT_OUTPUT_BYTES, bytes),
            previews: Recent::counted(2),
            sheets: Recent::counted(2),
            diffs: Recent::counted(2),
        }
    }

    fn files(&self) -> Vec<Entry> {
        let mut files = lock(&self.added).list();
        files.extend(self.shelf.iter().flat_map(|shelf| shelf.list()));
        files.sort_by(|a, b| a.key.cmp(&b.key));
        files.dedup_by(|a, b| a.key == b.key);
        files
    }

    /// Changes whenever the file, or one that it needs, does.
    fn revision(&self, key: &str) -> u64 {
        let added = lock(&self.added).revision(key);
        added.or_else(|| Some(self.shelf.as_ref()?.revision(key))).unwrap_or_default()
    }

    /// The file as a command would name it.
    fn path(&self, key: &str) -> String {
        let added = lock(&self.added).path(key).map(str::to_owned);
        added.or_else(|| self.shelf.as_ref()?.path(key)).unwrap_or_else(|| key.into())
    }

    /// Opens a file without keeping it, so that a look at every file does not push out the one that is playing.
    fn open(&self, source: &Source) -> Result<Project> {
        let options = source.open_options(&self.open_options)?;
        let added = lock(&self.added).bundle(&source.key);
        match (added, &self.shelf) {
            (Some(bundle), _) => Ok(bundle.open(&options)?),
            (None, Some(shelf)) => shelf.open(&source.key, &options),
            (None, None) => anyhow::bail!("{}: there is no such file", source.key),
        }
    }

    /// The file of a source, opened as the source says.
    pub fn project(&self, source: &Source) -> Result<Project> {
        let name = self.cache_key(&source.open, [source])?;
        Ok(Project::clone(&*self.projects.get_or_make(name, || self.open(source))?))
    }

    /// Names what `recipe` makes of these files as they are now.
    fn cache_key<'a>(
        &self,
        recipe: &impl serde::Serialize,
        sources: impl IntoIterator<Item = &'a Source>,
    ) -> Result<String> {
        let state = |source: &'a Source| (&source.key, self.revision(&source.key));
        Ok(serde_json::to_string(&(recipe, sources.into_iter().map(state).collect::<Vec<_>>()))?)
    }

    fn explain(&self, error: &anyhow::Error) -> String {
        self.shelf.as_ref().map_or_else(|| format!("{error:#}"), |shelf| shelf.explain(error))
    }
}

/// A request that panicked leaves nothing half changed, so the others carry on.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
