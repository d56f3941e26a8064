//! Small arenas whose answer is known.

use strum::VariantArray;
use transience_core::stage::Stage;
use transience_sim::arena::{Arena, Layout, Obstacle};
use transience_sim::point::Point;
use transience_topology::excess::Fate::{self, *};
use transience_topology::forgetting::rules::{Forgetting, Memory, Rule};
use transience_topology::groups::Groups;
use transience_topology::sweep::Sweep;

use crate::edges::Kind::{self, *};
use crate::edges::kind;
use crate::stages::{CountExcess, FATES, LeaveOut, LeftOut};

const REACH_CM: f64 = 30.0;
const STEPS: usize = 100;
const WINDOW: Rule = Rule { forgetting: Forgetting::Window, clique: false };
const DISC: Obstacle = Obstacle::Disc { x_cm: 50.0, y_cm: 50.0, radius_cm: 25.0 };

/// Eight fields in a ring of radius 30 about (50, 50). Only neighbours meet.
fn ring(obstacles: &[Obstacle]) -> Arena {
    let centre = |cell: u32| Point::new(50.0, 50.0) + Point::toward(0.1 + f64::from(cell) * 0.785) * 30.0;
    let layout =
        Layout { width_cm: 100.0, height_cm: 100.0, obstacles: obstacles.to_vec(), stays: Vec::new() };
    Arena { layout, centres: (0..8).map(centre).collect() }
}

/// The animal laps the ring every eight steps, but for the `stray` groups. The ring is whole from step 7.
fn laps(stray: &[(usize, &[u32])], name: impl Fn(u32) -> u32) -> Groups {
    let mut groups = Groups::new(8);
    for step in 0..STEPS {
        let usual = [step as u32 % 8, (step as u32 + 1) % 8];
        let group = stray.iter().find(|(at, _)| *at == step).map_or(&usual[..], |(_, group)| group);
        let mut group = Vec::from_iter(group.iter().map(|&cell| name(cell)));
        group.sort_unstable();
        groups.push(&group);
    }
    groups
}

/// The kind, fate, number and total length of the excess loops, under every numbering of the cells tried.
#[track_caller]
fn excess(arena: &Arena, stray: &[(usize, &[u32])], rule: Rule, tau: u32) -> Vec<(Kind, Fate, u32, i64)> {
    let counts = [1, 3, 5].map(|factor| {
        // Each factor is its own inverse.
        let name = |cell: u32| cell * factor % 8;
        let renamed = Arena {
            centres: (0..8).map(|cell| arena.centres[name(cell) as usize]).collect(),
            ..arena.clone()
        };
        let stage = CountExcess { rule: rule.clone(), tau, reach_cm: REACH_CM };
        stage.count(&mut Memory::for_loops(&laps(stray, name), &stage.rule), &renamed).unwrap()
    });
    assert!(counts.iter().all(|other| *other == counts[0]), "{counts:?}");
    let rows = Kind::VARIANTS.iter().zip(&counts[0].0).flat_map(|(&kind, tallies)| {
        FATES.into_iter().zip(tallies).map(move |(fate, tally)| (kind, fate, tally.loops, tally.steps))
    });
    rows.filter(|row| row.2 > 0).collect()
}

#[test]
fn a_ring_is_excess_only_where_it_has_no_obstacle() {
    assert_eq!(excess(&ring(&[DISC]), &[], WINDOW, 20), []);
    assert_eq!(excess(&ring(&[]), &[], WINDOW, 20), [(Sound, Lasting, 1, 93)]);
}

#[test]
fn a_chord_across_the_obstacle_lasts_as_long_as_the_memory() {
    for chord in [[0, 2], [0, 3], [1, 5]] {
        assert_eq!(excess(&ring(&[DISC]), &[(40, &chord)], WINDOW, 20), [(Across, Forgotten, 1, 21)]);
        assert_eq!(excess(&ring(&[DISC]), &[(40, &chord)], WINDOW, 30), [(Across, Forgotten, 1, 31)]);
        assert_eq!(excess(&ring(&[DISC]), &[(40, &chord)], WINDOW, 100), [(Across, Lasting, 1, 60)]);
    }
}

#[test]
fn a_chord_on_open_ground_is_filled_when_its_triangle_fires() {
    let post = Obstacle::Disc { x_cm: 50.0, y_cm: 50.0, radius_cm: 5.0 };
    assert_eq!(
        excess(&ring(&[post]), &[(40, &[0, 2]), (45, &[0, 1, 2])], WINDOW, 20),
        [(Open, Filled, 1, 5)]
    );
}

#[test]
fn a_chord_that_carries_the_true_loop_is_no_excess() {
    // Cell 1 never fires, so only the chord closes the ring.
    let stray = Vec::from_iter((0..STEPS).filter(|step| step % 8 < 2).map(|step| (step, &[0, 2][..])));
    assert_eq!(excess(&ring(&[DISC]), &stray, WINDOW, 20), []);
}

#[test]
fn the_clique_complex_fills_a_short_chord_at_once_but_not_a_long_one() {
    let clique = Rule { clique: true, ..WINDOW };
    assert_eq!(excess(&ring(&[DISC]), &[(40, &[0, 2])], clique.clone(), 20), []);
    assert_eq!(excess(&ring(&[DISC]), &[(40, &[0, 3])], clique, 20), [(Across, Forgotten, 1, 21)]);
}

#[test]
fn without_its_spurious_edges_the_ring_has_one_bar() {
    let post = Obstacle::Disc { x_cm: 50.0, y_cm: 50.0, radius_cm: 5.0 };
    let bars = |edges| {
        let input = (laps(&[(40, &[0, 2]), (50, &[1, 5])], |cell| cell), ring(&[post]));
        let groups = LeaveOut { edges, reach_cm: REACH_CM }.run(input).unwrap();
        let bars = Sweep::new(&groups, &WINDOW, 1).barcode(20).unwrap().bars;
        Vec::from_iter(bars.iter().map(|bar| (bar.birth, bar.death)))
    };
    assert_eq!(bars(LeftOut::Nothing), [(7, 100), (40, 61), (50, 71)]);
    assert_eq!(bars(LeftOut::Across), [(7, 100), (40, 61)]);
    assert_eq!(bars(LeftOut::Spurious), [(7, 100)]);
}

#[test]
fn an_edge_is_across_only_if_it_passes_through() {
    let block = Obstacle::Rectangle { x_cm: 50.0, y_cm: 50.0, width_cm: 40.0, height_cm: 20.0 };
    let of = |obstacle, ends: [(f64, f64); 2]| {
        let centres = ends.map(|(x, y)| Point::new(x, y)).into();
        kind(&Arena { centres, ..ring(&[obstacle]) }, REACH_CM, [0, 1])
    };
    assert_eq!(of(block, [(0.0, 45.0), (99.0, 55.0)]), Across);
    assert_eq!(of(block, [(0.0, 60.0), (99.0, 60.0)]), Open, "along a side");
    assert_eq!(of(block, [(10.0, 45.0), (45.0, 80.0)]), Open, "past a corner");
    assert_eq!(of(block, [(50.0, 0.0), (50.0, 39.0)]), Open, "short of it");
    assert_eq!(of(block, [(50.0, 39.0), (50.0, 61.0)]), Sound, "the fields meet over it");
    assert_eq!([74.0, 75.0].map(|y| of(DISC, [(0.0, y), (99.0, y)])), [Across, Open]);
}
