//! A barcode laid out for the bottleneck kernel.

use std::cmp::Ordering;

use crate::topology::barcode::Bar;

/// Bars are stored in blocks of this many, which the compiler turns into vectors.
pub const LANES: usize = 16;
pub type Block<T> = [T; LANES];

pub trait Coordinate: Copy + PartialOrd + Default {
    /// Further from any real coordinate than any two are from each other.
    const FAR: Self;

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

    #[inline(always)]
    fn gap(self, other: Self) -> Self {
        self.wrapping_sub(other).wrapping_abs()
    }
}

impl Coordinate for f64 {
    const FAR: Self = f64::INFINITY;

    #[inline(always)]
    fn gap(self, other: Self) -> Self {
        (self - other).abs()
    }
}

/// Finite bars, longest first. The last block is padded with `FAR`.
#[derive(Clone, Default)]
pub struct Diagram<T> {
    pub births: Vec<Block<T>>,
    pub deaths: Vec<Block<T>>,
    /// What it costs to leave each bar unmatched: half its length.
    pub halves: Vec<T>,
}

impl<T: Coordinate> Diagram<T> {
    /// From `(birth, death, half length)` in any order.
    fn new(mut bars: Vec<(T, T, T)>) -> Self {
        bars.sort_unstable_by(|a, b| b.2.partial_cmp(&a.2).unwrap_or(Ordering::Equal));
        let mut diagram = Self::default();
        diagram.refill(bars.into_iter());
        diagram
    }

    /// From `(birth, death, half length)`, longest first.
    pub fn refill(&mut self, bars: impl ExactSizeIterator<Item = (T, T, T)>) {
        for blocks in [&mut self.births, &mut self.deaths] {
            blocks.clear();
            blocks.resize(bars.len().div_ceil(LANES), [T::FAR; LANES]);
        }
        self.halves.clear();
        for (index, (birth, death, half)) in bars.enumerate() {
            self.births.as_flattened_mut()[index] = birth;
            self.deaths.as_flattened_mut()[index] = death;
            self.halves.push(half);
        }
    }

    #[inline(always)]
    pub fn bar(&self, index: usize) -> (T, T) {
        (self.births.as_flattened()[index], self.deaths.as_flattened()[index])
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
