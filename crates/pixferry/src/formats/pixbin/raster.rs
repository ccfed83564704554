//! Where the pixels of an image or of a volume's slice lie in their array.

use std::borrow::Cow;
use std::cmp::Reverse;

use serde_json::{Value, json};

use super::array::Array;
use super::json::{as_count, count, unexpected};
use crate::error::Result;
use crate::limits::Budget;
use crate::pixels::Size;
use crate::sorting::Arrange;

/// For each axis, the axes that run across and up its slices unless the file says otherwise.
const USUAL_SLICE_AXES: [[usize; 2]; 3] = [[1, 2], [0, 2], [0, 1]];

/// An Image2D: rows from the top, with the components of each pixel together.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flat {
    pub width: u64,
    pub height: u64,
    pub components: u64,
}

/// An Image3D.
#[derive(Debug, Clone)]
pub(super) struct Volume {
    pub space: [Axis; 3],
    pub time: Option<Axis>,
    pub components: u64,
    slice_axes: [[usize; 2]; 3],
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Axis {
    pub len: u64,
    /// In voxels.
    stride: u64,
    is_reversed: bool,
}

/// A picture within an array that is known to hold all of it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Plane {
    pub size: Size,
    pub components: usize,
    /// The top left pixel and the steps from it, all counted in pixels.
    origin: i64,
    right: i64,
    down: i64,
}

impl Flat {
    pub fn of(size: Size, components: usize) -> Self {
        Self { width: size.width.into(), height: size.height.into(), components: components as u64 }
    }

    pub fn to_metadata(self) -> Value {
        json!({ "ncpp": self.components, "width": self.width, "height": self.height })
    }

    pub fn plane(self) -> Plane {
        Plane {
            size: size(self.width, self.height),
            components: self.components as usize,
            origin: 0,
            right: 1,
            down: self.width as i64,
        }
    }
}

/// Sides that are too long come out too long for any canvas.
fn size(width: u64, height: u64) -> Size {
    Size::new(width.try_into().unwrap_or(u32::MAX), height.try_into().unwrap_or(u32::MAX))
}

impl Axis {
    fn read(item: &Value, len_key: &str, stride_key: &str) -> Result<Self> {
        let is_reversed = item["step"].as_f64().is_some_and(|step| step < 0.0);
        Ok(Self { len: count(item, len_key)?, stride: count(item, stride_key)?, is_reversed })
    }

    fn offset(self, index: u64) -> i64 {
        let index = if self.is_reversed { self.len - 1 - index } else { index };
        (index * self.stride) as i64
    }

    fn step(self) -> i64 {
        if self.is_reversed { -(self.stride as i64) } else { self.stride as i64 }
    }
}

impl Volume {
    pub fn from_metadata(metadata: &Value, components: u64) -> Result<Self> {
        if metadata.get("dimensions").is_none() && metadata.get("xspace").is_some() {
            return Self::from_minc_metadata(metadata, components);
        }
        let dimensions = &metadata["dimensions"];
        if !dimensions.as_array().is_some_and(|items| (3..=4).contains(&items.len())) {
            return Err(unexpected("dimensions", "a list of 3 or 4", dimensions));
        }
        let axis = |number: usize| Axis::read(&dimensions[number], "length", "stride");
        let slice_axes = [0, 1, 2].map(|number| {
            let [a, b] = USUAL_SLICE_AXES[number];
            let across = as_count(&dimensions[number]["widthDimension"]);
            if across == Some(b as u64) { [b, a] } else { [a, b] }
        });
        let time = dimensions.get(3).map(|_| axis(3)).transpose()?;
        Ok(Self { space: [axis(0)?, axis(1)?, axis(2)?], time, components, slice_axes })
    }

    /// Until May 2018, pixpipe described volumes as MINC does.
    fn from_minc_metadata(metadata: &Value, components: u64) -> Result<Self> {
        let axis = |name: &str| Axis::read(&metadata[name], "space_length", "offset");
        let mut space = [axis("xspace")?, axis("yspace")?, axis("zspace")?];
        space.arrange_by_key(|axis| axis.stride);
        let time = axis("time").ok().filter(|time| time.len > 0);
        Ok(Self { space, time, components, slice_axes: USUAL_SLICE_AXES })
    }

    /// The metadata of a volume whose `lengths` are those of X, Y, Z and perhaps T, fastest first.
    pub fn plain_metadata(lengths: &[u64], components: u64) -> Value {
        let names = [("k", "x"), ("j", "y"), ("i", "z"), ("t", "t")];
        let describe = |(number, (length, (voxel_name, world_name)))| {
            let [width, height] = USUAL_SLICE_AXES
                .get(number)
                .map_or([-1; 2], |axes: &[usize; 2]| axes.map(|axis| axis as i8));
            json!({
                "length": length,
                "widthDimension": width,
                "heightDimension": height,
                "nameVoxelSpace": voxel_name,
                "nameWorldSpace": world_name,
                "worldUnitSize": 1,
                "stride": lengths[..number].iter().product::<u64>(),
                "step": 1,
            })
        };
        let dimensions: Vec<Value> = lengths.iter().zip(names).enumerate().map(describe).collect();
        let identity = [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
        json!({
            "ncpp": components,
            "dimensions": dimensions,
            "statistics": { "upToDate": false, "min": 0, "max": 0 },
            "transformations": { "v2w": identity, "w2v": identity },
        })
    }

    pub fn axes(&self) -> impl Iterator<Item = Axis> {
        self.space.into_iter().chain(self.time)
    }

    /// The voxels from the first to the last that the strides reach.
    pub fn span(&self) -> u64 {
        let reach = |axis: Axis| axis.len.saturating_sub(1).saturating_mul(axis.stride);
        self.axes().map(reach).fold(1, u64::saturating_add)
    }

    /// The shape in C order, if the voxels lie without gaps.
    pub fn shape(&self) -> Option<Vec<u64>> {
        let mut axes: Vec<Axis> = self.axes().collect();
        axes.reverse();
        axes.arrange_by_key(|axis| Reverse(axis.stride));
        let dense_stride = |stride, axis: &Axis| {
            (axis.len == 1 || axis.stride == stride).then(|| stride * axis.len)
        };
        axes.iter().rev().try_fold(1, dense_stride)?;
        let components = Some(self.components).filter(|&components| components > 1);
        Some(axes.iter().map(|axis| axis.len).chain(components).collect())
    }

    /// A slice as pixpipe cuts it: the vertical axis runs upwards, and a negative step reverses an axis.
    pub fn plane(&self, axis: usize, index: u64, time: u64) -> Plane {
        let [across, up] = self.slice_axes[axis].map(|number| self.space[number]);
        let moment = self.time.map_or(0, |axis| time * axis.stride) as i64;
        Plane {
            size: size(across.len, up.len),
            components: self.components as usize,
            origin: moment
                + self.space[axis].offset(index)
                + across.offset(0)
                + up.offset(up.len - 1),
            right: across.step(),
            down: -up.step(),
        }
    }
}

impl Plane {
    pub fn value_count(self) -> usize {
        self.size.area() as usize * self.components
    }

    /// Where each of its values lies, row by row from the top.
    pub fn indices(self) -> impl Iterator<Item = usize> {
        let (width, height) = (i64::from(self.size.width), i64::from(self.size.height));
        (0..height)
            .flat_map(move |y| {
                (0..width).map(move |x| self.origin + y * self.down + x * self.right)
            })
            .flat_map(move |pixel| (pixel as usize * self.components..).take(self.components))
    }

    /// Its values, row by row from the top.
    pub fn cut<'a>(self, array: &'a Array, budget: &Budget) -> Result<Cow<'a, Array>> {
        let is_in_order = (self.origin, self.right, self.down) == (0, 1, self.size.width.into());
        if is_in_order && self.value_count() == array.len() {
            return Ok(Cow::Borrowed(array));
        }
        array.gather(self.value_count(), self.indices(), budget).map(Cow::Owned)
    }
}
