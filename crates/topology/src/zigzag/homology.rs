//! The bars of each dimension p, from passes over the cells of dimensions p and p + 1.
//!
//! Either end of a bar is an insertion or a deletion, which makes four kinds:
//!
//! | Born as | Dies as | Found as |
//! |---|---|---|
//! | a (p + 1)-cell leaves | a (p + 1)-cell enters | a circuit of which one cell left before the youngest came |
//! | a (p + 1)-cell leaves | a p-cell leaves | a key and its pivot, among all the boundaries |
//! | a p-cell enters | a (p + 1)-cell enters | ordinary persistence, of the negative cells alone |
//! | a p-cell enters | a p-cell leaves | a circuit that is never filled, reduced by all the boundaries |
//!
//! No cycle here outlasts its bar, so the work for a bar does not grow with the length of the zigzag.

use super::bars::Bars;
use super::cells::{Key, Layer};
use super::chains::{Chain, Chains, MOST_SUMS, ZERO};
use super::components::Components;
use super::pass::{Circuit, NO_ROW, Pass, boundary_of};
use super::race::{Overtaken, Race};
use super::representatives::Witness;
use crate::echelon::{Echelon, Observer, Row};

/// Opening a sum takes about as long as adding this many rows.
const OPENING: usize = 8;
/// Cohomology hardly ever wins where unfilled cycles are the work, so the race counts one in so many of their rows.
const DISCOUNT: usize = 8;

/// Adds the bars of the dimensions that `bars` wants.
pub fn find(layers: &[Layer], bars: &mut Bars, race: &mut Race) -> Result<(), Overtaken> {
    let (wanted, traces) = (bars.dimensions(), bars.trace.is_some());
    let pass = |dimension: usize, loose: &[bool], race: &mut Race| {
        let cells = layers.get(dimension).map_or(0, Layer::len);
        let chains = match wanted.contains(&dimension) && dimension + 1 < layers.len() {
            _ if traces => Chains::with_room(cells, MOST_SUMS),
            true => Chains::new(cells),
            false => Chains::default(),
        };
        Pass::new(layers, dimension, loose, chains, race)
    };
    let mut last = None;
    for &p in &wanted {
        let mut own = match last {
            Some((dimension, pass)) if dimension == p => pass,
            _ => pass(p, &[], race)?,
        };
        let (mut next, layer) = (pass(p + 1, &own.loose, race)?, &layers[p]);
        let above = layers.get(p + 1);
        if let Some(above) = above {
            for circuit in next.circuits.iter().filter(|circuit| !is_whole(circuit, above)) {
                let (birth, death) = (circuit.first_out as usize, circuit.youngest as usize);
                bars.push_with(
                    p,
                    above.deleted[birth],
                    above.inserted[death],
                    Witness::Filled(circuit.cycle),
                );
            }
        }
        match above {
            _ if p == 0 => components(layer, above.unwrap_or(&Layer::default()), &mut next, bars),
            Some(above) => {
                let filled = filled(layer, above, &own, &mut next, bars, race)?;
                opened(layer, above, &next, bars);
                unfilled(layer, &mut own, &filled, &mut next, bars, race)?;
            }
            None => {
                for circuit in own.circuits.iter().filter(|circuit| is_whole(circuit, layer)) {
                    let (birth, death) = (circuit.youngest as usize, circuit.first_out as usize);
                    let witness = Witness::Moved { cycle: circuit.cycle, over: ZERO };
                    bars.push_with(p, layer.inserted[birth], layer.deleted[death], witness);
                }
            }
        }
        if let Some(trace) = &mut bars.trace {
            trace.chains = [own.chains, std::mem::take(&mut next.chains)];
        }
        last = Some((p + 1, next));
    }
    Ok(())
}

/// Whether all the cells of a circuit are ever present at once.
fn is_whole(circuit: &Circuit, layer: &Layer) -> bool {
    layer.inserted[circuit.youngest as usize] < layer.deleted[circuit.first_out as usize]
}

/// The other three kinds in dimension 0, by the elder rule forwards and backwards in time.
fn components(vertices: &Layer, edges: &Layer, pass: &mut Pass, bars: &mut Bars) {
    let ends = |edge| [0, 1].map(|end| edges.facets(edge)[end]);
    let (traces, chains) = (bars.trace.is_some(), &mut pass.chains);
    let mut forwards = Components::new(vertices.len(), traces);
    for &edge in &pass.negative {
        if let Some((vertex, path)) = forwards.join(ends(edge), edges.row[edge as usize], chains) {
            let (birth, death) = (vertices.inserted[vertex as usize], edges.inserted[edge as usize]);
            bars.push_with(0, birth, death, Witness::Filled(path));
        }
    }
    let mut backwards = Components::new(vertices.len(), traces);
    let key = |vertex| vertices.reversed(vertices.row[vertex as usize]);
    for row in (0..edges.len()).rev() {
        if let Some((key, path)) = backwards.join(ends(edges.cell[row as usize]).map(key), row, chains) {
            let (birth, death) =
                (edges.deleted[row as usize], vertices.deleted[vertices.reversed(key) as usize]);
            bars.push_with(0, birth, death, Witness::Moved { cycle: ZERO, over: path });
        }
    }
    for key in (0..vertices.len()).filter(|&key| backwards.is_eldest(key)) {
        let last_out = vertices.reversed(key) as usize;
        let (first_in, path) = forwards.eldest(vertices.cell[last_out], chains);
        let witness = Witness::Moved { cycle: vertices.row[first_in as usize], over: path };
        bars.push_with(0, vertices.inserted[first_in as usize], vertices.deleted[last_out], witness);
    }
}

/// The bars from one insertion to another. Returns whether each cell of `layer` starts one.
fn filled(
    layer: &Layer,
    above: &Layer,
    own: &Pass,
    next: &mut Pass,
    bars: &mut Bars,
    race: &mut Race,
) -> Result<Vec<bool>, Overtaken> {
    // A negative cell is never a pivot, so its row can go.
    let mut rows = Vec::from_iter((0..layer.len()).rev());
    own.negative.iter().for_each(|&cell| rows[cell as usize] = NO_ROW);
    let mut filled = vec![false; layer.len() as usize];
    let (mut basis, mut boundary) = (Echelon::default(), vec![0; above.width]);
    basis.reset(layer.len() as usize);
    let mut landing = Landing::new(bars);
    let mut columns = landing.columns(layer);
    for &cell in &next.negative {
        let boundary = boundary_of(above.facets(cell), &rows, &mut boundary);
        let youngest = layer.reversed(landing.settle(&mut basis, boundary)) as usize;
        race.spend(landing.work)?;
        filled[youngest] = true;
        let witness =
            Witness::Filled(landing.follow(above.row[cell as usize], &mut columns, &mut next.chains));
        bars.push_with(layer.dimension, layer.inserted[youngest], above.inserted[cell as usize], witness);
    }
    Ok(filled)
}

/// The bars from one deletion to another.
fn opened(layer: &Layer, above: &Layer, next: &Pass, bars: &mut Bars) {
    for (row, &death) in (0..).zip(&layer.deleted) {
        if let Some(key) = next.boundaries.key(row) {
            let over = next.columns.get(row as usize).copied().unwrap_or(ZERO);
            let birth = above.deleted[above.reversed(key) as usize];
            bars.push_with(layer.dimension, birth, death, Witness::Moved { cycle: ZERO, over });
        }
    }
}

/// The bars from an insertion to a deletion. It uses up the boundaries of the `next` pass.
fn unfilled(
    layer: &Layer,
    own: &mut Pass,
    filled: &[bool],
    next: &mut Pass,
    bars: &mut Bars,
    race: &mut Race,
) -> Result<(), Overtaken> {
    let (mut boundaries, mut landing) = (std::mem::take(&mut next.boundaries), Landing::new(bars));
    // Each column is a sum of circuits, and the boundary of a chain.
    let (mut circuits, mut bounded) = (landing.columns(layer), std::mem::take(&mut next.columns));
    // A circuit whose first row is a free pivot waits there, and is written out only if another comes.
    let mut waiting = vec![None; layer.len() as usize];
    for circuit in own.circuits.iter().filter(|circuit| is_whole(circuit, layer)) {
        if filled[circuit.youngest as usize] {
            continue;
        }
        let (mut pivot, mut witness) =
            (circuit.first_out, Witness::Moved { cycle: circuit.cycle, over: ZERO });
        let mut due = Some(circuit.cycle);
        if boundaries.key(pivot).is_none() {
            // No two circuits have the same first row.
            waiting[pivot as usize] = due.take();
        }
        while let Some(chain) = due {
            let Some((mut cycle, work)) = own.chains.rows(chain) else { return Err(race.concede()) };
            cycle.retain(|&row| !own.loose[row as usize]);
            pivot = landing.settle(&mut boundaries, &cycle);
            race.spend((OPENING * work + landing.work).div_ceil(DISCOUNT))?;
            witness = Witness::Moved {
                cycle: landing.follow(chain, &mut circuits, &mut own.chains),
                over: landing.follow(ZERO, &mut bounded, &mut next.chains),
            };
            due = waiting[pivot as usize].take();
        }
        let (birth, death) = (layer.inserted[circuit.youngest as usize], layer.deleted[pivot as usize]);
        bars.push_with(layer.dimension, birth, death, witness);
    }
    Ok(())
}

/// Where the last cycle to be settled came to rest.
struct Landing {
    pivot: Row,
    work: usize,
    /// If cycles are wanted: each pivot on its way, and whether it stayed there and the resident went on.
    way: Option<Vec<(Row, bool)>>,
}

impl Landing {
    fn new(bars: &Bars) -> Self {
        Self { pivot: 0, work: 0, way: bars.trace.is_some().then(Vec::new) }
    }

    /// Adds a cycle that is outside the span of a basis, and returns the new pivot. Keys lose their meaning.
    fn settle(&mut self, basis: &mut Echelon<Key>, cycle: &[Row]) -> Row {
        self.work = 0;
        self.way.iter_mut().for_each(Vec::clear);
        let redundant = basis.insert(cycle, Key::MAX, self);
        debug_assert_eq!(redundant, None);
        basis.sweep(|| 0);
        self.pivot
    }

    /// A chain for each pivot, for `follow` to keep.
    fn columns(&self, layer: &Layer) -> Vec<Chain> {
        self.way.as_ref().map_or(Vec::new(), |_| vec![ZERO; layer.len() as usize])
    }

    /// If cycles are wanted, does to a chain what was done to the cycle, and returns the new column's.
    #[inline]
    fn follow(&self, mut carried: Chain, columns: &mut [Chain], chains: &mut Chains) -> Chain {
        let Some(way) = &self.way else { return ZERO };
        for &(pivot, displaced) in way {
            let resident = columns[pivot as usize];
            columns[pivot as usize] = if displaced { carried } else { resident };
            carried = chains.sum(carried, resident);
        }
        columns[self.pivot as usize] = carried;
        carried
    }
}

impl Observer<Key> for Landing {
    const SHORTER_STAYS: bool = true;
    const LARGE: bool = true;

    fn added(&mut self, pivot: Row, displaced: bool, rows: usize) {
        self.work += rows;
        self.way.iter_mut().for_each(|way| way.push((pivot, displaced)));
    }

    fn settled(&mut self, pivot: Row) {
        self.pivot = pivot;
    }
}
