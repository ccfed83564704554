//! Names that Windows cannot have, and names that macOS cannot tell apart.

use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum System {
    Windows,
    MacOs,
    Other,
}

impl Default for System {
    fn default() -> Self {
        match std::env::consts::OS {
            "windows" => Self::Windows,
            "macos" | "ios" => Self::MacOs,
            _ => Self::Other,
        }
    }
}

/// The nearest path that Windows can have. `None` if it can have this one.
pub(crate) fn for_windows(path: &Path) -> Option<PathBuf> {
    let mut is_changed = false;
    let possible = path.components().map(|part| match part {
        Component::Normal(name) if let Some(other) = name.to_str().and_then(renamed) => {
            is_changed = true;
            other.into()
        }
        _ => part.as_os_str().to_owned(),
    });
    let possible = possible.collect();
    is_changed.then_some(possible)
}

fn renamed(name: &str) -> Option<String> {
    let mut possible = name.replace(|c: char| c.is_control() || r#"\:*?"<>|"#.contains(c), "_");
    // A device's name is reserved with any extension, and with spaces before that.
    let stem = possible.split('.').next().unwrap_or_default().trim_end_matches(' ');
    if is_device(&stem.to_ascii_uppercase()) {
        possible.insert(stem.len(), '_');
    }
    if possible.ends_with(['.', ' ']) {
        possible.pop();
        possible.push('_');
    }
    (possible != name).then_some(possible)
}

fn is_device(stem: &str) -> bool {
    let port = stem.strip_prefix("COM").or_else(|| stem.strip_prefix("LPT"));
    port.is_some_and(|number| number.chars().count() == 1 && "0123456789¹²³".contains(number))
        || ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem)
}

/// macOS takes `é` for the same as `e` with an accent after it, in either letter case.
pub(super) fn composed(path: &Path) -> String {
    path.to_string_lossy().to_lowercase().nfc().collect()
}

/// The same for two paths that this system's usual disks take for one.
#[cfg(feature = "unstable-dropin")]
pub(crate) fn on_disk(path: &Path) -> PathBuf {
    match System::default() {
        System::Windows => path.to_string_lossy().to_lowercase().into(),
        System::MacOs => composed(path).into(),
        System::Other => path.into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn devices_and_final_dots_are_renamed_in_every_part() {
        let possible = |path| for_windows(Path::new(path));
        assert_eq!(possible("../Com1/etc./nul .png"), Some("../Com1_/etc_/nul_ .png".into()));
        assert_eq!(["./auxiliary.png", "com10.png", "a.con"].map(possible), [None, None, None]);
    }
}
