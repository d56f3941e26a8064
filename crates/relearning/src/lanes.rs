//! Vectors side by side, one in each lane.
//!
//! No sum crosses lanes, so a result depends neither on its neighbours nor on the width of the processor's registers.

/// How many vectors of weights are taken together.
pub const TOGETHER: usize = 8;

/// One coordinate of `N` vectors. A slice of these is a *panel*.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes<const N: usize = TOGETHER>(pub [f64; N]);

impl<const N: usize> Lanes<N> {
    pub const ZERO: Self = Self([0.0; N]);

    #[inline(always)]
    pub fn plus(mut self, factor: f64, other: Self) -> Self {
        for lane in 0..N {
            self.0[lane] += factor * other.0[lane];
        }
        self
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self(self.0.map(|entry| -entry))
    }
}

/// Missing vectors and coordinates are zero.
pub fn panel<'a, const N: usize>(n: usize, vectors: impl IntoIterator<Item = &'a [f64]>) -> Vec<Lanes<N>> {
    let mut panel = vec![Lanes::ZERO; n];
    for (index, vector) in (0..N).zip(vectors) {
        let ((fours, rest), (entries, last)) =
            (panel[..vector.len()].as_chunks_mut::<4>(), vector.as_chunks::<4>());
        for (four, entries) in fours.iter_mut().zip(entries) {
            (0..4).for_each(|at| four[at].0[index] = entries[at]);
            by_lanes();
        }
        rest.iter_mut().zip(last).for_each(|(lanes, &entry)| lanes.0[index] = entry);
    }
    panel
}

/// Copies one vector out of a panel.
#[inline(always)]
pub fn lane<const N: usize>(panel: &[Lanes<N>], index: usize, vector: &mut [f64]) {
    let ((fours, rest), (entries, last)) = (panel.as_chunks::<4>(), vector.as_chunks_mut::<4>());
    for (four, entries) in fours.iter().zip(entries) {
        (0..4).for_each(|at| entries[at] = four[at].0[index]);
        by_lanes();
    }
    rest.iter().zip(last).for_each(|(lanes, entry)| *entry = lanes.0[index]);
}

/// `matrix::dot` with each vector, to the bit.
#[inline(always)]
pub fn dots(v: &[f64], panel: &[Lanes]) -> Lanes {
    let ((v, v_rest), (panel, rest)) = (v.as_chunks::<8>(), panel.as_chunks::<8>());
    let (mut sums, mut last) = ([Lanes::ZERO; 8], Lanes([-0.0; TOGETHER]));
    for (v, panel) in v.iter().zip(panel) {
        for at in 0..8 {
            sums[at] = sums[at].plus(v[at], panel[at]);
        }
        by_lanes();
    }
    for (&v, &lanes) in v_rest.iter().zip(rest) {
        last = last.plus(v, lanes);
        by_lanes();
    }
    let mut total = sums[0];
    for sum in &sums[1..] {
        total = total.plus(1.0, *sum);
    }
    total.plus(1.0, last)
}

/// Takes from each vector its own multiple of `v`.
#[inline(always)]
pub fn subtract<const N: usize>(panel: &mut [Lanes<N>], multiples: Lanes<N>, v: &[f64]) {
    let negated = multiples.negated();
    for (lanes, &v) in panel.iter_mut().zip(v) {
        *lanes = lanes.plus(v, negated);
        by_lanes();
    }
}

/// Keeps the compiler from vectorising a loop across coordinates instead, with slow gathers and scatters.
#[inline(always)]
pub fn by_lanes() {
    std::hint::black_box(());
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::matrix::dot;

    #[test]
    fn dots_have_the_bits_of_one_at_a_time() {
        for n in 0..40 {
            let vector = |index: u32| Vec::from_iter((0..n).map(|at| libm::tan(f64::from(at * 9 + index))));
            let (v, others) = (vector(8), Vec::from_iter((0..8).map(vector)));
            let together = dots(&v, &panel(v.len(), others.iter().map(Vec::as_slice)));
            assert!(
                others.iter().zip(together.0).all(|(other, sum)| dot(&v, other).to_bits() == sum.to_bits())
            );
        }
    }
}
