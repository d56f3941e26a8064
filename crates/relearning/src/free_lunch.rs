//! The free lunch δ (Stone and Jupp 2008): what relearning the second set does to the error on the first.

use bincode::{Decode, Encode};
use transience_core::simd::dispatch;

use crate::associations::Associations;
use crate::lanes::{Lanes, TOGETHER, dots, panel};
use crate::matrix::Matrix;
use crate::weights::Weights;

#[derive(Clone, Copy, Debug, PartialEq, Encode, Decode)]
pub struct FreeLunch {
    pub e_pre: f64,
    pub e_post: f64,
    /// `e_pre − e_post`, positive where relearning helped.
    pub delta: f64,
}

impl FreeLunch {
    pub fn of([e_pre, e_post]: [f64; 2]) -> Self {
        Self { e_pre, e_post, delta: e_pre - e_post }
    }
}

/// The squared errors on the `first` set, after forgetting and after relearning, of `weights` that go round and round
/// the output units.
pub fn errors(first: &Associations, weights: &[Weights]) -> Vec<[f64; 2]> {
    let mut errors = Vec::with_capacity(weights.len());
    let mut targets = first.targets.rows().cycle();
    for some in weights.chunks(TOGETHER / 2) {
        let vectors = panel(some[0].w1.len(), some.iter().flat_map(|one| [&one.w1[..], &one.w2]));
        let twice = targets.by_ref().take(some.len()).flat_map(|targets| [targets; 2]);
        let sums = squared_errors(&first.inputs, &panel(first.inputs.rows().len(), twice), &vectors);
        errors.extend_from_slice(&sums.0.as_chunks().0[..some.len()]);
    }
    errors
}

dispatch! {
    fn squared_errors(inputs: &Matrix, targets: &[Lanes], weights: &[Lanes]) -> Lanes {
        let mut sums = Lanes::ZERO;
        for (x, &targets) in inputs.rows().zip(targets) {
            for (sum, error) in sums.0.iter_mut().zip(dots(x, weights).plus(-1.0, targets).0) {
                *sum += error * error;
            }
        }
        sums
    }
}
