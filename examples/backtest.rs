//! Backtests the usual models of the one-day 1% VaR and ES on every series of the sample data.

use tailrisk::tailforecast::{Backtest, ModelBacktest};
use tailrisk::{EachSeries, Estimator};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    let fits = EachSeries::losses(Backtest::new()).fit(&panel)?;
    let index = fits.get("SP500")?;
    println!("SP500: {index}\n");

    println!(
        "All {} series: how many pass each test at 5%, and how many keep the model at 10%",
        fits.series.len()
    );
    println!(
        "| Model | VaR exceeded | Kupiec | Clustered | Independence | Both | ES test | Mean joint score | In the set |"
    );
    println!("|{}", "---|".repeat(9));
    for model in index.models.iter().map(|tested| tested.name) {
        let tested =
            fits.series.iter().map(|series| series.fit.model(model)).collect::<tailrisk::Result<Vec<_>>>()?;
        let mean = |value: fn(&ModelBacktest) -> Option<f64>| {
            tested.iter().filter_map(|one| value(one)).sum::<f64>() / tested.len() as f64
        };
        let count = |holds: fn(&ModelBacktest) -> bool| tested.iter().filter(|one| holds(one)).count();
        println!(
            "| `{model}` | {:.2}% | {} | {} | {} | {} | {} | {:.3} | {} |",
            100.0 * mean(|one| Some(one.check.exceedance_rate)),
            count(|one| !one.check.kupiec.rejects(0.05)),
            count(|one| !one.check.clustered_kupiec.rejects(0.05)),
            count(|one| !one.check.independence.rejects(0.05)),
            count(|one| !one.check.conditional_coverage.rejects(0.05)),
            count(|one| !one.check.es_test.rejects(0.05)),
            mean(|one| one.check.joint_score),
            count(|one| one.confidence_set_p_value > Some(0.1)),
        );
    }
    Ok(())
}
