//! Seeded streams, one for each replicate, so that threads never change a result.

use ndarray_rand::rand::{RngCore, SeedableRng};

pub type Stream = rand_xoshiro::Xoshiro256PlusPlus;

/// The seed of the `index`-th child of `seed`, for jobs with more than one level of replicates.
pub fn child_seed(seed: u64, index: u64) -> u64 {
    scramble(scramble(seed) ^ index)
}

/// The generator of replicate `index`.
pub fn stream(seed: u64, index: u64) -> Stream {
    Stream::seed_from_u64(child_seed(seed, index))
}

/// An index below `len`, which is under 2^32. Any bias is below `len / 2^32`, and it inlines where `rand`'s does not.
#[inline]
pub fn index_below(len: usize, rng: &mut Stream) -> usize {
    ((u64::from(rng.next_u32()) * len as u64) >> 32) as usize
}

/// The odd constant nearest to 2^64 over the golden ratio: SplitMix64's step.
const STEP: u64 = 0x9e37_79b9_7f4a_7c15;

/// The `counter`-th output of SplitMix64 from `key`. It keeps no state, so loops over it vectorise.
#[inline(always)]
pub fn counted_bits(key: u64, counter: u64) -> u64 {
    scramble(key.wrapping_add(counter.wrapping_mul(STEP)))
}

/// A uniform number strictly between 0 and 1, from the top 23 bits.
#[inline(always)]
pub fn open_unit(bits: u32) -> f32 {
    f32::from_bits(1f32.to_bits() | (bits >> 9)) - (1.0 - f32::EPSILON / 2.0)
}

#[inline(always)]
fn scramble(state: u64) -> u64 {
    let z = state.wrapping_add(STEP);
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}
