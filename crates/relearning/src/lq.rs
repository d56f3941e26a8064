//! LQ factorisation by reflections (Householder 1958), and the two solutions that X = LQ gives.
//!
//! Q is a product of reflections, one for each row. In Q's coordinates the first k equations of
//! Xw = d involve only the first k coordinates of w. So one factorisation gives both the solution of
//! least norm and the projection onto the solutions of any leading rows.

use transience_core::simd::dispatch;

use crate::lanes::{Lanes, TOGETHER, dots, lane, panel, subtract};
use crate::matrix::dot;

/// So many rows are reflected at a time.
const LANES: usize = 16;

pub struct Lq {
    n: usize,
    /// Row k holds L left of the diagonal and, from the diagonal on, the v of reflection I − vvᵀ.
    rows: Vec<f64>,
    diagonal: Vec<f64>,
}

impl Lq {
    /// Factors independent rows of length `n`.
    pub fn new(n: usize, rows: &[&[f64]]) -> Self {
        let mut lq = Self { n, rows: Vec::with_capacity(n * rows.len()), diagonal: Vec::new() };
        // The last panel meets every reflection, so the short one goes first.
        for rows in rows.rchunks(LANES).rev() {
            append_rows(&mut lq, &mut panel(n, rows.iter().copied()), rows.len());
        }
        lq
    }

    /// L⁻¹d: the coordinates that the leading equations fix, one for each target.
    pub fn coordinates(&self, targets: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut solved = Vec::with_capacity(self.diagonal.len());
        for (k, target) in targets.enumerate() {
            solved.push((target - dot(&self.rows[k * self.n..][..k], &solved)) / self.diagonal[k]);
        }
        solved
    }

    /// For each of equally long lists of leading coordinates, the shortest vector that has them.
    pub fn least_norms(&self, coordinates: &[&[f64]]) -> Vec<Vec<f64>> {
        let mut vectors = Vec::with_capacity(coordinates.len());
        for some in coordinates.chunks(TOGETHER) {
            let mut panel = panel(self.n, some.iter().copied());
            change_basis(self, &mut (0..some[0].len()).rev(), &mut panel);
            vectors.extend((0..some.len()).map(|index| lane(&panel, index).collect()));
        }
        vectors
    }

    /// Moves each vector to the nearest that has its leading coordinates, of which all have as many.
    pub fn project(&self, vectors: &mut [(&mut [f64], &[f64])]) {
        for some in vectors.chunks_mut(TOGETHER) {
            let (mut moved, fixed) = (panel(self.n, some.iter().map(|one| &*one.0)), some[0].1.len());
            change_basis(self, &mut (0..fixed), &mut moved);
            moved[..fixed].copy_from_slice(&panel(fixed, some.iter().map(|one| one.1)));
            change_basis(self, &mut (0..fixed).rev(), &mut moved);
            for (index, (vector, _)) in some.iter_mut().enumerate() {
                vector.iter_mut().zip(lane(&moved, index)).for_each(|(entry, new)| *entry = new);
            }
        }
    }

    #[inline(always)]
    fn reflect(&self, k: usize, panel: &mut [Lanes<LANES>]) {
        let (v, panel) = (&self.rows[k * self.n..][k..self.n], &mut panel[k..]);
        // Two running sums hide the latency of addition.
        let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
        let ((pairs, last), (v_pairs, v_last)) = (panel.as_chunks::<2>(), v.as_chunks::<2>());
        for (pair, v) in pairs.iter().zip(v_pairs) {
            even = even.plus(v[0], pair[0]);
            odd = odd.plus(v[1], pair[1]);
        }
        if let ([last], [v]) = (last, v_last) {
            even = even.plus(*v, *last);
        }
        subtract(panel, even.plus(1.0, odd), v);
    }
}

dispatch! {
    fn append_rows(lq: &mut Lq, panel: &mut [Lanes<LANES>], count: usize) {
        for k in 0..lq.diagonal.len() {
            lq.reflect(k, panel);
        }
        for index in 0..count {
            let k = lq.diagonal.len();
            lq.rows.extend(lane(panel, index));
            let v = &mut lq.rows[k * lq.n + k..];
            // This sign makes v[0] a sum of like terms, so nothing cancels.
            let norm = dot(v, v).sqrt().copysign(v[0]);
            v[0] += norm;
            let scale = 1.0 / (norm * v[0]).sqrt();
            v.iter_mut().for_each(|entry| *entry *= scale);
            lq.diagonal.push(-norm);
            lq.reflect(k, panel);
        }
    }
}

dispatch! {
    /// Rising reflections go into Q's coordinates, and falling ones come back.
    fn change_basis(lq: &Lq, reflections: &mut dyn Iterator<Item = usize>, panel: &mut [Lanes]) {
        for k in reflections {
            let (v, tail) = (&lq.rows[k * lq.n..][k..lq.n], &mut panel[k..]);
            subtract(tail, dots(v, tail), v);
        }
    }
}
