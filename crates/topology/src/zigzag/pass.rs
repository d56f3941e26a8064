//! One pass over the cells of a dimension, which adds their boundaries to a basis in order of time.

use transience_core::halt::checkpoint;

use super::cells::{Cell, Key, Layer, unrolled};
use super::chains::{Chain, Chains};
use super::forest::Forest;
use super::race::{Overtaken, Race};
use crate::echelon::{Echelon, Observer, Row};

/// A cycle that a cell closed. Of all such, its first cell to leave does so the latest.
pub struct Circuit {
    pub youngest: Cell,
    pub first_out: Row,
    pub cycle: Chain,
}

#[derive(Default)]
pub struct Pass {
    /// The cells whose boundary was new, in order.
    pub negative: Vec<Cell>,
    /// For the other cells, in order. Those that are plainly of no use are left out.
    pub circuits: Vec<Circuit>,
    pub chains: Chains,
    /// By row, whether a cell is the first to leave in no cycle at all. No boundary has it as its pivot, so the next pass
    /// leaves it out: compression (Bauer, Kerber and Reininghaus 2014).
    pub loose: Vec<bool>,
    /// All the boundaries, the longest-lasting the most senior. Empty for edges, which need only a forest.
    pub boundaries: Echelon<Key>,
    /// By pivot, the chain that each of those bounds. Empty if no chain will be asked for.
    pub columns: Vec<Chain>,
}

impl Pass {
    /// Over the cells of a `dimension`, if they have boundaries. `loose` is from the last pass, or is empty.
    pub fn new(
        layers: &[Layer],
        dimension: usize,
        loose: &[bool],
        chains: Chains,
        race: &mut Race,
    ) -> Result<Self, Overtaken> {
        let mut pass = Self { chains, ..Self::default() };
        let Some(layer) = layers.get(dimension).filter(|_| dimension > 0) else { return Ok(pass) };
        let below = &layers[dimension - 1];
        let idle = idle(layer, layers.get(dimension + 1));
        let cells = (0..layer.len()).filter(|&cell| !idle[cell as usize]);
        pass.loose = layer.cell.iter().map(|&cell| !idle[cell as usize]).collect();
        pass.negative.reserve(below.len() as usize);
        pass.circuits.reserve(layer.len() as usize);
        let mut record = |cell, closed| match closed {
            Some((key, cycle)) => {
                pass.loose[layer.reversed(key) as usize] = false;
                pass.circuits.push(Circuit { youngest: cell, first_out: layer.reversed(key), cycle });
            }
            None => pass.negative.push(cell),
        };
        if dimension == 1 {
            let mut forest = Forest::new(below.len());
            for edge in cells {
                checkpoint();
                let (ends, row) = (layer.facets(edge), layer.row[edge as usize]);
                record(edge, forest.insert([ends[0], ends[1]], layer.reversed(row), row, &mut pass.chains));
            }
            return Ok(pass);
        }
        pass.boundaries.reset(below.len() as usize);
        let columns = vec![0; if pass.chains.has_room() { below.len() as usize } else { 0 }];
        let mut tracer = Tracer { chains: &mut pass.chains, columns, carried: 0, work: 0 };
        let kept = |&row: &Row| if loose.get(row as usize) == Some(&true) { NO_ROW } else { row };
        let (rows, cells) = (Vec::from_iter(below.row.iter().map(kept)), Vec::from_iter(cells));
        let (mut rooms, mut lens) = (vec![0; AHEAD * layer.width], [0; AHEAD]);
        for cells in cells.chunks(AHEAD) {
            for ((&cell, room), len) in cells.iter().zip(rooms.chunks_exact_mut(layer.width)).zip(&mut lens) {
                *len = boundary_of(layer.facets(cell), &rows, room).len();
                pass.boundaries.expect(&room[..3]);
            }
            for ((&cell, room), len) in cells.iter().zip(rooms.chunks_exact(layer.width)).zip(lens) {
                let row = layer.row[cell as usize];
                tracer.carried = row;
                let redundant = pass.boundaries.insert(&room[..len], layer.reversed(row), &mut tracer);
                record(cell, redundant.map(|key| (key, tracer.carried)));
                pass.boundaries.sweep(|| 0);
            }
            race.spend(std::mem::take(&mut tracer.work))?;
            if race.is_off() && tracer.chains.has_overflowed() {
                return Err(race.concede());
            }
        }
        pass.columns = tracer.columns;
        Ok(pass)
    }
}

/// So many boundaries are made at a time, so that their waits for memory overlap.
const AHEAD: usize = 32;
/// Stands for a facet that is left out.
pub const NO_ROW: Row = Row::MAX;

/// Sorts the `rows` of some facets into `room`, by an insertion with no branch to mispredict.
#[inline(always)]
pub fn boundary_of<'a>(facets: &[Cell], rows: &[Row], room: &'a mut [Row]) -> &'a [Row] {
    let mut count = 0;
    unrolled!(facets => for at in 0..facets.len() {
        let mut row = rows[facets[at] as usize];
        count += usize::from(row != NO_ROW);
        for other in &mut room[..at] {
            (*other, row) = (row.min(*other), row.max(*other));
        }
        room[at] = row;
    });
    &room[..count]
}

/// The cells that a pass can leave out, which widens the apparent pairs of Bauer (2021). Each is the last to enter
/// among the facets of some cell, so it closes a cycle that gets filled. It is also the first to leave among the facets
/// of some cell, which have all entered before any cell next leaves. So at every moment of its stay, its boundary is a
/// sum of those of other present cells.
fn idle(layer: &Layer, above: Option<&Layer>) -> Vec<bool> {
    let mut roles = vec![[false; 2]; layer.len() as usize];
    if let Some(above) = above {
        let mut gone = 0;
        let gone_before = Vec::from_iter(layer.inserted.iter().map(|&time| {
            gone += layer.deleted[gone..].iter().take_while(|&&deleted| deleted <= time).count();
            gone as Row
        }));
        for facets in (0..above.len()).map(|cell| above.facets(cell)) {
            let extremes = |(youngest, first): (Cell, Row), &facet: &Cell| {
                (youngest.max(facet), first.min(layer.row[facet as usize]))
            };
            let (youngest, first_out) = unrolled!(facets => facets.iter().fold((0, Row::MAX), extremes));
            let (youngest, first_out) = (youngest as usize, layer.cell[first_out as usize] as usize);
            roles[youngest][0] = true;
            roles[first_out][1] |= gone_before[first_out] == gone_before[youngest];
        }
    }
    roles.into_iter().map(|[closes, yields]| closes & yields).collect()
}

/// Follows a reduction, to know the chain of which each column is the boundary.
struct Tracer<'a> {
    chains: &'a mut Chains,
    /// By pivot.
    columns: Vec<Chain>,
    carried: Chain,
    work: usize,
}

impl Observer<Key> for Tracer<'_> {
    const LARGE: bool = true;

    #[inline]
    fn added(&mut self, pivot: Row, displaced: bool, rows: usize) {
        if let Some(column) = self.columns.get_mut(pivot as usize) {
            let resident = *column;
            *column = if displaced { self.carried } else { resident };
            self.carried = self.chains.sum(self.carried, resident);
        }
        self.work += rows;
    }

    #[inline]
    fn settled(&mut self, pivot: Row) {
        if let Some(column) = self.columns.get_mut(pivot as usize) {
            *column = self.carried;
        }
    }
}
