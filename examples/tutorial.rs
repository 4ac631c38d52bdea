//! The tutorial's program: a portfolio's risk for tomorrow, and a backtest of the model behind it.

use tailrisk::Estimator;
use tailrisk::tailforecast::{Backtest, Model};
use tailrisk::tailportfolio::{Holdings, Portfolio};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    let holdings = Holdings::weights([("AAPL", 0.5), ("JPM", 0.3), ("KO", 0.2)]);

    let risk = Portfolio::new(holdings.clone()).fit(&panel)?;
    println!("VaR {:.2}%, ES {:.2}%", 100.0 * risk.var, 100.0 * risk.es);
    for warning in &risk.warnings {
        eprintln!("warning: {warning}");
    }

    let losses = holdings.history(&panel)?.losses;
    let backtest = Backtest::new().models([Model::Recommended]).fit(&losses)?;
    let check = &backtest.model(Model::Recommended)?.check;
    println!("{} exceedances in {} days, p-value {:.3}", check.exceedances, check.n, check.kupiec.p_value);
    Ok(())
}

#[test]
fn runs_on_the_sample_data() {
    assert_eq!(main(), Ok(()));
}
