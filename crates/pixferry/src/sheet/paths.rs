//! Where a sheet's files go, and how they refer to each other.

use std::io::ErrorKind;
use std::path::{Component, Path, PathBuf};

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::output::Output;

/// The first page keeps the name given, so that it stays put when a sheet outgrows it.
pub(super) fn of_page(path: &Path, page: usize) -> PathBuf {
    if page == 0 {
        return path.to_owned();
    }
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{page}"));
    if let Some(extension) = path.extension() {
        name.push(".");
        name.push(extension);
    }
    path.with_file_name(name)
}

/// How the file `from` names the file `to`: by a relative path with forward slashes.
pub(super) fn link(from: &Path, to: &Path) -> Result<String> {
    let (from, target) = match (below_here(from), below_here(to)) {
        (Some(from), Some(target)) => (from, target),
        _ => (resolved(from)?, resolved(to)?),
    };
    let folder = from.parent().unwrap_or(&from);
    let shared = folder.iter().zip(&target).take_while(|(a, b)| a == b).count();
    if folder.has_root() != target.has_root() || folder.iter().skip(shared).any(|part| part == "..")
    {
        let message = "the way to it from the data is not known; make both paths absolute";
        return Err(Error::request(message).in_file(to));
    }
    // Paths on two drives have no root in common, and so no way from one to the other.
    let steps_up = if shared == 0 { 0 } else { folder.iter().count() - shared };
    let parts = std::iter::repeat_n(Some(".."), steps_up)
        .chain(target.iter().skip(shared).map(|part| part.to_str()));
    match parts.collect::<Option<Vec<_>>>() {
        Some(parts) => Ok(parts.join("/")),
        None => Err(Error::request("the data cannot name a path that is not Unicode").in_file(to)),
    }
}

/// Fails if an output would replace another.
pub(super) fn check_apart(outputs: &[Output]) -> Result<()> {
    let mut taken = HashSet::default();
    let are_below = outputs.iter().all(|output| below_here(&output.path).is_some());
    for output in outputs {
        let plain = below_here(&output.path).filter(|_| are_below);
        if !taken.insert(plain.map_or_else(|| resolved(&output.path), Ok)?) {
            return Err(Error::request("two outputs would get this name").in_file(&output.path));
        }
    }
    Ok(())
}

/// The path from `.`, without `..`, if it never leaves that folder. Then the system need not be asked where that is.
fn below_here(path: &Path) -> Option<PathBuf> {
    let mut parts = Vec::new();
    for part in path.components() {
        match part {
            Component::Normal(name) => parts.push(name),
            Component::ParentDir => _ = parts.pop()?,
            Component::CurDir => {}
            Component::Prefix(_) | Component::RootDir => return None,
        }
    }
    Some(Path::new(".").join(PathBuf::from_iter(parts)))
}

/// Absolute and without `..`. Links are not followed, since the files need not exist yet.
fn resolved(path: &Path) -> Result<PathBuf> {
    let absolute = match std::path::absolute(path) {
        // WebAssembly has no current folder. There, a relative path stays so, and keeps any `..` at its start.
        Err(cause) if cause.kind() == ErrorKind::Unsupported => Path::new(".").join(path),
        found => found.map_err(|cause| Error::io("find the folder", cause).in_file(path))?,
    };
    let mut plain = PathBuf::new();
    for part in absolute.components() {
        if part == Component::ParentDir && (plain.has_root() || plain.file_name().is_some()) {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    Ok(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_lead_from_the_data_to_the_image() {
        for (data, image, expected) in [
            ("out/a.json", "./out/a.png", "a.png"),
            ("a.json", "art/a.png", "art/a.png"),
            ("out/data/../css/a.css", "out/art/a.png", "../art/a.png"),
        ] {
            assert_eq!(link(Path::new(data), Path::new(image)).unwrap(), expected);
        }
    }
}
