//! Backtests the five models of the one-day 1% VaR and ES on every series of the sample data.

use tailrisk::tailforecast::{Backtest, ForecastCheckFit, Model};
use tailrisk::{EachSeries, Estimator};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    let fits = EachSeries::losses(Backtest::new()).fit(&panel)?;
    println!("SP500: {}\n", fits.get("SP500")?);

    println!("All {} series: the mean rate and score, and how many pass each test at 5%", fits.series.len());
    println!(
        "{:12}{:>10}{:>8}{:>14}{:>6}{:>9}{:>13}",
        "model", "exceeded", "Kupiec", "independence", "both", "ES test", "joint score"
    );
    for &model in Model::ALL {
        let checks = fits
            .series
            .iter()
            .map(|series| Ok(&series.fit.model(model)?.check))
            .collect::<tailrisk::Result<Vec<_>>>()?;
        let mean = |value: fn(&ForecastCheckFit) -> Option<f64>| {
            checks.iter().filter_map(|check| value(check)).sum::<f64>() / checks.len() as f64
        };
        let passing = |p_value: fn(&ForecastCheckFit) -> f64| {
            checks.iter().filter(|check| p_value(check) > 0.05).count()
        };
        println!(
            "{model:12}{:>9.2}%{:>8}{:>14}{:>6}{:>9}{:>13.3}",
            100.0 * mean(|check| Some(check.exceedance_rate)),
            passing(|check| check.kupiec.p_value),
            passing(|check| check.independence.p_value),
            passing(|check| check.conditional_coverage.p_value),
            passing(|check| check.es_test.p_value),
            mean(|check| check.joint_score),
        );
    }
    Ok(())
}
