//! The library's options, under the names of the command's flags or the same in camelCase.

use pixferry::{OpenOptions, Selection, Settings, convert, sheet};
use serde_json::{Map, Value};

use crate::failure::{Failure, Result};

/// A function of the package that takes options.
pub struct Function {
    name: &'static str,
    /// The library's options that it takes.
    flags: fn() -> Vec<&'static str>,
    /// The options that the JavaScript side takes out.
    own: &'static [&'static str],
}

pub const OPEN: Function =
    Function { name: "open()", flags: OpenOptions::names, own: &["name", "files"] };
pub const DRAW: Function = Function { name: "draw()", flags: for_one_picture, own: &[] };
pub const CONVERT: Function =
    Function { name: "convert()", flags: convert::Options::names, own: &["strict"] };
pub const SHEET: Function =
    Function { name: "sheet()", flags: sheet::Options::names, own: &["strict"] };

impl Function {
    fn options(&self) -> Vec<&'static str> {
        [&(self.flags)(), self.own].concat()
    }
}

fn for_one_picture() -> Vec<&'static str> {
    const FOR_MANY: [&str; 8] =
        ["frame", "frames", "ignore-empty", "fps", "speed", "loop", "grid-margin", "grid-spacing"];
    let mut names = Selection::names();
    names.retain(|name| !FOR_MANY.contains(name) && !name.starts_with("split-"));
    names
}

/// Reads a JSON object.
pub fn parse<T: Settings>(json: &str, function: &Function) -> Result<T> {
    let mut options = T::default();
    if json == "{}" {
        return Ok(options);
    }
    let names = (function.flags)();
    options.apply(&by_flag(json, &names, function)?).map_err(|error| {
        // The message starts with the option's name.
        let message = error.to_string();
        Failure::request(match message.split_once(": ") {
            Some((name, fault)) if names.contains(&name) => format!("{}: {fault}", camel(name)),
            _ => message,
        })
    })?;
    Ok(options)
}

fn by_flag(json: &str, names: &[&str], function: &Function) -> Result<Map<String, Value>> {
    let mut values = Map::new();
    for (key, value) in serde_json::from_str::<Map<String, Value>>(json)? {
        let name = find(names, &key).ok_or_else(|| unknown(&key, function))?;
        if values.insert(name.into(), value).is_some() {
            return Err(Failure::request(format!("{} is given twice", camel(name))));
        }
    }
    Ok(values)
}

fn find<'a>(names: &[&'a str], key: &str) -> Option<&'a str> {
    names.iter().copied().find(|name| *name == key || camel_letters(name).eq(key.chars()))
}

fn camel(name: &str) -> String {
    camel_letters(name).collect()
}

fn camel_letters(name: &str) -> impl Iterator<Item = char> {
    let pairs = " ".chars().chain(name.chars()).zip(name.chars());
    pairs
        .filter(|&(_, letter)| letter != '-')
        .map(|(before, letter)| if before == '-' { letter.to_ascii_uppercase() } else { letter })
}

fn unknown(key: &str, function: &Function) -> Failure {
    let known: Vec<String> = function.options().into_iter().map(camel).collect();
    let others: Vec<&str> = [OPEN, DRAW, CONVERT, SHEET]
        .iter()
        .filter(|other| find(&other.options(), key).is_some())
        .map(|other| other.name)
        .collect();
    let likeness = |name: &str| strsim::jaro(&key.to_lowercase(), &name.to_lowercase());
    let advice = match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        _ if !others.is_empty() => format!("pass it to {}", others.join(" or ")),
        Some(best) if likeness(best) > 0.8 => format!("did you mean {best:?}?"),
        _ => format!("the options are {}", known.join(", ")),
    };
    Failure::request(format!("{} has no option {key:?}; {advice}", function.name))
}
