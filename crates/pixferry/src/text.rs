//! Text as people save it, and names as messages show them.

mod json;

pub(crate) use json::decode_javascript_json;
use std::borrow::Cow;
use std::fmt::{self, Write};
use std::time::Duration;

use crate::error::{Error, Location, Result};

/// Decodes a text file: UTF-8 or UTF-16 of either byte order, with or without a byte-order mark.
///
/// ```
/// assert_eq!(pixferry::decode_text(b"\xff\xfeo\0k\0")?, "ok");
/// # Ok::<(), pixferry::Error>(())
/// ```
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Every text format here starts with an ASCII character, whose zero half gives the order.
        [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>> {
    str::from_utf8(bytes).map(Cow::Borrowed).map_err(|fault| {
        let (good, bad) = bytes.split_at(fault.valid_up_to());
        let line = 1 + good.iter().filter(|&&byte| byte == b'\n').count();
        Error::mismatch("text", "UTF-8 or UTF-16", format!("the byte {:#04x}", bad[0]))
            .at(Location::Line(line))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'static, str>> {
    let (pairs, []) = bytes.as_chunks::<2>() else {
        return Err(Error::mismatch("UTF-16 text", "an even number of bytes", bytes.len()));
    };
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .collect::<Result<String, _>>()
        .map(Cow::Owned)
        .map_err(|fault| Error::malformed(format!("UTF-16 text: {fault}")))
}

/// A name from a file in quotes, on one line, with nothing in it that a terminal would obey.
pub(crate) fn quoted(name: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        f.write_char('"')?;
        for c in name.chars() {
            if c.is_control() || c == '"' || c == '\\' {
                write!(f, "{}", c.escape_default())?;
            } else {
                f.write_char(c)?;
            }
        }
        f.write_char('"')
    })
}

/// The names that exist, for a message about one that does not.
pub(crate) fn name_list<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let names: Vec<String> = names.into_iter().map(|name| quoted(name).to_string()).collect();
    if names.is_empty() { "none".into() } else { names.join(", ") }
}

/// "1 frame", "3 frames".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "100 ms", "166.667 ms".
pub(crate) fn milliseconds(duration: Duration) -> String {
    format!("{} ms", (duration.as_secs_f64() * 1e6).round() / 1e3)
}

/// The one of `all` that `text` names, or an error that lists them.
pub(crate) fn by_name<T: Copy>(
    what: &str,
    all: &[T],
    name: fn(T) -> &'static str,
    text: &str,
) -> Result<T> {
    all.iter().copied().find(|&choice| name(choice).eq_ignore_ascii_case(text)).ok_or_else(|| {
        let known = all.iter().copied().map(name).collect::<Vec<_>>().join(", ");
        Error::request(format!("there is no {what} {}: the {what}s are {known}", quoted(text)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_unicode_encoding_gives_the_same_text() {
        let text = "{\"é🎨\"}";
        for marked in [text.to_owned(), format!("\u{feff}{text}")] {
            let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [marked.as_bytes(), &little, &big] {
                assert_eq!(decode_text(bytes).unwrap(), text);
            }
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        assert_eq!(decode_text(b"a\nb\xe9").unwrap_err().location(), Some(&Location::Line(2)));
    }

    #[test]
    fn quoting_disarms_control_characters() {
        assert_eq!(quoted("é\"\n\x1b[2J").to_string(), r#""é\"\n\u{1b}[2J""#);
    }
}
