//! The loops that an arena does not have, by the kind of edge that each needs, and how each ends.
//!
//! Edges have ranks. Let Zₖ be the cycles whose edges have rank k at most, B the boundaries, and W the
//! chains that wind round no hole. The *excess loops of rank k* are
//!
//! ```text
//! (Zₖ ∩ W) / ((B + Zₖ₋₁) ∩ Zₖ ∩ W)
//! ```
//!
//! the classes with a cycle that goes round no hole and needs no edge above rank k, less those with a
//! cycle of lower ranks alone. It is made of subspaces, so no choice of cycle enters. Through time it is a
//! zigzag module, and has one barcode. For example, a chord of rank 1 across a ring of rank 0 makes two
//! loops of one. The ring is in Z₀, so exactly one class has rank 1, whichever half stands for it.
//!
//! The reduction is that of `loops`, on the cycles and relations that lie within the numerator.

use transience_core::halt::checkpoint;

use crate::barcode::Bar;
use crate::echelon::{END, Echelon, Observer, Row, add, cancel_pairs};
use crate::graph::Graph;
use crate::history::{History, NEVER, Spell};
use crate::loops::{Key, birth, bounds_until, closed_at, number_rows, rising};

/// An edge gives way to no more edges than this.
const PATH: usize = 7;

/// What is known of an edge besides its cells.
pub struct Edge {
    pub rank: usize,
    /// The holes whose rays it crosses. A cycle winds round a hole if it crosses its ray an odd number of times.
    pub rays: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// Triangles arrived that made it a boundary, or a loop of lower rank.
    Filled,
    /// An edge that it needed left.
    Forgotten,
    /// It is there at the last step.
    Lasting,
}

/// The bars of each rank below `ranks`. `edges` goes with `history.ends`.
pub fn excess_loops(history: &History, edges: &[Edge], ranks: usize) -> Vec<Vec<(Bar, Fate)>> {
    let spells = Spells::new(history, edges);
    let ((mut boundaries, is_gone), mut lower) = (spells.collapsed(), Cycles::default());
    let mut closes = vec![false; spells.rows.len()];
    let of_rank = |rank| {
        if !spells.ranks.contains(&rank) {
            return Vec::new();
        }
        let cycles = spells.cycles(rank, &lower, &is_gone, &mut closes);
        boundaries = spells.needed(rank, &boundaries);
        let relations = spells.within(rank, by_start(boundaries.iter(), lower.iter()));
        let bars = spells.bars(&spells.within(rank, cycles.iter()), &relations);
        lower = cycles;
        bars
    };
    (0..ranks).map(of_rank).collect()
}

/// A cycle that is in some space at steps `start..end`.
#[derive(Clone, Copy)]
struct Cycle<'a> {
    start: u32,
    end: u32,
    rows: &'a [Row],
}

/// A space through time, in order of `start`. At each step, those that hold it span the space.
#[derive(Default)]
struct Cycles {
    /// With where each one's rows begin and end.
    spans: Vec<(u32, u32, usize, usize)>,
    rows: Vec<Row>,
}

impl Cycles {
    fn with_room(cycles: usize) -> Self {
        Self { spans: Vec::with_capacity(cycles), rows: Vec::with_capacity(4 * cycles) }
    }

    fn push(&mut self, start: u32, end: u32, rows: impl IntoIterator<Item = Row>) {
        let first = self.rows.len();
        self.rows.extend(rows);
        self.spans.push((start, end, first, self.rows.len()));
    }

    fn iter(&self) -> impl Iterator<Item = Cycle<'_>> {
        self.spans.iter().map(|&(start, end, first, last)| Cycle {
            start,
            end,
            rows: &self.rows[first..last],
        })
    }
}

/// Merges two streams. Within a step, the first comes first.
fn by_start<'a>(
    first: impl Iterator<Item = Cycle<'a>>,
    second: impl Iterator<Item = Cycle<'a>>,
) -> impl Iterator<Item = Cycle<'a>> {
    let (mut first, mut second) = (first.peekable(), second.peekable());
    std::iter::from_fn(move || {
        let until = second.peek().map_or(NEVER, |cycle| cycle.start);
        first.next_if(|cycle| cycle.start <= until).or_else(|| second.next())
    })
}

/// The spells of edges as rows, the first to leave first.
struct Spells<'a> {
    history: &'a History,
    edges: &'a [Edge],
    /// Each one's edge, and the step at which it leaves.
    rows: Vec<(u32, u32)>,
    /// The rank of each, and whether it crosses a ray.
    ranks: Vec<usize>,
    crosses: Vec<bool>,
    rays: u32,
    row_of_spell: Vec<Row>,
}

impl<'a> Spells<'a> {
    fn new(history: &'a History, edges: &'a [Edge]) -> Self {
        let (mut rows, mut row_of_spell) = (Vec::new(), Vec::new());
        number_rows(history, &mut rows, &mut row_of_spell);
        let ranks = rows.iter().map(|&(edge, _)| edges[edge as usize].rank).collect();
        let crosses = rows.iter().map(|&(edge, _)| !edges[edge as usize].rays.is_empty()).collect();
        let rays = edges.iter().flat_map(|edge| &edge.rays).max().map_or(0, |last| last + 1);
        Self { history, edges, rows, ranks, crosses, rays, row_of_spell }
    }

    fn edge(&self, row: Row) -> &Edge {
        &self.edges[self.rows[row as usize].0 as usize]
    }

    /// An edge that enters and leaves with a triangle gives way to the other two sides, if those wind as it does and
    /// have no higher rank: an apparent pair (Bauer 2021). Returns the other boundaries, and whether each row has gone.
    fn collapsed(&self) -> (Cycles, Vec<bool>) {
        let mut entering = self.history.edges.iter().zip(&self.row_of_spell).peekable();
        let (mut latest, mut starts) = (vec![0; self.edges.len()], vec![0; self.rows.len()]);
        let (mut triangles, mut others) =
            (Vec::with_capacity(self.history.triangles.len()), vec![None; self.rows.len()]);
        for triangle in &self.history.triangles {
            while let Some((spell, &row)) = entering.next_if(|(spell, _)| spell.start <= triangle.start) {
                (latest[spell.simplex as usize], starts[row as usize]) = (row, spell.start);
            }
            let sides =
                rising(self.history.sides[triangle.simplex as usize].map(|edge| latest[edge as usize]));
            let [first, a, b] = sides.map(|row| row as usize);
            let is_apparent = (starts[first] == triangle.start)
                & (self.rows[first].1 == triangle.end)
                & (self.ranks[first] >= self.ranks[a].max(self.ranks[b]));
            let mut rays = sides.iter().map(|&row| &self.edge(row).rays).filter(|rays| !rays.is_empty());
            if is_apparent && rays.next() == rays.next() && rays.next().is_none() {
                others[first] = Some([sides[1], sides[2]]);
            }
            triangles.push(sides);
        }
        let (mut paths, mut is_gone) = (vec![[END; PATH + 1]; self.rows.len()], vec![false; self.rows.len()]);
        let (mut two, mut three) = ([END; 2 * PATH + 1], [END; 3 * PATH + 1]);
        for row in (0..self.rows.len()).rev() {
            paths[row][0] = row as Row;
            if others[row]
                .is_some_and(|[a, b]| add(&paths[a as usize], &paths[b as usize], &mut two) <= PATH + 1)
            {
                paths[row].copy_from_slice(&two[..=PATH]);
                is_gone[row] = true;
            }
        }
        let mut kept = Cycles::with_room(self.rows.len());
        for (triangle, [first, a, b]) in self.history.triangles.iter().zip(triangles) {
            if !is_gone[first as usize] || others[first as usize] != Some([a, b]) {
                add(&paths[a as usize], &paths[b as usize], &mut two);
                let len = add(&paths[first as usize], &two, &mut three) - 1;
                if len > 0 {
                    kept.push(triangle.start, triangle.end, three[..len].iter().copied());
                }
            }
        }
        (kept, is_gone)
    }

    /// Those boundaries that the lower cycles and longer-lasting boundaries do not span. Only their edges of this rank
    /// and above need be reduced to tell.
    fn needed(&self, rank: usize, boundaries: &Cycles) -> Cycles {
        let (mut kept, mut basis, mut rows) =
            (Cycles::with_room(self.rows.len()), Echelon::default(), Vec::new());
        basis.reset(self.rows.len());
        for cycle in boundaries.iter() {
            checkpoint();
            rows.clear();
            rows.extend(cycle.rows.iter().filter(|&&row| self.ranks[row as usize] >= rank));
            let key = bounds_until(cycle.end);
            if !rows.is_empty() && basis.insert(&rows, key, &mut Expiry(cycle.start)) != Some(key) {
                kept.push(cycle.start, cycle.end, cycle.rows.iter().copied());
            }
            basis.sweep(|| self.rows.partition_point(|&(_, leaves)| leaves < cycle.start));
        }
        kept
    }

    /// Zₖ, given Zₖ₋₁. Each row that `closes` a cycle has one, with a pivot of its own, which lasts until that leaves.
    fn cycles(&self, rank: usize, lower: &Cycles, is_gone: &[bool], closes: &mut [bool]) -> Cycles {
        let (mut cycles, mut basis, mut graph) =
            (Cycles::with_room(self.rows.len()), Echelon::<()>::default(), Graph::default());
        let (mut lower, mut path) = (lower.iter(), Vec::new());
        basis.reset(self.rows.len());
        graph.reset(self.history.cells);
        for (spell, &row) in self.history.edges.iter().zip(&self.row_of_spell) {
            if self.ranks[row as usize] > rank || is_gone[row as usize] {
                continue;
            }
            checkpoint();
            let ends = self.history.ends[spell.simplex as usize];
            let known = closes[row as usize].then(|| lower.next()).flatten();
            path.clear();
            if known.is_some() || graph.path(ends, spell.start, &mut path) {
                path.push(row);
                path.sort_unstable();
                let mut pivot = Pivot(0);
                basis.insert(known.map_or(&path, |cycle| cycle.rows), (), &mut pivot);
                let rows = [pivot.0].into_iter().chain(basis.tail(pivot.0).iter().copied());
                cycles.push(spell.start, self.rows[pivot.0 as usize].1, rows);
                closes[row as usize] = true;
            }
            graph.link(ends, Spell { simplex: row, ..*spell });
        }
        cycles
    }

    /// The part of a space that lies in Zₖ ∩ W. Higher edges and windings are the pivots of a basis that
    /// keeps the longest-lasting cycles, and the other edges are tags: what is left of a cycle has only those.
    /// Cycles of Zₖ with pivots of their own give cycles with pivots of their own.
    fn within<'c>(&self, rank: usize, space: impl Iterator<Item = Cycle<'c>>) -> Cycles {
        let (spells, mut kept, mut basis) =
            (self.rows.len() as Row, Cycles::with_room(self.rows.len()), Echelon::default());
        let (first_tag, mut rows) = (spells + self.rays, Vec::new());
        basis.reset_with_tags(first_tag as usize, spells as usize);
        for cycle in space {
            checkpoint();
            rows.clear();
            for &row in cycle
                .rows
                .iter()
                .filter(|&&row| (self.ranks[row as usize] > rank) | self.crosses[row as usize])
            {
                let edge = self.edge(row);
                rows.extend((edge.rank > rank).then_some(row));
                rows.extend(edge.rays.iter().map(|ray| spells + ray));
            }
            cancel_pairs(&mut rows);
            if rows.is_empty() {
                kept.push(cycle.start, cycle.end, cycle.rows.iter().copied());
                continue;
            }
            rows.extend(
                cycle.rows.iter().filter(|&&row| self.ranks[row as usize] <= rank).map(|row| first_tag + row),
            );
            let key = bounds_until(cycle.end) | Key::from(!cycle.rows[0]);
            let left = basis.insert(&rows, key, &mut Expiry(cycle.start)).map(birth);
            if let Some(end) = left.filter(|&end| end >= cycle.start && !basis.remainder().is_empty()) {
                kept.push(cycle.start, end, basis.remainder().iter().map(|tag| tag - first_tag));
            }
            basis.sweep(|| 0);
        }
        kept
    }

    /// The barcode of a space of cycles, each with a pivot of its own, modulo a subspace.
    fn bars(&self, cycles: &Cycles, relations: &Cycles) -> Vec<(Bar, Fate)> {
        let (mut bars, mut basis) = (Vec::new(), Echelon::<Key>::default());
        let mut relations = relations.iter().peekable();
        basis.reset(self.rows.len());
        for cycle in cycles.iter().map(Some).chain([None]) {
            let step = cycle.map_or(NEVER, |cycle| cycle.start);
            while let Some(Cycle { start, end, rows }) = relations.next_if(|relation| relation.start <= step)
            {
                checkpoint();
                let born = basis.insert(rows, bounds_until(end), &mut Pivot(0)).map(birth);
                bars.extend(
                    born.filter(|&birth| birth < start)
                        .map(|birth| (Bar { birth, death: start }, Fate::Filled)),
                );
                basis.sweep(|| self.rows.partition_point(|&(_, leaves)| leaves < start));
            }
            // The cycles at the pivots that are still free complete the basis: clearing (Chen and Kerber 2011).
            if let Some(cycle) = cycle.filter(|cycle| basis.key(cycle.rows[0]).is_none()) {
                basis.insert(cycle.rows, closed_at(step), &mut Pivot(0));
            }
        }
        for (row, &(_, death)) in (0..).zip(&self.rows) {
            let fate = if death < self.history.steps { Fate::Forgotten } else { Fate::Lasting };
            let born = basis.key(row).map(birth).filter(|&birth| birth < death);
            bars.extend(born.map(|birth| (Bar { birth, death }, fate)));
        }
        bars.sort_unstable();
        bars
    }
}

/// Notes where a cycle settles.
struct Pivot(Row);

impl<K> Observer<K> for Pivot {
    fn settled(&mut self, pivot: Row) {
        self.0 = pivot;
    }
}

/// Drops the columns that ended before this step.
struct Expiry(u32);

impl Observer<Key> for Expiry {
    fn knows_redundant(&self, key: Key) -> bool {
        birth(key) < self.0
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use transience_core::testing::seeded;

    use super::*;
    use crate::forgetting::rules::Memory;
    use crate::reference::{self, CELLS, Space, any_groups, any_rule};

    const RANKS: usize = 3;
    const PAIRS: usize = (CELLS * CELLS) as usize;

    /// The numerator and the denominator, from the definition. Each pair of cells has a rank and a set of rays.
    fn spaces(complex: u128, rank: usize, pairs: &[(usize, u8)]) -> [Space; 2] {
        let all = (0..CELLS).flat_map(|a| (a + 1..CELLS).map(move |b| [a, b]));
        let all =
            Vec::from_iter(all.map(|[a, b]| (reference::simplex(&[a, b]), pairs[(a * CELLS + b) as usize])));
        let below = |limit: usize| {
            let allowed: u128 = all.iter().filter(|(_, pair)| pair.0 < limit).map(|(edge, _)| edge).sum();
            Space::cycles(complex & allowed, 1)
        };
        let winding = |chain: u128| {
            all.iter().filter(|(edge, _)| chain & edge != 0).fold(0, |sum, (_, pair)| sum ^ pair.1)
        };
        let cycles = below(rank + 1).kernel(|chain| winding(chain).into());
        let relations = Space::boundaries(complex, 1).or(&below(rank)).and(&cycles);
        [cycles, relations]
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn bars_and_fates_follow_the_definition(
            groups in any_groups(),
            rule in any_rule(),
            tau in 0u32..14,
            pairs in prop::collection::vec((0..RANKS, prop::sample::select(&[0u8, 0, 0, 0, 1, 2, 3])), PAIRS),
        ) {
            let complexes = reference::complexes_of(Memory::whole(&groups, &rule).history(tau).unwrap());
            let mut memory = Memory::for_loops(&groups, &rule);
            let history = memory.history(tau).unwrap();
            let edge = |&[a, b]: &[u32; 2]| {
                let (rank, rays) = pairs[(a.min(b) * CELLS + a.max(b)) as usize];
                Edge { rank, rays: (0..2).filter(|ray| rays >> ray & 1 == 1).collect() }
            };
            let all = excess_loops(history, &Vec::from_iter(history.ends.iter().map(edge)), RANKS);
            for (rank, bars) in all.iter().enumerate() {
                for (step, &complex) in (0..).zip(&complexes) {
                    let [cycles, relations] = spaces(complex, rank, &pairs);
                    let alive = cycles.dimension() - relations.dimension();
                    prop_assert_eq!(bars.iter().filter(|(bar, _)| (bar.birth..bar.death).contains(&step)).count(), alive);

                    let ending = |wanted| bars.iter().filter(|&&(bar, fate)| bar.death == step + 1 && fate == wanted).count();
                    let Some(&next) = complexes.get(step as usize + 1) else {
                        prop_assert_eq!(ending(Fate::Lasting), alive);
                        continue;
                    };
                    let ([_, zero], [later, _]) = (spaces(complex | next, rank, &pairs), spaces(next, rank, &pairs));
                    let (carried, held) = (cycles.or(&zero), later.or(&zero));
                    prop_assert_eq!(ending(Fate::Filled), alive - (carried.dimension() - zero.dimension()));
                    prop_assert_eq!(ending(Fate::Forgotten), carried.dimension() - carried.and(&held).dimension());
                }
            }
        }

        #[test]
        fn with_one_rank_and_no_hole_every_loop_is_excess(groups in any_groups(), rule in any_rule(), tau in 0u32..14) {
            let mut memory = Memory::whole(&groups, &rule);
            let history = memory.history(tau).unwrap();
            let edges = Vec::from_iter(history.ends.iter().map(|_| Edge { rank: 0, rays: Vec::new() }));
            let bars = Vec::from_iter(excess_loops(history, &edges, 1).concat().into_iter().map(|(bar, _)| bar));
            prop_assert_eq!(bars, reference::bars(&reference::complexes_of(history), 1));
        }
    }
}
