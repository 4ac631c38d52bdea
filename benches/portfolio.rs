//! The time and memory of 1,000 holdings over 5,000 days with the default model: `cargo bench --bench portfolio`.
//!
//! Each run makes 2,001 fits: the portfolio, each holding alone, and the portfolio without each.

use std::time::Instant;
use tailrisk::ndarray::{Array2, ShapeBuilder};
use tailrisk::rand::rngs::SmallRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::rand_distr::StudentT;
use tailrisk::tailportfolio::{Holdings, Portfolio};
use tailrisk::{Date, Estimator, Panel, ReturnKind};

const HOLDINGS: usize = 1000;
const DAYS: usize = 5000;
const RUNS: usize = 3;

/// GJR returns with a daily deviation of 1% and Student t shocks.
fn clustered_returns(shocks: StudentT<f64>, rng: &mut SmallRng) -> Vec<f64> {
    let mut variance = 1e-4_f64;
    let mut returns = vec![0.0; DAYS];
    for value in &mut returns {
        *value = (0.6 * variance).sqrt() * rng.sample(shocks);
        variance = 2e-6 + if *value < 0.0 { 0.13 } else { 0.03 } * *value * *value + 0.9 * variance;
    }
    returns
}

/// Log returns, as a reader gives them, that share one market factor.
fn market() -> Result<Panel, Box<dyn std::error::Error>> {
    let (shocks, mut rng) = (StudentT::new(5.0)?, SmallRng::seed_from_u64(1));
    let factor = clustered_returns(shocks, &mut rng);
    let mut values = Vec::with_capacity(DAYS * HOLDINGS);
    for _ in 0..HOLDINGS {
        let beta = rng.random_range(0.5..1.5);
        values.extend(
            clustered_returns(shocks, &mut rng)
                .iter()
                .zip(&factor)
                .map(|(own, common)| beta * common + 1.5 * own),
        );
    }
    let start = Date::new(2001, 1, 1)?;
    let weekdays = (0..).map(|day| start.add_days(day / 5 * 7 + day % 5)).take(DAYS).collect();
    Ok(Panel::new(Array2::from_shape_vec((DAYS, HOLDINGS).f(), values)?, ReturnKind::Log)?
        .with_dates(weekdays)?)
}

/// The most memory that this process has held, where the system tells.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.split_whitespace().next()?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let panel = market()?;
    // Every fifth position is short.
    let amounts = (0..HOLDINGS).map(|index| if index % 5 == 0 { -50_000.0 } else { 100_000.0 });
    let portfolio = Portfolio::new(Holdings::positions(panel.names().iter().zip(amounts))).shock("1", -0.1);
    println!("{HOLDINGS} holdings over {DAYS} days, on {} threads", rayon::current_num_threads());
    for _ in 0..RUNS {
        let start = Instant::now();
        let fit = portfolio.fit(&panel)?;
        let complete =
            fit.series.iter().filter(|one| one.standalone_es.and(one.closing_es_change).is_some()).count();
        println!(
            "{:.2} s: ES {:.0}, with every figure for {complete} holdings",
            start.elapsed().as_secs_f64(),
            fit.es
        );
    }
    if let Some(peak) = peak_megabytes() {
        println!("peak memory {peak:.0} MB, with the panel");
    }
    Ok(())
}
