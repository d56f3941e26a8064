//! Cycles through the new edges of each step: with the new boundaries, they span all new cycles.

use crate::graph::Graph;
use crate::history::{History, NEVER, Spell};

/// A cycle that is first whole at `step`.
#[derive(Clone, Debug)]
pub struct Closure {
    pub step: u32,
    pub edges: Box<[u32]>,
    /// A step from which senior cycles are known to span it.
    pub redundant_from: u32,
}

/// An edge that joined two components.
#[derive(Clone, Copy)]
pub struct Join {
    pub spell: Spell,
    /// Whether it is the first edge that one of its cells ever has, and so a join in any memory.
    first: bool,
}

#[derive(Clone, Default)]
pub struct Closures {
    /// Both lists are in order of step.
    pub cycles: Vec<Closure>,
    pub joins: Vec<Join>,
    graph: Graph,
    path: Vec<u32>,
}

impl Closures {
    pub fn of(history: &History) -> Self {
        let mut closures = Self::default();
        closures.graph.reset(history.cells);
        // For each edge that has entered but is not yet in the graph, its spell.
        let mut loose = vec![None; history.ends.len()];
        let mut later = &history.triangles[..];
        for edges in history.edges.chunk_by(|a, b| a.start == b.start) {
            let step = edges[0].start;
            later = &later[later.iter().take_while(|spell| spell.start < step).count()..];
            let triangles = &later[..later.iter().take_while(|spell| spell.start == step).count()];
            edges.iter().for_each(|&spell| loose[spell.simplex as usize] = Some(spell));
            // Most need no search: where two sides of a new triangle are in the graph, its boundary
            // is a cycle through the third.
            for may_search in [false, true] {
                for spell in triangles {
                    let sides = history.sides[spell.simplex as usize].map(|edge| edge as usize);
                    let mut count = sides.iter().filter(|&&edge| loose[edge].is_some()).count();
                    if count == 1 || (count > 1 && may_search) {
                        for spell in sides.into_iter().filter_map(|edge| loose[edge].take()) {
                            count -= 1;
                            if count > 0 {
                                closures.search(history, Join { spell, first: false });
                            }
                            closures.graph.link(history.ends[spell.simplex as usize], spell);
                        }
                    }
                }
            }
            for spell in edges.iter().filter_map(|spell| loose[spell.simplex as usize].take()) {
                closures.search(history, Join { spell, first: false });
                closures.graph.link(history.ends[spell.simplex as usize], spell);
            }
        }
        let mut lonely = vec![true; history.cells as usize];
        for join in &mut closures.joins {
            let ends = history.ends[join.spell.simplex as usize];
            join.first = ends.map(|cell| std::mem::take(&mut lonely[cell as usize])).contains(&true);
        }
        closures
    }

    /// Brings the cycles of the window `tau` up to the `history` of a longer one. Each is still whole at its
    /// step, and the only new ones are those that a former join now closes. Joins that no longer
    /// window can undo are dropped, and so are cycles that became redundant at once or by step τ.
    pub fn lengthen(&mut self, tau: u32, redundant_from: &[u32], history: &History) {
        self.cycles.iter_mut().zip(redundant_from).for_each(|(cycle, &from)| cycle.redundant_from = from);
        self.cycles
            .retain(|cycle| cycle.redundant_from == NEVER || cycle.redundant_from > cycle.step.max(tau));
        let joins = std::mem::take(&mut self.joins);
        // Up to step τ, nothing had been forgotten.
        let doubtful = |joins: &&[Join]| joins.iter().any(|join| !join.first && join.spell.start > tau);
        self.graph.reset(history.cells);
        let mut edges = history.edges.iter().peekable();
        for joins in joins.chunk_by(|a, b| a.spell.start == b.spell.start).filter(doubtful) {
            let step = joins[0].spell.start;
            // The other edges of this step stay out, or the search could find a cycle that is known.
            while let Some(&spell) = edges.next_if(|spell| spell.start < step) {
                self.graph.link(history.ends[spell.simplex as usize], spell);
            }
            for &join in joins {
                self.search(history, join);
                self.graph.link(history.ends[join.spell.simplex as usize], Spell { end: step, ..join.spell });
            }
        }
        self.cycles.sort_by_key(|cycle| cycle.step);
    }

    fn search(&mut self, history: &History, join: Join) {
        let (spell, edges) = (join.spell, &mut self.path);
        edges.clear();
        if self.graph.path(history.ends[spell.simplex as usize], spell.start, edges) {
            // The edge itself may have been there all along.
            if *edges != [spell.simplex] {
                edges.push(spell.simplex);
                self.cycles.push(Closure {
                    step: spell.start,
                    edges: edges[..].into(),
                    redundant_from: NEVER,
                });
            }
        } else {
            self.joins.push(join);
        }
    }
}
