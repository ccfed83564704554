//! The back end of the static page. `web/backend/in-worker.js` calls it.

use std::sync::LazyLock;

use pixferry::OpenOptions;
use pixferry_viewer::Viewer;
use wasm_bindgen::prelude::wasm_bindgen;

/// The module has 4 GiB in all, for the files, their pictures and the outputs.
const MEMORY_FOR_A_FILE: u64 = 1 << 30;

static VIEWER: LazyLock<Viewer> = LazyLock::new(|| {
    let mut options = OpenOptions::default();
    options.limits.memory = MEMORY_FOR_A_FILE;
    Viewer::new(None, options)
});

/// The reply to one of the page's messages.
#[wasm_bindgen]
pub fn viewer(message: Vec<u8>) -> Vec<u8> {
    VIEWER.answer(message)
}
