//! PixBin's flags, and its blocks in `info`.

use std::ops::RangeInclusive;

use anyhow::Result;
use pixferry::formats::pixbin::{
    Block, ElementType, File, Header, Options, StreamInfo, VolumeSlice,
};
use pixferry::{Format, Project};
use serde_json::{Value, json};

use super::Details;
use crate::console::counted;

/// A block with more streams than this has them counted, not listed.
const MOST_STREAMS_LISTED: usize = 5;

/// Which blocks are read, and how carefully.
#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "PixBin")]
pub struct BlockFlags {
    /// Use only this block, counting from 0
    #[arg(long, value_name = "N")]
    block: Option<usize>,

    /// Decode blocks without checking their MD5, to recover a damaged one
    #[arg(long)]
    no_verify: bool,
}

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "PixBin")]
pub struct PixBinFlags {
    #[command(flatten)]
    blocks: BlockFlags,

    /// A volume's slice across axis 0, 1 or 2; without an index, each becomes a frame [default: 2]
    #[arg(long, value_name = "AXIS[:INDEX]", value_parser = slice)]
    slice: Option<VolumeSlice>,

    /// A volume's time step [default: 0]
    #[arg(long, value_name = "T")]
    time: Option<usize>,

    /// The values that become black and white [default: the block's smallest and largest]
    #[arg(long, value_name = "LOW:HIGH", value_parser = range, allow_hyphen_values = true)]
    range: Option<RangeInclusive<f64>>,
}

impl BlockFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.block = self.block;
        options.verify = !self.no_verify;
        options
    }
}

impl PixBinFlags {
    pub fn options(&self) -> Options {
        let mut options = self.blocks.options();
        options.slice = self.slice;
        options.time = self.time;
        options.range.clone_from(&self.range);
        options
    }
}

fn slice(text: &str) -> Result<VolumeSlice, &'static str> {
    let numbers: Result<Vec<usize>, _> = text.split(':').map(str::parse).collect();
    match numbers.as_deref() {
        Ok(&[axis @ ..3]) => Ok(VolumeSlice::all(axis)),
        Ok(&[axis @ ..3, index]) => Ok(VolumeSlice::at(axis, index)),
        _ => Err("expected an axis from 0 to 2 and perhaps an index, such as 2:40"),
    }
}

fn range(text: &str) -> Result<RangeInclusive<f64>, &'static str> {
    let ends = text.split_once([':', ',']).or_else(|| text.split_once(".."));
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    match ends.and_then(|(low, high)| number(low).zip(number(high))) {
        Some((low, high)) if low < high => Ok(low..=high),
        _ => Err("expected a lower and a higher number, such as 0:1 or -1000:400"),
    }
}

/// `None` for a file of another format.
pub fn details(project: &Project) -> Result<Option<Details>> {
    let Some(file) = project.native::<File>() else { return Ok(None) };
    let mut details = Details::default();
    if project.format() == Some(Format::PixBin) {
        describe_header(file.header(), &mut details);
    }
    details.json.insert("blocks".into(), file.blocks().iter().map(block_json).collect());
    details.sections.push(("blocks", file.blocks().iter().enumerate().map(block_line).collect()));
    Ok(Some(details))
}

fn describe_header(header: &Header, details: &mut Details) {
    let texts = [
        ("date", "date", header.date()),
        ("created_with", "made by", header.created_with()),
        ("description", "about", header.description()),
    ];
    for (key, heading, text) in texts {
        details.json.insert(key.into(), text.into());
        details.sections.push((heading, text.map(str::to_owned).into_iter().collect()));
    }
    details.json.insert("user_object".into(), header.user_object().clone());
}

fn block_json(block: &Block) -> Value {
    let stream = |(number, stream): (usize, &StreamInfo)| {
        json!({
            "type": stream.element_type.map_or("json", ElementType::name),
            "length": stream.element_count(),
            "shape": block.shape(number),
            "bytes": stream.byte_len,
            "compressed_bytes": stream.compressed_len,
        })
    };
    json!({
        "type": block.type_name(),
        "metadata": block.metadata(),
        "multi": block.is_list(),
        "streams": block.streams().iter().enumerate().map(stream).collect::<Value>(),
        "dimensions": block.dimensions(),
        "picture": block.is_picture(),
        "bytes": block.stored_len(),
        "checksum": block.checksum(),
    })
}

/// `2  Image2D  uint8 [21, 33, 4]  "A fox"`
fn block_line((index, block): (usize, &Block)) -> String {
    let stream = |(number, stream): (usize, &StreamInfo)| match stream.element_type {
        Some(element) => format!("{element} {:?}", block.shape(number).unwrap_or_default()),
        None => "JSON".to_owned(),
    };
    let streams = match block.streams().len() {
        1..=MOST_STREAMS_LISTED => {
            block.streams().iter().enumerate().map(stream).collect::<Vec<_>>().join(", ")
        }
        count => counted(count, "stream"),
    };
    let label = ["description", "name"]
        .into_iter()
        .find_map(|key| block.metadata()[key].as_str().filter(|text| !text.is_empty()))
        .map_or(String::new(), |text| format!("  \"{text}\""));
    format!("{index}  {}  {streams}{label}", block.type_name())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slice_is_an_axis_with_or_without_an_index() {
        assert_eq!(["1", "2:40"].map(slice), [Ok(VolumeSlice::all(1)), Ok(VolumeSlice::at(2, 40))]);
        assert!(["3:0", "1:", "1:2:3", "z"].map(slice).iter().all(Result::is_err));
    }

    #[test]
    fn a_range_rises() {
        assert_eq!(["-1:0.5", "-1,0.5", "-1..0.5"].map(range), [(); 3].map(|()| Ok(-1.0..=0.5)));
        assert!(["1:1", "0:inf", "7"].map(range).iter().all(Result::is_err));
    }
}
