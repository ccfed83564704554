//! `pixferry show`

mod blocks;
mod protocol;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use pixferry::{Clip, Project, Sprite};
use protocol::Protocol;

use crate::flags::{OpenFlags, SelectionFlags};
use crate::{Outcome, console};

/// Small sprites are enlarged until their longer side nears this many screen pixels.
const COMFORTABLE_SIDE: u32 = 320;

/// Terminals cannot keep up with shorter frames, and a duration of zero would never yield.
const SHORTEST_FRAME: Duration = Duration::from_millis(5);

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to draw
    file: PathBuf,

    /// Play the animation until Ctrl-C
    #[arg(long, conflicts_with_all = ["split_layers", "split_tags"])]
    play: bool,

    /// How to draw [default: the best that the terminal is known to have]
    #[arg(long, value_enum, value_name = "NAME")]
    protocol: Option<Protocol>,

    #[command(flatten)]
    selection: SelectionFlags,

    #[command(flatten)]
    open: OpenFlags,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let subjects = self.open.open_each(&self.file)?;
        if self.play && subjects.len() > 1 {
            bail!("--play takes one object");
        }
        for (label, project) in subjects {
            console::lines(label)?;
            self.show(&project)?;
        }
        Ok(Outcome::Done)
    }

    fn show(&self, project: &Project) -> Result<()> {
        for warning in &project.outline().warnings {
            console::caution("warning", format_args!("{}: {warning}", self.file.display()));
        }
        let protocol = self.protocol.unwrap_or_else(Protocol::detect);
        let mut selection = self.selection.selection();
        if self.selection.scale.is_none() && protocol != Protocol::Blocks {
            let size = project.outline().size;
            selection.scale = (COMFORTABLE_SIDE / size.width.max(size.height).max(1)).max(1);
        }
        if !self.play {
            selection.frames =
                Some(selection.frames.map_or(0..=0, |frames| *frames.start()..=*frames.start()));
        }
        for clip in project.select(&selection)? {
            if self.play {
                play(&clip, protocol)?;
                continue;
            }
            if selection.split_layers || selection.split_tags {
                let names: Vec<&str> = clip
                    .tag()
                    .map(|tag| tag.name.as_str())
                    .into_iter()
                    .chain(clip.layer())
                    .collect();
                console::lines([names.join(" / ")])?;
            }
            console::raw(protocol.draw(&clip.draw(0)?, false)?.as_bytes())?;
        }
        Ok(())
    }
}

fn play(clip: &Clip, protocol: Protocol) -> Result<()> {
    if !std::io::stdout().is_terminal() {
        bail!("--play needs a terminal");
    }
    let (interrupt, interrupted) = mpsc::channel();
    ctrlc::set_handler(move || interrupt.send(()).unwrap_or_default())?;
    let outline = clip.outline();
    let order = clip.tag().map_or_else(|| (0..outline.frame_count()).collect(), |tag| tag.cycle());

    let _screen = AlternateScreen::enter()?;
    let mut due = Instant::now();
    for &frame in order.iter().cycle() {
        let picture = protocol.draw(&clip.draw(frame)?, true)?;
        let status = format!("frame {frame} of {}; Ctrl-C stops", outline.frame_count());
        // Between these two codes, terminals that know them show nothing half drawn.
        console::raw(format!("\x1b[?2026h\x1b[H{picture}{status}\x1b[J\x1b[?2026l").as_bytes())?;
        due = Instant::now()
            .max(due + outline.durations[frame].clamp(SHORTEST_FRAME, Duration::from_hours(24)));
        if interrupted.recv_timeout(due.saturating_duration_since(Instant::now()))
            != Err(RecvTimeoutError::Timeout)
        {
            break;
        }
    }
    Ok(())
}

/// Keeps the scrollback clean and the cursor hidden, until dropped.
struct AlternateScreen;

impl AlternateScreen {
    fn enter() -> Result<Self> {
        console::raw(b"\x1b[?1049h\x1b[?25l\x1b[2J").map(|()| Self)
    }
}

impl Drop for AlternateScreen {
    fn drop(&mut self) {
        // If this fails, the terminal is gone.
        let _ = console::raw(b"\x1b[0m\x1b[?25h\x1b[?1049l");
    }
}
