//! Godot's way of laying one image over another.
