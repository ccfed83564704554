//! The `--max-...` flags.

use std::sync::LazyLock;

use pixferry::OpenOptions;

/// A third of the address space that `ulimit -v` allows, since encoders need room beyond the budget
/// and running out there would abort.
static AFFORDABLE_MEMORY: LazyLock<u64> = LazyLock::new(|| {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let soft_limit = |line: &str| {
        line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok()
    };
    limits.lines().find_map(soft_limit).map_or(u64::MAX, |bytes: u64| bytes / 3)
});

/// Deeper than this, drawing could overflow the stack whatever the user is willing to spend.
const DEEPEST_NESTING: i64 = 512;

#[derive(Debug, Clone, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Bytes that one file may hold decoded at once, such as 512M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = amount)]
    max_memory: Option<u64>,

    /// The longest side of a canvas [default: 65535]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_side: Option<u32>,

    /// Pixels in one frame [default: 256M]
    #[arg(long, value_name = "N", value_parser = amount, hide_short_help = true)]
    max_pixels: Option<u64>,

    /// Frames or ticks in one animation [default: 100000]
    #[arg(long, value_name = "N", hide_short_help = true)]
    max_frames: Option<usize>,

    /// Depth of groups and nested values, at most 512 [default: 128]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(..=DEEPEST_NESTING), hide_short_help = true)]
    max_nesting: Option<u16>,

    /// Steps to draw one frame, each about one operation on a pixel [default: 2G]
    #[arg(long, value_name = "N", value_parser = amount, hide_short_help = true)]
    max_work: Option<u64>,
}

impl LimitFlags {
    pub fn options(&self) -> OpenOptions {
        let mut options = OpenOptions::default();
        let limits = &mut options.limits;
        limits.memory = self.max_memory.unwrap_or(limits.memory.min(*AFFORDABLE_MEMORY));
        limits.side = self.max_side.unwrap_or(limits.side);
        limits.pixels = self.max_pixels.unwrap_or(limits.pixels);
        limits.frames = self.max_frames.unwrap_or(limits.frames);
        limits.nesting = self.max_nesting.map_or(limits.nesting, usize::from);
        limits.work = self.max_work.unwrap_or(limits.work);
        options
    }
}

/// A number with an optional K, M, G or T (powers of 1024), which `B` or `iB` may follow.
fn amount(text: &str) -> Result<u64, String> {
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let unit = unit.trim().to_ascii_lowercase();
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|&prefix| prefix == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.parse::<f64>(), power) {
        (Ok(number), Some(power)) => Ok((number * 1024f64.powi(power as i32)) as u64),
        _ => Err("expected a number such as 4096, 64K, 512M or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::amount;

    #[test]
    fn amounts_take_binary_units() {
        assert_eq!(
            ["100", "64k", "512MiB", "1.5 GB"].map(amount),
            [100, 64 << 10, 512 << 20, 3 << 29].map(Ok)
        );
        assert!(amount("lots").is_err() && amount("2 parsecs").is_err());
    }
}
