//! Errors in the form that is thrown to JavaScript.

use std::io;

use pixferry::{Error, ErrorKind};
use serde_json::{Value, json};
use wasm_bindgen::JsValue;

pub type Result<T> = std::result::Result<T, Failure>;

/// The fields of a `PixferryError`.
pub struct Failure(Value);

impl Failure {
    pub fn request(message: impl Into<String>) -> Self {
        Self(json!({"kind": "invalid-request", "message": message.into()}))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let cause = error.io_error().map(io::Error::kind);
        let advice = match cause {
            Some(io::ErrorKind::NotFound) => "; pass it to open() among the files",
            _ => "",
        };
        let kind = match error.kind() {
            ErrorKind::UnknownFormat => "unknown-format",
            ErrorKind::Malformed => "malformed",
            ErrorKind::Checksum => "checksum",
            ErrorKind::Limit(_) => "limit",
            ErrorKind::Io if cause == Some(io::ErrorKind::OutOfMemory) => "limit",
            // There is no disk here, so what cannot be read was not passed.
            ErrorKind::InvalidRequest | ErrorKind::Io => "invalid-request",
            _ => "unsupported",
        };
        Self(json!({
            "kind": kind,
            "message": format!("{error}{advice}"),
            "file": error.file().map(|path| path.to_string_lossy()),
            "format": error.format(),
            "location": error.location().map(ToString::to_string),
        }))
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        Self::request(error.to_string())
    }
}

impl From<Failure> for JsValue {
    fn from(failure: Failure) -> Self {
        failure.0.to_string().into()
    }
}
