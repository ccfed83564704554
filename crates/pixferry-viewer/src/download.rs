//! Handing outputs over as one file.

use std::collections::BTreeSet;
use std::io::{Cursor, Write};

use anyhow::{Context, Result, ensure};
use pixferry::{Format, Output};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, ZipWriter};

use crate::conversion::name_of;
use crate::shelf::{split, stem};
use crate::{Job, Viewer};

const LARGEST_ZIP: u64 = 1 << 30;

/// A file's name and content.
pub type Download = (String, Vec<u8>);

impl Viewer {
    pub(crate) fn download_converted(&self, jobs: &[Job]) -> Result<Download> {
        if let [only] = jobs {
            return one_file(stem(&only.source.key), &self.convert(only)?.outputs);
        }
        let mut zip = Zip::new();
        for job in jobs {
            zip.add(&self.convert(job)?.outputs)?;
        }
        zip.finish("converted")
    }
}

/// The only output, or a ZIP of them all.
pub fn one_file(zip_name: &str, outputs: &[Output]) -> Result<Download> {
    if let [only] = outputs {
        return Ok((split(&name_of(only)).1.into(), only.bytes.clone()));
    }
    let mut zip = Zip::new();
    zip.add(outputs)?;
    zip.finish(zip_name)
}

struct Zip {
    writer: ZipWriter<Cursor<Vec<u8>>>,
    /// In lower case, since most disks that it is unpacked on ignore case.
    names: BTreeSet<String>,
    len: u64,
}

impl Zip {
    fn new() -> Self {
        Self { writer: ZipWriter::new(Cursor::default()), names: BTreeSet::new(), len: 0 }
    }

    fn add(&mut self, outputs: &[Output]) -> Result<()> {
        for output in outputs {
            let name = name_of(output);
            ensure!(
                self.names.insert(name.to_lowercase()),
                "{name}: two outputs would get this name"
            );
            self.len += output.bytes.len() as u64;
            ensure!(
                self.len <= LARGEST_ZIP,
                "the outputs are more than the {} MiB that one download may be; convert fewer files at once",
                LARGEST_ZIP >> 20
            );
            let is_packed = matches!(
                Format::from_path(&name),
                Some(Format::Png | Format::Apng | Format::Gif | Format::WebP)
            );
            let method =
                if is_packed { CompressionMethod::Stored } else { CompressionMethod::Deflated };
            let options = SimpleFileOptions::default()
                .compression_method(method)
                .last_modified_time(DateTime::default());
            self.writer
                .start_file(&name, options)
                .with_context(|| format!("{name}: cannot be packed"))?;
            self.writer.write_all(&output.bytes)?;
        }
        Ok(())
    }

    fn finish(self, name: &str) -> Result<Download> {
        ensure!(!self.names.is_empty(), "there is nothing to download");
        Ok((format!("{name}.zip"), self.writer.finish()?.into_inner()))
    }
}
