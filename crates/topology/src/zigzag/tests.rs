use std::collections::BTreeSet;

use proptest::prelude::*;
use transience_core::random::Rng;
use transience_core::testing::seeded;

use super::Event::{Delete, Insert};
use super::*;
use crate::reference;

/// Homology alone, the two by turns from the start, and cohomology alone.
fn by_every_method(events: &[Event], dimensions: Option<&[usize]>) -> [Vec<Interval>; 3] {
    let (layers, end) = cells_of(&mut events.iter().cloned()).unwrap().finish();
    let raced = |head_start| reduce(&layers, end, dimensions, head_start);
    let conceded = Race::new(&layers, wanting(&layers, end, dimensions), 0).concede();
    [raced(i64::MAX), raced(0), conceded.0.sorted()].map(|bars| bars.intervals())
}

/// Random simplices enter with their faces, and leave with their cofaces.
fn churn(seed: u64, vertices: u32, largest: u32, leaving: f64) -> Vec<Event> {
    let (mut rng, mut present, mut events) =
        (Rng::named(seed, "churn", &[]), BTreeSet::<u32>::new(), Vec::new());
    let named = |set: u32| (0..32).filter(|vertex| set >> vertex & 1 == 1).map(|vertex| !vertex).collect();
    for _ in 0..300 {
        if !present.is_empty() && rng.uniform() < leaving {
            let face = *present.iter().nth(rng.below(present.len() as u32) as usize).unwrap();
            let cofaces: Vec<u32> = present.extract_if(.., |set| set & face == face).collect();
            events.extend(cofaces.into_iter().rev().map(|set| Delete(named(set))));
        } else {
            let top = (0..=rng.below(largest)).fold(0, |set, _| set | 1 << rng.below(vertices));
            let faces = std::iter::successors(Some(0), |&set: &u32| {
                (set != top).then(|| set.wrapping_sub(top) & top)
            });
            events.extend(faces.skip(1).filter(|&set| present.insert(set)).map(|set| Insert(named(set))));
        }
    }
    events
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Each choice toggles one simplex on five vertices, among those that can be; two in three insert.
    #[test]
    fn bars_equal_the_reference(
        choices in prop::collection::vec((0usize..1000, 0..3), 0..70),
        largest in prop::sample::select(&[1, 2, 2, 3, 5, 5, 5]),
    ) {
        let (mut complex, mut complexes, mut events) = (0u128, Vec::new(), Vec::new());
        for (choice, leaning) in choices {
            let present = |cells: &u32| complex >> cells & 1 == 1;
            let mut legal: Vec<u32> = (1..32).filter(|cells| reference::is_closed(complex ^ 1 << cells)).collect();
            legal.retain(|cells| cells.count_ones() <= largest);
            if leaning > 0 && !legal.iter().all(present) {
                legal.retain(|cells| !present(cells));
            }
            let cells = legal[choice % legal.len()];
            let vertices = (0..5).filter(|vertex| cells >> vertex & 1 == 1).collect();
            events.push(if present(&cells) { Delete(vertices) } else { Insert(vertices) });
            complex ^= 1 << cells;
            complexes.push(complex);
        }
        let expected = (0..5).flat_map(|dimension| {
            let end = complexes.len();
            reference::bars(&complexes, dimension as u32).into_iter().map(move |bar| {
                let death = Some(bar.death as usize).filter(|&death| death < end);
                Interval { dimension, birth: bar.birth as usize, death }
            })
        });
        let expected: Vec<_> = expected.collect();
        for found in by_every_method(&events, None) {
            prop_assert_eq!(&found, &expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// On zigzags too large for the definitions.
    #[test]
    fn homology_equals_cohomology_in_any_dimensions(
        seed: u64,
        vertices in 2u32..24,
        largest in 2u32..7,
        leaving in 0.0..0.7,
        dimensions in prop::collection::vec(0usize..7, 0..4),
    ) {
        let events = churn(seed, vertices, largest, leaving);
        let [homology, raced, mut expected] = by_every_method(&events, None);
        prop_assert_eq!([&homology, &raced], [&expected; 2]);
        expected.retain(|bar| dimensions.contains(&bar.dimension));
        for found in by_every_method(&events, Some(&dimensions)) {
            prop_assert_eq!(&found, &expected);
        }
    }

    /// Names of every size, so that some keys are packed and some linked, even among the facets of one simplex.
    #[test]
    fn bars_do_not_depend_on_names(seed: u64, shifts: [u8; 12], most in 1u8..40) {
        let events = churn(seed, 12, 8, 0.3);
        let renamed = |simplex: &[u64]| {
            Vec::from_iter(simplex.iter().map(|&name| (16 << (shifts[!name as usize] % most)) - 1 - !name))
        };
        let others = events.iter().map(|event| match event {
            Insert(simplex) => Insert(renamed(simplex)),
            Delete(simplex) => Delete(renamed(simplex)),
        });
        prop_assert_eq!(zigzag(others).unwrap(), zigzag(events).unwrap());
    }
}

#[test]
fn a_refusal_names_the_simplex_in_the_way() {
    let start = [&[7][..], &[8], &[9], &[8, 9], &[7, 8], &[5], &[5, 8], &[5, 7], &[8, 5, 7]];
    for (event, fault) in [
        (Insert(vec![]), "a simplex needs one or more vertices, each named once"),
        (Delete(vec![7, 8, 7]), "a simplex needs one or more vertices, each named once"),
        (Insert(vec![9, 8]), "edge 8 9 is already present; delete it before inserting it again"),
        (Insert(vec![7, 8, 9]), "triangle 7 8 9 needs its face, edge 7 9; insert that first"),
        (Insert(vec![1, 2, 3, 4, 5]), "simplex 1 2 3 4 5 needs its face, simplex 2 3 4 5; insert that first"),
        (Delete(vec![5, 7, 8, 9]), "simplex 5 7 8 9 is not present; insert it before deleting it"),
        (Delete(vec![8]), "vertex 8 is still a face of edge 8 9; delete that first"),
        (Delete(vec![8, 5]), "edge 5 8 is still a face of triangle 5 7 8; delete that first"),
    ] {
        let events = start.map(|simplex| Insert(simplex.to_vec())).into_iter().chain([event]);
        let refusal = zigzag_in_dimensions(events, &[0]).unwrap_err();
        assert_eq!((refusal.index(), refusal.to_string().as_str()), (start.len(), fault));
    }
}

#[test]
fn text_has_every_digit() {
    let (mut bars, mut text) = (Bars::new([true; 11].into_iter(), Time::MAX), Vec::new());
    let mut expected = String::from("dim,birth,death\n");
    for birth in (0..10_000).chain((0..10_000).map(|at| at * 10_001)).chain([99_999_999, 100_000_000]) {
        bars.push(0, birth, Time::MAX);
        expected += &format!("0,{birth},inf\n");
    }
    bars.push(10, 999, Time::MAX - 1);
    write_csv(&bars, &mut text).unwrap();
    assert_eq!(String::from_utf8(text).unwrap(), expected + "10,999,4294967294\n");
}
