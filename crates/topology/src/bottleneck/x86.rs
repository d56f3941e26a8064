//! A block of half steps in the registers of x86-64.
//!
//! Compilers vectorise work within lanes, but not reliably across them, and that is half of a
//! small distance. So the case that the study needs has its instructions written out.

use std::arch::x86_64::*;
use std::mem::transmute;

use transience_core::simd::{Level, level};

use super::Matcher;
use super::vector::{Mask, Vector};
use crate::diagram::{Block, Diagram};

/// Defines `half_steps` on one type of vector. It gives `None` if the processor lacks the instructions.
macro_rules! kernel {
    ($name:ident, $vector:ty, $levels:pat, $features:literal) => {
        pub fn $name(
            matcher: &mut Matcher<i32>,
            a: &Diagram<i32>,
            b: &Diagram<i32>,
            floor: i32,
        ) -> Option<i32> {
            #[target_feature(enable = $features)]
            fn run(matcher: &mut Matcher<i32>, a: &Diagram<i32>, b: &Diagram<i32>, floor: i32) -> i32 {
                matcher.distance::<$vector>(a, b, floor)
            }

            let available = matches!(level(), $levels) && is_x86_feature_detected!("bmi1");
            // SAFETY: the processor has every feature that `run` was compiled for.
            available.then(|| unsafe { run(matcher, a, b, floor) })
        }
    };
}

kernel!(avx512, Wide, Level::Avx512, "avx512f,avx512bw,avx512vl,avx512dq,bmi1");
kernel!(avx2, Halves, Level::Avx2 | Level::Avx512, "avx2,bmi1");

macro_rules! instructions {
    ($(fn $name:ident($($parameters:tt)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($($parameters)*) -> $result {
            // SAFETY: each type is private, and is used only by the kernel that requires its
            // instructions. A block and its registers are both 64 bytes, of which any pattern is valid.
            unsafe { $body }
        }
    )*};
}

#[derive(Clone, Copy)]
struct Wide(__m512i);

impl Vector<i32> for Wide {
    instructions! {
        fn load(block: &Block<i32>) -> Self = Self(transmute::<Block<i32>, __m512i>(*block));
        fn block(self) -> Block<i32> = transmute::<__m512i, Block<i32>>(self.0);
        fn splat(value: i32) -> Self = Self(_mm512_set1_epi32(value));
        fn minus(self, other: Self) -> Self = Self(_mm512_sub_epi32(self.0, other.0));
        fn gap(self, other: Self) -> Self = Self(_mm512_abs_epi32(self.minus(other).0));
        fn least(self, other: Self) -> Self = Self(_mm512_min_epi32(self.0, other.0));
        fn most(self, other: Self) -> Self = Self(_mm512_max_epi32(self.0, other.0));
        fn below(self, other: Self) -> Mask = _mm512_cmplt_epi32_mask(self.0, other.0);
        fn with(self, lanes: Mask, other: Self) -> Self = Self(_mm512_mask_mov_epi32(self.0, lanes, other.0));
        fn with_below(self, a: Self, b: Self, other: Self) -> Self =
            Self(_mm512_mask_mov_epi32(self.0, a.below(b), other.0));
        fn minimum(self) -> i32 = _mm512_reduce_min_epi32(self.0);
    }
}

/// Lanes 0 to 7, and 8 to 15.
#[derive(Clone, Copy)]
struct Halves([__m256i; 2]);

/// One instruction on each half. A closure would not inherit the kernel's features.
macro_rules! each {
    ($instruction:ident($($vector:expr),*)) => {
        Halves([$instruction($($vector.0[0]),*), $instruction($($vector.0[1]),*)])
    };
}

impl Vector<i32> for Halves {
    instructions! {
        fn load(block: &Block<i32>) -> Self = Self(transmute::<Block<i32>, [__m256i; 2]>(*block));
        fn block(self) -> Block<i32> = transmute::<[__m256i; 2], Block<i32>>(self.0);
        fn splat(value: i32) -> Self = Self([_mm256_set1_epi32(value); 2]);
        fn minus(self, other: Self) -> Self = each!(_mm256_sub_epi32(self, other));
        fn gap(self, other: Self) -> Self = each!(_mm256_abs_epi32(self.minus(other)));
        fn least(self, other: Self) -> Self = each!(_mm256_min_epi32(self, other));
        fn most(self, other: Self) -> Self = each!(_mm256_max_epi32(self, other));
        fn below(self, other: Self) -> Mask = {
            let Self([low, high]) = each!(_mm256_cmpgt_epi32(other, self));
            let [low, high] = [_mm256_castsi256_ps(low), _mm256_castsi256_ps(high)];
            (_mm256_movemask_ps(low) | _mm256_movemask_ps(high) << 8) as Mask
        };
        fn with(self, lanes: Mask, other: Self) -> Self = {
            let bits = Self::load(&[1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192, 16384, 32768]);
            let own_bits = each!(_mm256_and_si256(Self::splat(lanes.into()), bits));
            each!(_mm256_blendv_epi8(self, other, each!(_mm256_cmpeq_epi32(own_bits, bits))))
        };
        fn with_below(self, a: Self, b: Self, other: Self) -> Self =
            each!(_mm256_blendv_epi8(self, other, each!(_mm256_cmpgt_epi32(b, a))));
        fn minimum(self) -> i32 = {
            let eight = _mm256_min_epi32(self.0[0], self.0[1]);
            let four = _mm_min_epi32(_mm256_castsi256_si128(eight), _mm256_extracti128_si256::<1>(eight));
            let two = _mm_min_epi32(four, _mm_unpackhi_epi64(four, four));
            _mm_cvtsi128_si32(_mm_min_epi32(two, _mm_shuffle_epi32::<1>(two)))
        };
    }
}
