//! The README's example: each asset's tail index and its one-in-a-thousand loss.

use tailrisk::{EachSeries, Estimator, Hill, RiskMeasures};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    for asset in EachSeries::losses(Hill::new().k(200)).fit(&panel)?.series {
        let var = asset.fit.value_at_risk(0.001)?;
        println!("{:6} alpha {:.2}, 0.1% VaR {var:.3}", asset.name, asset.fit.alpha);
    }
    Ok(())
}

#[test]
fn runs_on_the_sample_data() {
    assert_eq!(main(), Ok(()));
}
