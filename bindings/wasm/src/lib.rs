//! The library as a WebAssembly module. `package/` is the JavaScript interface over it.
//!
//! Options, descriptions and reports cross as JSON. A failure is thrown as a string of JSON, so whatever
//! else is thrown means that a call was cut short, and that the instance must not be used again.

mod failure;
mod jobs;
mod options;
mod sprites;
mod viewer;

use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
extern "C" {
    /// A JavaScript `Map` from names to bytes.
    pub type Files;

    #[wasm_bindgen(method)]
    fn get(this: &Files, name: &str) -> Vec<u8>;

    #[wasm_bindgen(method)]
    fn set(this: &Files, name: &str, bytes: Vec<u8>);
}

/// Gives a panic its message, where a bare trap would have none.
#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| wasm_bindgen::throw_str(&panic.to_string())));
}
