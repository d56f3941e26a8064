//! The edges now present, kept only to find a cycle through a new one.

use crate::history::Spell;

#[derive(Clone, Copy, Default)]
struct Visit {
    /// Which side of which search came here.
    mark: u64,
    from: u32,
    by: u32,
}

#[derive(Clone, Copy)]
struct Link {
    to: u32,
    edge: u32,
    leaves: u32,
}

#[derive(Clone, Default)]
pub struct Graph {
    neighbours: Vec<Vec<Link>>,
    /// For each cell, when the first of its listed edges leaves, and the first step without any.
    earliest: Vec<u32>,
    alone_from: Vec<u32>,
    visits: Vec<Visit>,
    searches: u64,
    queues: [Vec<u32>; 2],
}

impl Graph {
    pub fn reset(&mut self, cells: u32) {
        self.neighbours.iter_mut().for_each(Vec::clear);
        self.neighbours.resize_with(cells as usize, || Vec::with_capacity(32));
        self.earliest.clear();
        self.earliest.resize(cells as usize, u32::MAX);
        self.alone_from.clear();
        self.alone_from.resize(cells as usize, 0);
        self.visits.resize(cells as usize, Visit::default());
    }

    #[inline]
    pub fn link(&mut self, [a, b]: [u32; 2], spell: Spell) {
        for (cell, other) in [(a as usize, b), (b as usize, a)] {
            self.neighbours[cell].push(Link { to: other, edge: spell.simplex, leaves: spell.end });
            self.earliest[cell] = self.earliest[cell].min(spell.end);
            self.alone_from[cell] = self.alone_from[cell].max(spell.end + 1);
        }
    }

    /// Appends the edges of a short path between two cells, if there is one. What leaves at `step` is
    /// still there. It searches from both ends, so a failure costs only the smaller component.
    pub fn path(&mut self, ends: [u32; 2], step: u32, path: &mut Vec<u32>) -> bool {
        if ends.iter().any(|&cell| self.alone_from[cell as usize] <= step) {
            return false;
        }
        self.searches += 2;
        for (side, end) in ends.into_iter().enumerate() {
            self.visits[end as usize].mark = self.searches + side as u64;
            self.queues[side].clear();
            self.queues[side].push(end);
        }
        let mut done = [0, 0];
        loop {
            let side = usize::from(done[1] < done[0]);
            let Some(&cell) = self.queues[side].get(done[side]) else { return false };
            done[side] += 1;
            let mark = self.searches + side as u64;
            let neighbours = &mut self.neighbours[cell as usize];
            if self.earliest[cell as usize] < step {
                neighbours.retain(|link| link.leaves >= step);
                self.earliest[cell as usize] =
                    neighbours.iter().fold(u32::MAX, |least, link| least.min(link.leaves));
            }
            for &Link { to: next, edge, .. } in neighbours.iter() {
                let visit = &mut self.visits[next as usize];
                if visit.mark == mark ^ 1 {
                    path.push(edge);
                    for mut cell in [cell, next] {
                        while !ends.contains(&cell) {
                            path.push(self.visits[cell as usize].by);
                            cell = self.visits[cell as usize].from;
                        }
                    }
                    return true;
                } else if visit.mark != mark {
                    *visit = Visit { mark, from: cell, by: edge };
                    self.queues[side].push(next);
                }
            }
        }
    }
}
