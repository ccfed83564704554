//! Pixquare files: every expected frame, and the same bytes when written back.

use std::fs;

use libtest_mimic::Trial;
use pixferry::formats::pixquare;
use pixferry::{Format, Limits};

use crate::case::{self, Case, Outcome, same, same_bytes};

const CASES: usize = 58;

pub fn trials() -> Vec<Trial> {
    let mut trials = case::trials("pixquare", "render", CASES, render);
    trials.extend(case::trials("pixquare", "rewrite", CASES, rewrite));
    trials
}

fn render(case: &Case) -> Outcome {
    // From memory, so that the name cannot help to recognise it.
    let project = pixferry::Project::from_bytes(fs::read(case.path())?, &Default::default())?;
    same("format", project.format(), Some(Format::Pixquare))?;
    project.check()?;
    case.check_sprite(&project)
}

fn rewrite(case: &Case) -> Outcome {
    let bytes = fs::read(case.path())?;
    same_bytes(&pixquare::write(&pixquare::read(&bytes, &Limits::default())?)?, &bytes)
}
