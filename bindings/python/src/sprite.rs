//! Opening files, and drawing them.

use std::collections::HashMap;
use std::path::PathBuf;

use pixferry::{Image, Place, Selection, Sprite, Warning};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::failure::{Failure, Result};
use crate::memory::Memory;
use crate::work::detached;

#[pyclass(frozen, from_py_object, module = "pixferry._native")]
#[derive(Clone)]
pub struct Project {
    pub inner: pixferry::Project,
    /// Whether its path and its dependencies are real files, which an output could replace.
    pub is_on_disk: bool,
}

#[pyfunction]
pub fn open_path(py: Python<'_>, path: PathBuf, options: &str) -> Result<Project> {
    detached(py, || {
        let inner = pixferry::Project::open(path, &serde_json::from_str(options)?)?;
        Ok(Project { inner, is_on_disk: true })
    })
}

#[pyfunction]
pub fn open_bytes(
    py: Python<'_>,
    content: PyBackedBytes,
    name: Option<PathBuf>,
    companions: HashMap<PathBuf, PyBackedBytes>,
    options: &str,
) -> Result<Project> {
    detached(py, || {
        let options = serde_json::from_str(options)?;
        let inner = match name {
            None => pixferry::Project::from_bytes(&*content, &options)?,
            Some(name) => {
                let files = companions.iter().chain([(&name, &content)]);
                let files = files.map(|(path, bytes)| (path, bytes.to_vec()));
                pixferry::Project::from_files(&name, files, &options)?
            }
        };
        Ok(Project { inner, is_on_disk: false })
    })
}

#[pymethods]
impl Project {
    /// What `pixferry info --json` prints.
    fn info(&self) -> Result<String> {
        Ok(serde_json::to_string(&self.inner.info())?)
    }

    fn frame_count(&self) -> usize {
        self.inner.outline().frame_count()
    }

    /// What was odd about the file, and which options had no effect.
    fn warnings(&self) -> Vec<String> {
        let idle = self.inner.idle_options();
        self.inner.outline().warnings.iter().chain(&idle).map(Warning::to_string).collect()
    }

    /// A frame, and the options that had no effect on it.
    fn draw(
        &self,
        py: Python<'_>,
        frame: usize,
        options: Option<&str>,
    ) -> Result<(Memory, Vec<String>)> {
        let (image, warnings) = detached(py, || match options {
            None => Ok((self.inner.draw(frame)?, Vec::new())),
            Some(options) => self.draw_part(frame, serde_json::from_str(options)?),
        })?;
        Ok((Memory::of_image(image), warnings))
    }
}

impl Project {
    fn draw_part(&self, frame: usize, mut selection: Selection) -> Result<(Image, Vec<String>)> {
        selection.frames = Some(frame..=frame);
        let clips = self.inner.select(&selection)?;
        let count: usize = clips.iter().map(|clip| clip.outline().frame_count()).sum();
        let Some(clip) = clips.first().filter(|_| count == 1) else {
            let message = format!("draw() gives one picture, but these options choose {count}");
            return Err(Failure::request(message));
        };
        let warnings = clip.outline().warnings.iter();
        let idle = warnings.filter(|warning| matches!(warning.place, Place::Option(_)));
        Ok((clip.draw(0)?, idle.map(Warning::to_string).collect()))
    }

    /// The files that it was read from.
    pub fn sources(&self) -> Vec<PathBuf> {
        let path = self.inner.path().map(PathBuf::from);
        path.into_iter().chain(self.inner.dependencies()).filter(|_| self.is_on_disk).collect()
    }
}
