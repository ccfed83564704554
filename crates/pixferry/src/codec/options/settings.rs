//! Options by name, as flags, `pixferry.toml` and the bindings spell them.

use serde_json::{Map, Value};

use crate::error::{Error, Result};
use crate::text::quoted;

/// Options that can be set by name. The names are the command's long flags without their dashes, and
/// a value is what the flag takes, or the same as a JSON number, switch or list.
///
/// Each type that has this also serialises to such a map, and deserialises from one.
///
/// ```
/// use pixferry::convert::{Keep, Options};
///
/// let json = r#"{"keep": "look", "tag": "walk", "scale": 4, "frames": "0-3"}"#;
/// let options: Options = serde_json::from_str(json)?;
/// assert_eq!((options.keep, options.selection.scale), (Keep::Look, 4));
/// assert_eq!(serde_json::to_value(&options)?["frames"], "0-3");
/// # Ok::<(), serde_json::Error>(())
/// ```
pub trait Settings: Default + Sealed {
    /// The name of every option.
    fn names() -> Vec<&'static str>;

    /// Sets the options that `values` names. Other names are passed over, so that one map can
    /// serve for opening and for converting. So is `null`.
    fn apply(&mut self, values: &Map<String, Value>) -> Result<()>;

    /// The options that differ from their defaults.
    fn changed(&self) -> Map<String, Value>;
}

/// Keeps other crates from implementing [`Settings`], so that it can grow.
pub trait Sealed {}

/// One option of a `T`.
pub(crate) struct Setting<T> {
    pub name: &'static str,
    pub get: fn(&T) -> Value,
    pub set: fn(&mut T, &Value) -> Result<()>,
}

/// The row for an option that is one field, spelled as its type is or by a pair of functions.
macro_rules! setting {
    ($name:literal, $($field:ident).+) => {
        $crate::codec::options::settings::Setting {
            name: $name,
            get: |options| $crate::codec::options::spelling::Spelled::spell(&options.$($field).+),
            set: |options, value| {
                options.$($field).+ = $crate::codec::options::spelling::Spelled::parse(value)?;
                Ok(())
            },
        }
    };
    ($name:literal, $($field:ident).+, $valid:expr, $expected:literal) => {
        $crate::codec::options::settings::Setting {
            set: |options, value| {
                let parsed = $crate::codec::options::spelling::Spelled::parse(value).ok();
                options.$($field).+ = parsed
                    .filter($valid)
                    .ok_or_else(|| $crate::codec::options::spelling::expected($expected, value))?;
                Ok(())
            },
            ..$crate::codec::options::settings::setting!($name, $($field).+)
        }
    };
}

/// Makes a type [`Settings`] by its rows, which are applied in their order after those of the `inner` field.
macro_rules! settings {
    ($type:ty $(, inner $inner:ident: $inner_type:ty)?, [$($row:expr),* $(,)?]) => {
        const _: () = {
            use serde_json::{Map, Value};
            use $crate::codec::options::settings::{self, Sealed, Setting, Settings};

            const ROWS: &[Setting<$type>] = &[$($row),*];

            impl Sealed for $type {}

            impl Settings for $type {
                fn names() -> Vec<&'static str> {
                    let names = ROWS.iter().map(|row| row.name);
                    $(let names = names.chain(settings::not_in(ROWS, <$inner_type>::names()));)?
                    names.collect()
                }

                fn apply(&mut self, values: &Map<String, Value>) -> $crate::error::Result<()> {
                    $(self.$inner.apply(&settings::without(ROWS, values.clone()))?;)?
                    settings::apply(ROWS, self, values)
                }

                fn changed(&self) -> Map<String, Value> {
                    let changed = settings::changed(ROWS, self).into_iter();
                    $(let changed = changed.chain(settings::without(ROWS, self.$inner.changed()));)?
                    changed.collect()
                }
            }

            impl serde::Serialize for $type {
                fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
                    serde::Serialize::serialize(&self.changed(), serializer)
                }
            }

            impl<'de> serde::Deserialize<'de> for $type {
                fn deserialize<D: serde::Deserializer<'de>>(from: D) -> std::result::Result<Self, D::Error> {
                    let values = serde::Deserialize::deserialize(from)?;
                    settings::from_map(&values).map_err(serde::de::Error::custom)
                }
            }
        };
    };
}

pub(crate) use {setting, settings};

/// Options of which one would silently undo the other.
const RIVALS: [[&str; 2]; 6] = [
    ["frame", "frames"],
    ["columns", "rows"],
    ["merge-duplicates", "keep-duplicates"],
    ["sequence", "grid"],
    ["sequence", "sheet-data"],
    ["grid", "sheet-data"],
];

pub(crate) fn apply<T>(
    rows: &[Setting<T>],
    options: &mut T,
    values: &Map<String, Value>,
) -> Result<()> {
    let is_set = |name: &&str| {
        values.get(*name).is_some_and(|value| !matches!(value, Value::Null | Value::Bool(false)))
            && rows.iter().any(|row| row.name == *name)
    };
    if let Some([one, other]) = RIVALS.iter().find(|pair| pair.iter().all(is_set)) {
        return Err(Error::request(format!("{one} cannot be used with {other}")));
    }
    rows.iter().try_for_each(|row| match values.get(row.name) {
        None | Some(Value::Null) => Ok(()),
        Some(value) => (row.set)(options, value).map_err(|error| error.within(row.name)),
    })
}

pub(crate) fn changed<T: Default>(rows: &[Setting<T>], options: &T) -> Map<String, Value> {
    let default = T::default();
    let differing = |row: &Setting<T>| {
        let value = (row.get)(options);
        (value != (row.get)(&default)).then(|| (row.name.to_owned(), value))
    };
    rows.iter().filter_map(differing).collect()
}

pub(crate) fn not_in<T>(rows: &[Setting<T>], mut names: Vec<&'static str>) -> Vec<&'static str> {
    names.retain(|name| rows.iter().all(|row| row.name != *name));
    names
}

/// An outer option hides an inner one of the same name.
pub(crate) fn without<T>(
    rows: &[Setting<T>],
    mut values: Map<String, Value>,
) -> Map<String, Value> {
    values.retain(|name, _| rows.iter().all(|row| row.name != name));
    values
}

pub(crate) fn from_map<T: Settings>(values: &Map<String, Value>) -> Result<T> {
    let names = T::names();
    if let Some(unknown) = values.keys().find(|name| !names.contains(&name.as_str())) {
        let (unknown, known) = (quoted(unknown), names.join(", "));
        return Err(Error::request(format!(
            "there is no option {unknown}: the options are {known}"
        )));
    }
    let mut options = T::default();
    options.apply(values).map(|()| options)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::OpenOptions;
    use crate::convert::Options;

    #[test]
    fn options_that_contradict_each_other_are_refused() {
        let error = serde_json::from_value::<Options>(json!({"frame": 0, "frames": "1-2"}));
        assert_eq!(error.unwrap_err().to_string(), "frame cannot be used with frames");
        let open = |values| serde_json::from_value::<OpenOptions>(values);
        assert!(open(json!({"sequence": true, "grid": "8x8"})).is_err());
        assert!(open(json!({"sequence": false, "grid": "8x8"})).is_ok());
    }
}
