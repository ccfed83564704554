//! Every option's flag, with its help.

use clap::Arg;
use clap::builder::{PossibleValue, PossibleValuesParser};
use pixferry::sheet::{Layout, Preset};
use pixferry::{Format, OpenOptions, Selection, convert, sheet};

use super::{Catalog, Flags, affordable_options, list, switch, under, value};

macro_rules! catalogs {
    ($($(#[$doc:meta])* $flags:ident = $catalog:ident: $options:ty, $start:expr, [$($group:ident),+];)*) => {$(
        $(#[$doc])*
        pub type $flags = Flags<$catalog>;

        #[derive(Debug, Clone)]
        pub struct $catalog;

        impl Catalog for $catalog {
            type Options = $options;

            fn flags() -> Vec<Arg> {
                [$($group()),+].concat()
            }

            fn start() -> $options {
                $start()
            }
        }
    )*};
}

catalogs! {
    /// All that has a say in how a file is opened.
    OpenFlags = Opening: OpenOptions, affordable_options, [editors, images, quad, blocks, volumes, limits];
    LimitFlags = Limiting: OpenOptions, affordable_options, [limits];
    /// Which PixBin blocks are read, and how carefully.
    BlockFlags = Blocks: OpenOptions, affordable_options, [blocks, limits];
    SelectionFlags = Selecting: Selection, Default::default, [frames, layers, areas, colors, timing];
    ConvertFlags = Converting: convert::Options, Default::default, [targets, frames, layers, areas, colors, timing];
    SheetFlags = Packing: sheet::Options, Default::default, [data, layout, frames, layers, areas, colors, timing];
}

fn frames() -> Vec<Arg> {
    under(
        "Frames",
        [
            value("frame", "N", "Only this frame, from 0; counted within --tag if that is given")
                .conflicts_with("frames"),
            value(
                "frames",
                "LIST",
                "Only these frames, such as 2-5 or 0,2,7-; both ends are included",
            ),
            list("tag", "GLOB", "Only the frames of this tag; may be repeated"),
            list(
                "exclude-tag",
                "GLOB",
                "Leave out the tags that match, with their frames; may be repeated",
            ),
            switch("split-tags", "Take each tag on its own"),
            switch(
                "play-subtags",
                "Spell out the directions and repeats of the tags within the chosen frames",
            ),
            switch("ignore-empty", "Leave out the frames in which nothing shows"),
            switch(
                "layers-as-frames",
                "Make a frame of each top-level layer or group, hidden or not",
            ),
            switch(
                "skip-missing",
                "Pass over a tag, layer or slice that a file lacks, and a file that has none of them",
            ),
        ],
    )
}

fn layers() -> Vec<Arg> {
    under(
        "Layers",
        [
            list("layer", "GLOB", "Only layers whose name or group/name matches; may be repeated"),
            list("exclude-layer", "GLOB", "Leave out the layers that match; may be repeated"),
            switch("hidden", "Show hidden layers too"),
            switch("split-layers", "Take each layer on its own"),
            switch("split-groups", "Take each top-level group on its own"),
        ],
    )
}

fn areas() -> Vec<Arg> {
    under(
        "Area and size",
        [
            value("crop", "X,Y,W,H", "Only this rectangle of the canvas").allow_hyphen_values(true),
            list("slice-name", "GLOB", "Only the area of this slice; may be repeated"),
            switch("split-slices", "Take each slice on its own"),
            value(
                "split-grid",
                "WxH",
                "Cut every frame into frames of this many pixels, row by row",
            ),
            value(
                "tileset",
                "GLOB",
                "Take the tilesets in place of the sprite, or with =NAME only one",
            )
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("*"),
            switch("trim", "Cut away transparent margins"),
            value("scale", "N", "Enlarge N times, keeping pixels sharp"),
            switch("pixel-aspect", "Stretch to the file's pixel aspect"),
        ],
    )
}

fn colors() -> Vec<Arg> {
    under(
        "Colours",
        [
            value(
                "background",
                "COLOR",
                "Lay the picture over a colour: #rgb, #rrggbb, #rrggbbaa or a CSS name",
            ),
            list(
                "palette",
                "FILE",
                "Swap the palette for this one, entry for entry; several give an output each",
            ),
            value("fit-palette", "FILE", "Replace each colour by the nearest in this palette"),
            switch("dither", "Let --fit-palette mix two colours in a fixed pattern"),
        ],
    )
}

fn timing() -> Vec<Arg> {
    under(
        "Timing",
        [
            value("fps", "N", "Show every frame equally long, this many to a second"),
            value("speed", "FACTOR", "Play this many times as fast"),
            value("loop", "N", "Play this many times; 0 is for ever"),
        ],
    )
}

fn targets() -> Vec<Arg> {
    let keeps = [
        PossibleValue::new("layers").help("Stay editable, and report any change in the picture"),
        PossibleValue::new("look")
            .help("Merge as few layers as it takes for every frame to look the same"),
    ];
    under("Target", [
        value("to", "FORMAT", "The format to write, by name or extension; see `pixferry formats` [default: by OUT's extension]")
            .value_parser(PossibleValuesParser::new(Format::all().map(Format::name)))
            .hide_possible_values(true),
        value("keep", "WHAT", "What to keep when the target would draw the same layers differently [default: layers]")
            .value_parser(keeps),
        switch("bleed", "Give clear pixels the nearest colour, against dark fringes under filtering"),
        switch("optimize", "Spend time on a smaller PNG, APNG, GIF or WebP; equal frames in a row become one"),
        value("kpix-version", "N", "The KPix version to write [default: 3, or more if the counts need it]"),
        value("pxo-version", "N", "The pxo_version to write; upgrades a Pixelorama 0.x file [default: 7]"),
        value("extrude", "N", "Repeat each tile's edge pixels N times in a Tiled tileset"),
    ])
}

fn data() -> Vec<Arg> {
    under(
        "Data",
        [
            value(
                "data",
                "FILE",
                "Also write where each frame is, with durations, tags and slices",
            ),
            value(
                "preset",
                "NAME",
                "The form of the data [default: aseprite-hash; godot for .tres, css for .css]",
            )
            .value_parser(PossibleValuesParser::new(
                Preset::ALL.iter().map(|preset| preset.name()),
            )),
            value(
                "frame-names",
                "TEMPLATE",
                "How frames are named, such as '{name}/{tag}/{tagframe:2}'",
            ),
            value("tag-names", "TEMPLATE", "How tags are named, such as '{name}/{tag}'"),
        ],
    )
}

fn layout() -> Vec<Arg> {
    under(
        "Layout",
        [
            value(
                "layout",
                "NAME",
                "How frames are arranged [default: packed; rows with --columns or --rows]",
            )
            .value_parser(PossibleValuesParser::new(
                Layout::ALL.iter().map(|layout| layout.name()),
            )),
            value("columns", "N", "A grid with this many columns").conflicts_with("rows"),
            value("rows", "N", "A grid with this many rows"),
            value("padding", "N", "Clear pixels between frames [default: 0]"),
            value("border", "N", "Clear pixels along the edges of the sheet [default: 0]"),
            value("extrude", "N", "Repeat each frame's edge pixels outwards N times [default: 0]"),
            switch(
                "bleed",
                "Give clear pixels the nearest colour, against dark fringes under filtering",
            ),
            switch("optimize", "Spend time on a smaller PNG or WebP with the same pixels"),
            switch("power-of-two", "Make the sheet's sides powers of two"),
            value("max-size", "N|WxH", "The largest page; what does not fit goes on further pages"),
            switch(
                "merge-duplicates",
                "Let frames that look the same share their pixels [default when packed]",
            )
            .conflicts_with("keep-duplicates"),
            switch(
                "keep-duplicates",
                "Give every frame pixels of its own [default in the other layouts]",
            ),
            switch(
                "trim-canvas",
                "Shrink the canvas to what shows in any frame; --trim cuts each frame on its own",
            ),
        ],
    )
}

fn editors() -> Vec<Arg> {
    under(
        "Editors' files as input",
        [
            switch(
                "as-seen",
                "Draw an indexed or flagged Aseprite file as its window shows it, not as it exports",
            ),
            switch("animations", "Open a Pyxel Edit file as a timeline of its animations"),
        ],
    )
}

fn images() -> Vec<Arg> {
    under(
        "Images as input",
        [
            switch(
                "sequence",
                "Take the input as the first of numbered files, such as walk_00.png, walk_01.png",
            )
            .conflicts_with_all(["grid", "sheet-data"]),
            value("grid", "WxH", "Cut the image into frames of this many pixels, row by row")
                .conflicts_with("sheet-data"),
            value(
                "grid-margin",
                "N",
                "Pixels between the edges and the cells of --grid or --split-grid",
            ),
            value("grid-spacing", "N", "Pixels between the cells of --grid or --split-grid"),
            value(
                "sheet-data",
                "FILE",
                "Cut the image into frames as this Aseprite JSON file says",
            ),
            value(
                "duration",
                "MS",
                "Milliseconds for each frame that has no timing of its own [default: 100]",
            ),
        ],
    )
}

fn quad() -> Vec<Arg> {
    under(
        "QUAD",
        [
            value(
                "object",
                "TYPE:ID",
                "The object to draw, such as animation:2; `all` or TYPE:all gives an output for each [default: the first]",
            ),
            value(
                "canvas",
                "WxH",
                "The size of the picture, with the origin at its centre [default: the bounds over all ticks]",
            ),
            list(
                "attribute-off",
                "NAME",
                "Leave out the layers that have this attribute; may be repeated",
            ),
            list(
                "colorize",
                "NAME=#RRGGBB",
                "Tint the layers that have this colorize name; may be repeated",
            ),
            switch("hitboxes", "Draw the outlines of hitboxes"),
            switch(
                "raw-canvas",
                "Save the canvas undivided by alpha, as the reference player does",
            ),
            value("filter", "FILTER", "How textures are sampled [default: bilinear]")
                .value_parser(["nearest", "bilinear"]),
            value("zoom", "FACTOR", "Draw at this scale, which need not be whole [default: 1]"),
            switch("antialias", "Smooth the edges of quads"),
            list(
                "link",
                "FILE",
                "A QUAD file for links to draw: the first has the id 0; may be repeated",
            ),
        ],
    )
}

fn blocks() -> Vec<Arg> {
    under(
        "PixBin",
        [
            value("block", "N", "Use only this block, counting from 0"),
            switch(
                "no-verify",
                "Decode blocks without checking their MD5, to recover a damaged one",
            ),
        ],
    )
}

fn volumes() -> Vec<Arg> {
    under("PixBin", [
        value("slice", "AXIS[:INDEX]", "A volume's slice across axis 0, 1 or 2; without an index, each becomes a frame [default: 2]"),
        value("time", "T", "A volume's time step [default: 0]"),
        value("range", "LOW:HIGH", "The values that become black and white [default: the block's smallest and largest]")
            .allow_hyphen_values(true),
    ])
}

fn limits() -> Vec<Arg> {
    let rare = [
        value("max-side", "N", "The longest side of a canvas [default: 65535]"),
        value("max-pixels", "N", "Pixels in one frame [default: 256M]"),
        value("max-frames", "N", "Frames or ticks in one animation [default: 100000]"),
        value("max-nesting", "N", "Depth of groups and nested values, at most 512 [default: 128]"),
        value(
            "max-work",
            "N",
            "Steps to draw one frame, each about one operation on a pixel [default: 2G]",
        ),
    ];
    let memory = value(
        "max-memory",
        "SIZE",
        "Bytes that one file may hold decoded at once, such as 512M or 8G [default: 2G]",
    );
    under("Limits", std::iter::once(memory).chain(rare.map(|flag| flag.hide_short_help(true))))
}

#[cfg(test)]
mod tests {
    use pixferry::Settings;

    use super::*;

    /// Gives the options that have no flag.
    fn unflagged<C: Catalog>() -> Vec<&'static str> {
        let (flags, mut names) = (C::flags(), C::Options::names());
        assert!(flags.iter().all(|flag| names.contains(&flag.get_id().as_str())));
        names.retain(|name| flags.iter().all(|flag| flag.get_id() != name));
        names
    }

    #[test]
    fn every_flag_is_an_option_of_the_library_and_every_option_has_its_flag() {
        // The grid's two are among the flags for opening, and ids are for programs.
        let others = ["show-layer-id", "hide-layer-id", "grid-margin", "grid-spacing"];
        assert_eq!(unflagged::<Opening>(), [""; 0]);
        assert_eq!(unflagged::<Converting>(), others);
        assert_eq!(unflagged::<Packing>(), others);
    }
}
