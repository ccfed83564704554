//! `show --play`

use std::io::IsTerminal;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use pixferry::{Clip, Sprite};

use super::protocol::Protocol;
use crate::screen::Screen;

/// Terminals cannot keep up with shorter frames, and a duration of zero would never yield.
const SHORTEST_FRAME: Duration = Duration::from_millis(5);
const LONGEST_FRAME: Duration = Duration::from_hours(24);

/// What the user asks for while it plays.
enum Request {
    End,
    #[cfg(unix)]
    Suspend,
}

/// `plays` is 0 for ever.
pub fn play(clip: &Clip, plays: u16, protocol: Protocol) -> Result<()> {
    if !std::io::stdout().is_terminal() {
        bail!("--play needs a terminal");
    }
    let requests = listen()?;
    let outline = clip.outline();
    let last = outline.frame_count().saturating_sub(1);
    let order = clip.tag().map_or_else(|| (0..outline.frame_count()).collect(), |tag| tag.cycle());
    let steps = if plays == 0 { usize::MAX } else { order.len() * usize::from(plays) };
    let mut frames = order.into_iter().cycle().take(steps).peekable();

    // Each round but the first follows a suspension.
    loop {
        let screen = Screen::take()?;
        let mut due = Instant::now();
        let request = loop {
            let Some(&frame) = frames.peek() else { break Request::End };
            let picture = protocol.draw(&clip.draw(frame)?, true)?;
            screen.show(&format!("{picture}frame {frame} (0 to {last}); Ctrl-C stops"))?;
            let duration = outline.durations[frame].clamp(SHORTEST_FRAME, LONGEST_FRAME);
            due = Instant::now().max(due + duration);
            match requests.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(request) => break request,
                Err(RecvTimeoutError::Disconnected) => break Request::End,
                Err(RecvTimeoutError::Timeout) => frames.next(),
            };
        };
        drop(screen);
        match request {
            #[cfg(unix)]
            Request::Suspend if job_control::suspend(&requests)?.is_continue() => {}
            _ => return Ok(()),
        }
    }
}

fn listen() -> Result<Receiver<Request>> {
    let (sender, requests) = mpsc::channel();
    #[cfg(unix)]
    job_control::listen(sender.clone())?;
    ctrlc::set_handler(move || sender.send(Request::End).unwrap_or_default())?;
    Ok(requests)
}

#[cfg(unix)]
mod job_control {
    use std::ops::ControlFlow;
    use std::sync::mpsc::{Receiver, Sender};
    use std::time::Duration;
    use std::{io, thread};

    use rustix::process::getpgrp;
    use rustix::termios::{tcgetpgrp, tcgetsid};
    use signal_hook::consts::SIGTSTP;
    use signal_hook::iterator::Signals;

    use super::Request;

    /// How long a signal may take to become a request.
    const SIGNAL_DELAY: Duration = Duration::from_millis(500);

    /// Passes Ctrl-Z on, unless no shell is there to resume the program, as under `ssh -t HOST COMMAND`.
    pub fn listen(requests: Sender<Request>) -> io::Result<()> {
        let mut signals = Signals::new([SIGTSTP])?;
        let has_shell = || tcgetpgrp(io::stdout()) != tcgetsid(io::stdout());
        let pass_on = move || {
            signals
                .forever()
                .filter(|_| has_shell())
                .try_for_each(|_| requests.send(Request::Suspend))
        };
        thread::Builder::new().spawn(pass_on).map(drop)
    }

    /// Stops the program until it is in the foreground again, or is told to end.
    pub fn suspend(requests: &Receiver<Request>) -> io::Result<ControlFlow<()>> {
        loop {
            signal_hook::low_level::emulate_default_handler(SIGTSTP)?;
            if tcgetpgrp(io::stdout()) == Ok(getpgrp()) {
                return Ok(ControlFlow::Continue(()));
            }
            // Both `bg` and `kill` wake it in the background, where it must not draw.
            if let Ok(Request::End) = requests.recv_timeout(SIGNAL_DELAY) {
                return Ok(ControlFlow::Break(()));
            }
        }
    }
}
