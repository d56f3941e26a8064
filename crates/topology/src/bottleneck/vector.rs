//! A block in registers, and its portable form.

use crate::diagram::{Block, Coordinate, LANES};

/// One bit for each lane.
pub type Mask = u16;

pub trait Vector<T>: Copy {
    fn load(block: &Block<T>) -> Self;
    fn block(self) -> Block<T>;
    fn splat(value: T) -> Self;
    fn minus(self, other: Self) -> Self;
    fn gap(self, other: Self) -> Self;
    fn least(self, other: Self) -> Self;
    fn most(self, other: Self) -> Self;
    /// The lanes in which this is less.
    fn below(self, other: Self) -> Mask;
    /// With `other` in some lanes.
    fn with(self, lanes: Mask, other: Self) -> Self;
    /// With `other` in the lanes where `a` is less than `b`.
    fn with_below(self, a: Self, b: Self, other: Self) -> Self;
    fn minimum(self) -> T;
}

#[inline(always)]
fn lanewise<T: Coordinate>(lane: impl Fn(usize) -> T) -> Block<T> {
    let mut block = [T::default(); LANES];
    for (index, value) in block.iter_mut().enumerate() {
        *value = lane(index);
    }
    block
}

/// The lanes for which something holds.
#[inline(always)]
pub fn lanes(holds: impl Fn(usize) -> bool) -> Mask {
    let mut mask = 0;
    for lane in 0..LANES {
        mask |= if holds(lane) { 1 << lane } else { 0 };
    }
    mask
}

impl<T: Coordinate> Vector<T> for Block<T> {
    #[inline(always)]
    fn load(block: &Block<T>) -> Self {
        *block
    }

    #[inline(always)]
    fn block(self) -> Block<T> {
        self
    }

    #[inline(always)]
    fn splat(value: T) -> Self {
        [value; LANES]
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        lanewise(|lane| self[lane] - other[lane])
    }

    #[inline(always)]
    fn gap(self, other: Self) -> Self {
        lanewise(|lane| self[lane].gap(other[lane]))
    }

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        lanewise(|lane| self[lane].least(other[lane]))
    }

    #[inline(always)]
    fn most(self, other: Self) -> Self {
        lanewise(|lane| self[lane].most(other[lane]))
    }

    #[inline(always)]
    fn below(self, other: Self) -> Mask {
        let mut bytes = [0u8; LANES];
        for (lane, byte) in bytes.iter_mut().enumerate() {
            *byte = u8::from(self[lane] < other[lane]);
        }
        // The compiler would otherwise compare one lane at a time. Each product gathers eight bits in its top byte.
        let [low, high] =
            [0, 1].map(|half| u64::from_le_bytes(std::hint::black_box(&bytes).as_chunks().0[half]));
        let gathered = |bytes: u64| (bytes.wrapping_mul(0x0102_0408_1020_4080) >> 56) as Mask;
        gathered(low) | gathered(high) << 8
    }

    #[inline(always)]
    fn with(self, lanes: Mask, other: Self) -> Self {
        lanewise(|lane| if lanes & 1 << lane != 0 { other[lane] } else { self[lane] })
    }

    #[inline(always)]
    fn with_below(self, a: Self, b: Self, other: Self) -> Self {
        // The compiler would otherwise vectorise the caller's loop across blocks, with slow gathers.
        std::hint::black_box(());
        lanewise(|lane| if a[lane] < b[lane] { other[lane] } else { self[lane] })
    }

    #[inline(always)]
    fn minimum(mut self) -> T {
        for width in [8, 4, 2, 1] {
            for lane in 0..width {
                self[lane] = self[lane].least(self[lane + width]);
            }
        }
        self[0]
    }
}
