//! Converting one file.

use std::sync::Arc;

use anyhow::{Context, Result};
use pixferry::convert::{self, Conversion, Keep};
use pixferry::{Format, Output, Project, Report};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::targets::Group;
use crate::{Options, Source, Viewer, left_out, source};

/// One file's conversion.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Job {
    pub(crate) source: Source,
    pub(crate) options: Options,
    /// The template for the outputs' paths, without the extension.
    pub(crate) stem: String,
    /// What `{dir}` stands for there.
    pub(crate) dir: String,
}

impl Job {
    /// The outputs are named after the file.
    pub fn new(source: Source, options: Options) -> Self {
        Self { source, options, stem: "{name}".into(), dir: String::new() }
    }

    pub(crate) fn settings(&self) -> Result<(Format, convert::Options)> {
        let mut options: convert::Options = source::settings(&self.options)?;
        options.selection.visibility = self.source.visibility();
        Ok((options.format.context("no format was chosen")?, options))
    }

    pub(crate) fn template(&self, format: Format) -> String {
        format!("{}.{}", self.stem, format.extension())
    }
}

impl Viewer {
    /// Makes the files in memory.
    pub fn convert(&self, job: &Job) -> Result<Arc<Conversion>> {
        self.conversions.get_or_make(self.cache_key(job, [&job.source])?, || {
            let (format, options) = job.settings()?;
            Ok(convert::convert(&self.input(job)?, job.template(format), &options)?)
        })
    }

    pub(crate) fn input(&self, job: &Job) -> Result<Project> {
        Ok(self.project(&job.source)?.with_dir(&job.dir))
    }

    pub(crate) fn report(&self, job: &Job) -> Result<Value> {
        let ((format, options), conversion) = (job.settings()?, self.convert(job)?);
        let left_out = left_out::sentences(
            &job.source,
            &self.input(job)?,
            &options.selection,
            Group::of(format),
        );
        let mut report = describe(&conversion.report(), &conversion.outputs, left_out)?;
        report["key"] = job.source.key.as_str().into();
        report["keepLookHelps"] =
            (options.keep == Keep::Layers && self.keep_look_helps(job, &conversion)).into();
        Ok(report)
    }

    fn keep_look_helps(&self, job: &Job, plain: &Conversion) -> bool {
        plain.picture.filter(|change| !change.is_none()).is_some_and(|change| {
            let mut job = job.clone();
            job.options.insert("keep".into(), "look".into());
            self.convert(&job).is_ok_and(|tried| tried.picture.is_some_and(|left| left < change))
        })
    }
}

/// The library's report, with the outputs' lengths and what was not chosen.
pub(crate) fn describe(
    report: &Report,
    outputs: &[Output],
    left_out: Vec<String>,
) -> Result<Value> {
    let output = |output: &Output| json!({"name": name_of(output), "bytes": output.bytes.len()});
    let mut described = serde_json::to_value(report)?;
    described["outputs"] = outputs.iter().map(output).collect();
    described["leftOut"] = left_out.into();
    Ok(described)
}

/// The path with `/` between its parts, on any system.
pub(crate) fn name_of(output: &Output) -> String {
    output.path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}
