//! A rectangle of pixels that counts against its file's budget while it lives.

use std::fmt;

use bytemuck::Pod;

use super::{Point, Rect, Rgba, Size};
use crate::error::{Error, Result};
use crate::limits::{Budget, Hold, try_zeroed};

/// Pixels in rows from the top, without padding.
///
/// ```
/// use pixferry::{Image, Rgba, Size};
///
/// let ramp = Image::from_fn(Size::new(4, 1), |x, _| Rgba::opaque(x as u8 * 80, 0, 0))?;
/// assert_eq!(ramp.pixel(3, 0), Some(Rgba::opaque(240, 0, 0)));
/// # Ok::<(), pixferry::Error>(())
/// ```
pub struct Image<P = Rgba> {
    size: Size,
    pixels: Vec<P>,
    _hold: Option<Hold>,
}

impl Image {
    /// A transparent image. Fails beyond the default [`Limits`](crate::Limits).
    pub fn new(size: Size) -> Result<Self> {
        Self::blank(size, &Budget::default())
    }

    /// An image whose pixel at (x, y) is `color(x, y)`.
    pub fn from_fn(size: Size, mut color: impl FnMut(u32, u32) -> Rgba) -> Result<Self> {
        let mut image = Self::new(size)?;
        for (y, row) in (0..).zip(image.rows_mut()) {
            (0..).zip(row).for_each(|(x, pixel)| *pixel = color(x, y));
        }
        Ok(image)
    }

    /// Copies bytes in the order R, G, B, A. Fails unless there are four for each pixel.
    pub fn from_bytes(size: Size, bytes: &[u8]) -> Result<Self> {
        if size.area().checked_mul(4) != Some(bytes.len() as u64) {
            return Err(Error::request(format!(
                "{} bytes are not an RGBA image of {size}",
                bytes.len()
            )));
        }
        Ok(Self { size, pixels: bytemuck::cast_slice(bytes).to_vec(), _hold: None })
    }

    /// The smallest rectangle around all that is not transparent, or `None` if everything is.
    pub(crate) fn bounds(&self) -> Option<Rect> {
        // Whole rows are tested without early exits, which lets the compiler vectorise them.
        let shows =
            |row: &[Rgba]| row.iter().fold(0, |all, pixel| all | pixel.to_bits()) >> 24 != 0;
        let top = self.rows().position(shows)?;
        let bottom = self.rows().rposition(shows)? + 1;
        let (mut left, mut right) = (self.width() as usize, 0);
        for row in self.rows().take(bottom).skip(top) {
            if shows(&row[..left]) {
                left = row.iter().position(|pixel| pixel.a != 0).unwrap_or(left);
            }
            if shows(&row[right..]) {
                right = row.iter().rposition(|pixel| pixel.a != 0).map_or(right, |x| x + 1);
            }
        }
        Some(Rect {
            x: left as i32,
            y: top as i32,
            width: (right - left) as u32,
            height: (bottom - top) as u32,
        })
    }

    /// Clears the colour under alpha 0, so that images that look the same are the same.
    pub(crate) fn clear_unseen(&mut self) {
        self.pixels.iter_mut().for_each(|pixel| *pixel = pixel.seen());
    }
}

impl<P: Pod> Image<P> {
    /// All zeros, charged to `budget` until it is dropped.
    pub(crate) fn blank(size: Size, budget: &Budget) -> Result<Self> {
        budget.check_pixels(size.area())?;
        let hold = budget.hold(size.area().saturating_mul(size_of::<P>() as u64))?;
        Ok(Self { size, pixels: try_zeroed(size.area())?, _hold: Some(hold) })
    }

    /// The width and height.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Pixels across.
    pub fn width(&self) -> u32 {
        self.size.width
    }

    /// Pixels down.
    pub fn height(&self) -> u32 {
        self.size.height
    }

    /// The pixel at (x, y), or `None` outside the image.
    pub fn pixel(&self, x: u32, y: u32) -> Option<P> {
        (x < self.width() && y < self.height()).then(|| self.row(y)[x as usize])
    }

    /// All pixels, row by row.
    pub fn pixels(&self) -> &[P] {
        &self.pixels
    }

    /// All pixels, row by row, to change.
    pub fn pixels_mut(&mut self) -> &mut [P] {
        &mut self.pixels
    }

    /// The pixels as bytes in the order R, G, B, A.
    pub fn as_bytes(&self) -> &[u8] {
        bytemuck::cast_slice(&self.pixels)
    }

    pub(crate) fn as_bytes_mut(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(&mut self.pixels)
    }

    #[inline(always)]
    pub(crate) fn row(&self, y: u32) -> &[P] {
        &self.pixels[y as usize * self.size.width as usize..][..self.size.width as usize]
    }

    #[inline(always)]
    pub(crate) fn row_mut(&mut self, y: u32) -> &mut [P] {
        &mut self.pixels[y as usize * self.size.width as usize..][..self.size.width as usize]
    }

    pub(crate) fn rows(&self) -> std::slice::ChunksExact<'_, P> {
        self.pixels.chunks_exact(self.size.width.max(1) as usize)
    }

    pub(crate) fn rows_mut(&mut self) -> std::slice::ChunksExactMut<'_, P> {
        self.pixels.chunks_exact_mut(self.size.width.max(1) as usize)
    }

    /// The rows that `self` and `top` share when `top`'s corner lies at `at`, cut to equal length.
    #[inline(always)]
    pub(crate) fn overlap<'a, Q: Pod>(
        &'a mut self,
        top: &'a Image<Q>,
        at: Point,
    ) -> impl Iterator<Item = (&'a mut [P], &'a [Q])> {
        let shared = Rect::from(self.size).intersection(Rect::new(at, top.size));
        let (own, other) =
            shared.map_or_else(Default::default, |rect| (rect, rect.origin().minus(at)));
        let width = own.width as usize;
        let own_rows = self.rows_mut().skip(own.y as usize).take(own.height as usize);
        let rows = own_rows.zip(top.rows().skip(other.y as usize));
        rows.map(move |(below, above)| {
            (&mut below[own.x as usize..][..width], &above[other.x as usize..][..width])
        })
    }

    /// Replaces the pixels under `top`, clear ones too.
    pub(crate) fn paste(&mut self, top: &Self, at: Point) {
        self.overlap(top, at).for_each(|(below, above)| below.copy_from_slice(above));
    }

    /// A copy of `area`, which is zero wherever it reaches outside the image.
    pub(crate) fn cropped(&self, area: Rect, budget: &Budget) -> Result<Self> {
        let mut part = Self::blank(area.size(), budget)?;
        part.paste(self, Point::ORIGIN.minus(area.origin()));
        Ok(part)
    }

    /// Each pixel repeated `factor.width` times across and `factor.height` times down.
    pub(crate) fn enlarged(&self, factor: Size, budget: &Budget) -> Result<Self> {
        let size = Size::new(
            self.width().saturating_mul(factor.width),
            self.height().saturating_mul(factor.height),
        );
        let mut large = Self::blank(size, budget)?;
        let width = size.width as usize;
        for (band, row) in
            large.pixels.chunks_exact_mut((width * factor.height as usize).max(1)).zip(self.rows())
        {
            let (first, rest) = band.split_at_mut(width);
            first
                .chunks_exact_mut(factor.width as usize)
                .zip(row)
                .for_each(|(run, &pixel)| run.fill(pixel));
            rest.chunks_exact_mut(width).for_each(|copy| copy.copy_from_slice(first));
        }
        Ok(large)
    }

    /// A new image of the same size, made pixel by pixel.
    #[inline(always)]
    pub(crate) fn map<Q: Pod>(
        &self,
        budget: &Budget,
        mut convert: impl FnMut(P) -> Q,
    ) -> Result<Image<Q>> {
        let mut mapped = Image::blank(self.size, budget)?;
        mapped.pixels.iter_mut().zip(&self.pixels).for_each(|(to, &from)| *to = convert(from));
        Ok(mapped)
    }

    /// The same memory as another pixel type of the same size and alignment.
    pub(crate) fn cast<Q: Pod>(self) -> Image<Q> {
        const { assert!(size_of::<P>() == size_of::<Q>() && align_of::<P>() == align_of::<Q>()) };
        Image { size: self.size, pixels: bytemuck::cast_vec(self.pixels), _hold: self._hold }
    }

    /// A copy that is charged to `budget`, which `clone` is not.
    pub(crate) fn copied(&self, budget: &Budget) -> Result<Self> {
        let mut copy = Self::blank(self.size, budget)?;
        copy.pixels.copy_from_slice(&self.pixels);
        Ok(copy)
    }
}

impl<P: Clone> Clone for Image<P> {
    fn clone(&self) -> Self {
        Self { size: self.size, pixels: self.pixels.clone(), _hold: None }
    }
}

impl<P: Pod> PartialEq for Image<P> {
    fn eq(&self, other: &Self) -> bool {
        self.size == other.size && self.as_bytes() == other.as_bytes()
    }
}

impl<P: Pod> Eq for Image<P> {}

impl<P: fmt::Debug> fmt::Debug for Image<P> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 64;
        let more = if self.pixels.len() > SHOWN { " ..." } else { "" };
        write!(f, "Image {} {:?}{more}", self.size, &self.pixels[..self.pixels.len().min(SHOWN)])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RED: Rgba = Rgba::opaque(255, 0, 0);

    fn dots(size: Size, at: &[(u32, u32)]) -> Image {
        Image::from_fn(size, |x, y| if at.contains(&(x, y)) { RED } else { Rgba::CLEAR }).unwrap()
    }

    #[test]
    fn bounds_enclose_what_shows() {
        let image = dots(Size::new(9, 7), &[(4, 1), (2, 3), (6, 4)]);
        assert_eq!(image.bounds(), Some(Rect { x: 2, y: 1, width: 5, height: 4 }));
        assert_eq!(dots(Size::new(3, 3), &[]).bounds(), None);
    }

    #[test]
    fn cropping_may_reach_outside() {
        let image = dots(Size::new(3, 3), &[(0, 0), (2, 2)]);
        let crop =
            |x, y| image.cropped(Rect { x, y, width: 2, height: 2 }, &Budget::default()).unwrap();
        assert_eq!(crop(-1, -1), dots(Size::new(2, 2), &[(1, 1)]));
        assert_eq!(crop(2, 1), dots(Size::new(2, 2), &[(0, 1)]));
        assert_eq!(crop(i32::MIN, i32::MAX), dots(Size::new(2, 2), &[]));
    }

    #[test]
    fn enlarging_repeats_pixels() {
        let large =
            dots(Size::new(2, 1), &[(1, 0)]).enlarged(Size::new(2, 2), &Budget::default()).unwrap();
        assert_eq!(large, dots(Size::new(4, 2), &[(2, 0), (3, 0), (2, 1), (3, 1)]));
    }
}
