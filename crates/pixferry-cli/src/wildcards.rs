//! `*` and `?` in the names of inputs, which the shells of Windows leave to the program.

use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};
use wildmatch::WildMatch;

/// On Windows, puts the matches of each pattern in its place. No file there has a wildcard in its name.
pub fn expand(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut expanded = Vec::new();
    for path in paths {
        if is_pattern(path) {
            expanded.extend(matches(path)?);
        } else {
            expanded.push(path.clone());
        }
    }
    Ok(expanded)
}

/// Elsewhere than on Windows, the shell has had its turn, and what is left is a name.
pub fn is_pattern(path: &Path) -> bool {
    cfg!(windows) && path.components().any(|part| wild_name(part).is_some())
}

/// The `?` of a prefix such as `\\?\C:` is none.
fn wild_name(part: Component<'_>) -> Option<&str> {
    let Component::Normal(name) = part else { return None };
    name.to_str().filter(|name| name.contains(['*', '?']))
}

/// In order of name. As in a Unix shell, a leading dot has to be spelled out.
fn matches(pattern: &Path) -> Result<Vec<PathBuf>> {
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        let Some(wild) = wild_name(part) else {
            found.iter_mut().for_each(|path| path.push(part));
            continue;
        };
        let matcher = WildMatch::new(&wild.to_lowercase());
        let is_wanted = |name: &OsStr| {
            let name = name.to_string_lossy().to_lowercase();
            matcher.matches(&name) && (wild.starts_with('.') || !name.starts_with('.'))
        };
        let mut next = Vec::new();
        for folder in found {
            let entries = Path::new(".").join(&folder).read_dir().into_iter().flatten().flatten();
            let names = entries.map(|entry| entry.file_name()).filter(|name| is_wanted(name));
            next.extend(names.map(|name| folder.join(name)));
        }
        found = next;
    }
    found.retain(|path| path.exists());
    found.sort();
    if found.is_empty() {
        bail!("{}: no file matches", pattern.display());
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_stars_and_question_marks_are_wild() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["a/[1].px", "a/1.px", "a/.hidden.px", "b/\u{c9}.PX", "b/c.gif"] {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, "").unwrap();
        }
        let check = |pattern: &str, names: &[&str]| {
            let paths: Vec<_> = names.iter().map(|name| folder.path().join(name)).collect();
            assert_eq!(matches(&folder.path().join(pattern)).unwrap_or_default(), paths);
        };
        check("*/?.px", &["a/1.px", "b/\u{c9}.PX"]);
        check("a/*.px", &["a/1.px", "a/[1].px"]);
        check("a/[1].*", &["a/[1].px"]);
        check("*/c.gif", &["b/c.gif"]);
        check("*/\u{e9}*", &["b/\u{c9}.PX"]);
        check("*.px", &[]);
    }
}
