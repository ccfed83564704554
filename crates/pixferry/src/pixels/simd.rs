//! Runs pixel loops with the widest instructions that the processor has.

use fearless_simd::Level;

/// Compiles an expression once for each SIMD level and runs the best. Whatever it calls must be
/// `#[inline(always)]` to gain from that. Use it around a whole image, not around each row.
///
/// `vectorised!(simd => ...)` also names the level's token, for explicit vectors.
macro_rules! vectorised {
    ($simd:ident => $work:expr) => {
        fearless_simd::dispatch!($crate::pixels::simd::level(), $simd => $work)
    };
    ($work:expr) => {
        fearless_simd::dispatch!($crate::pixels::simd::level(), _simd => $work)
    };
}
pub(crate) use vectorised;

pub(crate) fn level() -> Level {
    #[cfg(test)]
    if let Some(level) = FORCED.get() {
        return level;
    }
    Level::new()
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) };
}

/// Runs a test once at each level that this machine has.
#[cfg(test)]
pub(crate) fn at_every_level(mut test: impl FnMut()) {
    let best = Level::new();
    let levels = cfg_select! {
        any(target_arch = "x86", target_arch = "x86_64") => [
            best.as_sse2().map(Level::Sse2),
            best.as_sse4_2().map(Level::Sse4_2),
            best.as_avx2().map(Level::Avx2),
            best.as_avx512().map(Level::Avx512),
        ],
        _ => [Some(Level::baseline()), Some(best)],
    };
    for level in levels.into_iter().flatten() {
        FORCED.set(Some(level));
        test();
    }
    FORCED.set(None);
}
