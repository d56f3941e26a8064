use proptest::prelude::*;

use super::matcher::hand_over;
use super::*;
use crate::barcode::Bar;
use transience_core::random::Rng;
use transience_core::simd::portably;
use transience_core::testing::seeded;

/// An entry of the textbook matrix, in which each bar has a copy on the other side's diagonal.
fn cost(a: &[(f64, f64)], b: &[(f64, f64)], row: usize, column: usize) -> f64 {
    match (a.get(row), b.get(column)) {
        (Some(a), Some(b)) => (a.0 - b.0).abs().max((a.1 - b.1).abs()),
        (Some(bar), None) | (None, Some(bar)) => (bar.1 - bar.0) / 2.0,
        (None, None) => 0.0,
    }
}

/// Whether the entries up to `delta` hold a perfect matching.
fn matched(a: &[(f64, f64)], b: &[(f64, f64)], delta: f64) -> bool {
    fn place(row: usize, allowed: &[Vec<usize>], seen: &mut [bool], owner: &mut [Option<usize>]) -> bool {
        let free = allowed[row].iter().find(|&&column| owner[column].is_none());
        free.into_iter().chain(&allowed[row]).any(|&column| {
            let placed = !std::mem::replace(&mut seen[column], true)
                && owner[column].is_none_or(|other| place(other, allowed, seen, owner));
            owner[column] = if placed { Some(row) } else { owner[column] };
            placed
        })
    }
    let size = a.len() + b.len();
    let allowed: Vec<Vec<_>> =
        (0..size).map(|row| (0..size).filter(|&column| cost(a, b, row, column) <= delta).collect()).collect();
    let mut owner = vec![None; size];
    (0..size).all(|row| place(row, &allowed, &mut vec![false; size], &mut owner))
}

fn reference(a: &[(f64, f64)], b: &[(f64, f64)]) -> f64 {
    let size = a.len() + b.len();
    let mut costs: Vec<f64> =
        (0..size * size).map(|at| cost(a, b, at / size, at % size)).chain([0.0]).collect();
    costs.sort_by(f64::total_cmp);
    costs[costs.partition_point(|&delta| !matched(a, b, delta))]
}

fn as_reals(bars: &[Bar]) -> Vec<(f64, f64)> {
    bars.iter().map(|bar| (f64::from(bar.birth), f64::from(bar.death))).collect()
}

/// Two barcodes on one scale. Long bars that lie close together force the longest searches.
fn barcodes() -> impl Strategy<Value = [Vec<Bar>; 2]> {
    (1u32..200, 0u32..300, 1u32..100, 0usize..40).prop_flat_map(|(births, shortest, spread, count)| {
        let bar = (0..births, shortest..shortest + spread)
            .prop_map(|(birth, length)| Bar { birth, death: birth + length });
        prop::array::uniform2(prop::collection::vec(bar, count..count + 3))
    })
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn every_path_equals_the_reference(barcodes in barcodes()) {
        let [a, b] = barcodes.each_ref().map(|bars| as_reals(bars));
        let expected = reference(&a, &b);
        let [x, y] = barcodes.each_ref().map(|bars| Diagram::of_steps(bars));
        prop_assert_eq!(by_every_vector(&x, &y), expected);
        prop_assert_eq!(bottleneck(&a, &b), Ok(expected));
        prop_assert_eq!(cost_of_matching(&a, &b), expected);
        prop_assert_eq!(portably(|| bottleneck(&b, &a)), Ok(expected));
        prop_assert_eq!(f64::from(by_geometry(&x, &y)) / 2.0, expected);
        prop_assert_eq!(f64::from(portably(|| by_geometry(&y, &x))) / 2.0, expected);
    }
}

/// The greatest cost in the matching, having checked that it holds each bar once, at its true cost.
fn cost_of_matching(a: &[(f64, f64)], b: &[(f64, f64)]) -> f64 {
    let pairs = matching(a, b).unwrap();
    for (side, bars) in [a, b].into_iter().enumerate() {
        let mut named = Vec::from_iter(pairs.iter().filter_map(|pair| pair.bars[side]));
        named.sort_unstable();
        assert!(named.into_iter().eq(0..bars.len()));
    }
    for Pair { bars: [i, j], cost: given } in &pairs {
        assert_eq!(*given, cost(a, b, i.unwrap_or(a.len()), j.unwrap_or(b.len())));
    }
    pairs.iter().map(|pair| pair.cost).fold(0.0, f64::max)
}

/// The distance, having checked that it is the same by each instruction set of this processor.
fn by_every_vector(a: &Diagram<i32>, b: &Diagram<i32>) -> f64 {
    let mut matcher = Matcher::default();
    let distance = half_steps(&mut matcher, a, b, 0);
    assert_eq!(portably(|| half_steps(&mut matcher, b, a, 0)), distance);
    #[cfg(target_arch = "x86_64")]
    assert!(x86::avx2(&mut matcher, a, b, 0).is_none_or(|other| other == distance));
    f64::from(distance) / 2.0
}

fn by_geometry<T: Coordinate>(a: &Diagram<T>, b: &Diagram<T>) -> T {
    hand_over(b, a, hand_over(a, b, T::default()))
}

proptest! {
    #![proptest_config(seeded(24))]

    /// Enough bars for a tree of three heights, and for patience to run out. A coarse grid makes ties.
    #[test]
    fn large_diagrams_are_matched_at_the_distance_and_not_below(
        seed: u64,
        count in 250usize..600,
        extra in prop::sample::select(&[0, 0, 0, 1, 40]),
        grid in prop::sample::select(&[1, 3, 20, 1 << 30]),
        shortest in prop::sample::select(&[0.0, 0.1, 3.0]),
        shift in prop::sample::select(&[0.0, 0.0, 0.3]),
    ) {
        let mut rng = Rng::named(seed, "bars", &[]);
        let mut draw = || f64::from(rng.below(grid)) / f64::from(grid);
        let [a, b] = [(count, 0.0), (count + extra, shift)].map(|(count, shift)| {
            let bar = |birth: f64, length: f64| (birth, birth + length);
            (0..count).map(|_| bar(shift + draw(), shortest + draw())).collect::<Vec<_>>()
        });
        let distance = bottleneck(&a, &b).unwrap();
        prop_assert!(matched(&a, &b, distance) && !matched(&a, &b, distance.next_down()));
        prop_assert_eq!(cost_of_matching(&a, &b), distance);
        let [a, b] = [a, b].map(|bars| Diagram::of_reals(bars.into_iter()));
        prop_assert_eq!(by_geometry(&a, &b), distance);
    }

    /// Enough bars that only the blocks near each are scanned.
    #[test]
    fn large_diagrams_of_steps_equal_those_of_reals(seed: u64, count in 70usize..600, longest in 2u32..3000) {
        let mut rng = Rng::named(seed, "bars", &[]);
        let mut bar = || {
            let birth = rng.below(5000);
            Bar { birth, death: birth + rng.below(longest) }
        };
        let barcodes = [count, count + 3].map(|count| Vec::from_iter((0..count).map(|_| bar())));
        let [a, b] = barcodes.each_ref().map(|bars| as_reals(bars));
        let [x, y] = barcodes.each_ref().map(|bars| Diagram::of_steps(bars));
        prop_assert_eq!(bottleneck(&a, &b), Ok(by_every_vector(&x, &y)));
    }
}

#[test]
fn geometry_spans_the_range_of_floats() {
    let a = Diagram::of_reals([(-1e308, 1e308), (0.0, 1e-300), (-1.7e308, -1e308)].into_iter());
    let b = Diagram::of_reals([(-1e308, 1e308), (0.0, 1.25e-300), (-1.7e308, -1e308)].into_iter());
    assert_eq!(by_geometry(&a, &b), 1.25e-300 - 1e-300);
    assert_eq!(by_geometry(&a, &Diagram::of_reals([(1e308, 1.7e308)].into_iter())), 1e308);
    assert_eq!(by_geometry(&a, &Diagram::default()), 1e308);
}

#[test]
fn infinite_ends_match_their_own_kind() {
    let inf = f64::INFINITY;
    assert_eq!(bottleneck(&[(-inf, 1.0), (-inf, inf)], &[(-inf, inf), (-inf, 3.5)]), Ok(2.5));
    assert_eq!(bottleneck(&[(-inf, 1.0)], &[(1.0, inf)]), Ok(inf));
    assert_eq!(bottleneck(&[(inf, inf)], &[]), Ok(0.0));
    assert_eq!(bottleneck(&[(-1e308, 1e308)], &[]), Ok(1e308));
    assert!(bottleneck(&[(5.0, 2.0)], &[]).is_err() && bottleneck(&[], &[(f64::NAN, 2.0)]).is_err());
}

#[test]
fn a_matching_shows_the_infinite_bar_that_sets_the_distance() {
    let inf = f64::INFINITY;
    let rows =
        |a: &[_], b: &[_]| Vec::from_iter(matching(a, b).unwrap().iter().map(|pair| (pair.bars, pair.cost)));
    assert_eq!(
        rows(&[(2.0, 4.0), (1.0, inf), (inf, inf)], &[(4.0, inf), (2.0, 4.5)]),
        [([Some(0), Some(1)], 0.5), ([Some(1), Some(0)], 3.0), ([Some(2), None], 0.0)]
    );
    assert_eq!(rows(&[], &[(0.0, inf)]), [([None, Some(0)], inf)]);
}
