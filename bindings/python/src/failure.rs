//! Errors on their way to the package's exceptions.

use pixferry::{Error, ErrorKind};
use pyo3::prelude::*;

pub type Result<T> = std::result::Result<T, Failure>;

pub enum Failure {
    Library(Error),
    Request(String),
}

impl Failure {
    pub fn request(message: impl Into<String>) -> Self {
        Self::Request(message.into())
    }

    fn to_exception(&self, py: Python<'_>) -> PyResult<PyErr> {
        let make = py.import("pixferry._errors")?.getattr("from_native")?;
        let exception = match self {
            Self::Request(message) => make.call1((message, "invalid-request"))?,
            Self::Library(error) => make.call1((
                error.to_string(),
                kind_name(error.kind()),
                error.file(),
                error.format(),
                error.location().map(ToString::to_string),
                error.io_error().map(|cause| format!("{:?}", cause.kind())),
            ))?,
        };
        Ok(PyErr::from_value(exception))
    }
}

fn kind_name(kind: ErrorKind) -> &'static str {
    match kind {
        ErrorKind::UnknownFormat => "unknown-format",
        ErrorKind::Malformed => "malformed",
        ErrorKind::Checksum => "checksum",
        ErrorKind::Limit(_) => "limit",
        ErrorKind::InvalidRequest => "invalid-request",
        ErrorKind::Io => "io",
        _ => "unsupported",
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Library(error)
    }
}

impl From<serde_json::Error> for Failure {
    fn from(error: serde_json::Error) -> Self {
        // The place in JSON that the user never saw is no help.
        let message = error.to_string();
        Self::request(message.rsplit_once(" at line ").map_or(&*message, |(fault, _)| fault))
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        Python::attach(|py| failure.to_exception(py).unwrap_or_else(|other| other))
    }
}
