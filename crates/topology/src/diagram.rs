//! A barcode laid out for the bottleneck kernel.

use std::cmp::Ordering;
use std::ops::Sub;

use crate::barcode::Bar;

/// Bars are stored in blocks of this many, which the compiler turns into vectors.
pub const LANES: usize = 16;
pub type Block<T> = [T; LANES];

/// So few bars are quicker to scan than to choose among.
const FEW: usize = 4 * LANES;

pub trait Coordinate: Copy + PartialOrd + Default + Into<f64> + Sub<Output = Self> {
    /// Further from any real coordinate than any two are from each other.
    const FAR: Self;

    /// Undoes `into`.
    fn from_real(real: f64) -> Self;

    /// An index, in a form that can share a vector with coordinates, and back.
    fn from_index(index: usize) -> Self;
    fn index(self) -> usize;

    fn gap(self, other: Self) -> Self;

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    fn most(self, other: Self) -> Self {
        if other > self { other } else { self }
    }
}

/// Half steps, in which every distance is whole.
impl Coordinate for i32 {
    const FAR: Self = 1 << 30;

    fn from_real(real: f64) -> Self {
        real as Self
    }

    #[inline(always)]
    fn from_index(index: usize) -> Self {
        index as Self
    }

    #[inline(always)]
    fn index(self) -> usize {
        self as usize
    }

    #[inline(always)]
    fn gap(self, other: Self) -> Self {
        self.wrapping_sub(other).wrapping_abs()
    }
}

impl Coordinate for f64 {
    const FAR: Self = f64::INFINITY;

    fn from_real(real: f64) -> Self {
        real
    }

    #[inline(always)]
    fn from_index(index: usize) -> Self {
        Self::from_bits(index as u64)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.to_bits() as usize
    }

    #[inline(always)]
    fn gap(self, other: Self) -> Self {
        (self - other).abs()
    }
}

/// Finite bars, held twice: as a list to serve, and as blocks to search.
#[derive(Clone, Default)]
pub struct Diagram<T> {
    /// Birth, death and half the length, which is what it costs to leave a bar unmatched. Longest first.
    pub bars: Vec<(T, T, T)>,
    /// Births and deaths. No birth exceeds one in a later block. The last block is padded with `FAR`.
    pub blocks: Vec<[Block<T>; 2]>,
    /// The first and the last birth of each block, padded likewise; or nothing, if there are few blocks.
    pub spans: Vec<[Block<T>; 2]>,
    /// The sum of the squares of the half lengths.
    pub weight: f64,
}

impl<T: Coordinate> Diagram<T> {
    /// From `(birth, death, half length)` in any order.
    fn new(mut bars: Vec<(T, T, T)>) -> Self {
        let mut diagram = Self::default();
        diagram.lay_out(&mut bars);
        bars.sort_unstable_by(|a, b| b.2.partial_cmp(&a.2).unwrap_or(Ordering::Equal));
        Self { bars, ..diagram }
    }

    /// From `(birth, death, half length)`, longest first.
    pub fn refill(&mut self, longest_first: impl Iterator<Item = (T, T, T)>) {
        let mut bars = std::mem::take(&mut self.bars);
        bars.clear();
        bars.extend(longest_first);
        if bars.len() > FEW {
            self.lay_out(&mut bars.clone())
        } else {
            self.lay_out(&mut bars)
        }
        self.bars = bars;
    }

    /// Sorts `bars` by birth, unless they are few.
    fn lay_out(&mut self, bars: &mut [(T, T, T)]) {
        self.weight = bars.iter().map(|bar| bar.2.into() * bar.2.into()).sum();
        self.spans.clear();
        if bars.len() > FEW {
            bars.sort_unstable_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal));
            in_blocks(
                bars.chunks(LANES).map(|block| (block[0].0, block[block.len() - 1].0)),
                &mut self.spans,
            );
        }
        in_blocks(bars.iter().map(|bar| (bar.0, bar.1)), &mut self.blocks);
    }
}

fn in_blocks<T: Coordinate>(pairs: impl ExactSizeIterator<Item = (T, T)>, blocks: &mut Vec<[Block<T>; 2]>) {
    blocks.clear();
    blocks.resize(pairs.len().div_ceil(LANES), [[T::FAR; LANES]; 2]);
    for (index, pair) in pairs.enumerate() {
        let [firsts, seconds] = &mut blocks[index / LANES];
        (firsts[index % LANES], seconds[index % LANES]) = pair;
    }
}

pub fn in_half_steps(bar: Bar) -> (i32, i32, i32) {
    (2 * bar.birth as i32, 2 * bar.death as i32, bar.length() as i32)
}

impl Diagram<i32> {
    pub fn of_steps(bars: &[Bar]) -> Self {
        Self::new(bars.iter().copied().map(in_half_steps).collect())
    }
}

impl Diagram<f64> {
    pub fn of_reals(bars: impl Iterator<Item = (f64, f64)>) -> Self {
        // Halving first cannot overflow.
        Self::new(bars.map(|(birth, death)| (birth, death, death / 2.0 - birth / 2.0)).collect())
    }
}
