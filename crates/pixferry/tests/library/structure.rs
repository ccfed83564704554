//! Imports run downwards only, and no format imports another.

use std::path::{Path, PathBuf};

/// Each module may use those in its own row and in earlier rows. The files beside `lib.rs` are open to all.
const STOREYS: [&[&str]; 5] =
    [&["bytes", "pixels"], &["document"], &["formats"], &["select"], &["convert", "sheet", "diff"]];

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path)
}

/// Each file under `folder` with its code, leaving out comments and tests.
fn code_in(folder: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        if path.file_stem().is_some_and(|stem| stem == "tests" || stem == "testing") {
            continue;
        } else if path.is_dir() {
            files.extend(code_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let text = std::fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            files.push((path, lines.filter(|line| !line.trim_start().starts_with("//")).collect()));
        }
    }
    files
}

#[track_caller]
fn forbid(folder: &str, imports: &[String]) {
    let files = code_in(&source(folder));
    assert!(!files.is_empty(), "{folder} has no code");
    for (path, code) in files {
        assert_eq!(
            imports.iter().find(|import| code.contains(*import)),
            None,
            "{}",
            path.display()
        );
    }
}

#[test]
fn no_import_runs_upwards() {
    for (height, storey) in STOREYS.iter().enumerate() {
        let above: Vec<String> = STOREYS[height + 1..]
            .concat()
            .iter()
            .map(|module| format!("crate::{module}::"))
            .collect();
        storey.iter().for_each(|module| forbid(module, &above));
    }
}

#[test]
fn no_format_imports_another() {
    let folders = source("formats")
        .read_dir()
        .unwrap()
        .map(Result::unwrap)
        .filter(|entry| entry.path().is_dir());
    let formats: Vec<String> =
        folders.map(|entry| entry.file_name().into_string().unwrap()).collect();
    assert!(formats.len() >= 12);
    for format in &formats {
        let others = formats.iter().filter(|other| *other != format);
        let imports: Vec<String> = others
            .flat_map(|other| [format!("formats::{other}::"), format!("super::super::{other}::")])
            .collect();
        forbid(&format!("formats/{format}"), &imports);
    }
}
