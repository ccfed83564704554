//! Conversions, sheets and comparisons, written by the same rules as the command's.

use std::path::PathBuf;

use pixferry::saving::{self, Originals, Overwrite};
use pixferry::{Format, Output, Report};
use pyo3::prelude::*;

use crate::failure::{Failure, Result};
use crate::memory::Memory;
use crate::sprite::Project;
use crate::work::detached;

/// The command's flags that decide whether files are written.
#[derive(Clone, Copy, FromPyObject)]
pub struct Delivery {
    strict: bool,
    dry_run: bool,
    force: bool,
}

/// The report as JSON, the outputs with their bytes if they were not written, and the copies of replaced projects.
type Outcome = (String, Vec<(PathBuf, Option<Vec<u8>>)>, Vec<PathBuf>);

#[pyfunction]
pub fn convert(
    py: Python<'_>,
    project: Project,
    output: PathBuf,
    options: &str,
    delivery: Delivery,
) -> Result<Outcome> {
    detached(py, || {
        let options: pixferry::convert::Options = serde_json::from_str(options)?;
        let conversion = pixferry::convert::convert(&project.inner, &output, &options)?;
        if !delivery.force && !delivery.dry_run {
            let originals = Originals::new(&project.sources());
            conversion.outputs.iter().try_for_each(|output| originals.protect(&output.path))?;
            saving::spare_other_formats(&output, options.format.or(Format::from_path(&output)))?;
        }
        delivery.deliver(&conversion.report(), conversion.outputs)
    })
}

#[pyfunction]
pub fn sheet(
    py: Python<'_>,
    projects: Vec<Project>,
    output: PathBuf,
    options: &str,
    delivery: Delivery,
) -> Result<Outcome> {
    detached(py, || {
        let inner: Vec<_> = projects.iter().map(|project| project.inner.clone()).collect();
        let sheet = pixferry::sheet::sheet(&inner, &output, &serde_json::from_str(options)?)?;
        let sources: Vec<PathBuf> = projects.iter().flat_map(Project::sources).collect();
        let originals = Originals::new(&sources);
        for Output { path, .. } in sheet.outputs.iter().filter(|_| !delivery.dry_run) {
            if originals.contains(path) {
                let fault = "the sheet would replace this input; write it elsewhere";
                return Err(Failure::request(format!("{}: {fault}", path.display())));
            }
            saving::spare_projects(path)?;
        }
        delivery.deliver(&sheet.report(), sheet.outputs)
    })
}

impl Delivery {
    fn deliver(self, report: &Report, outputs: Vec<Output>) -> Result<Outcome> {
        let described = serde_json::to_string(report)?;
        if self.strict && !report.losses.is_empty() {
            return Ok((described, Vec::new(), Vec::new()));
        }
        let overwrite = Overwrite { force: self.force, only_copies: false };
        let kept =
            if self.dry_run { Vec::new() } else { saving::save(&outputs, overwrite, |_| false)? };
        let listed = |output: Output| (output.path, self.dry_run.then_some(output.bytes));
        let copies = kept.into_iter().map(|kept| kept.copy).collect();
        Ok((described, outputs.into_iter().map(listed).collect(), copies))
    }
}

#[pyclass(frozen, module = "pixferry._native")]
pub struct Diff(pixferry::diff::Diff);

#[pyfunction]
pub fn diff(py: Python<'_>, before: Project, after: Project) -> Result<Diff> {
    detached(py, || Ok(Diff(pixferry::diff::diff(&before.inner, &after.inner)?)))
}

#[pymethods]
impl Diff {
    /// What `pixferry diff --json` prints.
    fn report(&self) -> Result<String> {
        Ok(serde_json::to_string(&self.0)?)
    }

    fn draw(&self, py: Python<'_>) -> Result<Memory> {
        detached(py, || Ok(Memory::of_image(self.0.to_image()?)))
    }
}
