//! Sets the GEV fit against a slow search from many starts, on simulated samples of return size.
//!
//! The argument is the number of samples, 10,000 by default. It fails if the search ever wins.

use argmin::core::{CostFunction, Executor, State};
use argmin::solver::neldermead::NelderMead;
use rayon::prelude::*;
use tailrisk::ndarray::Array1;
use tailrisk::rand::{Rng, SeedableRng, rngs::StdRng};
use tailrisk::{BlockMaxima, Estimator, Gev, Law};

/// The plain negative log-likelihood over (location, ln scale, shape), on the shapes that the fit allows.
struct Cost<'a>(&'a Array1<f64>);

impl CostFunction for Cost<'_> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, point: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        let law = Gev::new(0.01 * point[0], 0.01 * point[1].exp(), point[2])
            .ok()
            .filter(|law| (-1.0..5.0).contains(&law.shape()));
        Ok(law.map_or(1e30, |law| (-self.0.iter().map(|&x| law.log_density(x)).sum::<f64>()).min(1e30)))
    }
}

/// The highest log-likelihood that twelve simplex searches reach, and its shape.
fn slow_search(maxima: &Array1<f64>, rng: &mut StdRng) -> Option<(f64, f64)> {
    let random_start =
        || vec![rng.random_range(1.0..3.0), rng.random_range(-0.5..2.0), rng.random_range(-0.9..2.0)];
    let starts = std::iter::repeat_with(random_start)
        .filter(|start| Cost(maxima).cost(start).is_ok_and(|cost| cost < 1e30));
    let descend = |start: Vec<f64>| {
        let simplex = (0..4)
            .map(|moved| (0..3).map(|i| start[i] + if i == moved { 0.2 } else { 0.0 }).collect())
            .collect();
        let solver = NelderMead::new(simplex).with_sd_tolerance(1e-9).ok()?;
        let run = Executor::new(Cost(maxima), solver).configure(|state| state.max_iters(2000)).run().ok()?;
        Some((-run.state.get_best_cost(), run.state.get_best_param()?[2]))
    };
    starts.take(12).filter_map(descend).max_by(|a, b| a.0.total_cmp(&b.0))
}

#[derive(PartialEq)]
enum Outcome {
    Best,
    Beaten,
    /// Refused, and the search too ended at an edge of the shapes.
    Refused,
    /// Refused, although the search ended inside.
    RefusedInside,
}

fn trial(seed: u64) -> Option<(usize, Outcome)> {
    let mut rng = StdRng::seed_from_u64(seed);
    let (law, n) = (
        Gev::new(0.02, 0.01, rng.random_range(-0.4..0.8)).ok()?,
        (30.0 * (500.0f64 / 30.0).powf(rng.random())).round() as usize,
    );
    let maxima = Array1::from_shape_simple_fn(n, || rng.sample(law));
    let (slow, shape) = slow_search(&maxima, &mut rng)?;
    let outcome = match BlockMaxima::new().block(1).fit(&maxima) {
        Ok(fit) if fit.log_likelihood >= slow - 1e-6 => Outcome::Best,
        Ok(_) => Outcome::Beaten,
        Err(_) if !(-0.99..4.99).contains(&shape) => Outcome::Refused,
        Err(_) => Outcome::RefusedInside,
    };
    Some((n, outcome))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples: u64 = std::env::args().nth(1).map_or(Ok(10_000), |count| count.parse())?;
    let trials: Vec<_> =
        (0..samples).into_par_iter().map(trial).collect::<Option<_>>().ok_or("the slow search failed")?;
    println!("{:>10}{:>9}{:>8}{:>9}{:>16}", "n", "samples", "beaten", "refused", "refused inside");
    for sizes in [30..=49, 50..=99, 100..=500] {
        let outcomes: Vec<_> =
            trials.iter().filter(|(n, _)| sizes.contains(n)).map(|(_, outcome)| outcome).collect();
        let [beaten, refused, inside] = [Outcome::Beaten, Outcome::Refused, Outcome::RefusedInside]
            .map(|kind| outcomes.iter().filter(|&&outcome| *outcome == kind).count());
        println!(
            "{:>10}{:>9}{beaten:>8}{refused:>9}{inside:>16}",
            format!("{}-{}", sizes.start(), sizes.end()),
            outcomes.len()
        );
    }
    if trials.iter().any(|(_, outcome)| *outcome == Outcome::Beaten) {
        Err("the slow search found a higher likelihood".into())
    } else {
        Ok(())
    }
}
