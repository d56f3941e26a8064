//! Poisson-lognormal firing (Chowdhury, Dai and Mémoli 2018): exact, though most cells cost one random byte a step.
//!
//! A cell's count is N ~ Poisson(Aμ), where μ is its mean at this distance and A is lognormal with
//! mean 1. Weighting each outcome by N gives N* = 1 + Poisson(A*μ), where A* is A weighted by its
//! size: lognormal again. So P(N = k) = P(N* = k) · μ/k for k ≥ 1 and, for μ < 1, N can be drawn as
//! "N* if u·N* < μ, else 0" with u uniform. Nothing but u is needed unless u < μ, and the first byte
//! of u nearly always shows that it is not. The field's tail is never cut off.

use libm::{exp, log, log1p};
use transience_core::random::Rng;
use transience_core::raster::Raster;
use transience_core::simd::dispatch;

use crate::point::Point;
use crate::poisson_count::poisson_count;

/// `peak` is the mean count at a field's centre.
pub fn fire(
    peak: f64,
    field_size_cm: f64,
    amplitude_cv: f64,
    centres: &[Point],
    positions: &[Point],
    rng: &mut Rng,
) -> Raster {
    let field = Field::new(peak, field_size_cm, amplitude_cv);
    let mut raster = Raster::new(centres.len() as u32, 1.0);
    let mut bytes = vec![0; centres.len()];
    for &position in positions {
        rng.fill(&mut bytes);
        for (block, (centres, bytes)) in centres.chunks(64).zip(bytes.chunks(64)).enumerate() {
            let mut candidates = candidates(&field, position, centres, bytes);
            while candidates != 0 {
                let index = candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                let count = field.count((centres[index] - position).length_squared(), bytes[index], rng);
                raster.fire((64 * block + index) as u32, count);
            }
        }
        raster.end_step();
    }
    raster
}

dispatch! {
    /// A bit for each of up to 64 cells, set unless its byte shows that u ≥ μ.
    fn candidates(field: &Field, position: Point, centres: &[Point], bytes: &[u8]) -> u64 {
        let mut bits = 0;
        for (index, (&centre, &byte)) in centres.iter().zip(bytes).enumerate() {
            bits |= u64::from((centre - position).length_squared() < field.reach_squared[usize::from(byte)]) << index;
        }
        bits
    }
}

struct Field {
    log_peak: f64,
    twice_variance: f64,
    /// The standard deviation of log A.
    sigma: f64,
    /// Entry i is the squared distance within which μ exceeds i/256.
    reach_squared: [f64; 257],
}

impl Field {
    fn new(peak: f64, size_cm: f64, amplitude_cv: f64) -> Self {
        let (log_peak, twice_variance) = (log(peak), 2.0 * size_cm * size_cm);
        let reach_squared = std::array::from_fn(|i| twice_variance * (log_peak - log(i as f64 / 256.0)));
        Self { log_peak, twice_variance, sigma: log1p(amplitude_cv * amplitude_cv).sqrt(), reach_squared }
    }

    /// `byte` holds the first eight bits of u.
    #[inline]
    fn count(&self, distance_squared: f64, byte: u8, rng: &mut Rng) -> u32 {
        let log_mean = self.log_peak - distance_squared / self.twice_variance;
        if log_mean >= 0.0 {
            return poisson_count(log_mean + self.sigma * (rng.normal() - self.sigma / 2.0), rng);
        }
        let is_below_mean = |value: f64| {
            let i = ((256.0 * value) as usize).min(255);
            let [perhaps, surely] = [i, i + 1].map(|i| distance_squared < self.reach_squared[i]);
            if perhaps & !surely { value < exp(log_mean) } else { surely }
        };
        let u = (f64::from(byte) + rng.uniform()) / 256.0;
        if !is_below_mean(u) {
            return 0;
        }
        let weighted = log_mean + self.sigma * (rng.normal() + self.sigma / 2.0);
        let count = poisson_count(weighted, rng).saturating_add(1);
        std::hint::select_unpredictable(is_below_mean(u * f64::from(count)), count, 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEPS: usize = 100_000;

    /// The model as written: an amplitude and a Poisson draw for every cell and step.
    fn plain_count(peak: f64, cv: f64, distance: f64, rng: &mut Rng) -> u32 {
        let variance = log(1.0 + cv * cv);
        let amplitude = exp(log(peak) - variance / 2.0 + variance.sqrt() * rng.normal());
        poisson_count(log(amplitude) - distance * distance / (2.0 * 15.0 * 15.0), rng)
    }

    /// The mean of a statistic, and that mean's variance.
    fn estimate(counts: &[u32], statistic: fn(f64) -> f64) -> (f64, f64) {
        let values = || counts.iter().map(|&count| statistic(f64::from(count)));
        let mean = values().sum::<f64>() / STEPS as f64;
        (mean, values().map(|value| (value - mean) * (value - mean)).sum::<f64>() / (STEPS * STEPS) as f64)
    }

    #[test]
    fn counts_match_the_plain_sampler_from_the_centre_to_the_far_tail() {
        let statistics: [fn(f64) -> f64; 5] =
            [|n| f64::from(n == 0.0), |n| f64::from(n == 1.0), |n| f64::from(n > 2.0), |n| n, |n| n * n];
        let distances = [0.0, 19.0, 20.0, 30.0, 45.0, 60.0];
        let centres = distances.map(|x| Point::new(x, 0.0));
        let mut rng = Rng::named(0, "test", &[]);
        for (peak, cv) in [(2.4, 1.2), (2.4, 0.0), (0.5, 2.0), (1200.0, 1.2)] {
            let raster = fire(peak, 15.0, cv, &centres, &vec![Point::new(0.0, 0.0); STEPS], &mut rng);
            let mut fast = vec![vec![0; STEPS]; centres.len()];
            for (step, firing) in raster.entries() {
                fast[firing.cell as usize][step as usize] = firing.count;
            }
            for (fast, distance) in fast.iter().zip(distances) {
                let plain: Vec<_> = (0..STEPS).map(|_| plain_count(peak, cv, distance, &mut rng)).collect();
                for (index, statistic) in statistics.into_iter().enumerate() {
                    let (fast, plain) = (estimate(fast, statistic), estimate(&plain, statistic));
                    assert!(
                        (fast.0 - plain.0).abs() <= 4.5 * (fast.1 + plain.1).sqrt(),
                        "statistic {index} at peak {peak}, cv {cv}, {distance} cm: {fast:?} against {plain:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn every_cell_of_a_large_population_fires_at_its_own_mean_on_any_processor() {
        let centres: Vec<_> = (0..150).map(|cell| Point::new(f64::from(cell * 7 % 50), 0.0)).collect();
        let positions = vec![Point::new(0.0, 0.0); 2000];
        let raster = || fire(2.0, 15.0, 0.0, &centres, &positions, &mut Rng::named(0, "test", &[]));
        assert_eq!(raster(), transience_core::simd::portably(raster));
        for (total, centre) in raster().totals().into_iter().zip(&centres) {
            let expected = 4000.0 * exp(-centre.length_squared() / 450.0);
            assert!((total as f64 - expected).abs() < 4.5 * expected.sqrt(), "{total} against {expected}");
        }
    }

    #[test]
    fn a_rate_of_zero_is_silence() {
        let origin = [Point::new(0.0, 0.0); 100];
        assert_eq!(
            fire(0.0, 15.0, 1.2, &origin, &origin, &mut Rng::named(0, "test", &[])).entries().count(),
            0
        );
    }
}
