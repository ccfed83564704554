//! The results, as Markdown.

use std::fmt;

use crate::measure::Ours;

#[derive(Default)]
pub struct Tables {
    races: Vec<Race>,
    facts: Vec<(String, String)>,
}

/// One piece of work, timed in seconds.
pub struct Race {
    pub work: String,
    pub peer: Option<(&'static str, f64)>,
    pub ours: Ours,
    /// The part of the work that nobody can avoid.
    pub floor: Option<f64>,
}

impl Tables {
    pub fn race(&mut self, race: Race) {
        self.races.push(race);
    }

    pub fn fact(&mut self, what: impl Into<String>, figure: String) {
        self.facts.push((what.into(), figure));
    }
}

/// To three significant digits, or whole milliseconds.
pub fn ms(seconds: f64) -> String {
    let places = (-seconds.log10().floor() - 1.0).clamp(0.0, 3.0) as usize;
    format!("{:.places$} ms", seconds * 1e3)
}

pub fn mib(bytes: u64) -> String {
    format!("{:.0} MiB", bytes as f64 / f64::from(1 << 20))
}

impl fmt::Display for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "| Work | Peer | Peer's time | One thread | All threads | Floor | Peer ÷ one thread | One thread ÷ floor |"
        )?;
        writeln!(f, "|---|---|--:|--:|--:|--:|--:|--:|")?;
        for Race { work, peer, ours, floor } in &self.races {
            let cells = [
                peer.map(|(name, _)| name.into()),
                peer.map(|(_, time)| ms(time)),
                Some(ms(ours.one_thread)),
                Some(ms(ours.all_threads)),
                floor.map(ms),
                peer.map(|(_, time)| format!("**{:.1}**", time / ours.one_thread)),
                floor.map(|floor| format!("{:.1}", ours.one_thread / floor)),
            ];
            writeln!(f, "| {work} | {} |", cells.map(Option::unwrap_or_default).join(" | "))?;
        }
        writeln!(f, "\n| Measure | Result |\n|---|---|")?;
        self.facts.iter().try_for_each(|(what, figure)| writeln!(f, "| {what} | {figure} |"))
    }
}
