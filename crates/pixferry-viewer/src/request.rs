//! The messages between the page and a [`Viewer`]. `web/backend/message.js` is the other end.
//!
//! A message is some bytes, then JSON, then the length of that JSON in four bytes, the lowest first. With the
//! bytes in front, a large file or picture is never moved. A reply's JSON holds `value` or `error`.

use anyhow::{Context, Result};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::comparison::Pair;
use crate::sheet::{self, Order};
use crate::{Job, Options, Source, Viewer, added, targets};

/// No request that could succeed is longer.
pub const LONGEST_REQUEST: usize = added::LARGEST_FILE as usize + (1 << 20);

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Request {
    Files {},
    Admit { files: Vec<(String, u64)> },
    Add { path: String, modified: Option<u64> },
    Clear {},
    Revision { key: String },
    Summary(Source),
    Thumbnail(Source),
    Check(Source),
    Outline(Source),
    Frame { source: Source, frame: usize },
    Targets { source: Source },
    Batch { sources: Vec<Source>, options: Options },
    Convert(Job),
    Preview(Job),
    DownloadConverted { jobs: Vec<Job> },
    SheetChoices {},
    Sheet(Order),
    DownloadSheet(Order),
    Compare(Pair),
}

impl Viewer {
    /// The reply to a message. A failure is a reply too.
    pub fn answer(&self, message: Vec<u8>) -> Vec<u8> {
        let reply = unpack(message).and_then(|(request, bytes)| self.dispatch(request, bytes));
        let (json, mut bytes) = match reply {
            Ok((value, bytes)) => (json!({"value": value}), bytes),
            Err(error) => (json!({"error": self.explain(&error)}), Vec::new()),
        };
        let json = json.to_string();
        bytes.reserve_exact(json.len() + 4);
        bytes.extend(json.as_bytes());
        bytes.extend((json.len() as u32).to_le_bytes());
        bytes
    }

    fn dispatch(&self, request: Request, bytes: Vec<u8>) -> Result<(Value, Vec<u8>)> {
        let named = |(name, bytes): (String, Vec<u8>)| (Value::from(name), bytes);
        let value = match request {
            Request::Files {} => json!(self.files()),
            Request::Admit { files } => {
                let refusal = |(path, len): &(String, u64)| added::admit(path, *len).err();
                files.iter().map(|file| refusal(file).map(|why| why.to_string())).collect()
            }
            Request::Add { path, modified } => self.add(path, bytes, modified)?.into(),
            Request::Clear {} => {
                self.clear();
                Value::Null
            }
            Request::Revision { key } => self.revision(&key).to_string().into(),
            Request::Summary(source) => self.summary(&source),
            Request::Thumbnail(source) => return Ok((Value::Null, self.thumbnail(&source)?)),
            Request::Check(source) => self.open(&source)?.check()?.into(),
            Request::Outline(source) => self.outline(&source)?,
            Request::Frame { source, frame } => {
                let image = self.frame(&source, frame)?;
                let size = json!({"width": image.width(), "height": image.height()});
                return Ok((size, image.as_bytes().to_vec()));
            }
            Request::Targets { source } => {
                targets::describe(&self.open(&source)?, &source.open_options(&self.open_options)?)?
            }
            Request::Batch { sources, options } => self.batch(sources, &options)?,
            Request::Convert(job) => self.report(&job)?,
            Request::Preview(job) => self.pairing(&job)?,
            Request::DownloadConverted { jobs } => {
                return self.download_converted(&jobs).map(named);
            }
            Request::SheetChoices {} => sheet::choices(),
            Request::Sheet(order) => self.describe_sheet(&order)?,
            Request::DownloadSheet(order) => return self.download_sheet(&order).map(named),
            Request::Compare(pair) => self.compare(&pair)?,
        };
        Ok((value, Vec::new()))
    }
}

fn unpack(mut message: Vec<u8>) -> Result<(Request, Vec<u8>)> {
    let (rest, len) = message.split_last_chunk().context("the request is cut short")?;
    let start = rest.len().checked_sub(u32::from_le_bytes(*len) as usize);
    let start = start.context("the request is cut short")?;
    let request =
        serde_json::from_slice(&rest[start..]).context("the request is not understood")?;
    message.truncate(start);
    Ok((request, message))
}
