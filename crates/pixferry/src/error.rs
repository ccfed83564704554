//! The one error type: what went wrong, in which file, and where in it.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use crate::limits::Limit;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A failure, with the file, format and place where it was met.
///
/// It displays as one line:
/// `hero.px: Pixquare: byte 312: layer name: expected 9 bytes, found 4`.
#[derive(Debug)]
pub struct Error(Box<Detail>);

#[derive(Debug)]
struct Detail {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    format: Option<&'static str>,
    location: Option<Location>,
    cause: Option<io::Error>,
}

/// Errors sorted by who has to act.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The content is in no format that this build reads.
    UnknownFormat,
    /// The file is damaged or breaks its format's rules.
    Malformed,
    /// Data does not match its checksum. It can still be read with verification turned off.
    Checksum,
    /// The file or request is valid, but beyond what the format or this crate can do.
    Unsupported,
    /// One of the [`Limits`](crate::Limits) would be passed.
    Limit(Limit),
    /// The caller asked for something that is not there, or that contradicts itself.
    InvalidRequest,
    /// Reading or writing a file failed.
    Io,
}

/// A place inside a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// Bytes from the start of the file, or of its unpacked stream if the whole is compressed.
    Offset(u64),
    /// A path such as `layers[2].opacity`.
    JsonPath(String),
    /// A line of a text file, from 1.
    Line(usize),
    /// The name of an entry in an archive.
    Entry(String),
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Detail {
            kind,
            message,
            file: None,
            format: None,
            location: None,
            cause: None,
        }))
    }

    pub(crate) fn malformed(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Malformed, message)
    }

    /// A field that holds something other than its format allows.
    pub(crate) fn mismatch(
        field: &str,
        expected: impl fmt::Display,
        found: impl fmt::Display,
    ) -> Self {
        Self::malformed(format!("{field}: expected {expected}, found {found}"))
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::InvalidRequest, message)
    }

    /// `action` completes "cannot ...".
    pub(crate) fn io(action: &str, cause: io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, format!("cannot {action}: {cause}"));
        error.0.cause = Some(cause);
        error
    }

    // The setters keep what is there already, since the innermost caller knows best.

    pub(crate) fn at(mut self, location: Location) -> Self {
        self.0.location.get_or_insert(location);
        self
    }

    pub(crate) fn at_offset(self, offset: u64) -> Self {
        self.at(Location::Offset(offset))
    }

    pub(crate) fn in_format(mut self, title: &'static str) -> Self {
        self.0.format.get_or_insert(title);
        self
    }

    pub(crate) fn in_file(mut self, path: &Path) -> Self {
        if !path.as_os_str().is_empty() {
            self.0.file.get_or_insert_with(|| path.to_owned());
        }
        self
    }

    /// Says which part was being worked on, such as `layer "Sky", frame 3`.
    pub(crate) fn within(mut self, part: impl fmt::Display) -> Self {
        self.0.message = format!("{part}: {}", self.0.message);
        self
    }

    /// Who has to act.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The file that was being read or written, if it has a name.
    pub fn file(&self) -> Option<&Path> {
        self.0.file.as_deref()
    }

    /// The [title](crate::Format::title) of the format that was being read or written.
    pub fn format(&self) -> Option<&'static str> {
        self.0.format
    }

    /// Where in the file the fault lies.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// What the operating system reported, for [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.cause.as_ref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = self.file() {
            write!(f, "{}: ", file.display())?;
        }
        if let Some(format) = self.format() {
            write!(f, "{format}: ")?;
        }
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Offset(offset) => write!(f, "byte {offset}"),
            Self::JsonPath(path) => write!(f, "at {path}"),
            Self::Line(line) => write!(f, "line {line}"),
            Self::Entry(name) => write!(f, "entry {}", crate::text::quoted(name)),
        }
    }
}
