//! Checks events, and makes cells of them. A present simplex has a key of one word, so none is allocated.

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
    /// Other than vertices.
    cells: Table,
    cofacets: Cofacets,
}

/// How many cofacets each cell has. They are counted only when a deletion asks, and so mostly many at a time.
#[derive(Default)]
struct Cofacets {
    counts: Vec<u32>,
    /// How many cells of the layer above have been counted in, and out.
    seen: [usize; 2],
}

impl Cofacets {
    #[inline(always)]
    fn of(&mut self, cell: Cell, layer: &Layer, above: &Layer) -> u32 {
        if self.seen != [above.inserted.len(), above.cell.len()] {
            self.catch_up(layer, above);
        }
        self.counts.get(cell as usize).copied().unwrap_or(0)
    }

    #[inline(never)]
    fn catch_up(&mut self, layer: &Layer, above: &Layer) {
        let [entered, left] = std::mem::replace(&mut self.seen, [above.inserted.len(), above.cell.len()]);
        self.counts.resize(layer.len() as usize, 0);
        let counts = &mut self.counts[..];
        for &facet in &above.facets[entered * above.width..] {
            counts[facet as usize] += 1;
        }
        for facets in above.cell[left..].iter().map(|&cell| above.facets(cell)) {
            unrolled!(facets => for &facet in facets {
                counts[facet as usize] -= 1;
            });
        }
    }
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

    #[inline(always)]
    fn find(&self, simplex: &[u64]) -> Option<Cell> {
        match simplex {
            [] => Some(EMPTY),
            &[name] => self.vertices.get(name),
            _ => self.present.get(simplex.len() - 1)?.cells.get(self.key(simplex)?),
        }
    }

    /// Of an edge or more.
    #[inline(always)]
    fn key(&self, simplex: &[u64]) -> Option<u64> {
        packed(simplex, None).or_else(|| self.linked_key(simplex))
    }

    #[inline(never)]
    fn linked_key(&self, simplex: &[u64]) -> Option<u64> {
        let (&name, rest) = simplex.split_last()?;
        Some(linked(self.find(rest)?, self.vertices.get(name)?))
    }

    #[inline(always)]
    fn insert(&mut self, simplex: &[u64]) -> Option<()> {
        let (&name, rest) = simplex.split_last()?;
        let (dimension, prefix) = (rest.len(), self.find(rest)?);
        if dimension == self.layers.len() {
            self.layers.push(Layer { dimension, width: dimension + 1, ..Layer::default() });
            self.present.push(Present::default());
        }
        let (lower, [layer, ..]) = self.layers.split_at_mut(dimension) else { return None };
        if let Some(below) = lower.last() {
            let key = packed(simplex, None);
            let last = if key.is_none() || dimension == 1 { self.vertices.get(name)? } else { ABSENT };
            let present = &self.present[dimension - 1].cells;
            // Every other facet is a facet of the prefix, with the last vertex.
            for lacking in 0..dimension {
                layer.facets.push(match packed(simplex, Some(lacking)) {
                    _ if dimension == 1 => last,
                    Some(key) => present.get(key)?,
                    None => present.get(linked(below.facets(prefix)[lacking], last))?,
                });
            }
            self.present[dimension].cells.insert(key.unwrap_or(linked(prefix, last)), layer.len())?;
        } else if self.vertices.get(name).is_none() {
            self.vertices.insert(name, layer.len());
            self.names.push(name);
        } else {
            return None;
        }
        layer.facets.push(prefix);
        layer.inserted.push(self.events);
        layer.row.push(ABSENT);
        Some(())
    }

    #[inline(always)]
    fn delete(&mut self, simplex: &[u64]) -> Option<()> {
        let dimension = simplex.len() - 1;
        let key = if dimension == 0 { simplex[0] } else { self.key(simplex)? };
        let (present, [layer, higher @ ..]) =
            (self.present.get_mut(dimension)?, &mut self.layers[dimension..])
        else {
            return None;
        };
        let cell = if dimension == 0 { self.vertices.get(key)? } else { present.cells.remove(key)? };
        if higher.first().is_some_and(|above| present.cofacets.of(cell, layer, above) > 0) {
            if dimension > 0 {
                present.cells.insert(key, cell);
            }
            return None;
        }
        leave(layer, cell, self.events);
        if dimension == 0 {
            self.vertices.remove(key);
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

/// The key of a sorted simplex, or of the facet `lacking` a vertex other than its last, if the names fit side by side.
#[inline(always)]
fn packed(simplex: &[u64], lacking: Option<usize>) -> Option<u64> {
    let bits = 63 / (simplex.len() - usize::from(lacking.is_some()));
    let mut key = 0;
    for at in 0..simplex.len() - usize::from(lacking.is_some()) {
        key = key << bits | simplex[at + usize::from(lacking.is_some_and(|lacking| lacking <= at))];
    }
    (simplex[simplex.len() - 1] >> bits == 0).then_some(key)
}

/// The key of any other, from its greatest vertex and the cell without that. To find it takes a walk down a trie.
#[inline(always)]
fn linked(prefix: Cell, last: Cell) -> u64 {
    1 << 63 | u64::from(prefix) << 32 | u64::from(last)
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
