//! Cutting one picture into frames.

use std::sync::Arc;
use std::time::Duration;

use super::patch::{Film, Patch};
use super::player::Player;
use super::sheet_data::SheetData;
use crate::document::CelImage;
use crate::document::loss::{Place, Warning};
use crate::error::{Error, Result};
use crate::limits::Budget;
use crate::pixels::{Image, Point, Rect, Size};

/// Where one frame lies on the sheet and on the canvas.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cell {
    pub on_sheet: Rect,
    /// The sheet holds it turned a quarter clockwise.
    pub rotated: bool,
    pub on_canvas: Point,
    pub duration: Option<Duration>,
}

pub(super) fn cut_by_data(mut film: Film, data: SheetData, budget: &Budget) -> Result<Film> {
    let sheet = picture(&mut film, budget)?;
    let SheetData { size, cells, tags, slices, warnings } = data;
    film.warnings.extend(warnings);
    let patches = cells.into_iter().map(|cell| cell.patch(&sheet, budget)).collect();
    Ok(Film { size, patches, plays: 0, tags, slices, ..film })
}

pub(super) fn cut_by_grid(mut film: Film, size: Size, budget: &Budget) -> Result<Film> {
    if size.area() == 0 || size.width > film.size.width || size.height > film.size.height {
        let message = format!("a grid of {size} has no cell in an image of {}", film.size);
        return Err(Error::request(message));
    }
    let (columns, rows) = (film.size.width / size.width, film.size.height / size.height);
    budget.check_frames(Size::new(columns, rows).area())?;
    let sheet = picture(&mut film, budget)?;

    let used = Size::new(columns * size.width, rows * size.height);
    if sheet.bounds().is_some_and(|shown| shown.intersection(used.into()) != Some(shown)) {
        let message = format!("a grid of {size} covers only {used} of the {} image", film.size);
        film.warnings.push(Warning::undrawn(Place::Sprite, message));
    }

    let cell = |column: u32, row: u32| {
        let corner = Point::new((column * size.width) as i32, (row * size.height) as i32);
        Cell { on_sheet: Rect::new(corner, size), ..Cell::default() }
    };
    let mut cells: Vec<Cell> =
        (0..rows).flat_map(|row| (0..columns).map(move |column| cell(column, row))).collect();
    // Empty cells that end the last of several rows only fill up the rectangle.
    let fillers = if rows > 1 { columns - 1 } else { 0 };
    for column in (columns - fillers..columns).rev() {
        if cell(column, rows - 1).cut(&sheet, budget)?.bounds().is_some() {
            break;
        }
        cells.pop();
    }
    let patches = cells.into_iter().map(|cell| cell.patch(&sheet, budget)).collect();
    Ok(Film { size, patches, plays: 0, ..film })
}

/// Takes the film's only frame.
fn picture(film: &mut Film, budget: &Budget) -> Result<Arc<Image>> {
    match film.patches.len() {
        1 => {
            Player::new(film.size, std::mem::take(&mut film.patches), budget)?.draw(0).map(Arc::new)
        }
        frames => {
            Err(Error::request(format!("a sheet is one picture, but this has {frames} frames")))
        }
    }
}

impl Cell {
    fn size(self) -> Size {
        let Size { width, height } = self.on_sheet.size();
        if self.rotated { Size::new(height, width) } else { Size::new(width, height) }
    }

    fn cut(self, sheet: &Image, budget: &Budget) -> Result<Image> {
        let stored = sheet.cropped(self.on_sheet, budget)?;
        if !self.rotated {
            return Ok(stored);
        }
        let mut upright = Image::blank(self.size(), budget)?;
        for (column, row) in (0..stored.width() as usize).rev().zip(upright.rows_mut()) {
            row.iter_mut().zip(stored.rows()).for_each(|(pixel, from)| *pixel = from[column]);
        }
        Ok(upright)
    }

    fn patch(self, sheet: &Arc<Image>, budget: &Budget) -> Patch {
        let (sheet, budget) = (Arc::clone(sheet), budget.clone());
        let image = CelImage::lazy(self.size(), move || Ok(self.cut(&sheet, &budget)?.into()));
        Patch { at: self.on_canvas, duration: self.duration, ..Patch::still(image) }
    }
}
