//! Aseprite's command line, `aseprite -b ...`, translated onto selections, conversions and sheets.
//!
//! This is not Aseprite. It is here for the `pixferry` command, and is no part of the library's promised API.

mod arguments;
mod edits;
mod json;
mod layers;
mod layout;
mod lists;
mod names;
mod opened;
mod resize;
mod samples;
mod save;
mod sheet;
mod state;
mod trim;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use arguments::Step;
use foldhash::HashSet;
use opened::Opened;
use state::State;

use crate::codec::{OpenOptions, Settings};
use crate::error::{Error, Result};
use crate::naming::on_disk;
use crate::output::Output;

const VERSION: &str = concat!(
    "Aseprite command line, run by pixferry ",
    env!("CARGO_PKG_VERSION"),
    " (this is not Aseprite)\n"
);

/// What a command line does, in order.
#[derive(Debug)]
pub enum Event {
    /// Text for standard output.
    Print(String),
    /// Files to write, all or none.
    Write(Vec<Output>),
    /// A line for standard error.
    Warn(String),
}

/// Runs a command line, without the program's name. Nothing happens unless all of it can be parsed.
pub fn run<E: From<Error>>(
    arguments: &[OsString],
    options: OpenOptions,
    mut tell: impl FnMut(Event) -> Result<(), E>,
) -> Result<(), E> {
    let steps = arguments::parse(arguments)?;
    let has =
        |name: &str| steps.iter().any(|step| matches!(step, Step::Option(own, _) if *own == name));
    if has("help") || steps.is_empty() {
        return tell(Event::Print(format!("{VERSION}\n{}", arguments::help())));
    }
    if has("version") {
        return tell(Event::Print(VERSION.into()));
    }
    let mut session =
        Session { options, has_sheet: has("sheet") || has("data"), ..Session::default() };
    // Plug-ins read both streams as one, so a warning would become a layer's name.
    let is_listing = !session.has_sheet && arguments::LISTS.iter().any(|list| has(list));
    let mut flush = |session: &mut Session| {
        session.settle_namesakes();
        session.events.drain(..).try_for_each(|event| match event {
            Event::Warn(_) if is_listing => Ok(()),
            Event::Write(outputs) if has("preview") => tell(Event::Print(
                outputs
                    .iter()
                    .map(|file| format!("would write {}\n", file.path.display()))
                    .collect(),
            )),
            event => tell(event),
        })
    };
    for step in &steps {
        session.take(step)?;
        flush(&mut session)?;
    }
    if session.has_sheet {
        sheet::export(&session.files, &session.state, &mut session.events)?;
    }
    flush(&mut session)
}

#[derive(Default)]
struct Session {
    options: OpenOptions,
    /// Every file joins one sheet, which is made after the last argument.
    has_sheet: bool,
    state: State,
    files: Vec<Opened>,
    /// Every path that has been read, those of a sequence too.
    seen: Vec<PathBuf>,
    written: HashSet<PathBuf>,
    events: Vec<Event>,
}

impl Session {
    fn take(&mut self, step: &Step) -> Result<()> {
        let (name, value) = match step {
            Step::File(path) => return self.open(path),
            Step::Option(name, value) => (*name, value),
        };
        let (text, dithers) = (value.to_string_lossy(), self.state.dithers);
        let mut files = self.files.iter_mut();
        match name {
            "scale" => files
                .try_for_each(|file| edits::scale(file, arguments::real(&text), &mut self.events)),
            "shrink-to" => {
                let [width, height] = arguments::numbers(name, &text)?;
                files.try_for_each(|file| edits::shrink(file, width, height, &mut self.events))
            }
            "color-mode" => {
                files.try_for_each(|file| edits::set_mode(file, &text, dithers, &mut self.events))
            }
            "palette" => edits::set_palette(
                files.next_back().ok_or_else(|| no_file(name))?,
                Path::new(value),
                &mut self.events,
            ),
            "save-as" if self.files.is_empty() => Err(no_file(name)),
            "save-as" => save::save_as(&self.files, &text, &mut self.state, &mut self.events),
            "as-seen" => {
                self.options.as_seen = true;
                Ok(())
            }
            _ if name.starts_with("max-") => {
                let limit = [(name.to_owned(), text.into_owned().into())];
                self.options.apply(&limit.into_iter().collect())
            }
            _ => self.state.set(name, value),
        }
    }

    /// As in the editor, the last of several outputs of one name stands.
    fn settle_namesakes(&mut self) {
        let mut replaced = None;
        for event in &mut self.events {
            let Event::Write(outputs) = event else { continue };
            for output in
                outputs.iter().filter(|output| !self.written.insert(on_disk(&output.path)))
            {
                replaced.get_or_insert_with(|| output.path.clone());
            }
            let mut later = HashSet::default();
            outputs.reverse();
            outputs.retain(|output| later.insert(on_disk(&output.path)));
            outputs.reverse();
        }
        let warning = |path: PathBuf| {
            format!("{}: several outputs got this name; the last stands", path.display())
        };
        self.events.extend(replaced.map(warning).map(Event::Warn));
    }

    fn open(&mut self, path: &Path) -> Result<()> {
        let plain = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
        if self.seen.contains(&plain(path)) {
            return Ok(());
        }
        let (file, paths) = Opened::new(path, &self.state, &self.options)?;
        self.seen.extend(paths.iter().map(|path| plain(path)));
        let warnings = file.outline().warnings.iter();
        self.events
            .extend(warnings.map(|warning| Event::Warn(format!("{}: {warning}", path.display()))));
        if !self.has_sheet {
            self.events.push(Event::Print(lists::print(&file, &self.state.lists)));
        }
        self.files.push(file);
        Ok(())
    }
}

fn no_file(option: &str) -> Error {
    Error::request(format!("--{option} needs a file to be named before it"))
}
