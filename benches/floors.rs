//! The work that a portfolio of the sort and a GARCH refit cannot avoid, with nothing around it.
//!
//! The sort needs its `exp` and `ln`, and to read its members' returns. The sizes are those of 21 stocks over
//! 22 years. A portfolio takes about three GEV and two logistic evaluations, which with the change of margins are
//! seven passes of `exp` and six of `ln`.

use criterion::Criterion;
use std::hint::black_box;
use tailrisk::internal::numerics::vector;

const ASSETS: usize = 21;
const MEMBERS: usize = 5;
const BLOCKS: usize = 242;
const DAYS: usize = 22 * BLOCKS;
const WIDTH: usize = 32;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f64; WIDTH]);

tailrisk::vectorised! {
    fn exp_pass(values: &[f64], results: &mut [f64]) {
        for (result, &value) in results.iter_mut().zip(values) {
            *result = vector::exp(value);
        }
    }
}

tailrisk::vectorised! {
    fn ln_pass(values: &[f64], results: &mut [f64]) {
        for (result, &value) in results.iter_mut().zip(values) {
            *result = vector::ln(value);
        }
    }
}

tailrisk::vectorised! {
    fn read(returns: &[Lanes]) -> [f64; WIDTH] {
        let mut sums = [0.0; WIDTH];
        for lanes in returns {
            for (sum, value) in sums.iter_mut().zip(&lanes.0) {
                *sum += value;
            }
        }
        sums
    }
}

/// The additions and multiplications for each day of a normal GARCH refit: 5.9 evaluations of the exact derivatives
/// at 130 each, and 2.6 passes of the profile at 24 in each of 16 single-precision lanes, which count half.
const GARCH_OPERATIONS: usize = (59 * 130 + 26 * 24 * 8) / 10;
const WINDOW: usize = 1000;

/// Separate chains of each operation: enough to keep every vector unit busy, and few enough for the registers.
#[inline(always)]
fn arithmetic<const CHAINS: usize>(factor: f64, term: f64) -> [[f64; CHAINS]; 2] {
    let [mut products, mut sums] = black_box([[1.0; CHAINS]; 2]);
    for _ in 0..WINDOW * GARCH_OPERATIONS / (2 * CHAINS) {
        for chain in 0..CHAINS {
            products[chain] *= factor;
            sums[chain] += term;
        }
    }
    [products, sums]
}

tailrisk::vectorised! {
    fn in_16_registers(factor: f64, term: f64) -> [[f64; 24]; 2] {
        arithmetic(factor, term)
    }
}

tailrisk::vectorised! {
    fn in_32_registers(factor: f64, term: f64) -> [[f64; 64]; 2] {
        arithmetic(factor, term)
    }
}

/// The floor is the faster of the two.
fn garch_floor(c: &mut Criterion) {
    c.bench_function("garch floor/AVX2", |bencher| {
        bencher.iter(|| in_16_registers(black_box(1.0), black_box(0.1)))
    });
    c.bench_function("garch floor/AVX-512", |bencher| {
        bencher.iter(|| in_32_registers(black_box(1.0), black_box(0.1)))
    });
}

fn sort_floor(c: &mut Criterion) {
    let values: Vec<_> = (1..=BLOCKS).map(|block| block as f64 / 100.0).collect();
    let mut results = values.clone();
    c.bench_function("sort floor/exp", |bencher| {
        bencher.iter(|| (0..7).for_each(|_| exp_pass(black_box(&values), black_box(&mut results))))
    });
    c.bench_function("sort floor/ln", |bencher| {
        bencher.iter(|| (0..6).for_each(|_| ln_pass(black_box(&values), black_box(&mut results))))
    });
    let panel = vec![vec![Lanes([0.01; WIDTH]); DAYS.div_ceil(WIDTH)]; ASSETS];
    let mut assets = panel.iter().cycle();
    c.bench_function("sort floor/memory", |bencher| {
        bencher.iter(|| assets.by_ref().take(MEMBERS).for_each(|asset| _ = black_box(read(asset))))
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    sort_floor(&mut criterion);
    garch_floor(&mut criterion);
    criterion.final_summary();
}
