//! The protocol of Stone and Jupp (2008): learn both sets, forget, relearn the second.

use serde::Serialize;
use strum::{EnumString, VariantNames};

use crate::associations::{Associations, Seed};
use crate::delta_rule;
use crate::forgetting::{Forgetting, Noise};
use crate::lq::Lq;
use crate::weights::Weights;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, EnumString, VariantNames)]
#[strum(serialize_all = "snake_case")]
pub enum Rule {
    /// Straight to the nearest weights that solve the second set.
    Projection,
    /// The delta rule, for at most this many passes over the second set.
    Delta { epochs: u32 },
}

/// A network that has learned both sets. The inputs are factored once, for any number of forgettings.
pub struct Learned {
    second: Associations,
    lq: Lq,
    units: Vec<Unit>,
}

struct Unit {
    /// In the factorisation's basis, the second set's first.
    coordinates: Vec<f64>,
    w0: Vec<f64>,
    noise: Noise,
}

impl Learned {
    pub fn new(first: &Associations, second: Associations, seed: Seed) -> Self {
        // The second set leads, so that its own factorisation is the top of the whole one.
        let rows: Vec<_> = second.inputs.rows().chain(first.inputs.rows()).collect();
        let n = rows.first().map_or(0, |row| row.len());
        let lq = Lq::new(n, &rows);
        let mut rng = seed.stream("forgetting");
        let solve = |(d1, d2): (&[f64], &[f64])| lq.coordinates(d2.iter().chain(d1).copied());
        let coordinates = Vec::from_iter(first.targets.rows().zip(second.targets.rows()).map(solve));
        let learned = lq.least_norms(&Vec::from_iter(coordinates.iter().map(Vec::as_slice)));
        let unit = |(coordinates, w0)| Unit { coordinates, w0, noise: Noise::draw(n, &mut rng) };
        Self { second, lq, units: coordinates.into_iter().zip(learned).map(unit).collect() }
    }

    /// The weights of each output unit under the first forgetting and rule, then under the second, and so on.
    pub fn forget_and_relearn(&self, sweep: &[(Forgetting, Rule)]) -> Vec<Weights> {
        let units = || self.units.iter().zip(self.second.targets.rows());
        let cases = || sweep.iter().flat_map(|case| units().map(move |unit| (case, unit)));
        let mut all = Vec::from_iter(cases().map(|((forgetting, _), (unit, _))| {
            let w1 = forgetting.apply(&unit.w0, &unit.noise);
            Weights { w0: unit.w0.clone(), w2: w1.clone(), w1 }
        }));
        let mut projected = Vec::with_capacity(all.len());
        for (Weights { w0, w1, w2 }, (&(_, rule), (unit, d2))) in all.iter_mut().zip(cases()) {
            match rule {
                // Where nothing was forgotten, rounding error must not pass for a free lunch.
                _ if w1 == w0 => {}
                Rule::Projection => projected.push((&mut w2[..], &unit.coordinates[..d2.len()])),
                Rule::Delta { epochs } => *w2 = delta_rule::train(w1, &self.second.inputs, d2, epochs),
            }
        }
        self.lq.project(&mut projected);
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::associations::Network;
    use crate::matrix::dot;
    use transience_core::simd::portably;

    const SEED: Seed = Seed { global: 0, index: 0 };
    const BOTH: Forgetting = Forgetting { falling_factor: 0.4, falling_sd: 0.1, drift_sigma: 0.2 };
    const SIZES: [(u32, u32, u32); 6] =
        [(2, 1, 1), (9, 1, 8), (32, 16, 16), (41, 3, 17), (100, 50, 50), (100, 20, 45)];

    fn run(network: &Network, forgettings: &[Forgetting], rule: Rule) -> Vec<Vec<Weights>> {
        let (first, second) = (Associations::first(network, SEED), Associations::second(network, SEED));
        let sweep = Vec::from_iter(forgettings.iter().map(|&forgetting| (forgetting, rule)));
        let all = Learned::new(&first, second, SEED).forget_and_relearn(&sweep);
        all.chunks(network.outputs as usize).map(Vec::from).collect()
    }

    /// The nearest solution to `start`, by Gram–Schmidt on the equations.
    fn plain_projection(start: &[f64], sets: &[&Associations], output: usize) -> Vec<f64> {
        let mut basis: Vec<Vec<f64>> = Vec::new();
        let mut w = start.to_vec();
        for (x, target) in sets.iter().flat_map(|set| set.inputs.rows().zip(set.targets.row(output))) {
            let mut new = x.to_vec();
            for old in &basis {
                let share = dot(&new, old) / dot(old, old);
                new.iter_mut().zip(old).for_each(|(new, old)| *new -= share * old);
            }
            let step = (target - dot(x, &w)) / dot(x, &new);
            w.iter_mut().zip(&new).for_each(|(w, new)| *w += step * new);
            basis.push(new);
        }
        w
    }

    #[track_caller]
    fn assert_near(a: &[f64], b: &[f64]) {
        assert!(a.len() == b.len() && a.iter().zip(b).all(|(a, b)| (a - b).abs() < 1e-8), "{a:?}\n{b:?}");
    }

    #[test]
    fn learning_is_least_norm_and_relearning_is_the_projection() {
        for (n, n1, n2) in SIZES {
            let network = Network { n, n1, n2, outputs: 2 };
            let (first, second) = (Associations::first(&network, SEED), Associations::second(&network, SEED));
            for (output, weights) in run(&network, &[BOTH], Rule::Projection)[0].iter().enumerate() {
                assert_near(
                    &weights.w0,
                    &plain_projection(&vec![0.0; n as usize], &[&first, &second], output),
                );
                assert_near(&weights.w2, &plain_projection(&weights.w1, &[&second], output));
            }
        }
    }

    #[test]
    fn the_delta_rule_reaches_the_projection_and_stops_there() {
        for (n, n1, n2) in SIZES {
            let w2 = |rule| run(&Network { n, n1, n2, outputs: 1 }, &[BOTH], rule)[0][0].w2.clone();
            assert_near(&w2(Rule::Delta { epochs: u32::MAX }), &w2(Rule::Projection));
            assert!(n2 == 1 || w2(Rule::Delta { epochs: 1 }) != w2(Rule::Delta { epochs: 2 }));
        }
    }

    #[test]
    fn a_result_is_the_same_bits_in_any_company_and_on_any_processor() {
        let network = Network { n: 41, n1: 19, n2: 20, outputs: 3 };
        let sweep: Vec<_> =
            (0..20).map(|i| Forgetting { falling_factor: f64::from(i) / 10.0, ..BOTH }).collect();
        for rule in [Rule::Projection, Rule::Delta { epochs: 5 }] {
            let together = run(&network, &sweep, rule);
            assert_eq!(together, portably(|| run(&network, &sweep, rule)));
            for (&forgetting, outputs) in sweep.iter().zip(&together) {
                assert_eq!(run(&Network { outputs: 1, ..network }, &[forgetting], rule)[0], outputs[..1]);
            }
        }
    }

    #[test]
    fn without_forgetting_nothing_moves() {
        let nothing = Forgetting { falling_factor: 0.0, falling_sd: 0.0, drift_sigma: 0.0 };
        let weights =
            &run(&Network { n: 20, n1: 10, n2: 10, outputs: 1 }, &[nothing], Rule::Projection)[0][0];
        assert!(weights.w0 == weights.w1 && weights.w1 == weights.w2);
    }
}
