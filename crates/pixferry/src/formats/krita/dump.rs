//! The file as text, with each layer's keys and pixels under its name.

use std::collections::BTreeSet;

use super::container::{LAYERS, MAIN, MIMETYPE};
use super::model::{Key, Node, Track};
use super::tiles::Scratch;
use super::xml::Element;
use super::{BYTES_PER_STEP, FRAMES_OF_WORK, File};
use crate::bytes::content_hash;
use crate::codec::Dump;
use crate::error::Result;
use crate::sorting::Arrange;
use crate::text::{counted, decode_text, quoted};

/// Krita numbers a layer's files anew at each save, so these would make a diff of everything.
const FILE_NAMES: [&str; 3] = ["filename", "keyframes", "frame"];

pub(super) fn dump(file: &File, dump: &mut Dump) -> Result<()> {
    let (_, root) = file.container.main_document(&file.budget)?;
    let mut nodes: Vec<(usize, &Node)> = (file.scene.nodes.iter())
        .filter_map(|node| Some((node.span.as_ref()?.start, node)))
        .collect();
    nodes.arrange_by_key(|&(start, _)| start);
    let mut names: Vec<String> = file.container.archive.names().collect();
    names.arrange();
    let mut files: Vec<&str> =
        names.iter().filter_map(|name| Some(name.rsplit_once(LAYERS)?.1)).collect();
    files.sort_unstable();
    let mut dumper = Dumper { file, nodes, files, shown: BTreeSet::new(), steps: 0 };
    dumper.element(&root, dump)?;
    for name in names.iter().filter(|&name| name != MAIN && name != MIMETYPE) {
        if !name.rsplit_once(LAYERS).is_some_and(|(_, own)| dumper.shown.contains(own)) {
            let entry = file.container.archive.entry(name)?;
            dumper.spend(entry.len() / BYTES_PER_STEP)?;
            dump.data(&format!("entry {}", quoted(name)), &entry.unpack(&file.budget)?);
        }
    }
    Ok(())
}

struct Dumper<'a> {
    file: &'a File,
    /// By where their elements start.
    nodes: Vec<(usize, &'a Node)>,
    /// The layers' files, in order.
    files: Vec<&'a str>,
    /// Those of them that were shown under their layer.
    shown: BTreeSet<String>,
    steps: u64,
}

impl Dumper<'_> {
    fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        self.file.budget.check_work(self.steps / FRAMES_OF_WORK)
    }

    fn element(&mut self, element: &Element, dump: &mut Dump) -> Result<()> {
        let found = self.nodes.binary_search_by_key(&element.tag.start, |&(start, _)| start);
        let node = found.ok().map(|at| self.nodes[at].1);
        section(element, dump, &mut |dump| {
            node.map_or(Ok(()), |node| self.node(node, element, dump))?;
            element.children.iter().try_for_each(|child| self.element(child, dump))
        })
    }

    fn node(&mut self, node: &Node, element: &Element, dump: &mut Dump) -> Result<()> {
        let (container, budget) = (&self.file.container, &self.file.budget);
        for &key in node.track().map_or(&[][..], |track| &track.0) {
            self.key(key, dump)?;
        }
        let keyframes = element.text("keyframes");
        if !keyframes.is_empty() {
            let bytes = container.layer_file(keyframes)?.unpack(budget)?;
            plain(&Element::parse(&decode_text(&bytes)?, budget)?, dump)?;
            self.shown.insert(keyframes.into());
        }
        let prefix = format!("{}.", node.file);
        let first = self.files.partition_point(|name| *name < prefix.as_str());
        for at in first..self.files.len() {
            let Some(part) = self.files[at].strip_prefix(&prefix) else { break };
            self.spend(256)?;
            if self.shown.insert(self.files[at].into()) {
                let entry = container.layer_file(self.files[at])?;
                self.spend(entry.len() / BYTES_PER_STEP)?;
                dump.data(&format!("part {}", quoted(part)), &entry.unpack(budget)?);
            }
        }
        Ok(())
    }

    /// Hashes the unpacked tiles, so that their order and packing make no difference.
    fn key(&mut self, key: Key, dump: &mut Dump) -> Result<()> {
        let raster = &self.file.scene.rasters[key.raster];
        self.spend(self.file.packed_work(raster)?)?;
        let (tiles, mut scratch) = (self.file.tiles(key.raster)?, Scratch::new(raster.format));
        let (mut hashes, mut count) = (Vec::new(), 0);
        for cell in tiles.cells() {
            let pixels =
                tiles.unpack(cell, &mut scratch).map_err(|error| self.file.blame(raster, error))?;
            let bytes = bytemuck::cast_slice(pixels.unwrap_or_default());
            self.spend(bytes.len() as u64 / BYTES_PER_STEP)?;
            hashes.extend([cell.0, cell.1, content_hash(bytes) as i64].map(i64::to_le_bytes));
            count += 1;
        }
        let title = match key.time {
            Track::ALWAYS => "pixels".into(),
            time => format!("pixels at time {time}"),
        };
        let (count, hash) = (counted(count, "tile"), content_hash(hashes.as_flattened()) as u32);
        dump.field(&title, format_args!("{count} on {}, hash {hash:08x}", raster.default));
        for name in raster.file.iter() {
            self.shown.extend([name.clone(), format!("{name}.defaultpixel")]);
        }
        Ok(())
    }
}

fn plain(element: &Element, dump: &mut Dump) -> Result<()> {
    section(element, dump, &mut |dump| {
        element.children.iter().try_for_each(|child| plain(child, dump))
    })
}

/// An element's attributes, sorted because Krita writes them in any order, and then `rest`.
fn section(
    element: &Element,
    dump: &mut Dump,
    rest: &mut dyn FnMut(&mut Dump) -> Result<()>,
) -> Result<()> {
    let kind = element.name.escape_debug();
    let title = match element.attribute("name") {
        Some(name) => format!("{kind} {}", quoted(name)),
        None => kind.to_string(),
    };
    dump.section(title, |dump| {
        let mut attributes = Vec::from_iter(&element.attributes);
        attributes.retain(|(name, _)| name != "name" && !FILE_NAMES.contains(&name.as_str()));
        attributes.arrange();
        for (name, value) in attributes {
            dump.text(&name.escape_debug().to_string(), value);
        }
        rest(dump)
    })
}
