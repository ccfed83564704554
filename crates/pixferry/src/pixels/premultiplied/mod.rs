//! Premultiplied colour and its kernels.
