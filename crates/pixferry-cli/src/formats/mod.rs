//! The flags and the details that only one format has.

pub mod images;
pub mod pixbin;
pub mod quad;

use anyhow::Result;
use pixferry::Project;

/// What `info` says about a file beyond its outline.
#[derive(Debug, Default)]
pub struct Details {
    /// Further keys for `info --json`.
    pub json: serde_json::Map<String, serde_json::Value>,
    /// Further headings for people, each with its lines.
    pub sections: Vec<(&'static str, Vec<String>)>,
}

pub fn details(project: &Project) -> Result<Details> {
    Ok(quad::details(project)?.or(pixbin::details(project)?).unwrap_or_default())
}
