//! GIMP's `.gpl`: a few headings, then red, green, blue and a name on each line.

use super::file::Swatches;
use super::lines;
use crate::error::Result;
use crate::pixels::Rgba;

pub(super) const SIGNATURE: &str = "GIMP Palette";

/// What GIMP calls a colour without a name.
pub(super) const UNNAMED: &str = "Untitled";

pub(super) fn parse(text: &str) -> Result<Swatches> {
    let mut lines = lines::statements(text);
    lines::expect_signature(&mut lines, SIGNATURE)?;
    let mut swatches = Swatches::default();
    let mut has_alpha = false;
    for line in lines {
        if let Some(title) = line.after("Name:") {
            swatches.title = Some(title.into());
        } else if let Some(columns) = line.after("Columns:") {
            swatches.columns = columns.parse().ok();
        } else if let Some(channels) = line.after("Channels:") {
            // Aseprite's extension.
            has_alpha = channels.eq_ignore_ascii_case("RGBA");
        } else if has_alpha {
            let (channels, name) = line.channels::<4>()?;
            swatches.push(channels.into(), name);
        } else {
            let ([r, g, b], name) = line.channels()?;
            swatches.push(Rgba::opaque(r, g, b), name);
        }
    }
    Ok(swatches)
}

pub(super) fn write(swatches: &Swatches, stem: &str) -> String {
    let title = swatches.title.as_deref().unwrap_or(stem).replace(char::is_control, " ");
    let columns = swatches.columns.unwrap_or(0);
    let mut text = format!("{SIGNATURE}\nName: {title}\nColumns: {columns}\n#\n");
    for (number, Rgba { r, g, b, .. }) in swatches.colors.iter().enumerate() {
        let name = swatches.names.get(&number).map_or(UNNAMED, String::as_str);
        text += &format!("{r:3} {g:3} {b:3}\t{name}\n");
    }
    text
}
