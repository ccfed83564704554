//! A cache that forgets what was used longest ago.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use anyhow::Result;

use crate::lock;

pub struct Recent<T> {
    /// The newest is first, and stays whatever it weighs.
    kept: Mutex<VecDeque<(String, Arc<T>)>>,
    capacity: usize,
    weight: fn(&T) -> usize,
}

impl<T> Recent<T> {
    pub fn counted(capacity: usize) -> Self {
        Self::weighed(capacity, |_| 1)
    }

    pub fn weighed(capacity: usize, weight: fn(&T) -> usize) -> Self {
        Self { kept: Mutex::default(), capacity, weight }
    }

    /// No lock is held during `make`, so a slow one holds up no other request.
    pub fn get_or_make(&self, name: String, make: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let found = lock(&self.kept).iter().find(|(own, _)| *own == name).map(|(_, it)| it.clone());
        let value = found.map_or_else(|| make().map(Arc::new), Ok)?;
        let (mut kept, mut total) = (lock(&self.kept), (self.weight)(&value));
        kept.retain(|(own, other)| {
            *own != name && {
                total = total.saturating_add((self.weight)(other));
                total <= self.capacity
            }
        });
        kept.push_front((name, value.clone()));
        Ok(value)
    }

    pub fn clear(&self) {
        lock(&self.kept).clear();
    }
}
