//! One pass over the cells of a dimension, which adds their boundaries to a basis in order of time.

use transience_core::halt::checkpoint;

use super::cells::{Cell, Key, Layer};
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
        let (rows, mut boundary) = (Vec::from_iter(below.row.iter().map(kept)), vec![0; layer.width]);
        for cell in cells {
            let boundary = boundary_of(layer.facets(cell), &rows, &mut boundary);
            let row = layer.row[cell as usize];
            tracer.carried = row;
            let redundant = pass.boundaries.insert(boundary, layer.reversed(row), &mut tracer);
            record(cell, redundant.map(|key| (key, tracer.carried)));
            pass.boundaries.sweep(|| 0);
            race.spend(std::mem::take(&mut tracer.work))?;
            if race.is_off() && tracer.chains.has_overflowed() {
                return Err(race.concede());
            }
        }
        pass.columns = tracer.columns;
        Ok(pass)
    }
}

/// Stands for a facet that is left out.
pub const NO_ROW: Row = Row::MAX;

/// Gives the usual widths a copy of `work` each, whose loops are unrolled.
macro_rules! unrolled {
    ($facets:ident => $work:expr) => {
        unrolled!($facets => $work, 2 3 4 5 6)
    };
    ($facets:ident => $work:expr, $($width:literal)+) => {
        match $facets.len() {
            $($width => {
                let $facets = &$facets[..$width];
                $work
            })+
            _ => $work,
        }
    };
}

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

/// The cells that are, among the facets of some cell, both the last to enter and the first to leave.
/// The other facets make such a cell's boundary redundant for all its stay, and the cycle that it
/// closes gets filled.
fn idle(layer: &Layer, above: Option<&Layer>) -> Vec<bool> {
    let mut idle = vec![false; layer.len() as usize];
    for facets in above.iter().flat_map(|above| (0..above.len()).map(|cell| above.facets(cell))) {
        let extremes = |(youngest, first): (Cell, Row), &facet: &Cell| {
            (youngest.max(facet), first.min(layer.row[facet as usize]))
        };
        let (youngest, first_out) = unrolled!(facets => facets.iter().fold((0, Row::MAX), extremes));
        idle[youngest as usize] |= layer.row[youngest as usize] == first_out;
    }
    idle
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
    const PACKS: bool = true;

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
