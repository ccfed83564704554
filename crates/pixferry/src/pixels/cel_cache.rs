//! Lets frames that share a cel decode it once, in memory that does not grow with the frame count.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use crate::error::Result;

/// The most that one file keeps decoded for later frames.
const CAPACITY: u64 = 32 << 20;

/// Holds each shared cel from its first use to its last.
#[derive(Debug)]
pub(crate) struct CelCache<T> {
    slots: Vec<Slot<T>>,
    held: AtomicU64,
}

#[derive(Debug)]
struct Slot<T> {
    uses: usize,
    kept: Mutex<Option<Kept<T>>>,
}

#[derive(Debug)]
struct Kept<T> {
    cel: Arc<T>,
    uses_left: usize,
}

impl<T> CelCache<T> {
    /// `uses` gives, for each cel, how often drawing every frame once asks for it.
    pub fn new(uses: impl IntoIterator<Item = usize>) -> Self {
        let slots = uses.into_iter().map(|uses| Slot { uses, kept: Mutex::new(None) }).collect();
        Self { slots, held: AtomicU64::new(0) }
    }

    /// The cel numbered `index`, which takes `bytes` when decoded. `decode` must not use this cache or threads.
    pub fn get(
        &self,
        index: usize,
        bytes: u64,
        decode: impl FnOnce() -> Result<T>,
    ) -> Result<Arc<T>> {
        let Some(slot) = self.slots.get(index).filter(|slot| slot.uses > 1) else {
            return decode().map(Arc::new);
        };
        // The lock is held while decoding, so that another thread waits rather than decoding it too.
        let mut kept = slot.kept.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(Kept { cel, uses_left }) = kept.as_mut() {
            let cel = Arc::clone(cel);
            *uses_left -= 1;
            if *uses_left == 0 {
                *kept = None;
                self.held.fetch_sub(bytes, Ordering::Relaxed);
            }
            return Ok(cel);
        }
        let cel = Arc::new(decode()?);
        let add =
            |held: u64| (held == 0 || held.saturating_add(bytes) <= CAPACITY).then(|| held + bytes);
        if self.held.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add).is_ok() {
            *kept = Some(Kept { cel: Arc::clone(&cel), uses_left: slot.uses - 1 });
        }
        Ok(cel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shared_cel_is_decoded_once_and_freed_after_its_last_use() {
        let cache = CelCache::new([3]);
        let uses: Vec<_> =
            (0..3).map(|attempt| cache.get(0, 10, || Ok(attempt)).unwrap()).collect();
        assert!(uses.iter().all(|cel| **cel == 0));
        assert_eq!(Arc::strong_count(&uses[0]), 3);
        assert_eq!(cache.held.into_inner(), 0);
    }
}
