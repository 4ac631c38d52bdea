//! Hyung and de Vries's Tables 1 and 2: the chance, in percent, that the mean of m Student t returns
//! falls below a quantile of one.
//!
//! The argument is the number of samples of 100,000; the paper uses 1,000, and the default is 100.

use rayon::prelude::*;
use tailrisk::ndarray::Array2;
use tailrisk::rand::{Rng, SeedableRng, rngs::StdRng};
use tailrisk::rand_distr::StudentT;
use tailrisk::{Law, Normal, PowerTail};

const SIZES: [usize; 7] = [1, 2, 3, 4, 5, 10, 15];
const SAMPLE: usize = 100_000;

/// The degrees of freedom, and the paper's 5%, 1%, 0.5% and 0.05% quantiles. It misprints 6.965 as 6.695.
const LAWS: [(f64, [f64; 4]); 4] = [
    (1.0, [6.314, 31.821, 63.657, 636.619]),
    (2.0, [2.920, 6.965, 9.925, 31.598]),
    (3.0, [2.353, 4.541, 5.841, 12.941]),
    (6.0, [1.943, 3.143, 3.707, 5.959]),
];

/// Percentages by size and quantile.
fn simulate(law: StudentT<f64>, quantiles: [f64; 4], samples: u64) -> Array2<f64> {
    let count = |seed: u64| {
        let (mut rng, mut hits) = (StdRng::seed_from_u64(seed), Array2::<f64>::zeros((SIZES.len(), 4)));
        for _ in 0..SAMPLE {
            let (mut sum, mut drawn) = (0.0, 0);
            for (row, size) in SIZES.into_iter().enumerate() {
                sum += (drawn..size).map(|_| rng.sample(law)).sum::<f64>();
                drawn = size;
                (0..4).for_each(|column| {
                    hits[[row, column]] += f64::from(sum <= -quantiles[column] * size as f64)
                });
            }
        }
        hits
    };
    (0..samples).into_par_iter().map(count).reduce(|| Array2::zeros((SIZES.len(), 4)), |a, b| a + b)
        * (100.0 / (samples as f64 * SAMPLE as f64))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples = std::env::args().nth(1).map_or(Ok(100), |count| count.parse())?;
    for (degrees, quantiles) in LAWS {
        let simulated = simulate(StudentT::new(degrees)?, quantiles, samples);
        println!(
            "\nTable 1, {degrees} degrees of freedom\n size{}",
            quantiles.map(|quantile| format!("{quantile:>10}")).concat()
        );
        for (size, row) in SIZES.iter().zip(simulated.rows()) {
            println!("{size:>5}{}", row.iter().map(|percent| format!("{percent:>10.5}")).collect::<String>());
        }
        for (column, quantile) in quantiles.into_iter().enumerate().filter(|_| degrees == 3.0) {
            println!("\nTable 2, loss {quantile}\n size simulated    normal    Feller");
            for (row, size) in SIZES.into_iter().enumerate() {
                let normal =
                    Normal::new(0.0, (degrees / (degrees - 2.0) / size as f64).sqrt())?.survival(quantile);
                let feller = PowerTail::student(degrees)?.mean_of(size)?.probability(quantile)?;
                println!(
                    "{size:>5}{:>10.5}{:>10.5}{:>10.5}",
                    simulated[[row, column]],
                    100.0 * normal,
                    100.0 * feller
                );
            }
        }
    }
    Ok(())
}
