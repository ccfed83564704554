//! The flags that choose frames and layers, and how they are presented.

use std::ops::RangeInclusive;

use pixferry::{Rgba, Selection};

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Frames and layers")]
pub struct SelectionFlags {
    /// Only this frame, from 0; counted within --tag if that is given
    #[arg(long, value_name = "N", conflicts_with = "frames")]
    frame: Option<usize>,

    /// Only these frames, both ends included
    #[arg(long, value_name = "A-B", value_parser = frame_range)]
    frames: Option<RangeInclusive<usize>>,

    /// Only the frames of this tag
    #[arg(long, value_name = "NAME")]
    tag: Option<String>,

    /// Only layers whose name or group/name matches; may be repeated
    #[arg(long, value_name = "GLOB")]
    layer: Vec<String>,

    /// Leave out the layers that match; may be repeated
    #[arg(long, value_name = "GLOB")]
    exclude_layer: Vec<String>,

    /// Show hidden layers too
    #[arg(long)]
    hidden: bool,

    /// Take each layer on its own
    #[arg(long)]
    split_layers: bool,

    /// Take each tag on its own
    #[arg(long)]
    split_tags: bool,

    /// Enlarge N times, keeping pixels sharp
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub scale: Option<u32>,

    /// Stretch to the file's pixel aspect
    #[arg(long)]
    pixel_aspect: bool,

    /// Cut away transparent margins
    #[arg(long)]
    trim: bool,

    /// Lay the picture over a colour: #rgb, #rrggbb, #rrggbbaa, black or white
    #[arg(long, value_name = "COLOR", value_parser = color)]
    background: Option<Rgba>,
}

impl SelectionFlags {
    pub fn selection(&self) -> Selection {
        let mut selection = Selection::default();
        selection.frames = self.frame.map(|frame| frame..=frame).or(self.frames.clone());
        selection.tag.clone_from(&self.tag);
        selection.layers.clone_from(&self.layer);
        selection.exclude_layers.clone_from(&self.exclude_layer);
        selection.hidden = self.hidden;
        selection.split_layers = self.split_layers;
        selection.split_tags = self.split_tags;
        selection.scale = self.scale.unwrap_or(1);
        selection.pixel_aspect = self.pixel_aspect;
        selection.trim = self.trim;
        selection.background = self.background.filter(|color| color.a > 0);
        selection
    }
}

fn frame_range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("expected the first and the last frame, such as 2-5".into()),
    }
}

fn color(text: &str) -> pixferry::Result<Rgba> {
    match text.to_ascii_lowercase().as_str() {
        "black" => Ok(Rgba::opaque(0, 0, 0)),
        "white" => Ok(Rgba::opaque(255, 255, 255)),
        "none" | "transparent" => Ok(Rgba::CLEAR),
        _ => text.parse(),
    }
}
