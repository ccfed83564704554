//! Reading pixferry.toml. Options are handed to the command line's own parser, so the two cannot drift apart.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use clap::error::ContextKind;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::commands::{convert, sheet};

/// The newest `version` of the file that this release understands.
const VERSION: u64 = 1;

const RULE_KEYS: [&str; 4] = ["input", "exclude", "output", "strict"];

#[derive(Debug)]
pub struct Config {
    pub path: PathBuf,
    pub rules: Vec<Rule>,
}

/// One `[[export]]` or `[[sheet]]`.
#[derive(Debug)]
pub struct Rule {
    /// The file and line, for messages.
    pub source: String,
    pub inputs: Vec<String>,
    pub excludes: Vec<String>,
    pub output: String,
    pub strict: bool,
    pub action: Action,
    /// The options as a command line, in a fixed order.
    pub arguments: Vec<String>,
}

#[derive(Debug)]
pub enum Action {
    Export(convert::Settings),
    Sheet(sheet::Settings),
}

impl Config {
    pub fn load(path: &Path) -> Result<Self> {
        let bytes =
            std::fs::read(path).with_context(|| format!("{}: cannot read", path.display()))?;
        let text = pixferry::decode_text(&bytes).with_context(|| path.display().to_string())?;
        Ok(Self { path: path.into(), rules: Parser { path, text: &text }.rules()? })
    }
}

struct Parser<'a> {
    path: &'a Path,
    text: &'a str,
}

type Value<'a> = Spanned<DeValue<'a>>;

impl Parser<'_> {
    fn rules(&self) -> Result<Vec<Rule>> {
        let top = DeTable::parse(self.text).map_err(|error| {
            self.fault(error.span().map_or(0, |span| span.start), error.message())
        })?;
        let mut rules = Vec::new();
        for (key, value) in top.get_ref() {
            let at = key.span().start;
            match (key.get_ref().as_ref(), value.get_ref()) {
                ("version", DeValue::Integer(number))
                    if number
                        .as_str()
                        .parse()
                        .is_ok_and(|found: u64| (1..=VERSION).contains(&found)) => {}
                ("version", other) if !other.is_integer() => {
                    return Err(self.fault(at, "`version` takes a whole number"));
                }
                ("version", _) => {
                    return Err(self.fault(
                        at,
                        format!(
                            "this release reads version {VERSION}; a later one may read this file"
                        ),
                    ));
                }
                (kind @ ("export" | "sheet"), DeValue::Array(tables)) => {
                    for table in tables.iter() {
                        rules.push((table.span().start, self.rule(kind, table)?));
                    }
                }
                (kind @ ("export" | "sheet"), _) => {
                    return Err(self.fault(at, format!("write [[{kind}]], with two brackets")));
                }
                (other, _) => return Err(self.unknown(at, other, &["version", "export", "sheet"])),
            }
        }
        if rules.is_empty() {
            return Err(self.fault(0, "there is no [[export]] or [[sheet]] to build"));
        }
        rules.sort_by_key(|&(at, _)| at);
        Ok(rules.into_iter().map(|(_, rule)| rule).collect())
    }

    fn rule(&self, kind: &str, value: &Value) -> Result<Rule> {
        let at = value.span().start;
        let table = value
            .get_ref()
            .as_table()
            .ok_or_else(|| self.fault(at, format!("each {kind} must be a table")))?;
        let (action, arguments) = match kind {
            "export" => self
                .settings(table, at)
                .map(|(settings, arguments)| (Action::Export(settings), arguments))?,
            _ => self
                .settings(table, at)
                .map(|(settings, arguments)| (Action::Sheet(settings), arguments))?,
        };
        let words = |key: &str| {
            table
                .get(key)
                .map(|value| self.words(key, value))
                .transpose()
                .map(Option::unwrap_or_default)
        };
        let (inputs, outputs) = (words("input")?, words("output")?);
        let ([_, ..], [output]) = (&inputs[..], &outputs[..]) else {
            return Err(self.fault(at, format!("[[{kind}]] needs an `input` and one `output`")));
        };
        let strict = table
            .get("strict")
            .map(|value| self.switch("strict", value))
            .transpose()?
            .unwrap_or(false);
        Ok(Rule {
            source: self.source(at),
            output: output.clone(),
            inputs,
            excludes: words("exclude")?,
            strict,
            action,
            arguments,
        })
    }

    fn settings<T: clap::Args>(&self, table: &DeTable, at: usize) -> Result<(T, Vec<String>)> {
        let command =
            T::augment_args(clap::Command::new("").no_binary_name(true).disable_help_flag(true));
        let mut arguments = Vec::new();
        for (key, value) in
            table.iter().filter(|(key, _)| !RULE_KEYS.contains(&key.get_ref().as_ref()))
        {
            let name: &str = key.get_ref();
            let Some(flag) = command.get_arguments().find(|flag| flag.get_long() == Some(name))
            else {
                let known: Vec<&str> = command
                    .get_arguments()
                    .filter_map(clap::Arg::get_long)
                    .chain(RULE_KEYS)
                    .collect();
                return Err(self.unknown(key.span().start, name, &known));
            };
            let may_stand_alone = flag.get_num_args().is_some_and(|count| count.min_values() == 0)
                && value.get_ref().is_bool();
            if flag.get_action().takes_values() && !may_stand_alone {
                arguments
                    .extend(self.words(name, value)?.iter().map(|word| format!("--{name}={word}")));
            } else if self.switch(name, value)? {
                arguments.push(format!("--{name}"));
            }
        }
        match command
            .try_get_matches_from(&arguments)
            .and_then(|matches| T::from_arg_matches(&matches))
        {
            Ok(settings) => Ok((settings, arguments)),
            Err(error) => Err(self.refused(&error, table, at)),
        }
    }

    /// A value, or each of a list of them, as it would be typed.
    fn words(&self, key: &str, value: &Value) -> Result<Vec<String>> {
        let word = |value: &Value| match value.get_ref() {
            DeValue::String(text) => Ok(text.to_string()),
            DeValue::Integer(number) => Ok(number.to_string()),
            DeValue::Float(number) => Ok(number.to_string()),
            other => Err(self.fault(
                value.span().start,
                format!("`{key}` takes text or a number, not a {}", other.type_str()),
            )),
        };
        value
            .get_ref()
            .as_array()
            .map_or_else(|| Ok(vec![word(value)?]), |items| items.iter().map(word).collect())
    }

    fn switch(&self, key: &str, value: &Value) -> Result<bool> {
        value
            .get_ref()
            .as_bool()
            .ok_or_else(|| self.fault(value.span().start, format!("`{key}` takes true or false")))
    }

    /// The command line's complaint, at the line of the key that it is about.
    fn refused(&self, error: &clap::Error, table: &DeTable, rule_at: usize) -> anyhow::Error {
        let flag = error.get(ContextKind::InvalidArg).map(ToString::to_string).unwrap_or_default();
        let name = flag.trim_start_matches('-').split([' ', '=', '[']).next();
        let at = table
            .keys()
            .find(|key| Some(key.get_ref().as_ref()) == name)
            .map_or(rule_at, |key| key.span().start);
        let rendered = error.to_string();
        let complaint: Vec<&str> = rendered
            .trim_start_matches("error: ")
            .lines()
            .take_while(|line| !line.is_empty())
            .map(str::trim)
            .collect();
        self.fault(at, complaint.join(" ").replace("'--", "'"))
    }

    fn unknown(&self, at: usize, key: &str, known: &[&str]) -> anyhow::Error {
        let likeness = |candidate: &str| {
            strsim::jaro_winkler(&key.to_lowercase().replace('_', "-"), candidate)
        };
        let advice = match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            Some(best) if likeness(best) > 0.75 => format!("did you mean `{best}`?"),
            _ => format!("the keys here are {}", known.join(", ")),
        };
        self.fault(at, format!("there is no key `{key}`; {advice}"))
    }

    fn fault(&self, at: usize, message: impl Display) -> anyhow::Error {
        anyhow!("{}: {message}", self.source(at))
    }

    fn source(&self, at: usize) -> String {
        let line = 1 + self.text.bytes().take(at).filter(|&byte| byte == b'\n').count();
        format!("{}: line {line}", self.path.display())
    }
}
