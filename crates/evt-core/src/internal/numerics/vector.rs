//! Branch-free `exp` and `ln` that vectorise inside a [`vectorised!`](crate::vectorised) function.
//!
//! They use no fused multiply-add, so every processor gives the same bits.

use super::real::Real;

/// The lanes of an accumulator: summing into `[f64; LANES]` lets a reduction vectorise.
pub const LANES: usize = 8;

/// Compiles a function once for each vector instruction set, and picks one at run time.
///
/// What it calls must be `#[inline(always)]`. The calling crate depends on `multiversion`.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorised {
    ($function:item) => {
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512dq+avx512bw+avx512vl+avx2+bmi2",
            "x86_64+avx2+bmi2"
        ))]
        $function
    };
}

/// ln 2 in two parts; the first has trailing zeros, so its multiples are exact.
const LN2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xffff_ffff);
const LN2_LOW: f64 = 4.749_325_039_031_672e-7;
/// Adding this rounds to an integer and leaves it in the low bits.
const ROUNDER: f64 = 1.5 * (1u64 << 52) as f64;

/// `exp(x)` to a few units in the last place, with `x` held within ±708.
#[inline(always)]
pub fn exp(x: f64) -> f64 {
    let (power_of_two, excess) = exp_parts(x);
    (1.0 + excess) * power_of_two
}

/// `exp(x) - 1`, likewise.
#[inline(always)]
pub fn exp_m1(x: f64) -> f64 {
    let (power_of_two, excess) = exp_parts(x);
    excess * power_of_two + (power_of_two - 1.0)
}

/// `exp(x)` as a power of two times one plus a small excess.
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64) {
    let x = if x < -708.0 { -708.0 } else { x };
    let x = if x > 708.0 { 708.0 } else { x };
    let rounded = x * std::f64::consts::LOG2_E + ROUNDER;
    let power = rounded - ROUNDER;
    let r = (x - power * LN2_HIGH) - power * LN2_LOW;
    // Taylor's series to r^12, grouped in pairs to shorten the chain of dependent operations.
    let r2 = r * r;
    let r4 = r2 * r2;
    let low = (1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0));
    let middle = (1.0 / 720.0 + r * (1.0 / 5_040.0)) + r2 * (1.0 / 40_320.0 + r * (1.0 / 362_880.0));
    let high = (1.0 / 3_628_800.0 + r * (1.0 / 39_916_800.0)) + r2 * (1.0 / 479_001_600.0);
    let excess = r + r2 * (low + r4 * (middle + r4 * high));
    (f64::from_bits(rounded.to_bits().wrapping_add(1023) << 52), excess)
}

/// `ln(x)` to a few units in the last place, for positive, finite, normal `x` only.
#[inline(always)]
pub fn ln(x: f64) -> f64 {
    // Split x into 2^power times a mantissa between sqrt(1/2) and sqrt(2).
    let offset = 1f64.to_bits() - std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let biased = x.to_bits().wrapping_add(offset) >> 52;
    let mantissa = f64::from_bits(x.to_bits().wrapping_sub(biased.wrapping_sub(1023) << 52));
    let power = f64::from_bits(ROUNDER.to_bits() | biased) - (ROUNDER + 1023.0);
    // ln m = 2 atanh(s), an odd series in s.
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let z = s * s;
    let z2 = z * z;
    let z4 = z2 * z2;
    let low = (2.0 / 3.0 + z * (2.0 / 5.0)) + z2 * (2.0 / 7.0 + z * (2.0 / 9.0));
    let high = (2.0 / 11.0 + z * (2.0 / 13.0)) + z2 * (2.0 / 15.0 + z * (2.0 / 17.0));
    let series = low + z4 * (high + z4 * (2.0 / 19.0));
    power * LN2_HIGH + (2.0 * s + (s * z * series + power * LN2_LOW))
}

/// `ln(1 + x)`, likewise.
#[inline(always)]
pub fn ln_1p(x: f64) -> f64 {
    let sum = 1.0 + x;
    // What the sum rounded away only counts near 1, where `2 - sum` serves for `1 / sum`.
    let lost = (x - (sum - 1.0)) * (2.0 - sum);
    ln(sum) + if x < 1.0 { lost } else { 0.0 }
}

/// The whole part of `x`, from 0 to 2^31, without the checks that keep a cast from vectorising.
/// An exactly whole `x` may give one less.
#[inline(always)]
pub fn floor_index(x: f64) -> u32 {
    ((x - 0.5) + ROUNDER).to_bits() as u32
}

/// The sum of a power-of-two number of lanes, by halves.
#[inline(always)]
pub fn total<T: Real, const N: usize>(mut lanes: [T; N]) -> T {
    let mut half = N / 2;
    while half > 0 {
        for lane in 0..half {
            lanes[lane] += lanes[lane + half];
        }
        half /= 2;
    }
    lanes[0]
}

/// Sums `M` terms of each entry of the equally long `inputs`, in vector lanes. Mark `terms` `#[inline(always)]`.
#[inline(always)]
pub fn sums<T: Real, const K: usize, const M: usize>(
    inputs: [&[T]; K],
    terms: impl Fn([T; K]) -> [T; M],
) -> [T; M] {
    let len = inputs[0].len();
    let (mut lanes, mut totals) = ([[T::ZERO; LANES]; M], [T::ZERO; M]);
    if len < LANES {
        for index in 0..len {
            totals
                .iter_mut()
                .zip(terms(inputs.map(|input| input[index])))
                .for_each(|(sum, term)| *sum += term);
        }
        return totals;
    }
    for start in (0..len / LANES).map(|chunk| chunk * LANES) {
        add_chunk(&mut lanes, inputs, start, 0, &terms);
    }
    // The last chunk overlaps the one before it, and skips the lanes that were summed there.
    add_chunk(&mut lanes, inputs, len - LANES, LANES - len % LANES, &terms);
    for (sum, lanes) in totals.iter_mut().zip(lanes) {
        *sum = total(lanes);
    }
    totals
}

#[inline(always)]
fn add_chunk<T: Real, const K: usize, const M: usize>(
    lanes: &mut [[T; LANES]; M],
    inputs: [&[T]; K],
    start: usize,
    skipped: usize,
    terms: &impl Fn([T; K]) -> [T; M],
) {
    let chunk = Chunk::of(inputs, start);
    for lane in 0..LANES {
        for (sum, term) in lanes.iter_mut().zip(terms(chunk.entry(lane))) {
            sum[lane] += if lane >= skipped { term } else { T::ZERO };
        }
    }
}

/// One vector's worth of each input.
struct Chunk<T, const K: usize>([[T; LANES]; K]);

impl<T: Real, const K: usize> Chunk<T, K> {
    #[inline(always)]
    fn of(inputs: [&[T]; K], start: usize) -> Self {
        let mut chunk = [[T::ZERO; LANES]; K];
        for (chunk, input) in chunk.iter_mut().zip(inputs) {
            chunk.copy_from_slice(&input[start..start + LANES]);
        }
        Self(chunk)
    }

    #[inline(always)]
    fn entry(&self, lane: usize) -> [T; K] {
        let mut entry = [T::ZERO; K];
        for (entry, chunk) in entry.iter_mut().zip(&self.0) {
            *entry = chunk[lane];
        }
        entry
    }
}

/// The entries that a [`stage`] holds.
pub const TILE: usize = 256;

/// Writes `step` of each entry of the equally long `inputs` to `buffer`, and gives the part written.
///
/// An `exp` or `ln` is one long chain of operations. Alone in a loop, several entries' chains overlap;
/// chained to each other, they do not.
#[inline(always)]
pub fn stage<'a, I: Real, O, const K: usize>(
    buffer: &'a mut [O; TILE],
    inputs: [&[I]; K],
    step: impl Fn([I; K]) -> O,
) -> &'a [O] {
    let len = inputs[0].len();
    if len < LANES {
        for index in 0..len {
            buffer[index] = step(inputs.map(|input| input[index]));
        }
        return &buffer[..len];
    }
    for start in (0..len).step_by(LANES) {
        // The last chunk overlaps the one before it: a few entries taken singly cost as much as dozens in lanes.
        let start = start.min(len - LANES);
        let chunk = Chunk::of(inputs, start);
        for (lane, written) in buffer[start..start + LANES].iter_mut().enumerate() {
            *written = step(chunk.entry(lane));
        }
    }
    &buffer[..len]
}

/// Replaces each value by its `step`, in vector lanes. As in a [`stage`], take one `exp` or `ln` at a time.
#[inline(always)]
pub fn replace(values: &mut [f64], step: impl Fn(f64) -> f64) {
    let mut buffer = [0.0; TILE];
    for tile in values.chunks_mut(TILE) {
        let stepped = stage(
            &mut buffer,
            [tile],
            #[inline(always)]
            |[x]| step(x),
        );
        tile.copy_from_slice(stepped);
    }
}

/// `exp(x)` in single precision, with `x` held within ±87.
#[inline(always)]
pub fn exp_single(x: f32) -> f32 {
    const ROUNDER: f32 = 1.5 * (1 << 23) as f32;
    let x = if x < -87.0 { -87.0 } else { x };
    let x = if x > 87.0 { 87.0 } else { x };
    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * std::f32::consts::LN_2;
    let r2 = r * r;
    let series = (1.0 + r) + r2 * ((1.0 / 2.0 + r * (1.0 / 6.0)) + r2 * (1.0 / 24.0 + r * (1.0 / 120.0)));
    series * f32::from_bits(rounded.to_bits().wrapping_add(127) << 23)
}

/// `ln(x)` in single precision, for positive, finite, normal `x` only: twice the lanes.
#[inline(always)]
pub fn ln_single(x: f32) -> f32 {
    // Wrapping, since a lane outside a likelihood's support is computed too, and then discarded.
    let power = x.to_bits().wrapping_sub(std::f32::consts::FRAC_1_SQRT_2.to_bits()) as i32 >> 23;
    let mantissa = f32::from_bits(x.to_bits().wrapping_sub((power << 23) as u32));
    let s = (mantissa - 1.0) / (mantissa + 1.0);
    let z = s * s;
    power as f32 * std::f32::consts::LN_2
        + s * ((2.0 + z * (2.0 / 3.0)) + z * z * (2.0 / 5.0 + z * (2.0 / 7.0)))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    #[test]
    fn exp_matches_the_standard_library() {
        for step in -70_000..70_000 {
            let x = f64::from(step) * 0.010_1;
            assert_relative_eq!(super::exp(x), x.exp(), epsilon = 0.0, max_relative = 1e-15);
        }
    }

    #[test]
    fn ln_matches_the_standard_library() {
        for step in -70_000..70_000 {
            for x in [(f64::from(step) * 0.010_1).exp(), 1.0 + f64::from(step) * 1e-5] {
                assert_relative_eq!(super::ln(x), x.ln(), epsilon = 0.0, max_relative = 1e-15);
            }
            let x = (step as f32 * 1e-3).exp();
            assert_relative_eq!(super::ln_single(x), x.ln(), epsilon = 0.0, max_relative = 5e-7);
            assert_relative_eq!(super::exp_single(x.ln()), x.ln().exp(), epsilon = 0.0, max_relative = 1e-5);
        }
    }

    #[test]
    fn the_forms_for_small_arguments_match_the_standard_library() {
        for size in (-4000..60).map(|step| (f64::from(step) * 0.101).exp()) {
            for x in [size, -size] {
                assert_relative_eq!(super::exp_m1(x), x.exp_m1(), epsilon = 0.0, max_relative = 2e-15);
            }
            for x in [size, -size.min(0.999_999)] {
                assert_relative_eq!(super::ln_1p(x), x.ln_1p(), epsilon = 0.0, max_relative = 2e-15);
            }
        }
    }

    #[test]
    fn each_value_is_replaced_once() {
        for len in (0..40).chain(250..270) {
            let mut values: Vec<_> = (0..len).map(f64::from).collect();
            super::replace(&mut values, |x| x + 1.0);
            assert_eq!(values, Vec::from_iter((1..=len).map(f64::from)));
        }
    }

    #[test]
    fn sums_take_each_entry_once() {
        for len in 0..40 {
            let values: Vec<_> = (1..=len).map(f64::from).collect();
            assert_eq!(super::sums([&values], |[x]| [1.0, x]), [len, len * (len + 1) / 2].map(f64::from));
        }
    }
}
