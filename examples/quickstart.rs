//! The README's example: the tail index of three series, and the loss of one day in a thousand.

use tailrisk::{Estimator, Hill, RiskMeasures};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    for name in ["AAPL", "KO", "SP500"] {
        let fit = Hill::new().fit(&panel.losses(name)?)?;
        let (var, es) = (fit.value_at_risk(0.001)?, fit.expected_shortfall(0.001)?);
        println!("{name:5} tail index {:.2}, 0.1% VaR {var:.3}, ES {es:.3}", fit.alpha);
    }
    Ok(())
}

#[test]
fn runs_on_the_sample_data() {
    assert_eq!(main(), Ok(()));
}
