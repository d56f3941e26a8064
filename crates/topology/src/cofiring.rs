//! Numbers the simplices of the groups, once for a τ and all greater ones.

use foldhash::HashMap;
use transience_core::halt::checkpoint;

use crate::groups::Groups;
use crate::history::{History, Joiner, Spell};
use crate::limits::{self, MAX_BYTES, MAX_VISITS, TooLarge};

/// In place of the number of an edge that may not form.
const BARRED: u32 = u32::MAX;
const UNSEEN: u32 = BARRED - 1;

/// Which of a group's triangles to list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Triangles {
    All,
    /// Only those at one cell of the group, its apex v. The boundary of abc is the sum of those of
    /// vab, vac and vbc, so H₁ is the same wherever a group is remembered or forgotten as a whole.
    /// That leaves k²/2 triangles of k³/6. Where pairs are barred, any earlier cell that is joined to
    /// all of a triangle serves as its apex.
    Cone,
    None,
}

impl Triangles {
    /// The edges and the triangles of a group of so many cells, if no pair is barred.
    fn simplices(self, cells: usize) -> [u64; 2] {
        let [k, less_one, less_two] = [0, 1, 2].map(|less| cells.saturating_sub(less) as u64);
        let triangles = match self {
            Self::All => k * less_one * less_two / 6,
            Self::Cone => less_one * less_two / 2,
            Self::None => 0,
        };
        [k * less_one / 2, triangles]
    }
}

/// When each simplex fires. Firings at most `gap` steps apart make one spell, as a window of that τ cannot tell
/// them apart; so memory follows the changes of the complex, and not the firings.
pub fn cofirings(groups: &Groups, listed: Triangles, gap: u32) -> Result<History, TooLarge> {
    let visited =
        if listed == Triangles::Cone && !groups.barred.is_empty() { Triangles::All } else { listed };
    let visits =
        stretches(groups).flat_map(|(.., group)| visited.simplices(group.len())).fold(0, u64::saturating_add);
    if visits > MAX_VISITS {
        return Err(TooLarge::Visits { visits, largest: groups.iter().map(<[u32]>::len).max().unwrap_or(0) });
    }
    let mut history = History { cells: groups.cells, steps: groups.steps(), ..History::default() };
    let [mut vertices, mut edges, mut triangles] = [0; 3].map(|simplices| Joiner::new(simplices, gap));
    let mut triangle_ids = HashMap::<u64, u32>::with_capacity_and_hasher(
        history.steps.min(1 << 14) as usize,
        Default::default(),
    );

    // The busiest cell comes first and is the apex: groups that overlap then share triangles.
    let mut activity = vec![0u32; groups.cells as usize];
    groups.iter().flatten().for_each(|&cell| activity[cell as usize] += 1);
    let busiest_first = |cell: u32| pair(!activity[cell as usize], cell);
    let mut edge_ids = EdgeIds::new(groups.cells);
    for &[a, b] in &groups.barred {
        *edge_ids.of(a, b) = BARRED;
        *edge_ids.of(b, a) = BARRED;
    }

    let (mut keys, mut cells, mut edge_of) = (Vec::new(), Vec::new(), Vec::new());
    for (start, end, group) in stretches(groups) {
        checkpoint();
        if limits::bytes(&history, listed.simplices(group.len())) > MAX_BYTES {
            return Err(TooLarge::Memory { step: start, steps: history.steps, cells: group.len() });
        }
        let spell = |simplex| Spell { simplex, start, end };
        keys.clear();
        keys.extend(group.iter().map(|&cell| busiest_first(cell)));
        cells.resize(group.len(), 0);
        // Counting takes no branch, and no longer than the pairs do below.
        keys.iter().for_each(|&key| cells[keys.iter().filter(|&&other| other < key).count()] = key as u32);
        let (k, mut is_whole) = (cells.len(), true);
        edge_of.resize(k * k, 0);
        cells.iter().for_each(|&cell| vertices.add(&mut history.vertices, spell(cell)));
        for [i, j] in pairs(0, k) {
            let (a, b) = (cells[i], cells[j]);
            let id = edge_ids.of(a, b);
            if *id == UNSEEN {
                *id = number(&mut history.ends, [a, b]);
            }
            let edge = *id;
            edge_of[i * k + j] = edge;
            match edge {
                BARRED => is_whole = false,
                _ => edges.add(&mut history.edges, spell(edge)),
            }
        }
        let apexes = match listed {
            Triangles::Cone if is_whole => k.min(1),
            Triangles::All | Triangles::Cone => k.saturating_sub(2),
            Triangles::None => 0,
        };
        for i in 0..apexes {
            for [j, l] in pairs(i + 1, k) {
                let sides = [edge_of[i * k + j], edge_of[i * k + l], edge_of[j * k + l]];
                let is_apex = |v: usize| [i, j, l].iter().all(|corner| edge_of[v * k + corner] != BARRED);
                if !is_whole && (sides.contains(&BARRED) || listed == Triangles::Cone && (0..i).any(is_apex))
                {
                    continue;
                }
                let id = triangle_ids.entry(pair(sides[0], sides[1]));
                triangles.add(
                    &mut history.triangles,
                    spell(*id.or_insert_with(|| number(&mut history.sides, sides))),
                );
            }
        }
    }
    Ok(history)
}

fn pair(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}

/// The number of each edge: in a square table for the first cells, and by hash for the others.
struct EdgeIds {
    side: u32,
    square: Vec<u32>,
    others: HashMap<u64, u32>,
}

impl EdgeIds {
    fn new(cells: u32) -> Self {
        let side = cells.min(512);
        Self { side, square: vec![UNSEEN; (side * side) as usize], others: HashMap::default() }
    }

    #[inline(always)]
    fn of(&mut self, a: u32, b: u32) -> &mut u32 {
        match a.max(b) < self.side {
            true => &mut self.square[(a * self.side + b) as usize],
            false => self.others.entry(pair(a, b)).or_insert(UNSEEN),
        }
    }
}

/// The pairs in `first..end`, in order. One loop has one end to mispredict.
fn pairs(first: usize, end: usize) -> impl Iterator<Item = [usize; 2]> {
    let (count, mut next) = (end.saturating_sub(first), [first, first + 1]);
    (0..count * count.saturating_sub(1) / 2).map(move |_| {
        let [a, b] = next;
        let wraps = b + 1 == end;
        next = [a + usize::from(wraps), std::hint::select_unpredictable(wraps, a + 2, b + 1)];
        [a, b]
    })
}

/// Each group with the steps `start..end` for which it stays the same.
fn stretches(groups: &Groups) -> impl Iterator<Item = (u32, u32, &[u32])> {
    let mut steps = (0..).zip(groups.iter()).peekable();
    std::iter::from_fn(move || {
        let (start, group) = steps.next()?;
        let mut end = start + 1;
        while steps
            .next_if(|&(_, next)| next.len() == group.len() && next.iter().zip(group).all(|(a, b)| a == b))
            .is_some()
        {
            end += 1;
        }
        Some((start, end, group))
    })
}

fn number<T>(simplices: &mut Vec<T>, simplex: T) -> u32 {
    simplices.push(simplex);
    simplices.len() as u32 - 1
}

#[cfg(test)]
mod tests {
    use transience_core::error::Error;

    use super::*;

    /// Two groups of so many cells, by turns.
    fn flicker(cells: u32, steps: u32) -> Groups {
        let mut groups = Groups::new(2 * cells);
        (0..steps).for_each(|step| groups.push(&Vec::from_iter((0..cells).map(|cell| 2 * cell + step % 2))));
        groups
    }

    #[test]
    fn firings_that_a_window_joins_take_no_memory() {
        let spells = |gap| cofirings(&flicker(10, 1000), Triangles::Cone, gap).unwrap().triangles.len();
        assert_eq!([spells(0), spells(1)], [36 * 1000, 36 * 2]);
    }

    #[test]
    fn cells_past_the_square_table_are_numbered_and_barred_alike() {
        let history = |first: u32| {
            let mut groups = Groups::new(first + 5);
            [[0, 1, 2, 3], [1, 2, 3, 4], [0, 1, 3, 4]]
                .iter()
                .for_each(|group| groups.push(&group.map(|cell| first + cell)));
            groups.barred = vec![[first + 1, first + 4]];
            assert_eq!(groups.pairs().last(), Some(&[first + 3, first + 4]));
            let History { ends, sides, edges, triangles, .. } =
                cofirings(&groups, Triangles::All, 0).unwrap();
            (Vec::from_iter(ends.iter().map(|cells| cells.map(|cell| cell - first))), sides, edges, triangles)
        };
        assert_eq!((history(0).0.len(), history(0).1.len()), (9, 6));
        assert_eq!([history(510), history(2000)], [history(0), history(0)]);
    }

    #[test]
    fn too_much_is_refused_before_it_is_built() {
        for (groups, listed, words) in [
            (flicker(1000, 1), Triangles::All, "8 GB of memory at step 0 of 1, where 1000 cells"),
            (flicker(10_000, 1), Triangles::Cone, "8 GB of memory"),
            (flicker(2000, 6000), Triangles::Cone, "the largest has 2000 cells"),
        ] {
            let refusal = Error::from(cofirings(&groups, listed, 0).unwrap_err()).to_string();
            for words in [words, "`select.ranges_s`", "`transience shape`"] {
                assert!(refusal.contains(words), "{refusal}");
            }
        }
    }
}
