//! Checks events, and makes cells of them. The present ones are in a trie, so no key is allocated.

use foldhash::HashMap;
use transience_core::halt::checkpoint;

use super::cells::{Cell, Layer, Time, unrolled};
use super::table::Table;
use crate::echelon::Row;

/// Twice this many positions fit 32 bits.
const MAX_EVENTS: Time = (1 << 31) - 1;
/// The empty simplex, which is the one facet of every vertex.
const EMPTY: Cell = 0;
const ABSENT: Cell = Cell::MAX;

/// The present vertices, by name. Most files count from 0, and those names need no hashing.
#[derive(Default)]
struct Vertices {
    small: Vec<Cell>,
    others: HashMap<u64, Cell>,
}

impl Vertices {
    #[inline(always)]
    fn get(&self, name: u64) -> Option<Cell> {
        let small = usize::try_from(name).ok().and_then(|name| self.small.get(name));
        small.copied().filter(|&cell| cell != ABSENT).or_else(|| self.other(name))
    }

    #[inline(never)]
    fn other(&self, name: u64) -> Option<Cell> {
        self.others.get(&name).copied()
    }

    fn insert(&mut self, name: u64, cell: Cell) {
        if name < 4 * u64::from(cell) + 1024 {
            self.small.resize(self.small.len().max(name as usize + 1), ABSENT);
            self.small[name as usize] = cell;
        } else {
            self.others.insert(name, cell);
        }
    }

    fn remove(&mut self, name: u64) {
        if self.others.remove(&name).is_none() {
            self.small[name as usize] = ABSENT;
        }
    }
}

/// What is known of a layer only while events arrive.
#[derive(Default)]
struct Present {
    /// Other than vertices, by the cell without the greatest vertex, and that vertex's cell.
    cells: Table,
    /// How many cofacets each cell has.
    cofacets: Vec<u32>,
}

/// A zigzag so far.
#[derive(Default)]
pub struct Cells {
    layers: Vec<Layer>,
    vertices: Vertices,
    /// The name of each cell of dimension 0.
    names: Vec<u64>,
    present: Vec<Present>,
    events: Time,
    sorted: Vec<u64>,
}

impl Cells {
    /// Inserts or deletes a simplex. After an error, no more may follow.
    pub fn apply(&mut self, inserts: bool, simplex: &[u64]) -> Result<(), String> {
        checkpoint();
        unrolled!(simplex => match !simplex.is_empty() && simplex.is_sorted_by(|a, b| a < b) {
            true => self.apply_sorted(inserts, simplex),
            false => self.apply_unsorted(inserts, simplex),
        })
    }

    #[inline(never)]
    fn apply_unsorted(&mut self, inserts: bool, simplex: &[u64]) -> Result<(), String> {
        let mut sorted = std::mem::take(&mut self.sorted);
        simplex.clone_into(&mut sorted);
        sorted.sort_unstable();
        check_vertices(&sorted)?;
        let outcome = self.apply(inserts, &sorted);
        self.sorted = sorted;
        outcome
    }

    #[inline(always)]
    fn apply_sorted(&mut self, inserts: bool, simplex: &[u64]) -> Result<(), String> {
        if self.events == MAX_EVENTS {
            return Err(format!("a zigzag may have at most {MAX_EVENTS} events"));
        }
        let done = if inserts { self.insert(simplex) } else { self.delete(simplex) };
        self.events += 1;
        done.ok_or_else(|| self.fault(inserts, simplex))
    }

    /// The layers, and the number of events. What is left is deleted at that time, youngest first.
    pub fn finish(mut self) -> (Vec<Layer>, Time) {
        for layer in &mut self.layers {
            for cell in (0..layer.len()).rev() {
                if layer.row[cell as usize] == ABSENT {
                    leave(layer, cell, self.events);
                }
            }
        }
        (self.layers, self.events)
    }

    /// The cell of a `dimension` that has one more vertex than `prefix`.
    #[inline(always)]
    fn child(&self, dimension: usize, prefix: Cell, name: u64) -> Option<Cell> {
        let vertex = self.vertices.get(name)?;
        if dimension == 0 { Some(vertex) } else { self.present.get(dimension)?.cells.get(prefix, vertex) }
    }

    #[inline(always)]
    fn find(&self, simplex: &[u64]) -> Option<Cell> {
        let mut cell = EMPTY;
        for (dimension, &name) in simplex.iter().enumerate() {
            cell = self.child(dimension, cell, name)?;
        }
        Some(cell)
    }

    #[inline(always)]
    fn insert(&mut self, simplex: &[u64]) -> Option<()> {
        let (&name, rest) = simplex.split_last()?;
        let (dimension, prefix, last) = (rest.len(), self.find(rest)?, self.vertices.get(name));
        if dimension == self.layers.len() {
            self.layers.push(Layer { dimension, width: dimension + 1, ..Layer::default() });
            self.present.push(Present::default());
        }
        let (lower, [layer, ..]) = self.layers.split_at_mut(dimension) else { return None };
        match (lower.last(), last) {
            (None, None) => {
                self.vertices.insert(name, layer.len());
                self.names.push(name);
            }
            (Some(below), Some(last)) => {
                // Every other facet is a facet of the prefix, with the last vertex.
                let present = &mut self.present[dimension - 1];
                for &ridge in below.facets_of_width(prefix, dimension) {
                    let facet = if dimension == 1 { last } else { present.cells.get(ridge, last)? };
                    present.cofacets[facet as usize] += 1;
                    layer.facets.push(facet);
                }
                present.cofacets[prefix as usize] += 1;
                self.present[dimension].cells.insert(prefix, last, layer.len())?;
            }
            _ => return None,
        }
        layer.facets.push(prefix);
        self.present[dimension].cofacets.push(0);
        layer.inserted.push(self.events);
        layer.row.push(ABSENT);
        Some(())
    }

    #[inline(always)]
    fn delete(&mut self, simplex: &[u64]) -> Option<()> {
        let (&name, rest) = simplex.split_last()?;
        let (dimension, prefix, last) = (rest.len(), self.find(rest)?, self.vertices.get(name)?);
        let (lower, [present, ..]) = self.present.split_at_mut_checked(dimension)? else { return None };
        let cell = if dimension == 0 { last } else { present.cells.remove(prefix, last)? };
        if present.cofacets[cell as usize] > 0 {
            present.cells.insert(prefix, last, cell);
            return None;
        }
        let layer = &mut self.layers[dimension];
        leave(layer, cell, self.events);
        match lower.last_mut() {
            Some(below) => {
                for &facet in layer.facets_of_width(cell, simplex.len()) {
                    below.cofacets[facet as usize] -= 1
                }
            }
            None => self.vertices.remove(name),
        }
        Some(())
    }

    /// Why an event was refused.
    #[cold]
    fn fault(&self, inserts: bool, simplex: &[u64]) -> String {
        let this = name(simplex);
        match (inserts, self.find(simplex)) {
            (true, Some(_)) => format!("{this} is already present; delete it before inserting it again"),
            (false, None) => format!("{this} is not present; insert it before deleting it"),
            (true, None) => {
                let mut facets = (0..simplex.len()).map(|at| [&simplex[..at], &simplex[at + 1..]].concat());
                let missing = facets.find(|facet| self.find(facet).is_none()).unwrap_or_default();
                format!("{this} needs its face, {}; insert that first", name(&missing))
            }
            (false, Some(cell)) => {
                let above = &self.layers[simplex.len()];
                let holds = |&other: &Cell| {
                    above.row[other as usize] == ABSENT && above.facets(other).contains(&cell)
                };
                let oldest =
                    (0..above.len()).find(holds).map(|cofacet| self.corners(above.dimension, cofacet));
                format!("{this} is still a face of {}; delete that first", name(&oldest.unwrap_or_default()))
            }
        }
    }

    /// The last facet of a cell lacks its greatest vertex, and the first keeps it.
    fn corners(&self, dimension: usize, cell: Cell) -> Vec<u64> {
        let Some(lower) = dimension.checked_sub(1) else { return vec![self.names[cell as usize]] };
        let greatest = self.layers[1..=dimension].iter().rfold(cell, |cell, layer| layer.facets(cell)[0]);
        [self.corners(lower, self.layers[dimension].facets(cell)[dimension]), self.corners(0, greatest)]
            .concat()
    }
}

#[inline(always)]
fn leave(layer: &mut Layer, cell: Cell, time: Time) {
    layer.row[cell as usize] = layer.cell.len() as Row;
    layer.cell.push(cell);
    layer.deleted.push(time);
}

/// Of a sorted simplex.
pub fn check_vertices(simplex: &[u64]) -> Result<(), String> {
    match simplex.is_empty() || simplex.windows(2).any(|pair| pair[0] == pair[1]) {
        true => Err("a simplex needs one or more vertices, each named once".into()),
        false => Ok(()),
    }
}

fn name(simplex: &[u64]) -> String {
    let kind = ["vertex", "edge", "triangle"].get(simplex.len().wrapping_sub(1)).unwrap_or(&"simplex");
    simplex.iter().fold(kind.to_string(), |name, vertex| name + &format!(" {vertex}"))
}
