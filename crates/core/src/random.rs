//! Named random streams that give the same numbers on every machine.
//!
//! The distributions are written here, over `libm`, because `rand_distr` switches to the
//! platform's maths when any other crate in the build asks for it.

use std::sync::LazyLock;

use libm::{exp, log};

use crate::chacha::{self, BYTES};

/// A quicker `exp` or `log` than `libm`'s differs from it, and perhaps between machines, in the last bits. It may
/// decide a whole number that is this far from another, relative to its scale; `libm` must decide the rest.
pub const CLEAR: f64 = 1e-9;

#[derive(Clone)]
pub struct Rng {
    key: [u8; 32],
    /// The next block of the stream.
    block: u64,
    bytes: [u8; BYTES],
    /// A multiple of four.
    used: usize,
}

impl Rng {
    /// The stream of one task. It depends on the task's name alone, never on order or thread.
    pub fn named(seed: u64, stage: &str, indexes: &[u64]) -> Self {
        let mut name = blake3::Hasher::new();
        name.update(&seed.to_le_bytes());
        name.update(&(stage.len() as u64).to_le_bytes());
        name.update(stage.as_bytes());
        for index in indexes {
            name.update(&index.to_le_bytes());
        }
        Self { key: name.finalize().into(), block: 0, bytes: [0; BYTES], used: BYTES }
    }

    /// It takes whole words of four bytes.
    pub fn fill(&mut self, mut bytes: &mut [u8]) {
        while !bytes.is_empty() {
            if self.used == BYTES {
                chacha::blocks(&self.key, self.block, &mut self.bytes);
                (self.block, self.used) = (self.block + (BYTES / 64) as u64, 0);
            }
            let (part, rest) = bytes.split_at_mut(bytes.len().min(BYTES - self.used));
            part.copy_from_slice(&self.bytes[self.used..][..part.len()]);
            (self.used, bytes) = (self.used + part.len().next_multiple_of(4), rest);
        }
    }

    #[inline(always)]
    fn take<const N: usize>(&mut self) -> [u8; N] {
        if let Some(&bytes) = self.bytes[self.used..].first_chunk() {
            self.used += N;
            return bytes;
        }
        std::hint::cold_path();
        let mut bytes = [0; N];
        self.fill(&mut bytes);
        bytes
    }

    #[inline(always)]
    fn bits(&mut self) -> u64 {
        u64::from_le_bytes(self.take())
    }

    /// Uniform in [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        unit(self.bits())
    }

    /// Uniform between `low` and `high`.
    #[inline]
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform()
    }

    /// Uniform in `0..n`, without bias (Lemire's multiply and reject). Gives 0 where `n` is 0.
    #[inline]
    pub fn below(&mut self, n: u32) -> u32 {
        loop {
            let product = u64::from(u32::from_le_bytes(self.take())) * u64::from(n);
            let fraction = product as u32;
            if fraction >= n || fraction >= n.wrapping_neg() % n {
                return (product >> 32) as u32;
            }
        }
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -log(1.0 - self.uniform())
    }

    /// Standard normal, by Marsaglia and Tsang's ziggurat.
    #[inline]
    pub fn normal(&mut self) -> f64 {
        let (ziggurat, bits) = (&*ZIGGURAT, self.bits());
        ziggurat.within(bits).unwrap_or_else(|x| ziggurat.beyond(bits, x, self))
    }

    /// The same as `normal` so many times.
    pub fn normals(&mut self, count: usize) -> Vec<f64> {
        let (ziggurat, mut normals, mut done) = (&*ZIGGURAT, vec![0.0; count], 0);
        while done < count {
            // Runs of the usual case keep their place in a register.
            let mut run = 0;
            for (normal, &bits) in normals[done..].iter_mut().zip(self.bytes[self.used..].as_chunks().0) {
                let Ok(x) = ziggurat.within(u64::from_le_bytes(bits)) else { break };
                (*normal, run) = (x, run + 1);
            }
            (self.used, done) = (self.used + 8 * run, done + run + 1);
            normals.get_mut(done - 1).into_iter().for_each(|normal| *normal = self.normal());
        }
        normals
    }
}

/// The top 53 bits as a fraction.
#[inline]
fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1u64 << 53) as f64
}

fn bell(x: f64) -> f64 {
    exp(-0.5 * x * x)
}

const LAYERS: usize = 256;
/// With these two values, 256 layers of one area end exactly at the top of the bell.
const TAIL_START: f64 = 3.654_152_885_361_009;
const LAYER_AREA: f64 = 4.928_673_233_974_655e-3;

/// Layer `i` is `widths[i]` wide, from `heights[i]` to `heights[i + 1]`. Layer 0 includes the tail.
struct Ziggurat {
    widths: [f64; LAYERS + 1],
    /// The widths over 2⁵², exactly.
    grains: [f64; LAYERS + 1],
    heights: [f64; LAYERS + 1],
}

impl Ziggurat {
    /// A point across a layer, which is an error if the bell does not wholly cover the layer there. The layer and the
    /// position take separate bits, so they are independent.
    #[inline(always)]
    fn within(&self, bits: u64) -> Result<f64, f64> {
        let layer = bits as usize % LAYERS;
        let x = ((bits >> 11) as i64 - (1 << 52)) as f64 * self.grains[layer];
        if x.abs() < self.widths[layer + 1] { Ok(x) } else { Err(x) }
    }

    /// Settles such an error.
    #[cold]
    fn beyond(&self, bits: u64, x: f64, rng: &mut Rng) -> f64 {
        let layer = bits as usize % LAYERS;
        if layer > 0 {
            let (y, roughly) =
                (rng.between(self.heights[layer], self.heights[layer + 1]), (-0.5 * x * x).exp());
            let is_under = y < if (y - roughly).abs() > CLEAR { roughly } else { bell(x) };
            return if is_under { x } else { rng.normal() };
        }
        loop {
            let beyond = rng.exponential() / TAIL_START;
            if 2.0 * rng.exponential() > beyond * beyond {
                return (TAIL_START + beyond).copysign(x);
            }
        }
    }
}

static ZIGGURAT: LazyLock<Ziggurat> = LazyLock::new(|| {
    let mut widths = [0.0; LAYERS + 1];
    widths[0] = LAYER_AREA / bell(TAIL_START);
    widths[1] = TAIL_START;
    for i in 1..LAYERS - 1 {
        widths[i + 1] = (-2.0 * log(bell(widths[i]) + LAYER_AREA / widths[i])).sqrt();
    }
    Ziggurat { widths, grains: widths.map(|width| width * f64::EPSILON), heights: widths.map(bell) }
});

#[cfg(test)]
mod tests {
    use super::*;

    const DRAWS: usize = 1_000_000;

    fn assert_share(expected: f64, mut happens: impl FnMut() -> bool) {
        let share = (0..DRAWS).filter(|_| happens()).count() as f64 / DRAWS as f64;
        let error = (expected * (1.0 - expected) / DRAWS as f64).sqrt();
        assert!((share - expected).abs() < 4.5 * error, "{share} against {expected}");
    }

    #[test]
    fn every_part_of_a_name_matters() {
        let first = |seed, stage, indexes: &[u64]| Rng::named(seed, stage, indexes).uniform();
        let base = first(1, "arena", &[2, 3]);
        assert_eq!(base, first(1, "arena", &[2, 3]));
        assert_ne!(base, first(2, "arena", &[2, 3]));
        assert_ne!(base, first(1, "raster", &[2, 3]));
        assert_ne!(base, first(1, "arena", &[3, 2]));
        assert_ne!(base, first(1, "arena", &[2, 3, 0]));
    }

    #[test]
    fn the_stream_is_chacha8_on_any_processor() {
        use rand_chacha::rand_core::{Rng as _, SeedableRng};
        let check = || {
            let mut rng = Rng::named(0, "test", &[]);
            let mut peer = rand_chacha::ChaCha8Rng::from_seed(rng.key);
            // The counter passes 32 bits on the way.
            rng.block = (1 << 32) - 40;
            peer.set_word_pos(16 * u128::from(rng.block));
            for length in (0..400).chain([5000]) {
                let [mut ours, mut theirs] = [0; 2].map(|_| vec![0; length]);
                rng.fill(&mut ours);
                peer.fill_bytes(&mut theirs);
                assert_eq!(
                    (ours, rng.bits(), rng.take()),
                    (theirs, peer.next_u64(), peer.next_u32().to_le_bytes())
                );
            }
        };
        check();
        crate::simd::portably(check);
    }

    #[test]
    fn the_top_layer_has_the_same_area_as_the_rest() {
        let area = ZIGGURAT.widths[LAYERS - 1] * (1.0 - ZIGGURAT.heights[LAYERS - 1]);
        assert!((area / LAYER_AREA - 1.0).abs() < 1e-9, "{area}");
    }

    #[test]
    fn normals_follow_the_bell_into_its_tails() {
        let mut rng = Rng::named(0, "test", &[]);
        for x in [-3.8, -2.0, -0.1, 0.0, 0.7, 3.0, 3.8] {
            assert_share(0.5 * libm::erfc(x / std::f64::consts::SQRT_2), || rng.normal() > x);
        }
    }

    #[test]
    fn normals_in_bulk_are_those_one_by_one() {
        let [mut bulk, mut single] = [0; 2].map(|_| Rng::named(0, "test", &[]));
        for count in [0, 1, 255, 256, 257, 50_000] {
            assert_eq!(bulk.normals(count), Vec::from_iter((0..count).map(|_| single.normal())));
            assert_eq!(bulk.below(1000), single.below(1000));
        }
    }

    #[test]
    fn exponentials_have_mean_one() {
        let mut rng = Rng::named(0, "test", &[]);
        assert_share(exp(-2.0), || rng.exponential() > 2.0);
    }

    #[test]
    fn below_is_even_where_plain_scaling_is_not() {
        // Without rejection, half of these draws would be multiples of three.
        let mut rng = Rng::named(0, "test", &[]);
        assert_share(1.0 / 3.0, || rng.below(3 << 30).is_multiple_of(3));
    }
}
