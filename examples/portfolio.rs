//! A hedged book, from prices to tomorrow's risk and each holding's part in it.

use tailrisk::Estimator;
use tailrisk::tailportfolio::{Holdings, Portfolio};

fn main() -> tailrisk::Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    let book = Holdings::positions([("AAPL", 500e3), ("JPM", 300e3), ("KO", 200e3), ("SP500", -400e3)]);
    let fit = Portfolio::new(book)
        .replay("2008-09-15".parse()?, "2008-10-10".parse()?)
        .shock("SP500", -0.2)
        .fit(&panel)?;

    println!("Tomorrow's 1% VaR is {:.0}, and the ES {:.0}", fit.var, fit.es);
    for holding in fit.riskiest() {
        let (var, es) = (holding.var_contribution, holding.es_contribution);
        println!("{:6} adds {var:7.0} to the VaR and {es:7.0} to the ES", holding.name);
    }
    for scenario in &fit.scenarios {
        println!("{} loses {:.0}", scenario.name, scenario.loss);
    }
    fit.warnings.iter().for_each(|warning| println!("warning: {warning}"));
    Ok(())
}
