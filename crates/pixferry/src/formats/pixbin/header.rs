//! What a file says about itself.

use serde_json::Value;

use super::json::{self, Fields};

/// The key of the list of blocks, which is kept apart from the other fields.
pub(super) const BLOCK_LIST: &str = "pixblocksInfo";

/// The fields that every header has.
pub(super) const KNOWN_FIELDS: [&str; 4] = ["date", "createdWith", "description", "userObject"];

/// 9999-12-31T23:59:59Z, the last time that has a year of four digits.
const LAST_SECOND: u64 = 253_402_300_799;

/// The fields of a file's header.
#[derive(Debug, Clone, PartialEq)]
pub struct Header(pub(super) Fields);

impl Header {
    /// The header of a new file. It is dated by `SOURCE_DATE_EPOCH`, or else at the epoch itself.
    pub(super) fn new() -> Self {
        let seconds = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|text| text.parse().ok());
        Self(json::fields([
            ("date", iso_date(seconds.unwrap_or(0)).into()),
            ("createdWith", "pixferry".into()),
            ("description", Value::Null),
            ("userObject", Value::Null),
        ]))
    }

    pub(super) fn get(&self, key: &str) -> &Value {
        self.0.get(key).unwrap_or(&Value::Null)
    }

    /// When the file was made, in ISO 8601.
    pub fn date(&self) -> Option<&str> {
        self.get("date").as_str()
    }

    /// The program that made it.
    pub fn created_with(&self) -> Option<&str> {
        self.get("createdWith").as_str()
    }

    /// What its author says it holds.
    pub fn description(&self) -> Option<&str> {
        self.get("description").as_str()
    }

    /// Whatever else its author attached; null if nothing.
    pub fn user_object(&self) -> &Value {
        self.get("userObject")
    }
}

/// Seconds since 1970 as JavaScript's `toISOString` gives them.
fn iso_date(seconds: u64) -> String {
    let seconds = seconds.min(LAST_SECOND);
    let (mut year, mut month, mut day) = (1970, 1, seconds / 86_400);
    while day >= days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}.000Z", day + 1)
}

fn days_in(year: u32, month: u32) -> u64 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u64::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_follow_the_gregorian_calendar() {
        assert_eq!(iso_date(0), "1970-01-01T00:00:00.000Z");
        assert_eq!(iso_date(951_827_696), "2000-02-29T12:34:56.000Z");
        assert_eq!(iso_date(4_107_542_400), "2100-03-01T00:00:00.000Z");
        assert_eq!(iso_date(u64::MAX), "9999-12-31T23:59:59.000Z");
    }
}
