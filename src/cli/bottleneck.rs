//! `transience bottleneck`

use std::path::PathBuf;

use transience_core::error::{Error, Result};
use transience_recordings::diagram::{self, Select};
use transience_topology::bottleneck::{MAX_BARS, Pair, bottleneck, matching};

use crate::cli::flags;
use crate::cli::output::{print, say};

/// Print the exact bottleneck distance between two barcodes
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  transience bottleneck a.csv b.csv\n  transience bottleneck a.csv b.csv --dim 1 --matching"
)]
pub struct Args {
    /// Births and deaths as CSV, Parquet or .npy, or GUDHI's or ripser's text; a death may be inf
    a: PathBuf,
    /// Another such file
    b: PathBuf,
    /// Take only the rows with this dim
    #[arg(long)]
    dim: Option<u32>,
    /// Take only the rows with this tau
    #[arg(long)]
    tau: Option<u32>,
    /// Print the best matching as CSV, costliest pair first; i and j count bars from 0, and -1 is the diagonal
    #[arg(long)]
    matching: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let paths = [&*self.a, &*self.b];
        let (barcodes, notes) = diagram::read_pair(paths, Select { dim: self.dim, tau: self.tau })?;
        notes.iter().for_each(|note| say!("note: {}", flags::in_text(note)));
        if let Some((bars, path)) = barcodes.iter().zip(paths).find(|(bars, _)| bars.len() > MAX_BARS) {
            let error = Error::input(format!("it has {} bars, and the limit is {MAX_BARS}", bars.len()))
                .in_file(path);
            return Err(error.help("drop the shortest: that moves the distance by at most half their length"));
        }
        if self.matching {
            return print_matching(&barcodes[0], &barcodes[1]);
        }
        let distance = bottleneck(&barcodes[0], &barcodes[1]).map_err(Error::input)?;
        print(|out| writeln!(out, "{distance}"))
    }
}

/// The first row's cost is the distance.
fn print_matching(a: &[(f64, f64)], b: &[(f64, f64)]) -> Result<()> {
    let mut pairs = matching(a, b).map_err(Error::input)?;
    pairs.sort_by(|first, second| second.cost.total_cmp(&first.cost));
    let index = |bar: Option<usize>| bar.map_or(-1, |bar| bar as i64);
    let ends = |bars: &[(f64, f64)], bar: Option<usize>| {
        bar.map_or(",".into(), |bar| format!("{},{}", bars[bar].0, bars[bar].1))
    };
    print(|out| {
        writeln!(out, "i,j,cost,birth_a,death_a,birth_b,death_b")?;
        pairs.iter().try_for_each(|&Pair { bars: [i, j], cost }| {
            writeln!(out, "{},{},{cost},{},{}", index(i), index(j), ends(a, i), ends(b, j))
        })
    })
}
