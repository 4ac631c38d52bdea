//! The simulation study of Groslambert and Lai (2020), section 4.2: which estimator of the tail index
//! best ranks 45 laws of one family?
//!
//! `cargo run --release --example ranking_simulation`

use rayon::prelude::*;
use tailrisk::ndarray::Array2;
use tailrisk::rand::prelude::*;
use tailrisk::stable::{Gmm, McCulloch, Ranking, RankingFit};
use tailrisk::{Estimator, Gev, Hill, Panel, Pareto, Result, ReturnKind, Tail, Weibull};

const REPLICATIONS: u64 = 100;
const OBSERVATIONS: usize = 5000;

fn main() -> Result<()> {
    println!("Spearman correlation of alpha with each measure: median [quartiles] of {REPLICATIONS} runs");
    // Nine shapes, each with five values of the other parameters, span the paper's Table 3.
    study("Pareto", |shape, other| Pareto::new(0.05 + 0.25 * other, shape))?;
    study("Weibull", |shape, other| Weibull::new(0.005 + 0.004 * other, shape / 10.0))?;
    study("GEV", |shape, other| Gev::new(0.002 + 0.007 * other, 0.001 + 0.008 * other, shape / 10.0))
}

/// `law` takes a step from 1 to 9 for the shape, and a fraction from 0 to 1 for the other parameters.
fn study<L: Distribution<f64> + Sync>(family: &str, law: impl Fn(f64, f64) -> Result<L>) -> Result<()> {
    let laws =
        (0..45).map(|i| law(f64::from(i / 5 + 1), f64::from(i % 5) / 4.0)).collect::<Result<Vec<_>>>()?;
    // These laws have their heavy tail on the right. Fresh samples take the place of the bootstrap.
    let ranking = Ranking::by("McCulloch", McCulloch::new(), Tail::Right)
        .rival("GMM", Gmm::new(), Tail::Right)
        .rival("Hill", Hill::new(), Tail::Right)
        .resamples(2);
    let replicate = |seed| {
        let mut rng = StdRng::seed_from_u64(seed);
        let draws = Array2::from_shape_fn((OBSERVATIONS, laws.len()), |(_, law)| laws[law].sample(&mut rng));
        ranking.fit(&Panel::new(draws, ReturnKind::Log)?)
    };
    let fits = (0..REPLICATIONS).into_par_iter().map(replicate).collect::<Result<Vec<_>>>()?;

    println!("\n{family:<12}{:<27}{:<27}right tail", "kurtosis", "left tail");
    for estimator in &fits[0].estimators {
        let cells = [0, 1, 2].map(|measure| format!("{:<27}", quartiles(&fits, estimator, measure)));
        println!("{estimator:<12}{}", cells.concat().trim_end());
    }
    let left_out: usize = fits.iter().map(|fit| laws.len() - fit.series.len()).sum();
    if left_out > 0 {
        println!("{left_out} samples could not be fitted and are left out");
    }
    Ok(())
}

fn quartiles(fits: &[RankingFit], estimator: &str, measure: usize) -> String {
    let mut values: Vec<_> =
        fits.iter().filter_map(|fit| *fit.spearman[estimator].named()[measure].1).collect();
    values.sort_by(f64::total_cmp);
    let at =
        |quarter: usize| values.get(values.len() * quarter / 4).map_or("none".into(), |x| format!("{x:+.3}"));
    format!("{} [{}, {}]", at(2), at(1), at(3))
}
