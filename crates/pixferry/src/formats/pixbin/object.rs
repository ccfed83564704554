//! The pixpipe objects that blocks hold, and the shapes of their arrays.

use serde_json::{Value, json};

use super::array::ElementType;
use super::block::StreamInfo;
use super::json::{as_count, count, optional_count};
use super::raster::{Flat, Volume};
use crate::error::{Error, Result};

/// The longest side that an array may have to be taken for a picture rather than a table.
const LONGEST_SIDE: u64 = 65_535;

#[derive(Debug)]
pub(super) enum Object {
    Image(Flat),
    Volume(Volume),
    Mesh,
    Lines,
    /// It bears the name of an image or a volume, but is none for the reason given.
    Faulty(Error),
    /// Plain data or a signal.
    Other,
}

impl Object {
    /// Goes by the metadata as well as the name, since minified builds of pixpipe call every class `t`.
    pub fn recognise(type_name: &str, metadata: &Value, streams: &[StreamInfo]) -> Self {
        let has = |key| metadata.get(key).is_some();
        let named_volume = matches!(type_name, "Image3D" | "Image3DAlt" | "MniVolume");
        let raster = if type_name == "Image2D" {
            flat(metadata, streams)
        } else if named_volume || has("dimensions") || has("xspace") {
            volume(metadata, streams)
        } else if has("dataIndex") {
            return Self::Mesh;
        } else if has("nod") {
            return Self::Lines;
        } else if has("ncpp") {
            flat(metadata, streams)
        } else {
            return Self::Other;
        };
        match raster {
            Ok(object) => object,
            Err(fault) if named_volume || type_name == "Image2D" => Self::Faulty(fault),
            Err(_) => Self::Other,
        }
    }

    /// The numbers in one pixel.
    pub fn components(&self) -> Option<u64> {
        match self {
            Self::Image(image) => Some(image.components),
            Self::Volume(volume) => Some(volume.components),
            _ => None,
        }
    }

    /// The shape of a stream of `len` elements; flat unless the metadata accounts for just so many.
    pub fn shape(&self, metadata: &Value, stream: usize, len: u64) -> Vec<u64> {
        let stated =
            metadata["shape"].as_array().and_then(|sides| sides.iter().map(as_count).collect());
        let rows_of = |columns: u64| Some(vec![len.checked_div(columns)?, columns]);
        let implied = match self {
            Self::Image(image) => Some(vec![image.height, image.width, image.components]),
            Self::Volume(volume) => volume.shape(),
            Self::Mesh => {
                MeshPart::at(metadata, stream).and_then(|part| rows_of(part.columns(metadata)))
            }
            Self::Lines => as_count(&metadata["nod"]).and_then(rows_of),
            Self::Faulty(_) | Self::Other => None,
        };
        let fits =
            |shape: &Vec<u64>| shape.len() <= super::npy::MOST_AXES && product(shape) == Some(len);
        [stated, implied].into_iter().flatten().find(fits).unwrap_or(vec![len])
    }
}

pub(super) fn product(factors: &[u64]) -> Option<u64> {
    factors.iter().try_fold(1u64, |product, &factor| product.checked_mul(factor))
}

fn flat(metadata: &Value, streams: &[StreamInfo]) -> Result<Object> {
    let (width, height) = (count(metadata, "width")?, count(metadata, "height")?);
    let image = Flat { width, height, components: components(metadata)? };
    check_len(&[width, height, image.components], samples(streams)?)?;
    Ok(Object::Image(image))
}

fn volume(metadata: &Value, streams: &[StreamInfo]) -> Result<Object> {
    let volume = Volume::from_metadata(metadata, components(metadata)?)?;
    let mut sides: Vec<u64> = volume.axes().map(|axis| axis.len).collect();
    sides.push(volume.components);
    check_len(&sides, samples(streams)?)?;
    check_len(&[volume.span(), volume.components], samples(streams)?)?;
    Ok(Object::Volume(volume))
}

fn components(metadata: &Value) -> Result<u64> {
    Ok(optional_count(metadata, "ncpp")?.unwrap_or(1))
}

fn samples(streams: &[StreamInfo]) -> Result<u64> {
    let count = if let [only] = streams { only.element_count() } else { None };
    count.ok_or_else(|| Error::malformed("its data is not one typed array"))
}

fn check_len(sides: &[u64], samples: u64) -> Result<()> {
    match product(sides).unwrap_or(u64::MAX) {
        0 => Err(Error::malformed("one of its sizes is 0")),
        needed if needed > samples => {
            Err(Error::mismatch("data", format!("{needed} values"), samples))
        }
        _ => Ok(()),
    }
}

/// One of a Mesh3D's streams.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum MeshPart {
    Positions,
    Faces,
    Normals,
    Colors,
}

impl MeshPart {
    pub const ALL: [Self; 4] = [Self::Positions, Self::Faces, Self::Normals, Self::Colors];

    pub fn at(metadata: &Value, stream: usize) -> Option<Self> {
        Self::ALL.into_iter().find(|part| part.stream(metadata) == Some(stream))
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Positions => "vertexPositions",
            Self::Faces => "polygonFaces",
            Self::Normals => "polygonNormals",
            Self::Colors => "vertexColors",
        }
    }

    /// Its number among the streams, whose order varies.
    pub fn stream(self, metadata: &Value) -> Option<usize> {
        as_count(&metadata["dataIndex"][self.key()])?.try_into().ok()
    }

    /// The numbers that make one position, face, normal or colour.
    pub fn columns(self, metadata: &Value) -> u64 {
        match self {
            Self::Positions | Self::Normals => 3,
            Self::Faces => as_count(&metadata["verticesPerShapes"]).unwrap_or(3),
            Self::Colors => as_count(&metadata["componentsPerColor"]).unwrap_or(4),
        }
    }
}

/// The type and metadata of the pixpipe object that suits an array best, and gives its shape back.
pub(super) fn describe_array(element: ElementType, shape: &[u64]) -> (&'static str, Value) {
    let is_picture = shape.iter().all(|side| (1..=LONGEST_SIDE).contains(side));
    let (type_name, mut metadata) = match *shape {
        [length] => ("Signal1D", json!({ "length": length, "samplingFrequency": 100 })),
        _ if !is_picture => ("Object", json!({})),
        [height, width] => ("Image2D", Flat { width, height, components: 1 }.to_metadata()),
        [height, width, components @ ..=4] => {
            ("Image2D", Flat { width, height, components }.to_metadata())
        }
        [z, y, x] => ("Image3D", Volume::plain_metadata(&[x, y, z], 1)),
        [z, y, x, components @ 3..=4] => {
            let mut metadata = Volume::plain_metadata(&[x, y, z], components);
            // Such an array is a stack of pictures with their top rows first, and slices have theirs last.
            metadata["dimensions"][1]["step"] = (-1).into();
            ("Image3D", metadata)
        }
        [t, z, y, x] => ("Image3D", Volume::plain_metadata(&[x, y, z, t], 1)),
        [t, z, y, x, components @ ..=4] => {
            ("Image3D", Volume::plain_metadata(&[x, y, z, t], components))
        }
        _ => ("Object", json!({})),
    };
    let len = product(shape).unwrap_or(0);
    let byte_len = len.saturating_mul(element.size() as u64);
    let stream = StreamInfo { element_type: Some(element), byte_len, compressed_len: None };
    if Object::recognise(type_name, &metadata, &[stream]).shape(&metadata, 0, len) != shape {
        metadata["shape"] = shape.into();
    }
    (type_name, metadata)
}
