//! The free lunch δ (Stone and Jupp 2008): what relearning the second set does to the error on the first.

use bincode::{Decode, Encode};
use transience_core::simd::dispatch;

use crate::associations::Associations;
use crate::matrix::{Matrix, dot};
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

/// One output unit's squared error on the `first` set, after forgetting and after relearning.
pub fn errors(first: &Associations, output: usize, weights: &Weights) -> [f64; 2] {
    [&weights.w1, &weights.w2].map(|weights| squared_error(&first.inputs, first.targets.row(output), weights))
}

dispatch! {
    fn squared_error(inputs: &Matrix, targets: &[f64], weights: &[f64]) -> f64 {
        let mut sum = 0.0;
        for (x, target) in inputs.rows().zip(targets) {
            let error = dot(x, weights) - target;
            sum += error * error;
        }
        sum
    }
}
