//! LQ factorisation by reflections (Householder 1958), and the two solutions that X = LQ gives.
//!
//! Q is a product of reflections, one for each row. In Q's coordinates the first k equations of
//! Xw = d involve only the first k coordinates of w. So one factorisation gives both the solution of
//! least norm and the projection onto the solutions of any leading rows.

use transience_core::simd::dispatch;

use crate::lanes::{Lanes, TOGETHER, by_lanes, dots, lane, panel, subtract};
use crate::matrix::dot;

/// So many rows are reflected at a time.
const LANES: usize = 16;
/// So few vectors would leave most lanes idle.
const FEW: usize = 2;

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
        let mut vectors = vec![vec![0.0; self.n]; coordinates.len()];
        let both = vectors.iter_mut().map(Vec::as_mut_slice).zip(coordinates.iter().copied());
        self.fix(&mut Vec::from_iter(both), true);
        vectors
    }

    /// Moves each vector to the nearest that has its leading coordinates, of which all have as many.
    pub fn project(&self, vectors: &mut [(&mut [f64], &[f64])]) {
        self.fix(vectors, false);
    }

    /// Goes into Q's coordinates, unless the vectors `are_zero`; sets the leading ones; and comes back.
    fn fix(&self, vectors: &mut [(&mut [f64], &[f64])], are_zero: bool) {
        for some in vectors.chunks_mut(TOGETHER) {
            let fixed = some[0].1.len();
            let (rising, falling) = (&mut (0..if are_zero { 0 } else { fixed }), &mut (0..fixed).rev());
            if some.len() <= FEW {
                reflect_each(self, rising, some);
                some.iter_mut().for_each(|(vector, leading)| vector[..fixed].copy_from_slice(leading));
                reflect_each(self, falling, some);
                continue;
            }
            let mut moved = panel(self.n, some.iter().map(|one| &*one.0));
            reflect_together(self, rising, &mut moved);
            moved[..fixed].copy_from_slice(&panel(fixed, some.iter().map(|one| one.1)));
            reflect_together(self, falling, &mut moved);
            for (index, (vector, _)) in some.iter_mut().enumerate() {
                lane(&moved, index, vector);
            }
        }
    }

    /// The v of a reflection, from its place `k` on.
    #[inline(always)]
    fn v(&self, k: usize) -> &[f64] {
        &self.rows[k * self.n..][k..self.n]
    }
}

/// The product of `v` with each row. In the same pass, each first loses its multiple of an `earlier` v.
#[inline(always)]
fn products(v: &[f64], panel: &mut [Lanes<LANES>], earlier: Option<(&[f64], Lanes<LANES>)>) -> Lanes<LANES> {
    let (u, negated) = earlier.map_or((v, None), |(u, multiples)| (u, Some(multiples.negated())));
    // Two running sums hide the latency of addition.
    let (mut even, mut odd) = (Lanes::ZERO, Lanes::ZERO);
    let ((pairs, last), (v, v_last), (u, u_last)) =
        (panel.as_chunks_mut::<2>(), v.as_chunks::<2>(), u.as_chunks::<2>());
    for (([first, second], &v), &u) in pairs.iter_mut().zip(v).zip(u) {
        if let Some(negated) = negated {
            (*first, *second) = (first.plus(u[0], negated), second.plus(u[1], negated));
        }
        (even, odd) = (even.plus(v[0], *first), odd.plus(v[1], *second));
        by_lanes();
    }
    if let ([last], [v], [u]) = (last, v_last, u_last) {
        if let Some(negated) = negated {
            *last = last.plus(*u, negated);
        }
        even = even.plus(*v, *last);
    }
    even.plus(1.0, odd)
}

dispatch! {
    fn append_rows(lq: &mut Lq, panel: &mut [Lanes<LANES>], count: usize) {
        if let Some(last) = lq.diagonal.len().checked_sub(1) {
            let mut multiples = products(lq.v(0), panel, None);
            for k in 0..last {
                let (first, rest) = lq.v(k).split_at(1);
                subtract(&mut panel[k..], multiples, first);
                multiples = products(lq.v(k + 1), &mut panel[k + 1..], Some((rest, multiples)));
            }
            subtract(&mut panel[last..], multiples, lq.v(last));
        }
        for index in 0..count {
            let k = lq.diagonal.len();
            lq.rows.resize((k + 1) * lq.n, 0.0);
            lane(panel, index, &mut lq.rows[k * lq.n..]);
            let v = &mut lq.rows[k * lq.n + k..];
            // This sign makes v[0] a sum of like terms, so nothing cancels.
            let norm = dot(v, v).sqrt().copysign(v[0]);
            v[0] += norm;
            let scale = 1.0 / (norm * v[0]).sqrt();
            v.iter_mut().for_each(|entry| *entry *= scale);
            lq.diagonal.push(-norm);
            let multiples = products(lq.v(k), &mut panel[k..], None);
            subtract(&mut panel[k..], multiples, lq.v(k));
        }
    }
}

dispatch! {
    fn reflect_together(lq: &Lq, reflections: &mut dyn Iterator<Item = usize>, panel: &mut [Lanes]) {
        for k in reflections {
            let (v, tail) = (lq.v(k), &mut panel[k..]);
            subtract(tail, dots(v, tail), v);
        }
    }
}

dispatch! {
    /// It gives the same bits as [`reflect_together`].
    fn reflect_each(lq: &Lq, reflections: &mut dyn Iterator<Item = usize>, vectors: &mut [(&mut [f64], &[f64])]) {
        for k in reflections {
            for (vector, _) in &mut *vectors {
                let (v, tail) = (lq.v(k), &mut vector[k..]);
                let multiple = dot(v, tail);
                for (entry, v) in tail.iter_mut().zip(v) {
                    *entry -= v * multiple;
                }
            }
        }
    }
}
