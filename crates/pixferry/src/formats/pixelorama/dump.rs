//! The native structure as text.

use serde_json::Value;

use super::container::{Container, entry};
use super::{File, write};
use crate::codec::Dump;
use crate::error::Result;
use crate::sorting::Arrange;
use crate::text::quoted;

/// Longer strings, such as embedded textures, are shown as a hash.
const LONGEST_TEXT: usize = 2000;

pub(super) fn dump(file: &File, dump: &mut Dump) -> Result<()> {
    let budget = &file.budget;
    let wrapping = |wrapped| if wrapped { "compressed" } else { "bare" };
    match &file.container {
        Container::Zip { json, archive } => {
            dump.field("container", "zip");
            value("project", &write::parse(json, budget)?, dump)?;
            let mut names: Vec<String> = archive.names().collect();
            names.arrange();
            for name in names.iter().filter(|name| *name != entry::MANIFEST) {
                dump.data(
                    &format!("entry {}", quoted(name)),
                    &archive.entry(name)?.unpack(budget)?,
                );
            }
        }
        Container::Stream { json, body } => {
            dump.field("container", format_args!("{} stream", wrapping(body.stream.is_wrapped())));
            value("project", &write::parse(json, budget)?, dump)?;
            cels(file, dump)?;
            dump.data("brushes and mask", &body.stream.tail(body.brushes_start, budget)?);
        }
        Container::Early { early, wrapped } => {
            dump.field("container", format_args!("{} binary", wrapping(*wrapped)));
            value("project", &file.manifest.to_json(file.manifest.pxo_version), dump)?;
            cels(file, dump)?;
            for (number, (_, pixels)) in early.brushes.iter().enumerate() {
                dump.data(&format!("brush {number}"), pixels);
            }
        }
    }
    Ok(())
}

fn cels(file: &File, dump: &mut Dump) -> Result<()> {
    for (frame, layer) in file.stored_cels() {
        dump.data(
            &format!("frame {frame}, layer {layer}"),
            file.stored_cel(frame, layer)?.as_bytes(),
        );
    }
    Ok(())
}

/// Keys are sorted and `1.0` is `1`, since releases differ in both without meaning anything by it.
fn value(name: &str, json: &Value, dump: &mut Dump) -> Result<()> {
    match json {
        Value::Object(entries) if !entries.is_empty() => {
            let mut entries: Vec<_> = entries.iter().collect();
            entries.arrange_by_key(|&(key, _)| key);
            return dump.section(name, |dump| {
                let mut entries = entries.into_iter();
                entries
                    .try_for_each(|(key, item)| value(&key.escape_debug().to_string(), item, dump))
            });
        }
        Value::Array(items) if !items.iter().all(Value::is_number) => {
            let mut items = items.iter().enumerate();
            return dump.section(name, |dump| {
                items.try_for_each(|(index, item)| value(&format!("[{index}]"), item, dump))
            });
        }
        Value::String(text) if text.len() > LONGEST_TEXT => dump.data(name, text.as_bytes()),
        Value::String(text) => dump.text(name, text),
        Value::Array(items) => {
            let numbers = items.iter().filter_map(Value::as_f64).map(|number| number.to_string());
            dump.field(name, format_args!("[{}]", numbers.collect::<Vec<_>>().join(", ")))
        }
        Value::Number(number) => dump.field(name, number.as_f64().unwrap_or_default()),
        other => dump.field(name, other),
    };
    Ok(())
}
