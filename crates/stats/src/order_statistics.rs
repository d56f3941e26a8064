//! The greatest few of many uniform draws, without drawing the others (Rényi 1953).
//!
//! The greatest of n is exp(−E/n) for an exponential E, and the rest are uniform below it.

use transience_core::random::CLEAR;
use transience_core::simd::dispatch;

const LANES: usize = 16;

/// Of `count` whole numbers below `range`, greatest first: one for each of the `uniforms`.
pub fn greatest(uniforms: &[f64], count: u32, range: u32) -> Vec<u32> {
    roughly(uniforms, count, range).unwrap_or_else(|| exactly(uniforms, count, range))
}

fn exactly(uniforms: &[f64], count: u32, range: u32) -> Vec<u32> {
    let mut log_quantile = 0.0;
    let next = |(uniform, left): (&f64, u32)| {
        log_quantile += libm::log(1.0 - uniform) / f64::from(left);
        (libm::exp(log_quantile) * f64::from(range)) as u32
    };
    uniforms.iter().zip((1..=count).rev()).map(next).collect()
}

dispatch! {
    /// The same by series that vectorise, if there are few and each is [`CLEAR`].
    fn roughly(uniforms: &[f64], count: u32, range: u32) -> Option<Vec<u32>> {
        let mut lanes = [0.0; LANES];
        lanes.get_mut(..uniforms.len())?.copy_from_slice(uniforms);
        for (drawn, lane) in (0..).zip(&mut lanes) {
            *lane = log(1.0 - *lane) / (f64::from(count) - f64::from(drawn)).max(1.0);
        }
        (1..LANES).for_each(|lane| lanes[lane] += lanes[lane - 1]);
        let mut is_clear = true;
        for lane in &mut lanes {
            let value = exp(*lane) * f64::from(range);
            *lane = value.floor();
            is_clear &= (value - *lane - 0.5).abs() < 0.5 - CLEAR * value;
        }
        is_clear.then(|| lanes[..uniforms.len()].iter().map(|&value| value as u32).collect())
    }
}

/// To 10⁻¹³, as k ln 2 + 2 artanh((m − 1)/(m + 1)), where x = 2ᵏm and m is within √2 of 1.
#[inline(always)]
fn log(x: f64) -> f64 {
    let k = (x.to_bits() as i64 - std::f64::consts::FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let m = f64::from_bits((x.to_bits() as i64 - (k << 52)) as u64);
    let s = (m - 1.0) / (m + 1.0);
    let series = (0..8).rev().fold(0.0, |sum, n| sum * (s * s) + 2.0 / f64::from(2 * n + 1));
    f64::from(k as i32) * std::f64::consts::LN_2 + s * series
}

/// To one part in 10¹¹ from −32 to 0, as the 256th power of a Taylor series. Any less gives 0 in every range.
#[inline(always)]
fn exp(x: f64) -> f64 {
    let root = (1..=8).rev().fold(1.0, |sum, n| 1.0 + sum * (x.max(-32.0) * (1.0 / f64::from(256 * n))));
    (0..8).fold(root, |power, _| power * power)
}

#[cfg(test)]
mod tests {
    use transience_core::random::Rng;

    use super::*;

    #[test]
    fn the_series_are_far_closer_than_what_counts_as_clear() {
        let mut rng = Rng::named(0, "test", &[]);
        for _ in 0..100_000 {
            let x = -32.0 * rng.uniform().powi(3);
            assert!((exp(x) / libm::exp(x) - 1.0).abs() < CLEAR / 100.0, "{x}");
            assert!((log(libm::exp(x)) - x).abs() < CLEAR / 1000.0, "{x}");
        }
    }

    #[test]
    fn rough_numbers_are_the_exact_ones_or_none() {
        let (mut rng, mut rough) = (Rng::named(0, "test", &[]), 0);
        for _ in 0..20_000 {
            let (count, range) = (rng.below(40), 1 << rng.below(24));
            let uniforms = Vec::from_iter((0..count.min(15)).map(|_| rng.uniform()));
            assert_eq!(greatest(&uniforms, count, range), exactly(&uniforms, count, range));
            rough += usize::from(roughly(&uniforms, count, range).is_some());
        }
        assert!(rough > 19_000, "{rough}");
        assert_eq!(roughly(&[0.5], 1, 10), None);
    }
}
