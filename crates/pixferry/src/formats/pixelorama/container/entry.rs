//! The names of a ZIP's entries. Frames and layers count from 1 in them, and all else from 0.

pub const MANIFEST: &str = "data.json";
pub const MIMETYPE: &str = "mimetype";
pub const TILE_MASK: &str = "image_data/tile_map";

pub fn cel(frame: usize, layer: usize) -> String {
    format!("image_data/frames/{}/layer_{}", frame + 1, layer + 1)
}

pub fn is_cel(name: &str) -> bool {
    name.starts_with("image_data/frames/") && name.contains("/layer_")
}

pub fn indices(frame: usize, layer: usize) -> String {
    format!("image_data/frames/{}/indices_layer_{}", frame + 1, layer + 1)
}

pub fn final_image(frame: usize) -> String {
    format!("image_data/final_images/{}", frame + 1)
}

pub fn brush(number: usize) -> String {
    format!("image_data/brushes/brush_{number}")
}

pub fn tile(tileset: usize, tile: usize) -> String {
    format!("tilesets/{tileset}/{tile}")
}
