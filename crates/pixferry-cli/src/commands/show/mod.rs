//! `pixferry show`

mod blocks;
mod player;
mod protocol;

use std::path::PathBuf;

use anyhow::{Result, bail};
use pixferry::{Clip, Project, Report, Sprite};
use protocol::Protocol;

use crate::flags::{OpenFlags, SelectionFlags};
use crate::{Outcome, console, inputs, report};

/// Small sprites are enlarged until their longer side nears this many screen pixels.
const COMFORTABLE_SIDE: u32 = 320;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The file to draw
    file: PathBuf,

    /// Play the animation until Ctrl-C
    #[arg(long, conflicts_with_all = ["split-layers", "split-tags", "split-groups", "split-slices"])]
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
        let subjects = inputs::open(&self.file, &self.open.options())?.objects()?;
        if self.play && subjects.len() > 1 {
            bail!("--play takes one object");
        }
        console::enable_escapes();
        for project in subjects {
            console::lines(project.object())?;
            self.show(&project)?;
        }
        Ok(Outcome::Done)
    }

    fn show(&self, project: &Project) -> Result<()> {
        let protocol = self.protocol.unwrap_or_else(Protocol::detect);
        let mut selection = self.selection.options();
        let is_timed =
            selection.fps.is_some() || selection.speed != 1.0 || selection.plays.is_some();
        let takes_first = !selection.play_subtags
            && !selection.ignore_empty
            && selection.exclude_tags.is_empty()
            && selection.more_tags.is_empty();
        if !self.play && takes_first {
            let first = selection.frames.map_or(0, |frames| *frames.start());
            (selection.frames, selection.more_frames) = (Some(first..=first), Vec::new());
        }
        let mut clips = project.select(&selection)?;
        if !self.selection.is_given("scale") && protocol != Protocol::Blocks {
            let longest = clips
                .iter()
                .map(|clip| clip.outline().size)
                .map(|size| size.width.max(size.height))
                .max();
            selection.scale = (COMFORTABLE_SIDE / longest.unwrap_or(1)).max(1);
            clips = project.select(&selection)?;
        }
        self.warn(&clips, is_timed);
        if self.play && clips.len() > 1 {
            bail!("--play takes one animation, but these options make {}", clips.len());
        }
        let is_split = clips.len() > 1 || selection.split_layers || selection.split_tags;
        for clip in &clips {
            if self.play {
                return player::play(clip, selection.plays.unwrap_or(0), protocol);
            }
            console::lines(is_split.then(|| clip.names().join(" / ")))?;
            console::raw(protocol.draw(&clip.draw(0)?, false)?.as_bytes())?;
        }
        Ok(())
    }

    fn warn(&self, clips: &[Clip], is_timed: bool) {
        let Some(clip) = clips.first() else {
            return console::caution(
                "warning",
                format_args!("{}: skipped, as it lacks what was chosen", self.file.display()),
            );
        };
        report::print_cautions(&Report::new(&[], &[], &clip.outline().warnings), &self.file);
        report::print_idle([&clip.outline().warnings], None);
        if is_timed && !self.play {
            console::caution("warning", "--fps, --speed and --loop have no effect without --play");
        }
    }
}
