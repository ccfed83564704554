//! Times pixferry beside its peers in one run, and prints ratios as Markdown. Start it with `benches/run`.

mod floors;
mod measure;
mod programs;
mod rows;
mod samples;
mod table;

use anyhow::Result;
use samples::Samples;
use table::Tables;

type Row = fn(&Samples, &mut Tables) -> Result<()>;

const ROWS: [(&str, Row); 15] = [
    ("aseprite", rows::editors::aseprite),
    ("pixquare", rows::editors::pixquare),
    ("pixelorama", rows::editors::pixelorama),
    ("psd", rows::photoshop::draw),
    ("kpix", rows::scalar::kpix),
    ("quad", rows::scalar::quad),
    ("pixbin", rows::pixbin::codec),
    ("images", rows::images::encoders),
    ("sizes", rows::sizes::optimize),
    ("bindings", rows::bindings::draw),
    ("memory", rows::growth::memory),
    ("growth", rows::growth::time),
    ("commands", rows::commands::convert),
    ("corpus", rows::commands::corpus),
    ("build", rows::commands::build),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).collect();
    if wanted.first().is_some_and(|first| first == programs::WEIGH) {
        return programs::weigh(&wanted[1..]);
    }
    let (samples, mut tables) = (Samples::new()?, Tables::default());
    for (name, row) in ROWS
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        eprintln!("measuring {name}");
        row(&samples, &mut tables)?;
    }
    println!(
        "Inputs: {}. Threads: {}.\n\n{tables}",
        samples.origin(),
        rayon::current_num_threads()
    );
    Ok(())
}
