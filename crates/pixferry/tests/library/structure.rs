//! Imports run downwards only, and no format imports another.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

/// Each module may use those in earlier rows, and no others.
const STOREYS: [&[&str]; 12] = [
    &["error", "limits", "text", "output", "parallel", "sorting"],
    &["bytes"],
    &["pixels"],
    &["document"],
    &["report"],
    &["codec"],
    &["formats"],
    &["project"],
    &["select", "saving"],
    &["naming"],
    &["convert", "sheet", "diff"],
    &["dropin"],
];

/// A released path that lies in a format, for a function that needs a `Project`.
const RE_EXPORT: &str = "pub use crate::project::objects::with_object;";

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(path)
}

/// Each file of a module with its code, leaving out comments and tests.
fn code_in(module: &Path) -> Vec<(PathBuf, String)> {
    if module
        .file_stem()
        .is_some_and(|stem| ["tests", "testing", "damage"].iter().any(|name| stem == *name))
    {
        return Vec::new();
    }
    let inner = module.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    let inner: BTreeSet<PathBuf> = inner.map(|path| path.with_extension("")).collect();
    let own = std::fs::read_to_string(module.with_extension("rs")).map(|text| {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code = lines.filter(|line| !line.trim_start().starts_with("//") && *line != RE_EXPORT);
        (module.to_owned(), code.collect())
    });
    own.into_iter().chain(inner.iter().flat_map(|path| code_in(path))).collect()
}

#[track_caller]
fn forbid(module: &str, imports: &[String]) {
    let files = code_in(&source(module));
    assert!(!files.is_empty(), "{module} has no code");
    for (path, code) in files {
        assert_eq!(
            imports.iter().find(|import| code.contains(*import)),
            None,
            "{}",
            path.display()
        );
    }
}

/// What follows each `crate::`. For a list in braces, that is the start of each of its items.
fn roots(code: &str) -> Vec<&str> {
    let items = code.split("crate::").skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(str::trim).collect(),
        None => vec![rest],
    });
    let words =
        items.map(|item| item.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap());
    words.filter(|word| !word.is_empty()).collect()
}

/// This also rules out imports through the crate root, whose names are in no row.
#[test]
fn imports_run_downwards() {
    let modules: BTreeSet<PathBuf> = source("")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path().with_extension(""))
        .collect();
    assert_eq!(modules, STOREYS.concat().into_iter().chain(["lib"]).map(source).collect());
    for (height, storey) in STOREYS.iter().enumerate() {
        let allowed = STOREYS[..height.max(1)].concat();
        for (module, (path, code)) in storey
            .iter()
            .flat_map(|module| code_in(&source(module)).into_iter().map(move |file| (module, file)))
        {
            let upward =
                roots(&code).into_iter().find(|root| root != module && !allowed.contains(root));
            assert_eq!(upward, None, "{}", path.display());
        }
    }
}

#[test]
fn the_folder_of_formats_holds_nothing_else() {
    let files = source("formats")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    assert_eq!(Vec::from_iter(files), [source("formats/mod.rs")]);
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
