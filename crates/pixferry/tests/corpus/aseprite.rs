//! Aseprite files against the editor's exports, and against their own bytes.

use std::fs;

use libtest_mimic::Trial;
use pixferry::Limits;
use pixferry::formats::aseprite;

use crate::case::{self, Case, Outcome};

const CASES: usize = 131;

pub fn trials() -> Vec<Trial> {
    let mut trials = case::trials("aseprite", "render", CASES, render);
    trials.extend(case::trials("aseprite", "rewrite", CASES, rewrite));
    trials
}

fn render(case: &Case) -> Outcome {
    let project = pixferry::open(case.path())?;
    project.check()?;
    case.check_sprite(&project)
}

fn rewrite(case: &Case) -> Outcome {
    let bytes = fs::read(case.path())?;
    case::same_bytes(&aseprite::write(&aseprite::read(&bytes, &Limits::default())?)?, &bytes)
}
