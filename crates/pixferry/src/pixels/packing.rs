//! Packing rectangles into pages.
