//! Lists the files of the viewer's page, which the binary holds.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Only the static page loads these.
const STATIC_ONLY: [&str; 3] = ["service-worker.js", "backend/worker.js", "backend/in-worker.js"];

fn main() -> Result<(), Box<dyn Error>> {
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // `cargo package` copies what the links in packaged/ lead to. A checkout on Windows may have no links.
    let root = if package.join("../../web/backend").is_dir() { "../.." } else { "packaged" };
    let (web, example) =
        (package.join(root).join("web"), package.join(root).join("examples/art/ferry.px"));
    println!("cargo::rerun-if-changed={}", web.display());

    let mut files = vec![("backend/ferry.px".to_owned(), example)];
    collect(&web, "", &mut files)?;
    files.sort();
    let mut table = String::new();
    for (name, path) in files {
        writeln!(table, "({name:?}, include_bytes!({path:?})),")?;
    }
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("page.rs"), format!("&[\n{table}]"))?)
}

fn collect(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        let name = format!("{prefix}{}", name.to_string_lossy());
        let is_served =
            [".html", ".css", ".js", ".svg", ".png"].iter().any(|end| name.ends_with(end));
        if path.is_dir() {
            collect(&path, &format!("{name}/"), files)?;
        } else if is_served && !STATIC_ONLY.contains(&&*name) {
            files.push((name, path));
        }
    }
    Ok(())
}
