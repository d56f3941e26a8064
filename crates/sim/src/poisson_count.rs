//! Poisson draws in bounded time for any mean: by inversion, or by transformed rejection (Hörmann 1993).

use libm::{exp, floor, lgamma, log};
use transience_core::random::{CLEAR, Rng};

/// Nearly all counts are less.
const SMALL: u32 = 8;

/// Counts saturate at `u32::MAX`. A small mean takes no `libm` call, unless its draw is a close one.
#[inline]
pub fn poisson_count(log_mean: f64, rng: &mut Rng) -> u32 {
    if log_mean < 2.99 || exp(log_mean) < 20.0 {
        let uniform = rng.uniform();
        roughly(log_mean.exp(), uniform).unwrap_or_else(|| by_inversion(exp(log_mean), uniform))
    } else if exp(log_mean) < 2.0 * f64::from(u32::MAX) {
        by_rejection(exp(log_mean), rng)
    } else {
        u32::MAX
    }
}

/// The same as `by_inversion` with no branch, if the count is small and [`CLEAR`].
#[inline(always)]
fn roughly(mean: f64, uniform: f64) -> Option<u32> {
    let (scale, mut term, mut sum) = ((-mean).exp(), 1.0, 0.0);
    let (mut surely, mut perhaps) = (0, 0);
    for count in 1..=SMALL {
        (sum, term) = (sum + term, term * (mean * (1.0 / f64::from(count))));
        surely += u32::from(scale * sum < uniform - CLEAR);
        perhaps += u32::from(scale * sum < uniform + CLEAR);
    }
    (surely == perhaps && surely < SMALL).then_some(surely)
}

fn by_inversion(mean: f64, uniform: f64) -> u32 {
    let (mut count, mut chance, mut rest) = (0, exp(-mean), uniform);
    while rest >= chance && chance > 0.0 {
        rest -= chance;
        count += 1;
        chance *= mean / f64::from(count);
    }
    count
}

/// Hörmann's transformed rejection with squeeze (PTRS), which holds for means of 10 and more.
fn by_rejection(mean: f64, rng: &mut Rng) -> u32 {
    let b = 0.931 + 2.53 * mean.sqrt();
    let a = -0.059 + 0.02483 * b;
    let hat_area = 1.1239 + 1.1328 / (b - 3.4);
    let squeeze = 0.9277 - 3.6224 / (b - 2.0);
    loop {
        let (u, v) = (rng.uniform() - 0.5, rng.uniform());
        let from_edge = 0.5 - u.abs();
        let count = floor((2.0 * a / from_edge + b) * u + mean + 0.43);
        if from_edge >= 0.07 && v <= squeeze {
            return count as u32;
        }
        let height = v * hat_area / (a / (from_edge * from_edge) + b);
        if count >= 0.0 && log(height) <= log_chance(count, mean) {
            return count as u32;
        }
    }
}

fn log_chance(count: f64, mean: f64) -> f64 {
    count * log(mean) - mean - lgamma(count + 1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_follow_the_distribution_on_both_sides_of_the_switch() {
        let mut rng = Rng::named(0, "test", &[]);
        for mean in [0.0, 0.3, 4.0, 19.9, 20.0, 75.0, 1200.0, 1e5] {
            let mut counts: Vec<u32> = (0..100_000).map(|_| poisson_count(log(mean), &mut rng)).collect();
            counts.sort_unstable();
            let mut expected = exp(-mean);
            for count in 0..=counts[counts.len() - 1] {
                let share = counts.partition_point(|&drawn| drawn <= count) as f64 / 1e5;
                // Kolmogorov's bound at one in a thousand.
                assert!((share - expected).abs() < 1.95 / 1e5f64.sqrt(), "mean {mean}, count {count}");
                expected += exp(log_chance(f64::from(count + 1), mean));
            }
        }
    }

    #[test]
    fn a_rough_count_is_the_exact_one_or_none() {
        let mut rng = Rng::named(0, "test", &[]);
        for _ in 0..100_000 {
            let (mean, uniform) = (rng.exponential(), rng.uniform());
            assert_eq!(
                roughly(mean, uniform),
                Some(by_inversion(mean, uniform)).filter(|&count| count < SMALL)
            );
            assert_eq!(roughly(mean, exp(-mean) * (1.0 + mean)), None);
        }
    }

    #[test]
    fn huge_means_saturate() {
        for mean in [5e9, 1e300, f64::INFINITY] {
            assert_eq!(poisson_count(log(mean), &mut Rng::named(0, "test", &[])), u32::MAX);
        }
    }
}
