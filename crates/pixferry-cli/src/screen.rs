//! Taking over the whole terminal, and giving it back as it was however that ends.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::Result;

use crate::{console, stopping};

static IS_TAKEN: Mutex<bool> = Mutex::new(false);

/// The alternate screen, with the cursor hidden, until this is dropped.
pub struct Screen(());

impl Screen {
    pub fn take() -> Result<Self> {
        stopping::wait_if_stopping();
        let mut is_taken = is_taken();
        console::last_raw(b"\x1b[?1049h\x1b[?25l\x1b[2J")?;
        *is_taken = true;
        Ok(Self(()))
    }

    /// Replaces what the screen shows.
    pub fn show(&self, content: &str) -> Result<()> {
        let is_taken = is_taken();
        if !*is_taken {
            return Ok(());
        }
        // Between the first code and the last, terminals that know them show nothing half drawn.
        console::last_raw(format!("\x1b[?2026h\x1b[H{content}\x1b[J\x1b[?2026l").as_bytes())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        give_back();
    }
}

/// Does nothing unless the screen is taken.
pub fn give_back() {
    let mut is_taken = is_taken();
    if std::mem::take(&mut *is_taken) {
        // If this fails, the terminal is gone.
        let _ = console::last_raw(b"\x1b[0m\x1b[?25h\x1b[?1049l");
    }
}

fn is_taken() -> MutexGuard<'static, bool> {
    IS_TAKEN.lock().unwrap_or_else(PoisonError::into_inner)
}
