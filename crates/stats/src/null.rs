//! The null model of Chowdhury, Dai and Mémoli (2018): how well random barcodes cluster.

use transience_core::random::Rng;
use transience_core::simd::dispatch;
use transience_topology::barcode::{Bar, Barcode};
use transience_topology::bottleneck::{Matcher, half_steps};
use transience_topology::diagram::{Block, Diagram, LANES, in_half_steps};

use crate::linkage::{silhouette, single_linkage};
use crate::order_statistics::greatest;

/// The least and the greatest value observed.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Span(u32, u32);

impl Span {
    fn of(values: impl Iterator<Item = u32> + Clone) -> Self {
        Self(values.clone().min().unwrap_or(0), values.max().unwrap_or(0))
    }

    fn draw(self, rng: &mut Rng) -> u32 {
        self.0 + rng.below(self.1 - self.0 + 1)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct NullModel {
    barcodes: usize,
    bars: Span,
    births: Span,
    lengths: Span,
}

impl NullModel {
    pub fn fit(barcodes: &[Barcode]) -> Self {
        let bars = barcodes.iter().flat_map(|barcode| &barcode.bars);
        Self {
            barcodes: barcodes.len(),
            bars: Span::of(barcodes.iter().map(|barcode| barcode.bars.len() as u32)),
            births: Span::of(bars.clone().map(|bar| bar.birth)),
            lengths: Span::of(bars.map(|bar| bar.length())),
        }
    }

    /// The `kept` longest bars of a null barcode, longest first. The others are never drawn.
    fn draw(&self, kept: u32, rng: &mut Rng, uniforms: &mut Vec<f64>, bars: &mut Vec<Bar>) {
        let (count, Span(shortest, longest)) = (self.bars.draw(rng), self.lengths);
        uniforms.clear();
        bars.clear();
        for _ in 0..kept.min(count) {
            uniforms.push(rng.uniform());
            bars.push(Bar { birth: self.births.draw(rng), death: 0 });
        }
        for (bar, above) in bars.iter_mut().zip(greatest(uniforms, count, longest - shortest + 1)) {
            bar.death = bar.birth + (shortest + above).min(longest);
        }
    }
}

/// Runs null trials, each as many barcodes as were observed.
pub struct Trials<'a> {
    model: &'a NullModel,
    kept: u32,
    diagrams: Vec<Diagram<i32>>,
    sketches: Vec<Sketch>,
    floors: Vec<u32>,
    matcher: Matcher<i32>,
}

impl<'a> Trials<'a> {
    pub fn new(model: &'a NullModel, kept: u32) -> Self {
        let n = model.barcodes;
        let (diagrams, sketches) = (vec![Diagram::default(); n], vec![Sketch::default(); n]);
        Self { model, kept, diagrams, sketches, floors: vec![0; n * n], matcher: Matcher::default() }
    }

    pub fn silhouette(&mut self, clusters: usize, rng: &mut Rng) -> f64 {
        let (mut uniforms, mut bars) = Default::default();
        for diagram in &mut self.diagrams {
            self.model.draw(self.kept, rng, &mut uniforms, &mut bars);
            diagram.refill(bars.iter().copied().map(in_half_steps));
        }
        floors(&self.diagrams, &mut self.sketches, &mut self.floors);
        let exact = |a: usize, b: usize, floor: u32| {
            if self.sketches[a].matches(&self.sketches[b], floor as i32) {
                return floor;
            }
            half_steps(&mut self.matcher, &self.diagrams[a], &self.diagrams[b], floor as i32) as u32
        };
        silhouette(&single_linkage(self.diagrams.len(), &mut self.floors, exact), clusters)
    }
}

/// A barcode's births, deaths and half lengths, each sorted on its own and cut to one vector.
#[derive(Clone, Copy, Default)]
struct Sketch {
    births: Block<i32>,
    deaths: Block<i32>,
    halves: Block<i32>,
    /// In the order of `births`.
    own_deaths: Block<i32>,
    /// The least cost of leaving a bar unmatched, or 0 if the bars do not fit.
    cheapest: i32,
}

impl Sketch {
    /// Whether pairing the bars in order of birth costs at most `delta`. Null bars are of much the same
    /// length, so this often meets the lower bound.
    fn matches(&self, other: &Self, delta: i32) -> bool {
        let near = |a: &Block<i32>, b: &Block<i32>| {
            a.iter().zip(b).fold(true, |near, (a, b)| near & ((a - b).abs() <= delta))
        };
        self.cheapest.min(other.cheapest) > 0
            && near(&self.births, &other.births) & near(&self.own_deaths, &other.own_deaths)
    }
}

dispatch! {
    /// Lower bounds on all distances. On a line the sorted matching is the best, so births or deaths
    /// alone bound any matching of all the bars, and any other leaves at least one unmatched.
    fn floors(diagrams: &[Diagram<i32>], sketches: &mut [Sketch], floors: &mut [u32]) {
        for (diagram, sketch) in diagrams.iter().zip(sketches.iter_mut()) {
            *sketch = Sketch::default();
            sketch.halves.iter_mut().zip(&diagram.bars).for_each(|(lane, bar)| *lane = bar.2);
            if let [[births, deaths]] = &diagram.blocks[..] {
                let by_birth = ranks(births);
                (sketch.births, sketch.own_deaths) = (placed(births, by_birth), placed(deaths, by_birth));
                sketch.deaths = placed(deaths, ranks(deaths));
                sketch.cheapest = diagram.bars[diagram.bars.len() - 1].2;
            }
        }
        let n = sketches.len();
        for (i, a) in sketches.iter().enumerate() {
            for (j, b) in sketches[..i].iter().enumerate() {
                let (cheapest, mut floor) = (a.cheapest.min(b.cheapest), 0);
                for lane in 0..LANES {
                    let gap = |a: &Block<i32>, b: &Block<i32>| (a[lane] - b[lane]).abs();
                    let ends = gap(&a.births, &b.births).max(gap(&a.deaths, &b.deaths));
                    floor = floor.max(ends.min(cheapest).max(gap(&a.halves, &b.halves)));
                }
                (floors[i * n + j], floors[j * n + i]) = (floor as u32, floor as u32);
            }
        }
    }
}

/// Counts, for each lane, the lanes that go before it: a sort with no branch to mispredict.
#[inline(always)]
fn ranks(block: &Block<i32>) -> Block<u32> {
    let mut ranks = [0; LANES];
    for (other, &value) in block.iter().enumerate() {
        for lane in 0..LANES {
            ranks[lane] += u32::from(value - i32::from(other < lane) < block[lane]);
        }
    }
    ranks
}

#[inline(always)]
fn placed(block: &Block<i32>, ranks: Block<u32>) -> Block<i32> {
    let mut sorted = [0; LANES];
    for (rank, &value) in ranks.into_iter().zip(block) {
        sorted[rank as usize % LANES] = value;
    }
    sorted
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use transience_core::random::Rng;
    use transience_core::simd::portably;
    use transience_core::testing::seeded;
    use transience_topology::distances::Distances;

    #[test]
    fn order_statistics_equal_drawing_every_bar() {
        let model = NullModel { barcodes: 1, bars: Span(2, 30), births: Span(5, 9), lengths: Span(1, 20) };
        let (mut rng, draws) = (Rng::named(1, "test", &[]), 20_000);
        // How often the bar of each rank has each length, under each method.
        let mut counts = [[[0.0f64; 2]; 21]; 4];
        for _ in 0..draws {
            let mut drawn = Vec::new();
            model.draw(4, &mut rng, &mut Vec::new(), &mut drawn);
            for (rank, bar) in drawn.into_iter().enumerate() {
                assert!((5..=9).contains(&bar.birth));
                counts[rank][bar.length() as usize][0] += 1.0;
            }
            let mut all: Vec<u32> =
                (0..model.bars.draw(&mut rng)).map(|_| model.lengths.draw(&mut rng)).collect();
            all.sort_unstable();
            all.iter()
                .rev()
                .take(4)
                .enumerate()
                .for_each(|(rank, &length)| counts[rank][length as usize][1] += 1.0);
        }
        for &[fast, plain] in counts.as_flattened() {
            assert!((fast - plain).abs() <= 4.5 * (fast + plain).sqrt(), "{fast} against {plain}");
        }
    }

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn bounds_skip_no_pair_that_matters(seed: u64, fewest in 0u32..30, kept in 1u32..20, longest in 1u32..900) {
            let model = NullModel { barcodes: 20, bars: Span(fewest, 60), births: Span(0, 500), lengths: Span(1, longest) };
            let mut trials = Trials::new(&model, kept);
            let found = trials.silhouette(5, &mut Rng::named(seed, "null", &[]));
            prop_assert_eq!(portably(|| trials.silhouette(5, &mut Rng::named(seed, "null", &[]))), found);

            let Trials { diagrams, matcher, .. } = &mut trials;
            let mut all = Distances::new(20, |a, b| half_steps(matcher, &diagrams[a], &diagrams[b], 0) as u32).square();
            prop_assert_eq!(silhouette(&single_linkage(20, &mut all, |_, _, exact| exact), 5), found);
        }
    }
}
