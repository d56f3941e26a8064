//! What theory expects of δ after relearning by projection, after Theorems 1 and 2 of Stone and Jupp (2008). No
//! simulated result is computed from these.

use std::f64::consts::{FRAC_PI_2, LN_2};

use libm::{exp, lgamma, log, sincos};

use crate::associations::{Associations, Network};
use crate::forgetting::Forgetting;
use crate::matrix::dot;

/// E[δ/n1]. Under a fall it is finite only where n2 < n − 1.
pub fn expected_mean(network: &Network, forgetting: &Forgetting) -> Option<f64> {
    let (n, n2) = (f64::from(network.n), f64::from(network.n2));
    let drift = n2 * forgetting.drift_sigma * forgetting.drift_sigma;
    match mean_squared_fall(forgetting) {
        0.0 => Some(drift),
        fall => (n2 < n - 1.0).then(|| drift - fall * n2 / (n - n2 - 1.0)),
    }
}

/// P(δ > 0) under a pure fall, whatever its size.
pub fn expected_free_lunch(network: &Network, forgetting: &Forgetting) -> Option<f64> {
    is_pure_fall(forgetting).then(|| {
        // The midpoint rule's error is quadratic in the step, so Richardson's extrapolation cancels it.
        let points = 512.max(4 * network.n as usize);
        (4.0 * free_lunch_integral(network, 2 * points) - free_lunch_integral(network, points)) / 3.0
    })
}

/// Chebyshev's bound on P(δ ≥ 0) under a pure fall. It needs n2 > 2, and may exceed 1.
pub fn chebyshev_bound(network: &Network, forgetting: &Forgetting) -> Option<f64> {
    let [n, n1, n2] = [network.n, network.n1, network.n2].map(f64::from);
    (is_pure_fall(forgetting) && n2 > 2.0).then(|| 4.0 * n / (n1 * (n2 - 2.0)) + 2.0 / n1)
}

/// The mean of output 0's δ over ±d1, for one association in each set and a fall by a fixed factor.
pub fn two_weight_mean(first: &Associations, second: &Associations, forgetting: &Forgetting) -> Option<f64> {
    let (x1, x2, d2) = (first.inputs.row(0), second.inputs.row(0), second.targets.row(0)[0]);
    let change = forgetting.falling_factor * dot(x1, x2) * d2 / dot(x2, x2);
    (forgetting.falling_sd == 0.0 && forgetting.drift_sigma == 0.0).then_some(0.0 - change * change)
}

/// E[(1 − r)²].
fn mean_squared_fall(forgetting: &Forgetting) -> f64 {
    forgetting.falling_factor * forgetting.falling_factor + forgetting.falling_sd * forgetting.falling_sd
}

fn is_pure_fall(forgetting: &Forgetting) -> bool {
    forgetting.drift_sigma == 0.0 && mean_squared_fall(forgetting) > 0.0
}

/// P(t > ½√(n1·q)), for Student's t with n1 degrees of freedom and q = χ²(n2)/χ²(n − n2 + 1).
///
/// Put √q = tan θ and t/√n1 = tan φ. Then θ has a density in sin^(n2−1) θ · cos^(n−n2) θ, φ has one
/// in cos^(n1−1) φ, and the event is tan θ < 2 tan φ. One sweep accumulates θ's distribution and
/// integrates it against φ's density. Every term is positive, so tiny chances keep their digits.
fn free_lunch_integral(network: &Network, points: usize) -> f64 {
    let [n, n1, n2] = [network.n, network.n1, network.n2].map(f64::from);
    let log_beta = |a: f64, b: f64| lgamma(a) + lgamma(b) - lgamma(a + b);
    let theta_scale = LN_2 - log_beta(n2 / 2.0, (n - n2 + 1.0) / 2.0);
    let phi_scale = -log_beta(0.5, n1 / 2.0);
    let step = FRAC_PI_2 / points as f64;
    let (mut below, mut chance) = (0.0, 0.0);
    for point in 0..points {
        let (sin, cos) = sincos((point as f64 + 0.5) * step);
        let stretch = 4.0 * cos * cos + sin * sin;
        let (cos_phi, phi_step) = (2.0 * cos / stretch.sqrt(), 2.0 * step / stretch);
        let theta_mass = exp(theta_scale + (n2 - 1.0) * log(sin) + (n - n2) * log(cos)) * step;
        let phi_mass = exp(phi_scale + (n1 - 1.0) * log(cos_phi)) * phi_step;
        chance += phi_mass * (below + theta_mass / 2.0);
        below += theta_mass;
    }
    chance
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::associations::Seed;
    use crate::free_lunch::{FreeLunch, errors};
    use crate::learning::{Learned, Rule};

    const FALL: Forgetting = Forgetting { falling_factor: 0.5, falling_sd: 0.0, drift_sigma: 0.0 };
    const DRIFT: Forgetting = Forgetting { falling_factor: 0.0, drift_sigma: 0.1, ..FALL };
    const SEEDS: u32 = 4000;

    fn network(n: u32, n1: u32, n2: u32) -> Network {
        Network { n, n1, n2, outputs: 1 }
    }

    fn deltas(first: &Associations, second: &Associations, sweep: &[Forgetting], seed: Seed) -> Vec<f64> {
        let learned = Learned::new(first, second.clone(), seed);
        let sweep = Vec::from_iter(sweep.iter().map(|&forgetting| (forgetting, Rule::Projection)));
        let all = errors(first, &learned.forget_and_relearn(&sweep)).into_iter();
        all.step_by(first.targets.rows().len()).map(|errors| FreeLunch::of(errors).delta).collect()
    }

    /// δ by seed and then by forgetting.
    fn simulate(network: &Network, sweep: &[Forgetting]) -> Vec<Vec<f64>> {
        let one = |seed| {
            deltas(&Associations::first(network, seed), &Associations::second(network, seed), sweep, seed)
        };
        (0..SEEDS).map(|index| one(Seed { global: 0, index })).collect()
    }

    #[track_caller]
    fn assert_mean(values: impl Iterator<Item = f64>, expected: f64) {
        let (values, count) = (values.collect::<Vec<_>>(), f64::from(SEEDS));
        let mean = values.iter().sum::<f64>() / count;
        let error = values.iter().map(|value| (value - mean) * (value - mean)).sum::<f64>().sqrt() / count;
        assert!((mean - expected).abs() < 4.0 * error, "{mean} ± {error} against {expected}");
        assert!(error < 0.15 * expected.abs(), "{mean} ± {error} is too rough to test {expected}");
    }

    #[test]
    fn simulated_means_agree_with_the_formulas() {
        let both = Forgetting { drift_sigma: 0.05, ..FALL };
        let random = Forgetting { falling_sd: 0.4, ..FALL };
        let growth = Forgetting { falling_factor: -0.5, ..FALL };
        for network in [network(20, 10, 10), network(24, 5, 12)] {
            let sweep = [FALL, DRIFT, both, random, growth];
            let seeds = simulate(&network, &sweep);
            for (index, forgetting) in sweep.into_iter().enumerate() {
                let each = seeds.iter().map(|deltas| deltas[index] / f64::from(network.n1));
                assert_mean(each, expected_mean(&network, &forgetting).unwrap());
            }
        }
    }

    #[test]
    fn simulated_shares_agree_with_the_exact_chance() {
        for network in [network(2, 1, 1), network(20, 10, 10), network(24, 5, 12)] {
            let lunches = simulate(&network, &[FALL]).into_iter().map(|deltas| f64::from(deltas[0] > 0.0));
            assert_mean(lunches, expected_free_lunch(&network, &FALL).unwrap());
        }
    }

    #[test]
    fn the_exact_chance_equals_scipys() {
        // `quad` of `t.sf` against `betaprime.pdf`.
        let cases = [
            (network(2, 1, 1), 3.849002e-01),
            (network(20, 10, 10), 9.121336e-02),
            (network(100, 50, 50), 1.046138e-03),
            (network(100, 1, 99), 7.779493e-02),
            (network(100, 90, 2), 2.845109e-01),
            (network(1000, 500, 500), 5.756683e-23),
        ];
        for (network, expected) in cases {
            let chance = expected_free_lunch(&network, &FALL).unwrap();
            assert!((chance / expected - 1.0).abs() < 1e-5, "{network:?}: {chance}");
        }
    }

    #[test]
    fn formulas_are_absent_where_they_do_not_hold() {
        assert_eq!(expected_mean(&network(10, 1, 9), &FALL), None);
        assert!(expected_mean(&network(10, 1, 9), &DRIFT).is_some());
        assert_eq!(expected_free_lunch(&network(10, 5, 5), &DRIFT), None);
        assert_eq!(chebyshev_bound(&network(10, 5, 2), &FALL), None);
        assert!((chebyshev_bound(&network(100, 50, 50), &FALL).unwrap() - 0.2067).abs() < 1e-4);
    }

    #[test]
    fn two_weights_lose_on_average_over_both_signs() {
        for seed in (0..50).map(|index| Seed { global: 0, index }) {
            let network = network(2, 1, 1);
            let (first, second) = (Associations::first(&network, seed), Associations::second(&network, seed));
            let delta = |first| deltas(first, &second, &[FALL], seed)[0];
            let negated = first.negated();
            let mean = (delta(&first) + delta(&negated)) / 2.0;
            assert!((mean - two_weight_mean(&first, &second, &FALL).unwrap()).abs() < 1e-9);
        }
    }
}
