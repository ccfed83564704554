//! Sprite sheets and the data that engines load with them.
