//! Numbers the simplices of the groups, once for all τ.

use foldhash::{HashMap, HashSet};
use transience_core::halt::checkpoint;

use crate::groups::Groups;
use crate::history::{History, Joiner, Spell};

/// In place of the number of an edge that may not form.
const BARRED: u32 = u32::MAX;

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

/// The history of a memory that holds only the present step.
pub fn cofirings(groups: &Groups, listed: Triangles) -> History {
    let mut history = History { cells: groups.cells, steps: groups.steps(), ..History::default() };
    let mut vertices = Joiner::new(&mut history.vertices, groups.cells as usize);
    let mut edges = Joiner::new(&mut history.edges, 0);
    let mut triangles = Joiner::new(&mut history.triangles, 0);
    let mut edge_ids = HashMap::<u64, u32>::default();
    let mut triangle_ids = HashMap::<u64, u32>::default();
    let pair = |a: u32, b: u32| u64::from(a) << 32 | u64::from(b);
    let barred = HashSet::from_iter(groups.barred.iter().map(|&[a, b]| pair(a, b)));

    // The busiest cell comes first and is the apex: groups that overlap then share triangles.
    let mut activity = vec![0u32; groups.cells as usize];
    groups.iter().flatten().for_each(|&cell| activity[cell as usize] += 1);

    let (mut cells, mut edge_of) = (Vec::new(), Vec::new());
    for (start, end, group) in stretches(groups) {
        checkpoint();
        let spell = |simplex| Spell { simplex, start, end };
        cells.clear();
        cells.extend_from_slice(group);
        cells.sort_unstable_by_key(|&cell| (!activity[cell as usize], cell));
        let (k, mut is_whole) = (cells.len(), true);
        edge_of.resize(k * k, 0);
        for (i, &a) in cells.iter().enumerate() {
            vertices.add(spell(a));
            for (j, &b) in cells.iter().enumerate().skip(i + 1) {
                if !barred.is_empty() && barred.contains(&pair(a.min(b), a.max(b))) {
                    (edge_of[i * k + j], is_whole) = (BARRED, false);
                    continue;
                }
                let edge = *edge_ids.entry(pair(a, b)).or_insert_with(|| number(&mut history.ends, [a, b]));
                edge_of[i * k + j] = edge;
                edges.add(spell(edge));
            }
        }
        let apexes = match listed {
            Triangles::Cone if is_whole => k.min(1),
            Triangles::All | Triangles::Cone => k,
            Triangles::None => 0,
        };
        for i in 0..apexes {
            for j in i + 1..k {
                for l in j + 1..k {
                    let sides = [edge_of[i * k + j], edge_of[i * k + l], edge_of[j * k + l]];
                    let is_apex = |v: usize| [i, j, l].iter().all(|corner| edge_of[v * k + corner] != BARRED);
                    if !is_whole
                        && (sides.contains(&BARRED) || listed == Triangles::Cone && (0..i).any(is_apex))
                    {
                        continue;
                    }
                    let id = triangle_ids.entry(pair(sides[0], sides[1]));
                    triangles.add(spell(*id.or_insert_with(|| number(&mut history.sides, sides))));
                }
            }
        }
    }
    history
}

/// Each group with the steps `start..end` for which it stays the same.
fn stretches(groups: &Groups) -> impl Iterator<Item = (u32, u32, &[u32])> {
    let mut steps = (0..).zip(groups.iter()).peekable();
    std::iter::from_fn(move || {
        let (start, group) = steps.next()?;
        let mut end = start + 1;
        while steps.next_if(|&(_, next)| next == group).is_some() {
            end += 1;
        }
        Some((start, end, group))
    })
}

fn number<T>(simplices: &mut Vec<T>, simplex: T) -> u32 {
    simplices.push(simplex);
    simplices.len() as u32 - 1
}
