//! Real files against their expected pixels. The corpus is other people's work and is not in this
//! repository: set `PIXFERRY_CORPUS` to its folder. Without it these tests show as ignored.

#![cfg_attr(not(feature = "all-formats"), allow(dead_code))]

#[cfg(feature = "aseprite")]
mod aseprite;
mod case;
#[cfg(feature = "kpix")]
mod kpix;
#[cfg(feature = "all-formats")]
mod pairs;
#[cfg(feature = "pixbin")]
mod pixbin;
#[cfg(feature = "pixelorama")]
mod pixelorama;
#[cfg(feature = "pixquare")]
mod pixquare;
#[cfg(feature = "quad")]
mod quad;
#[cfg(all(feature = "aseprite", feature = "sheet"))]
mod sheet;

fn main() {
    let suites: &[fn() -> Vec<libtest_mimic::Trial>] = &[
        #[cfg(feature = "aseprite")]
        aseprite::trials,
        #[cfg(feature = "kpix")]
        kpix::trials,
        #[cfg(feature = "pixbin")]
        pixbin::trials,
        #[cfg(feature = "pixelorama")]
        pixelorama::trials,
        #[cfg(feature = "pixquare")]
        pixquare::trials,
        #[cfg(feature = "quad")]
        quad::trials,
        #[cfg(all(feature = "aseprite", feature = "sheet"))]
        sheet::trials,
        #[cfg(feature = "all-formats")]
        pairs::trials,
    ];
    let trials = suites.iter().flat_map(|suite| suite()).collect();
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit();
}
