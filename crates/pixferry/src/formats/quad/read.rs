//! Finding the JSON and the textures: in a file and beside it, or in a bundle.

use std::collections::BTreeMap;
use std::path::Path;

use super::model::{Bundle, Library, Source};
use super::texture::{Png, ends_with_number, guarded_suffix, texture_suffix};
use super::{ObjectKind, json, parse, upgrade, version_one};
use crate::bytes::Bytes;
use crate::bytes::zip::{self, Archive};
use crate::codec::Input;
use crate::document::loss::{Place, Warning};
use crate::error::{Error, Location, Result};
use crate::limits::Budget;
use crate::sorting::Arrange;
use crate::text::quoted;

/// QUAD has no signature, so this looks for a JSON object with one of its lists.
pub(super) fn is_json(input: &Input) -> bool {
    // Without marks, zeros and spaces, the text is alike in every encoding.
    let mut text = input.head().iter().filter(|byte| byte.is_ascii_graphic()).peekable();
    if text.peek() != Some(&&b'{') {
        return false;
    }
    let text: String = text.map(|byte| char::from(byte.to_ascii_lowercase())).collect();
    let mut keys = ObjectKind::ALL.map(ObjectKind::name).into_iter().chain(["dstquad"]);
    keys.any(|key| text.contains(&format!("\"{key}\":[")))
}

pub(super) fn is_bundle(input: &Input) -> bool {
    let holds_json = |archive: Archive| archive.names().any(|name| json_stem(&name).is_some());
    zip::has_signature(input.head()) && input.bytes().and_then(Archive::open).is_ok_and(holds_json)
}

pub(super) fn library(input: &Input) -> Result<Library> {
    let mut sources = vec![source(input, input.path(), input.bytes()?)?];
    for path in &input.options().quad.links {
        let linked = source(input, path, input.read_other(path)?);
        sources.push(linked.map_err(|error| error.in_file(path))?);
    }
    Ok(Library { sources })
}

/// Reads the file at `path`, which is `input` itself or one that the user linked.
fn source(input: &Input, path: &Path, bytes: Bytes) -> Result<Source> {
    if zip::has_signature(&bytes) {
        return bundle(Archive::open(bytes)?, input.budget());
    }
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let plain_stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut source = untextured(&bytes, json_stem(&name).unwrap_or(&plain_stem), input.budget())?;
    let find = |suffix: &str| {
        if path == input.path() && source.stem == plain_stem {
            return input.companion(suffix);
        }
        let path = path.with_file_name(format!("{}{suffix}", source.stem));
        input.note_consulted(&path);
        input.has_file(&path).then(|| input.read_other(&path)).transpose()
    };
    // Bytes without a name may have been written under any.
    let may_be_guarded = source.stem.is_empty() || ends_with_number(&source.stem);
    for &id in &source.scene.texture_ids {
        for suffix in
            may_be_guarded.then(|| guarded_suffix(id)).into_iter().chain([texture_suffix(id)])
        {
            let Some(bytes) = find(&suffix)? else { continue };
            input.budget().keep(bytes.len() as u64)?;
            source.textures.insert(id, Png::new(format!("{}{suffix}", source.stem), bytes)?);
            break;
        }
    }
    Ok(source)
}

fn untextured(bytes: &[u8], stem: &str, budget: &Budget) -> Result<Source> {
    let mut json = json::parse(bytes, budget)?;
    let is_version_one = version_one::is_version_one(&json);
    if is_version_one {
        version_one::restate(&mut json, budget)?;
    }
    json::lower_keys(&mut json);
    let kinds = ObjectKind::ALL.map(ObjectKind::name);
    if !kinds.iter().any(|&kind| json.get(kind).is_some_and(|list| list.is_array())) {
        let expected = format!("a list under one of {}", kinds.join(", "));
        return Err(Error::mismatch("top level", expected, "none"));
    }
    Ok(Source {
        version: if is_version_one { "0.1" } else { upgrade::version(&json) },
        scene: parse::scene(&json),
        json,
        textures: BTreeMap::new(),
        stem: stem.into(),
        bundle: None,
    })
}

fn bundle(archive: Archive, budget: &Budget) -> Result<Source> {
    let mut others: Vec<String> = archive.names().filter(|name| !name.ends_with('/')).collect();
    let found =
        others.iter().enumerate().find_map(|(at, name)| Some((at, json_stem(name)?.to_owned())));
    let (place, stem) = found.ok_or_else(|| Error::malformed("the archive holds no .quad file"))?;
    let name = others.remove(place);
    let mut source = untextured(&archive.entry(&name)?.unpack(budget)?, &stem, budget)
        .map_err(|error| error.at(Location::Entry(name.clone())))?;
    if others.iter().any(|other| json_stem(other).is_some()) {
        let message =
            format!("the bundle holds several QUAD files; only {} is read", quoted(&name));
        source.scene.warnings.push(Warning::new(Place::Sprite, message));
    }

    // The player takes a texture of any name. Where several compete, the JSON's namesake wins.
    let own_prefix = format!("{stem}.");
    others.arrange_by_key(|other| !file_name(other).starts_with(&own_prefix));
    let mut unused = Vec::new();
    for other in others {
        match texture_id(&other, &own_prefix).filter(|id| !source.textures.contains_key(id)) {
            Some(id) => {
                let bytes = archive.entry(&other)?.unpack(budget)?;
                budget.keep(bytes.len() as u64)?;
                source.textures.insert(id, Png::new(other, bytes.into())?);
            }
            None => unused.push(other),
        }
    }
    Ok(Source { bundle: Some(Bundle { archive, stem, others: unused }), ..source })
}

/// What comes before `.quad`, or before the `.quad.txt` of version 0.1.
fn json_stem(path: &str) -> Option<&str> {
    [".quad", ".quad.txt"].into_iter().find_map(|ending| stem_before(path, ending))
}

/// The first number between dots in the name of a PNG, not counting the JSON's own name.
fn texture_id(path: &str, own_prefix: &str) -> Option<u32> {
    let stem = stem_before(path, ".png")?;
    let rest = stem.strip_prefix(own_prefix).or(stem.split_once('.').map(|(_, rest)| rest))?;
    let mut numbers = rest.split('.').filter(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    numbers.find_map(|number| number.parse().ok())
}

fn stem_before<'a>(path: &'a str, ending: &str) -> Option<&'a str> {
    let name = file_name(path);
    let (stem, found) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
    // macOS adds a `._name` of its own for each file that it zips.
    (found.eq_ignore_ascii_case(ending) && !name.starts_with("._")).then_some(stem)
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
