//! Moore, Sun, de Vries and Zhou's Table 1: how often, in percent, the shape tests reject at 5%.
//!
//! The argument is the number of replications; the paper uses 1,000, and the default is 200.

use rayon::prelude::*;
use tailrisk::Estimator;
use tailrisk::tailtest::{Calibration, Equivalence, SimulationDesign};

const CALIBRATIONS: [Calibration; 3] = [Calibration::Finite, Calibration::Gamma, Calibration::Alpha];

/// Whether Minmax and Benchmark reject, under each calibration in turn.
fn rejections(design: SimulationDesign, seed: u64) -> tailrisk::Result<Vec<bool>> {
    let (panel, mut rejected) = (design.generate(seed)?, Vec::new());
    for calibration in CALIBRATIONS {
        let window = Equivalence::new()
            .market("market")
            .calibration(calibration)
            .draws(399)
            .seed(!seed)
            .fit(&panel)?
            .windows
            .remove(0);
        rejected.extend(
            [window.minmax_shape].into_iter().chain(window.benchmark_shape).map(|test| test.rejects(0.05)),
        );
    }
    Ok(rejected)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let replications: u64 = std::env::args().nth(1).map_or(Ok(200), |count| count.parse())?;
    let lambdas: Vec<_> = (0..=10).map(|step| f64::from(step) / 20.0).collect();
    for (first, second) in [(3.0, 3.0), (4.0, 4.0), (3.0, 4.0), (4.0, 3.0), (3.0, 5.0), (5.0, 3.0)] {
        let design = |lambda| {
            if first == second {
                SimulationDesign::shared_index(first, lambda)
            } else {
                SimulationDesign::two_indices(first, second, lambda)
            }
        };
        let run = |&lambda: &f64| {
            (0..replications).into_par_iter().map(|seed| rejections(design(lambda), seed)).collect()
        };
        let outcomes: Vec<Vec<Vec<bool>>> = lambdas.iter().map(run).collect::<tailrisk::Result<_>>()?;
        println!("\nSample {}, alpha {first} and {second}", if first == second { 1 } else { 2 });
        println!("{:18}{}", "lambda", lambdas.iter().map(|lambda| format!("{lambda:6}")).collect::<String>());
        for (index, calibration) in CALIBRATIONS.iter().flat_map(|calibration| [calibration; 2]).enumerate() {
            let rate = |runs: &Vec<Vec<bool>>| {
                100.0 * runs.iter().filter(|run| run[index]).count() as f64 / replications as f64
            };
            let label = format!("{calibration:?} {}", ["Minmax", "Benchmark"][index % 2]);
            println!(
                "{label:18}{}",
                outcomes.iter().map(|runs| format!("{:6.1}", rate(runs))).collect::<String>()
            );
        }
    }
    Ok(())
}
