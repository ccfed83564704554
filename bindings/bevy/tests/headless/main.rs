//! The plug-in in an app without a window, whose clock the tests step.

#![allow(clippy::unwrap_used, clippy::panic)]

mod game;
mod loading;
mod playing;
mod showing;
