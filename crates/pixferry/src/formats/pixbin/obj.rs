//! Mesh3D blocks as Wavefront OBJ.

use std::fmt::{self, Display, Write};

use serde_json::Value;

use super::array::{Array, Stream, with_values};
use super::block::{self, Block};
use super::decode::Decoded;
use super::file::File;
use super::object::{MeshPart, Object};
use crate::document::loss::{Losses, Place};
use crate::error::{Error, Result};

/// The most text that one value takes, for the budget.
const TEXT_PER_VALUE: u64 = 24;

/// An array as rows of equal length.
struct Table {
    values: Array,
    columns: usize,
}

struct Mesh {
    positions: Table,
    faces: Table,
    normals: Option<Table>,
    colors: Option<Table>,
}

/// The text so far. OBJ numbers vertices and normals from 1 through the whole file.
#[derive(Default)]
struct Writer {
    text: String,
    vertices: usize,
    normals: usize,
}

impl File {
    /// Each chosen mesh as an object.
    pub(super) fn to_obj(&self, losses: &mut Losses) -> Result<Vec<u8>> {
        let mut writer = Writer::default();
        for index in self.chosen() {
            let (block, place) = (&self.blocks[index], block::place(index));
            if !matches!(block.object, Object::Mesh) {
                losses.dropped(place, "it is no mesh, so it is left out");
                continue;
            }
            let values: u64 = block
                .streams
                .iter()
                .map(|stream| stream.element_count().unwrap_or(stream.byte_len))
                .sum();
            self.budget().check_memory(
                values.saturating_mul(TEXT_PER_VALUE).saturating_add(writer.text.len() as u64),
            )?;
            let mut mesh = Mesh::new(block, self.export(index, losses)?)
                .map_err(|error| error.within(&place))?;
            mesh.drop_what_does_not_fit(block, &place, losses);
            // Writing to a string cannot fail.
            let _ = writer.mesh(index, &mesh);
        }
        if writer.text.is_empty() {
            let block = self
                .options()
                .block
                .map_or("no block is a".into(), |index| format!("block {index} is no"));
            return Err(Error::request(format!("{block} Mesh3D, which OBJ needs")));
        }
        Ok(writer.text.into_bytes())
    }
}

impl Table {
    /// pixpipe accepts plain JavaScript lists too, which are saved as JSON.
    fn new(stream: Stream, columns: u64) -> Result<Self> {
        let values = match stream {
            Stream::Array(array) => array,
            Stream::Json(list) => {
                let numbers: Option<Vec<f64>> =
                    list.as_array().and_then(|items| items.iter().map(Value::as_f64).collect());
                numbers.ok_or_else(|| Error::malformed("expected a list of numbers"))?.into()
            }
        };
        if columns == 0 || !(values.len() as u64).is_multiple_of(columns) {
            return Err(Error::mismatch(
                "values",
                format!("a multiple of {columns}"),
                values.len(),
            ));
        }
        Ok(Self { values, columns: columns as usize })
    }

    fn rows(&self) -> usize {
        self.values.len() / self.columns
    }

    fn all(&self) -> impl Iterator<Item = f64> {
        (0..self.values.len()).map(|index| self.values.value(index))
    }

    /// A row's values in their shortest exact form, each after a space.
    fn row(&self, row: usize) -> impl Display {
        let range = row * self.columns..(row + 1) * self.columns;
        fmt::from_fn(
            move |f| with_values!(&self.values, values => values[range.clone()].iter().try_for_each(|value| write!(f, " {value:?}"))),
        )
    }
}

impl Mesh {
    fn new(block: &Block, streams: Vec<Decoded>) -> Result<Self> {
        let mut streams: Vec<Option<Stream>> =
            streams.into_iter().map(|decoded| Some(decoded.stream)).collect();
        let mut table = |part: MeshPart| {
            let stream =
                part.stream(&block.metadata).and_then(|number| streams.get_mut(number)?.take());
            let table = stream.map(|stream| Table::new(stream, part.columns(&block.metadata)));
            table.transpose().map_err(|error| error.within(part.key()))
        };
        let missing = |part: MeshPart| Error::malformed(format!("the mesh has no {}", part.key()));
        let positions = table(MeshPart::Positions)?.ok_or_else(|| missing(MeshPart::Positions))?;
        let faces = table(MeshPart::Faces)?.ok_or_else(|| missing(MeshPart::Faces))?;
        if let Some(value) = positions.all().find(|value| !value.is_finite()) {
            return Err(Error::mismatch(MeshPart::Positions.key(), "finite numbers", value));
        }
        let vertices = positions.rows();
        if let Some(index) = faces
            .all()
            .find(|index| index.fract() != 0.0 || !(0.0..vertices as f64).contains(index))
        {
            return Err(Error::mismatch(
                MeshPart::Faces.key(),
                format!("indices below {vertices}"),
                index,
            ));
        }
        Ok(Self {
            positions,
            faces,
            normals: table(MeshPart::Normals)?,
            colors: table(MeshPart::Colors)?,
        })
    }

    fn drop_what_does_not_fit(&mut self, block: &Block, place: &Place, losses: &mut Losses) {
        let (vertices, faces) = (self.positions.rows(), self.faces.rows());
        let mut lose = |message: &str| losses.dropped(place.clone(), message);
        let has_area = self.faces.columns > 2;
        if self
            .normals
            .take_if(|normals| !has_area || ![vertices, faces].contains(&normals.rows()))
            .is_some_and(|lost| lost.rows() > 0)
        {
            lose("its normals match neither its vertices nor its faces, and are dropped");
        }
        if self.colors.take_if(|colors| colors.rows() != vertices || colors.columns < 3).is_some() {
            lose("its colours are not RGB for each vertex, and are dropped");
        }
        if let Some(colors) = &self.colors {
            let white = white(colors);
            if colors.columns > 3
                && colors.all().skip(3).step_by(colors.columns).any(|alpha| alpha != white)
            {
                lose("the alpha of its vertex colours is dropped");
            }
        }
        for number in (0..block.streams.len())
            .filter(|&number| MeshPart::at(&block.metadata, number).is_none())
        {
            lose(&format!("stream {number} is dropped"));
        }
    }
}

/// Colours are bytes, or floats up to 1.
fn white(colors: &Table) -> f64 {
    let is_float = matches!(colors.values, Array::F32(_) | Array::F64(_));
    if is_float && colors.all().all(|value| value <= 1.0) { 1.0 } else { 255.0 }
}

impl Writer {
    fn mesh(&mut self, index: usize, mesh: &Mesh) -> fmt::Result {
        writeln!(self.text, "o block{index}")?;
        self.vertex_lines(mesh)?;
        let normals = mesh.normals.as_ref();
        for (table, row) in
            normals.iter().flat_map(|&table| (0..table.rows()).map(move |row| (table, row)))
        {
            writeln!(self.text, "vn{}", table.row(row))?;
        }
        self.face_lines(mesh)?;
        self.vertices += mesh.positions.rows();
        self.normals += normals.map_or(0, Table::rows);
        Ok(())
    }

    /// Colours follow the position, an extension that Blender and MeshLab read.
    fn vertex_lines(&mut self, mesh: &Mesh) -> fmt::Result {
        let colors = mesh.colors.as_ref().map(|colors| (colors, white(colors)));
        for row in 0..mesh.positions.rows() {
            write!(self.text, "v{}", mesh.positions.row(row))?;
            if let Some((colors, white)) = colors {
                for channel in 0..3 {
                    write!(
                        self.text,
                        " {}",
                        (colors.values.value(row * colors.columns + channel) / white) as f32
                    )?;
                }
            }
            self.text.push('\n');
        }
        Ok(())
    }

    fn face_lines(&mut self, mesh: &Mesh) -> fmt::Result {
        let corners = mesh.faces.columns;
        for face in 0..mesh.faces.rows() {
            self.text.push(match corners {
                1 => 'p',
                2 => 'l',
                _ => 'f',
            });
            for corner in face * corners..(face + 1) * corners {
                let vertex = mesh.faces.values.value(corner) as usize;
                write!(self.text, " {}", self.vertices + vertex + 1)?;
                // pixpipe documents a normal for each face, but its own importer gives one for each vertex.
                if let Some(normals) = &mesh.normals {
                    let normal =
                        if normals.rows() == mesh.positions.rows() { vertex } else { face };
                    write!(self.text, "//{}", self.normals + normal + 1)?;
                }
            }
            self.text.push('\n');
        }
        Ok(())
    }
}
