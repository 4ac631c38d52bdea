//! Each crate's hot path, on the sample data or on simulated data.

use criterion::Criterion;
use std::hint::black_box;
use std::time::Duration;
use tailrisk::bivariate_evt::{Chi, PortfolioSort};
use tailrisk::io::{ChainReader, Source, read_returns};
use tailrisk::optionimplied::{ChainGenerator, Merton, OptionTails};
use tailrisk::stable::{MaximumLikelihood, McCulloch, Ranking, Stable};
use tailrisk::tailforecast::{Backtest, Garch};
use tailrisk::tailregress::{Design, LeastSquares, QuantileRegression, StandardErrors};
use tailrisk::tailtest::{Equivalence, SimulationDesign};
use tailrisk::{
    BlockMaxima, Date, DoubleBootstrap, Estimator, GoodnessOfFit, Hill, Law, PeaksOverThreshold, Span,
};

fn time_fit<E: Estimator>(criterion: &mut Criterion, name: &str, estimator: E, data: &E::Data) {
    criterion.bench_function(name, |bencher| bencher.iter(|| estimator.fit(black_box(data)).unwrap()));
}

fn sample_file(name: &str) -> Source {
    Source::bytes(
        name,
        std::fs::read(format!("{}/examples/data/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
}

fn estimators(c: &mut Criterion) {
    let panel = read_returns(sample_file("prices.csv")).unwrap().data;
    let (returns, losses) = (panel.returns("SP500").unwrap(), panel.losses("SP500").unwrap());
    time_fit(c, "evt-core/hill", Hill::new(), &losses);
    time_fit(c, "evt-core/double bootstrap", DoubleBootstrap::new(), &losses);
    time_fit(c, "evt-core/gev", BlockMaxima::new(), &losses);
    time_fit(c, "evt-core/gpd", PeaksOverThreshold::new(), &losses);
    time_fit(c, "evt-core/goodness of fit", GoodnessOfFit::new(), &losses);

    let hundred_assets = SimulationDesign::shared_index(3.0, 0.3).generate(1).unwrap();
    time_fit(c, "tailtest/100 assets", Equivalence::new().market("market"), &hundred_assets);
    time_fit(
        c,
        "tailtest/rolling",
        Equivalence::new().market("SP500").rolling(Span::Years(4), Span::Months(3)),
        &panel,
    );

    let law = Stable::new(1.6, -0.2, 1.0, 0.0).unwrap();
    c.bench_function("stable/density", |bencher| bencher.iter(|| law.density(black_box(-3.0))));
    time_fit(c, "stable/mcculloch", McCulloch::new(), &returns);
    time_fit(c, "stable/likelihood", MaximumLikelihood::new(), &returns);
    time_fit(c, "stable/ranking", Ranking::new(), &panel);

    time_fit(c, "bivariate-evt/chi", Chi::new(), &panel.select(["GE", "SP500"]).unwrap().values());
    time_fit(c, "bivariate-evt/sort of 10,000", PortfolioSort::new("SP500").test_years(2012, 2012), &panel);

    time_fit(c, "tailforecast/garch", Garch::new(), &returns);
    time_fit(c, "tailforecast/backtest", Backtest::new(), &losses);

    let design = Design::new(panel.returns("GE").unwrap()).with_regressor("market", returns);
    time_fit(c, "tailregress/newey-west", LeastSquares::new().errors(StandardErrors::NeweyWest(22)), &design);
    time_fit(c, "tailregress/quantile", QuantileRegression::new(), &design);

    let chain = ChainGenerator::new(Merton::new(0.15).jumps(1.0, -0.08, 0.09))
        .expiries([28, 35])
        .generate(Date::new(2024, 1, 3).unwrap())
        .unwrap();
    time_fit(c, "optionimplied/one day", OptionTails::new(), &chain);
}

fn readers(c: &mut Criterion) {
    let (prices, chain) = (sample_file("prices.csv"), sample_file("simulated_chain.csv"));
    c.bench_function("tailrisk-io/prices", |bencher| bencher.iter(|| read_returns(prices.clone()).unwrap()));
    c.bench_function("tailrisk-io/chain", |bencher| {
        bencher.iter(|| ChainReader::new().map([chain.clone()], Ok).unwrap())
    });
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = quick.configure_from_args();
    estimators(&mut criterion);
    readers(&mut criterion);
    criterion.final_summary();
}
