//! Packs rectangles onto as few and as small pages as it can find, always in the same way.
//!
//! MaxRects slows down with every rectangle that a bin holds. So a crowded page is cut into bands,
//! each a bin as tall as the tallest rectangle left, and only the last few share one open bin.

use std::cmp::Reverse;

use binpack2d::Dimension;
use binpack2d::maxrects::{Heuristic, MaxRectsBin};

use super::{Point, Rect, Size};
use crate::error::{Error, Result};

/// The most rectangles that are offered to one bin as tall as the rest of the page.
const OPEN_BIN_ITEMS: usize = 160;

/// Keeps every sum of two lengths within the `i32` that the bins count in.
const LONGEST_SIDE: u32 = 1 << 29;

/// What a page has to be like.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rules {
    /// The largest page, border included.
    pub max_size: Size,
    /// Free pixels between neighbours.
    pub padding: u32,
    /// Free pixels along the edges of a page.
    pub border: u32,
    /// Both sides of each page are powers of two.
    pub power_of_two: bool,
}

/// Where one rectangle went.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Spot {
    pub page: usize,
    /// Its top left corner on that page.
    pub at: Point,
}

#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub(crate) struct Packing {
    pub pages: Vec<Size>,
    /// One for each rectangle, in the order given.
    pub spots: Vec<Spot>,
}

impl Rules {
    /// Pages of up to `max_size`, with no space around anything.
    pub fn within(max_size: Size) -> Self {
        Self { max_size, padding: 0, border: 0, power_of_two: false }
    }

    /// The size of the largest page inside its border.
    pub fn room(&self) -> Size {
        let inside = |side: u32| {
            let side = side.clamp(1, LONGEST_SIDE);
            let side = if self.power_of_two { 1 << side.ilog2() } else { side };
            side.saturating_sub(self.border.saturating_mul(2))
        };
        Size::new(inside(self.max_size.width), inside(self.max_size.height))
    }

    /// Fails if `size` is too large even for a page of its own.
    pub fn check_fits(&self, size: Size) -> Result<()> {
        let room = self.room();
        if size.width <= room.width && size.height <= room.height {
            return Ok(());
        }
        Err(Error::request(format!("needs {size} pixels, but a page has room for {room}")))
    }

    /// The size of a page around `content`, which fits the [room](Self::room).
    pub fn page_around(&self, content: Size) -> Size {
        let outside = |side: u32| {
            let side = side + 2 * self.border;
            if self.power_of_two { side.next_power_of_two() } else { side }
        };
        Size::new(outside(content.width), outside(content.height))
    }

    /// The padding, which cannot matter beyond the length of a page.
    pub fn gap(&self) -> u32 {
        self.padding.min(LONGEST_SIDE)
    }

    /// Each rectangle owns the gap to its right and below, and so does the room as a whole.
    fn padded(&self, size: Size) -> Size {
        Size::new(size.width + self.gap(), size.height + self.gap())
    }
}

/// Places every rectangle, unrotated. One without area is given a pixel.
pub(crate) fn pack(sizes: &[Size], rules: &Rules) -> Result<Packing> {
    let item = |(index, size): (usize, &Size)| {
        let size = Size::new(size.width.max(1), size.height.max(1));
        rules.check_fits(size).map(|()| Item { index, size: rules.padded(size) })
    };
    let mut items = sizes.iter().enumerate().map(item).collect::<Result<Vec<_>>>()?;
    items.sort_by_key(|item| Reverse((item.size.height, item.size.width)));

    let mut packing = Packing { pages: Vec::new(), spots: vec![Spot::default(); sizes.len()] };
    let corner = Point::new(rules.border as i32, rules.border as i32);
    while !items.is_empty() {
        let page = smallest_page(&items, rules)
            .unwrap_or_else(|| Page::filled(&items, rules.padded(rules.room())));
        for &(index, at) in &page.placed {
            packing.spots[index] = Spot { page: packing.pages.len(), at: at.plus(corner) };
        }
        packing.pages.push(page.size(rules));
        items = page.left_over;
    }
    Ok(packing)
}

/// The best of the pages tried that hold all of `items`, if any does.
fn smallest_page(items: &[Item], rules: &Rules) -> Option<Page> {
    let room = rules.padded(rules.room());
    let area = items.iter().fold(0, |sum: u64, item| sum.saturating_add(item.size.area()));
    if area > room.area() {
        return None;
    }
    let mut by_width = items.to_vec();
    by_width.sort_by_key(|item| Reverse(item.size.width));
    let widest = by_width.first()?.size.width;
    // Bands rely on the tallest coming first; an open bin takes any order.
    let orders = if items.len() > OPEN_BIN_ITEMS { &[items][..] } else { &[items, &by_width] };

    let best_of = |widths: &[u32]| {
        let rooms = widths.iter().map(|&width| Size::new(width, room.height));
        rooms
            .flat_map(|room| orders.iter().map(move |items| Page::filled(items, room)))
            .filter(|page| page.left_over.is_empty())
            .min_by_key(|page| {
                let size = page.size(rules);
                (size.area(), size.width.max(size.height), size.height)
            })
    };
    best_of(&widths_to_try(area, widest, items.len(), rules)).or_else(|| best_of(&[room.width]))
}

/// Padded widths that give a page not far from square, since GPUs limit the longer side.
fn widths_to_try(area: u64, widest: u32, count: usize, rules: &Rules) -> Vec<u32> {
    let room = rules.padded(rules.room());
    // Where the height is limited, the page has to be wider than a square.
    let square = area.isqrt().max(area.div_ceil(room.height.into()));
    // The more rectangles there are, the less the width matters and the more a try costs.
    let step = (count / 100).clamp(2, 20);
    let width_at = |percent: u64| {
        let width = (square * percent).div_ceil(100).clamp(widest.into(), room.width.into()) as u32;
        let page = rules.page_around(Size::new(width - rules.gap(), 1));
        page.width - 2 * rules.border + rules.gap()
    };
    let mut widths: Vec<u32> = (80..=150).step_by(step).map(width_at).collect();
    widths.dedup();
    widths
}

/// A rectangle with its padding, and its position in the caller's list.
#[derive(Debug, Clone, Copy)]
struct Item {
    index: usize,
    size: Size,
}

/// One attempt at a page.
struct Page {
    placed: Vec<(usize, Point)>,
    left_over: Vec<Item>,
    /// Around all that is placed, padding included.
    extent: Rect,
}

impl Page {
    /// Puts as many of `items` as will go into `room`.
    fn filled(items: &[Item], room: Size) -> Self {
        let mut page =
            Self { placed: Vec::new(), left_over: items.to_vec(), extent: Rect::default() };
        loop {
            let rest = room.height - page.extent.height;
            let mut heights = page.left_over.iter().map(|item| item.size.height);
            let Some(tallest) = heights.find(|&height| height <= rest) else { return page };
            let height = if page.left_over.len() > OPEN_BIN_ITEMS { tallest } else { rest };
            page.add_band(Size::new(room.width, height));
        }
    }

    /// Fills a bin below all that is placed so far.
    fn add_band(&mut self, size: Size) {
        let top = self.extent.height as i32;
        let mut bin = MaxRectsBin::new(size.width as i32, size.height as i32);
        let mut free = size.area();
        let mut refused = None;
        self.left_over.retain(|item| {
            if item.size.area() > free || refused == Some(item.size) {
                return true;
            }
            let wanted = Dimension::with_id(0, item.size.width as i32, item.size.height as i32, 0);
            let Some(found) = bin.insert(&wanted, Heuristic::BottomLeftRule) else {
                refused = Some(item.size);
                return true;
            };
            let at = Point::new(found.x(), top + found.y());
            free -= item.size.area();
            self.placed.push((item.index, at));
            self.extent = self.extent.union(Rect::new(at, item.size));
            false
        });
    }

    fn size(&self, rules: &Rules) -> Size {
        let Rect { width, height, .. } = self.extent;
        rules.page_around(Size::new(width - rules.gap(), height - rules.gap()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LARGE: Size = Size::new(16_384, 16_384);

    fn mixed(count: usize, seed: u64) -> Vec<Size> {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut size = |_| {
            let canvas = [16, 16, 32, 32, 48, 64, 128][random.usize(..7)];
            Size::new(random.u32(3..=canvas), random.u32(3..=canvas))
        };
        (0..count).map(&mut size).collect()
    }

    /// Packs, and checks that everything keeps its distance.
    fn checked(sizes: &[Size], rules: &Rules) -> Packing {
        let packing = pack(sizes, rules).unwrap();
        let rect = |n: usize| Rect::new(packing.spots[n].at, rules.padded(sizes[n]));
        for (n, spot) in packing.spots.iter().enumerate() {
            let page = packing.pages[spot.page];
            assert!(page.width <= rules.max_size.width && page.height <= rules.max_size.height);
            assert!(spot.at.x.min(spot.at.y) >= rules.border as i32);
            assert!(spot.at.x as u32 + sizes[n].width + rules.border <= page.width);
            assert!(spot.at.y as u32 + sizes[n].height + rules.border <= page.height);
            let mut earlier = (0..n).filter(|&other| packing.spots[other].page == spot.page);
            assert!(earlier.all(|other| rect(n).intersection(rect(other)).is_none()));
        }
        packing
    }

    #[test]
    fn mixed_rectangles_fill_nine_tenths_of_their_page() {
        for count in [100, 200, 1000, 10_000] {
            let sizes = mixed(count, 1);
            let pages = checked(&sizes, &Rules::within(LARGE)).pages;
            let used: u64 = sizes.iter().map(|size| size.area()).sum();
            assert_eq!(pages.len(), 1);
            assert!(used * 10 >= pages[0].area() * 9, "{count}: {used} of {}", pages[0]);
        }
    }

    #[test]
    fn equal_rectangles_make_a_full_grid_in_their_order() {
        let packing = checked(&[Size::new(8, 8); 12], &Rules::within(LARGE));
        assert_eq!(packing.pages, [Size::new(32, 24)]);
        assert_eq!(packing.spots[5].at, Point::new(8, 8));
    }

    #[test]
    fn what_does_not_fit_goes_on_further_pages() {
        for seed in 0..12 {
            let rules = Rules {
                max_size: Size::new(300, 270),
                padding: seed as u32 % 4,
                border: seed as u32 % 3,
                power_of_two: seed % 2 == 1,
            };
            let pages = checked(&mixed(250, seed), &rules).pages;
            assert!(pages.len() > 1);
            let even = |page: &Size| page.width.is_power_of_two() && page.height.is_power_of_two();
            assert!(!rules.power_of_two || pages.iter().all(even));
        }
    }

    #[test]
    fn a_rectangle_larger_than_a_page_is_refused() {
        let rules = Rules { border: 1, padding: u32::MAX, ..Rules::within(Size::new(10, 10)) };
        assert_eq!(pack(&[Size::new(8, 8); 2], &rules).unwrap().pages, [Size::new(10, 10); 2]);
        let error = pack(&[Size::new(9, 2)], &rules).unwrap_err();
        assert_eq!(error.to_string(), "needs 9x2 pixels, but a page has room for 8x8");
    }
}
