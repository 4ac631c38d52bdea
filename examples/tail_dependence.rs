//! DiTraglia and Gerlach's study on the sample data, or on another file: `tail_dependence [FILE [MARKET]]`.

use tailrisk::bivariate_evt::{
    ChiRobustness, DisasterModel, Frequency, LowestChi, PortfolioSort, RiskComparison,
};
use tailrisk::io::ReturnsReader;
use tailrisk::{Date, Estimator, ReturnKind};

fn main() -> tailrisk::Result<()> {
    let mut arguments = std::env::args().skip(1);
    let file = arguments.next().unwrap_or_else(|| "examples/data/prices.csv".to_owned());
    let market = arguments.next().unwrap_or_else(|| "SP500".to_owned());
    let panel =
        ReturnsReader::new().returns(ReturnKind::Simple).to(Date::new(2008, 12, 31)?).read([file])?.data;

    println!("{}\n", RiskComparison::new(&market).fit(&panel)?);
    for size in [5, 10] {
        println!("{}\n", PortfolioSort::new(&market).size(size).test_years(1999, 2008).fit(&panel)?);
    }
    println!(
        "{}\n",
        PortfolioSort::new(&market).test_years(2008, 2008).frequency(Frequency::Monthly).fit(&panel)?
    );
    println!("{}\n", ChiRobustness::new(&market).fit(&panel)?);
    println!("{}\n", LowestChi::new(&market).fit(&panel)?);

    println!("{}", DisasterModel::new().chi([0.0, 1.0]).solve_figures()?);
    Ok(())
}
