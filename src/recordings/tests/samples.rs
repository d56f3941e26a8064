//! Public recordings against Dionysus's bars. `TRANSIENCE_SAMPLES` names their folder.

use std::path::PathBuf;

use crate::recordings::tests::{options, read};
use crate::topology::activity::Activity;
use crate::topology::forgetting::memory::{Forgetting, Memory, Rule};
use crate::topology::loops::Loops;

#[test]
fn every_sample_gives_its_expected_counts_and_bars() {
    let Some(folder) = std::env::var_os("TRANSIENCE_SAMPLES").map(PathBuf::from) else { return };
    let expected = std::fs::read_to_string(folder.join("expected.csv")).unwrap();
    assert!(expected.lines().count() > 1);
    for row in expected.lines().skip(1) {
        let cells: Vec<&str> = row.split(',').collect();
        let flag =
            |name, default| cells[1].split(' ').skip_while(|&word| word != name).nth(1).unwrap_or(default);
        let options = options(flag("--variable", ""), flag("--bin", "0").parse().unwrap());
        let raster = read(&folder.join(cells[0]), &options).unwrap_or_else(|error| panic!("{error}")).raster;

        let (window, threshold) =
            (flag("--window", "3").parse().unwrap(), flag("--threshold", "2").parse().unwrap());
        let groups = Activity { window, threshold, threshold_sd: None }.groups(&raster).unwrap();
        let tau: u32 = cells[5].parse().unwrap();
        let mut memory = Memory::for_loops(&groups, Rule { forgetting: Forgetting::Window, clique: false });
        let bars = Loops::default().bars(memory.history(tau).unwrap());
        let mut lengths: Vec<u64> = bars.iter().map(|bar| bar.length().into()).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let found = format!(
            "{},{},{},{tau},{},{},{},{}",
            raster.cells(),
            raster.totals().iter().sum::<u64>(),
            raster.steps(),
            bars.len(),
            lengths.iter().sum::<u64>(),
            bars.iter().map(|bar| u64::from(bar.birth)).sum::<u64>(),
            lengths.iter().take(3).map(u64::to_string).collect::<Vec<_>>().join(" "),
        );
        assert_eq!(found, cells[2..].join(","), "{}", cells[0]);
    }
}
