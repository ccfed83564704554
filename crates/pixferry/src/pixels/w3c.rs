//! The blend functions of W3C Compositing and Blending.
