//! The command line's one definition, from which the help, completions and man page all come.

use std::time::Duration;

use anyhow::Result;
use clap::{Parser, Subcommand};

use crate::folders::Scope;
use crate::{Outcome, commands, console, inputs, progress, stopping};

const AFTER_HELP: &str = "\
Examples:
  pixferry convert hero.px hero.gif --tag walk --scale 4
  pixferry convert hero.px hero.aseprite
  pixferry sheet art -o atlas.png --data atlas.json --trim
  pixferry view art
  pixferry -b hero.aseprite --sheet hero.png   (Aseprite's own options; see `pixferry -b --help`)

Inputs are recognised by content. Frames count from 0. `-` is standard input or output.
Exit codes: 0 done; 1 a finding (diff, check, --strict, --check); 2 an error.";

/// Open, draw and convert sprite and pixel-art files without their editors
#[derive(Debug, Parser)]
#[command(name = "pixferry", bin_name = "pixferry", version, after_help = AFTER_HELP, max_term_width = 110)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print only errors
    #[arg(short, long, global = true, help_heading = "General")]
    quiet: bool,

    /// Threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "N", global = true, help_heading = "General")]
    threads: Option<std::num::NonZero<usize>>,

    /// Let folders include Photoshop, Krita, GIMP, Piskel, Pyxel Edit, Pixilart, GraphicsGale and BMP files
    #[arg(long, global = true, help_heading = "General")]
    all_formats: bool,

    /// Stop with an error after this long, leaving no file half written [default: no limit]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, global = true, help_heading = "General")]
    max_time: Option<Duration>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Say what is inside a file
    Info(commands::info::Args),
    /// Convert files from any format to any other
    Convert(commands::convert::Args),
    /// Pack frames into a sprite sheet, with data for a game engine
    Sheet(commands::sheet::Args),
    /// Run the exports listed in pixferry.toml
    Build(commands::build::Args),
    /// Write a pixferry.toml for the art in a folder
    Init(commands::init::Args),
    /// Look at files in the browser
    View(commands::view::Args),
    /// Draw a file in the terminal
    Show(commands::show::Args),
    /// Say what changed between two files
    Diff(commands::diff::Args),
    /// Read and draw everything, and list what is wrong
    Check(commands::check::Args),
    /// Print a file's native structure as stable text
    Dump(commands::dump::Args),
    /// Turn a PixBin file into a folder of JSON and .npy files
    Unpack(commands::unpack::Args),
    /// Turn such a folder back into a PixBin file
    Pack(commands::pack::Args),
    /// Draw the first frame small, for a file manager
    Thumbnail(commands::thumbnail::Args),
    /// List the formats and what each can hold
    Formats(commands::formats::Args),
    /// Print a completion script for a shell
    Completions(commands::completions::Args),
    /// Print the man page, or write one for each command
    Man(commands::man::Args),
}

impl Cli {
    pub fn run(self) -> Result<Outcome> {
        console::set_quiet(self.quiet);
        inputs::set_scope(match self.command {
            Command::View(_) => Scope::Gallery,
            _ if self.all_formats => Scope::All,
            _ => Scope::Usual,
        });
        if let Some(threads) = self.threads {
            rayon::ThreadPoolBuilder::new().num_threads(threads.get()).build_global()?;
        }
        self.max_time.map(stopping::after).transpose()?;
        // `show` writes no file, and has a terminal of its own to put in order.
        if !matches!(self.command, Command::Show(_)) {
            stopping::on_interruption()?;
        }
        match self.command {
            Command::Info(args) => args.run(),
            Command::Convert(args) => progress::during(|| args.run()),
            Command::Sheet(args) => progress::during(|| args.run()),
            Command::Build(args) => args.run(),
            Command::Init(args) => args.run(),
            Command::View(args) => args.run(),
            Command::Show(args) => args.run(),
            Command::Diff(args) => progress::during(|| args.run()),
            Command::Check(args) => progress::during(|| args.run()),
            Command::Dump(args) => args.run(),
            Command::Unpack(args) => progress::during(|| args.run()),
            Command::Pack(args) => progress::during(|| args.run()),
            Command::Thumbnail(args) => args.run(),
            Command::Formats(args) => args.run(),
            Command::Completions(args) => args.run(),
            Command::Man(args) => args.run(),
        }
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let number = text.strip_suffix('s').unwrap_or(text).parse().ok();
    number
        .and_then(|number| Duration::try_from_secs_f64(number).ok())
        .filter(|limit| !limit.is_zero())
        .ok_or("expected a number of seconds above 0, such as 30 or 0.5")
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn no_two_flags_clash() {
        super::Cli::command().debug_assert();
    }
}
