//! Running the library without the interpreter's lock, in this process or in a fork of it.

use std::process;
use std::sync::{Mutex, OnceLock, PoisonError};

use pyo3::Python;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::failure::{Failure, Result};

static FIRST_PROCESS: OnceLock<u32> = OnceLock::new();

/// A pool and the process that made it. It is never dropped, as that would wake threads that a fork lacks.
static FORK_POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);

pub fn note_first_process() {
    FIRST_PROCESS.get_or_init(process::id);
}

/// Lets other Python threads run meanwhile.
pub fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    // A fork, as `multiprocessing` makes, inherits rayon's usual pool without its threads, and would wait for ever.
    if FIRST_PROCESS.get() == Some(&process::id()) {
        return py.detach(work);
    }
    let pool = fork_pool()?;
    py.detach(|| pool.install(work))
}

fn fork_pool() -> Result<&'static ThreadPool> {
    let mut known = FORK_POOL.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, pool)) = known.filter(|&(owner, _)| owner == process::id()) {
        return Ok(pool);
    }
    // As much stack as a main thread has, which the limit on nesting counts on.
    let pool = ThreadPoolBuilder::new().stack_size(8 << 20).build();
    let pool = pool.map_err(|cause| Failure::request(format!("cannot start threads: {cause}")))?;
    let pool = &*Box::leak(Box::new(pool));
    *known = Some((process::id(), pool));
    Ok(pool)
}
