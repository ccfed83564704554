//! Runs pixel loops with the best instructions that the processor has.

use fearless_simd::{Level, Simd, SimdMask};

/// Compiles an expression once for each SIMD level and runs the best. Whatever it calls must be
/// `#[inline(always)]` to gain from that. Use it around a whole image, not around each row.
///
/// `vectorised!(simd => ...)` also names the level's token, for explicit vectors.
///
/// x86-64 gets AVX2 and its SSE2 baseline only: each further level would add much to the build time.
macro_rules! vectorised {
    ($simd:ident => $work:expr) => {{
        let level = $crate::pixels::simd::level();
        cfg_select! {
            target_arch = "x86_64" => match (level.as_avx2(), level.as_sse2()) {
                (Some($simd), _) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
                (_, Some($simd)) => fearless_simd::Simd::vectorize($simd, #[inline(always)] || $work),
                (None, None) => unreachable!("every x86-64 processor has SSE2"),
            },
            _ => fearless_simd::dispatch!(level, $simd => $work),
        }
    }};
    ($work:expr) => {
        $crate::pixels::simd::vectorised!(_simd => $work)
    };
}
pub(crate) use vectorised;

/// Whether every lane is set. For WebAssembly, LLVM 22 crashes on `all_true` of a comparison with zero.
#[inline(always)]
pub(crate) fn all<S: Simd, M: SimdMask<S>>(mask: M) -> bool {
    if cfg!(target_family = "wasm") {
        mask.to_bitmask() == u64::MAX >> (64 - M::LEN)
    } else {
        mask.all_true()
    }
}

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

/// Runs a test once at each level that is compiled and that this machine has.
#[cfg(test)]
pub(crate) fn at_every_level(mut test: impl FnMut()) {
    for level in [Level::baseline(), Level::new()] {
        FORCED.set(Some(level));
        test();
    }
    FORCED.set(None);
}
