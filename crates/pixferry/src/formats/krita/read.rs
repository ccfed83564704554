//! Turning `maindoc.xml` and the keyframe files into a [`Scene`].

use base64::Engine;
use foldhash::HashMap;

use super::composite::Style;
use super::container::{Container, in_main};
use super::mode::Mode;
use super::model::{Body, Key, Node, Raster, Scene, Track};
use super::tiles::PixelFormat;
use super::timeline::{Fade, KeySurvey, Timeline};
use super::xml::{self, Element};
use super::{clones, guides};
use crate::document::loss::Place;
use crate::document::sprite::{LayerId, LayerRole};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::{Point, Rgba, Size};
use crate::sorting::Arrange;
use crate::text::{decode_text, quoted};

/// The colours of Krita's labels, from number 1.
const LABELS: [Rgba; 8] = [
    Rgba::opaque(91, 173, 220),
    Rgba::opaque(151, 202, 63),
    Rgba::opaque(247, 229, 61),
    Rgba::opaque(255, 170, 63),
    Rgba::opaque(177, 102, 63),
    Rgba::opaque(238, 50, 51),
    Rgba::opaque(191, 106, 209),
    Rgba::opaque(118, 119, 114),
];

pub(super) fn scene(container: &Container, budget: &Budget) -> Result<Scene> {
    let (_, root) = container.main_document(budget)?;
    describe(&root, container, budget).map_err(in_main)
}

fn describe(root: &Element, container: &Container, budget: &Budget) -> Result<Scene> {
    let image = root.child("IMAGE").ok_or_else(|| Error::malformed("there is no IMAGE element"))?;
    let side = |name| image.number(name).map(Option::unwrap_or_default);
    let size = Size::new(side("width")?, side("height")?);
    budget.check_canvas(size.width, size.height)?;
    let (version, profile_name) = (root.text("kritaVersion"), image.text("profile"));
    let space = image.attribute("colorspacename").unwrap_or("RGBA");
    let format = PixelFormat::from_name(space).and_then(|format| match format {
        // Rounding linear light to 8 bits would ruin the shadows.
        PixelFormat::Bgra16 | PixelFormat::Grey16 if profile_name.contains("g10") => {
            Err("16-bit linear".into())
        }
        _ => Ok(format),
    });
    let mut reader = Reader {
        container,
        budget,
        space,
        percent: !version.starts_with(['2', '3', '4']),
        nodes: Vec::new(),
        rasters: Vec::new(),
        known_rasters: HashMap::default(),
        elements: Vec::new(),
        keys: KeySurvey::default(),
        work: 0,
    };
    let mut stack = Vec::from_iter(reader.background(image, &format)?);
    stack.extend(reader.members(image, 0)?);
    clones::link(&mut reader.nodes, &reader.elements, budget)?;
    Ok(Scene {
        version: version.escape_default().to_string(),
        size,
        format,
        profile_name: profile_name.into(),
        timeline: Timeline::new(image.child("animation"), reader.keys, budget)?,
        guides: guides::read(image)?,
        nodes: reader.nodes,
        root: stack,
        rasters: reader.rasters,
    })
}

struct Reader<'a> {
    container: &'a Container,
    budget: &'a Budget,
    /// The image's `colorspacename`.
    space: &'a str,
    /// Whether keyed opacity runs to 100, as it has since Krita 5, and not to 255.
    percent: bool,
    nodes: Vec<Node>,
    rasters: Vec<Raster>,
    known_rasters: HashMap<(String, PixelFormat), usize>,
    /// The element of each node that has one.
    elements: Vec<(usize, &'a Element)>,
    keys: KeySurvey,
    work: u64,
}

impl<'a> Reader<'a> {
    fn add(&mut self, name: &str) -> Result<usize> {
        self.budget.keep((2 * size_of::<Node>() + 2 * name.len()) as u64)?;
        self.nodes.push(Node {
            id: LayerId(self.nodes.len() as u32),
            name: name.into(),
            visible: true,
            locked: false,
            label: None,
            style: Style::PLAIN,
            fade: None,
            body: Body::Undrawn(LayerRole::Pixels),
            masks: Vec::new(),
            obstacle: None,
            span: None,
            file: String::new(),
        });
        Ok(self.nodes.len() - 1)
    }

    /// The colour that the canvas starts with, as a layer that can be chosen like any other.
    fn background(
        &mut self,
        image: &Element,
        format: &Result<PixelFormat, String>,
    ) -> Result<Option<usize>> {
        let (Some(element), &Ok(format)) = (image.child("ProjectionBackgroundColor"), format)
        else {
            return Ok(None);
        };
        let default = format.color(&unbase64(element.text("ColorData"))?);
        if default.a == 0 {
            return Ok(None);
        }
        let key = Key { time: Track::ALWAYS, raster: self.rasters.len(), offset: Point::ORIGIN };
        self.rasters.push(Raster { file: None, format, default });
        let index = self.add("Background color")?;
        self.nodes[index].body = Body::Paint(Track(vec![key]));
        Ok(Some(index))
    }

    /// The layers of an image or group, bottom first.
    fn members(&mut self, holder: &'a Element, depth: usize) -> Result<Vec<usize>> {
        let layers = holder.all("layers").flat_map(|list| list.all("layer")).rev();
        let layers = layers.filter(|layer| kind_of(layer) != "referenceimages");
        layers.map(|layer| self.node(layer, depth)).collect()
    }

    fn node(&mut self, element: &'a Element, depth: usize) -> Result<usize> {
        self.budget.check_nesting(depth)?;
        let index = self.add(element.text("name"))?;
        self.elements.push((index, element));
        self.settings(index, element)
            .map_err(|error| error.within(Place::layer(element.text("name"))))?;
        if kind_of(element) == "grouplayer" {
            let members = self.members(element, depth + 1)?;
            let pass_through = element.flag("passthrough", false);
            self.nodes[index].body = Body::Group { pass_through, members };
        }
        // A group keeps its masks among its layers.
        let lists = element.all("masks").chain(element.all("layers"));
        for mask in lists.flat_map(|list| list.all("mask")).rev() {
            if kind_of(mask) != "selectionmask" {
                let mask = self.node(mask, depth + 1)?;
                self.nodes[index].masks.push(mask);
            }
        }
        Ok(index)
    }

    /// All that an element says about its own node.
    fn settings(&mut self, index: usize, element: &Element) -> Result<()> {
        let keyframes = self.keyframes(element)?;
        let channel = |name: &str| {
            keyframes.as_ref()?.all("channel").find(|channel| channel.text("name") == name)
        };
        let (body, mut obstacle) = self.body(element, channel("content"))?;
        let mode_name = element.attribute("compositeop").unwrap_or("normal");
        let mode = Mode::from_name(mode_name);
        if mode.is_none() && !element.flag("passthrough", false) {
            obstacle.get_or_insert_with(|| format!("the blend mode {}", quoted(mode_name)));
        }
        if !element.text("layerstyle").is_empty() {
            obstacle.get_or_insert_with(|| "a layer style".into());
        }
        let node = &mut self.nodes[index];
        node.visible = element.flag("visible", true);
        node.locked = element.flag("locked", false);
        let label = element.text("colorlabel").parse::<usize>().ok();
        node.label = label.and_then(|label| LABELS.get(label.checked_sub(1)?).copied());
        node.style = Style {
            mode: mode.unwrap_or(Mode::NORMAL),
            opacity: element.number::<i32>("opacity")?.map_or(u8::MAX, |n| n.clamp(0, 255) as u8),
            channels: channels(element.text("channelflags")),
        };
        node.fade = channel("opacity").map_or(Ok(None), |keys| Fade::new(keys, self.percent))?;
        (node.body, node.obstacle) = (body, obstacle);
        (node.span, node.file) =
            (Some(element.tag.start..element.end), element.text("filename").into());
        Ok(())
    }

    /// Groups and clones get their bodies later.
    fn body(
        &mut self,
        element: &Element,
        content: Option<&Element>,
    ) -> Result<(Body, Option<String>)> {
        let file = element.text("filename");
        let undrawn = |role, what: &str| Ok((Body::Undrawn(role), Some(what.into())));
        match kind_of(element) {
            "grouplayer" | "clonelayer" => Ok((Body::Undrawn(LayerRole::Pixels), None)),
            "paintlayer" => {
                let space = element.attribute("colorspacename").unwrap_or(self.space);
                match PixelFormat::from_name(space) {
                    Ok(format) => {
                        let track = self.track(element, file, format, content)?;
                        let foreign = space != self.space;
                        Ok((
                            Body::Paint(track),
                            foreign.then(|| "a colour space of its own".into()),
                        ))
                    }
                    Err(kind) => undrawn(LayerRole::Pixels, &format!("a {kind} layer")),
                }
            }
            "transparencymask" => {
                let pixels = format!("{file}.pixelselection");
                if content.is_none() && !self.container.has_layer_file(&pixels) {
                    return undrawn(LayerRole::Mask, "a mask without pixels");
                }
                let shapes = format!("{file}.shapeselection/content.svg");
                let obstacle =
                    self.container.has_layer_file(&shapes).then(|| "a vector mask".into());
                Ok((
                    Body::Mask(self.track(element, &pixels, PixelFormat::Mask, content)?),
                    obstacle,
                ))
            }
            "shapelayer" => undrawn(LayerRole::Pixels, "a vector layer"),
            "generatorlayer" => undrawn(LayerRole::Pixels, "a fill layer"),
            "filelayer" => undrawn(LayerRole::Pixels, "a file layer"),
            "adjustmentlayer" => undrawn(LayerRole::Shading, "a filter layer"),
            "filtermask" => undrawn(LayerRole::Mask, "a filter mask"),
            "transformmask" => undrawn(LayerRole::Mask, "a transform mask"),
            "colorizemask" => undrawn(LayerRole::Mask, "a colorize mask"),
            other => {
                let role = if element.name == "mask" { LayerRole::Mask } else { LayerRole::Pixels };
                undrawn(role, &format!("the kind {}", quoted(other)))
            }
        }
    }

    fn keyframes(&mut self, element: &Element) -> Result<Option<Element>> {
        let file = element.text("keyframes");
        if file.is_empty() {
            return Ok(None);
        }
        let entry = self.container.layer_file(file)?;
        // Any number of layers can name the same file.
        self.work = self.work.saturating_add(entry.len().saturating_mul(xml::WORK_PER_BYTE));
        self.budget.check_work(self.work)?;
        self.budget.keep(entry.len())?;
        let mut parse = || {
            let root = Element::parse(&decode_text(&entry.unpack(self.budget)?)?, self.budget)?;
            root.all("channel").try_for_each(|channel| self.keys.add(channel))?;
            Ok(Some(root))
        };
        parse().map_err(|error| self.container.blame(file, error))
    }

    fn track(
        &mut self,
        element: &Element,
        file: &str,
        format: PixelFormat,
        content: Option<&Element>,
    ) -> Result<Track> {
        let mut keys = Vec::new();
        for key in content.into_iter().flat_map(|channel| channel.all("keyframe")) {
            keys.push(Key {
                time: key.number("time")?.unwrap_or(0),
                raster: self.raster(key.text("frame"), format)?,
                offset: key.child("offset").map_or(Ok(Point::ORIGIN), Element::point)?,
            });
        }
        if keys.is_empty() {
            let raster = self.raster(file, format)?;
            keys.push(Key { time: Track::ALWAYS, raster, offset: element.point()? });
        }
        keys.arrange_by_key(|key| key.time);
        Ok(Track(keys))
    }

    fn raster(&mut self, file: &str, format: PixelFormat) -> Result<usize> {
        if let Some(&known) = self.known_rasters.get(&(file.into(), format)) {
            return Ok(known);
        }
        self.container.layer_file(file)?;
        let default_file = format!("{file}.defaultpixel");
        let default = match self.container.has_layer_file(&default_file) {
            true => format.color(&self.container.layer_file(&default_file)?.head(format.len())?),
            false => Rgba::CLEAR,
        };
        self.known_rasters.insert((file.into(), format), self.rasters.len());
        self.rasters.push(Raster { file: Some(file.into()), format, default });
        Ok(self.rasters.len() - 1)
    }
}

fn kind_of(element: &Element) -> &str {
    element.attribute("nodetype").or(element.attribute("layertype")).unwrap_or("paintlayer")
}

/// Red, green, blue and alpha, from a digit for each channel in the order of storage.
fn channels(flags: &str) -> [bool; 4] {
    match *flags.as_bytes() {
        [blue, green, red, alpha] => [red, green, blue, alpha],
        [grey, alpha] => [grey, grey, grey, alpha],
        _ => [b'1'; 4],
    }
    .map(|digit| digit != b'0')
}

fn unbase64(text: &str) -> Result<Vec<u8>> {
    base64::engine::general_purpose::STANDARD
        .decode(text)
        .map_err(|_| Error::mismatch("background colour", "base64", quoted(text)))
}
