//! The tests of a shared tail, and the regression of its scale.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::ndarray::{Array2, s};
use tailrisk::rand::rngs::SmallRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::tailtest::{
    Calibration, Characteristics, Equivalence, ScaleDrivers, WindowFit, jansen_de_vries,
};
use tailrisk::{Estimator, Hill, Panel, Result, ReturnKind, StandardErrors, TestResult};

const ASSETS: usize = 20;
const CORRELATION: f64 = 0.4;
const TESTS: [&str; 5] =
    ["Minmax shape", "Benchmark shape", "Minmax risk", "Benchmark risk", "Jansen-de Vries"];

pub(crate) fn run(study: &Study) -> Result<()> {
    let indices = TailIndices::new()?;
    for (assets, days) in [(ASSETS, 1000), (ASSETS, 2500), (100, 1000)] {
        false_alarms(study, &indices, Calibration::Blocks, assets, days);
    }
    false_alarms(study, &indices, Calibration::Finite, ASSETS, 1000);
    power(study);
    separate_fits(study, &indices);
    drivers(study);
    Ok(())
}

/// What Hill's estimator at 3.5% tends to, under each kind of clustering.
struct TailIndices(Vec<(Clustering, f64)>);

impl TailIndices {
    fn new() -> Result<Self> {
        let limit = |kind: Clustering| Ok((kind, Hill::new().fit(&-kind.series(4_000_000, u64::MAX))?.alpha));
        Clustering::ALL.into_iter().map(limit).collect::<Result<_>>().map(Self)
    }

    fn of(&self, clustering: Clustering) -> f64 {
        self.0.iter().find(|(kind, _)| *kind == clustering).map_or(f64::NAN, |(_, alpha)| *alpha)
    }
}

/// The last column is the market.
fn test(settings: Equivalence, returns: Array2<f64>) -> Result<WindowFit> {
    let panel = Panel::new(returns, ReturnKind::Log)?;
    Ok(settings.market(&panel.names()[panel.names().len() - 1]).fit(&panel)?.windows.remove(0))
}

/// In the order of `TESTS`.
fn rejections(window: &WindowFit) -> [bool; 5] {
    let tests = [
        Some(&window.minmax_shape),
        window.benchmark_shape.as_ref(),
        Some(&window.minmax_risk),
        window.benchmark_risk.as_ref(),
        window.jansen_de_vries.as_ref(),
    ];
    tests.map(|test| test.is_some_and(|test: &TestResult| test.rejects(0.05)))
}

fn false_alarms(study: &Study, indices: &TailIndices, calibration: Calibration, assets: usize, days: usize) {
    let method = format!("{calibration:?}").to_lowercase();
    let labels = TESTS.map(|name| format!("{name}, `{method}`, {assets} assets, {days} days"));
    study.rates(labels.each_ref().map(|label| Claim::false_alarms(label)), |clustering, seed| {
        let settings = Equivalence::new()
            .calibration(calibration)
            .null_alpha(indices.of(clustering))
            .draws(399)
            .seed(seed);
        Ok(rejections(&test(settings, clustering.panel(days, assets + 1, CORRELATION, seed))?))
    });
}

fn power(study: &Study) {
    let claims = [
        "Minmax shape, half of the indices a third lower, 2500 days",
        "Benchmark shape, the same",
        "Minmax risk, half of the assets 1.5 times as wide, 2500 days",
        "Benchmark risk, the same",
    ];
    study.rates(claims.map(Claim::power), |clustering, seed| {
        let returns = clustering.panel(2500, ASSETS + 1, CORRELATION, seed);
        let changed = |change: fn(f64) -> f64| {
            let mut returns = returns.clone();
            returns.slice_mut(s![.., ..ASSETS / 2]).mapv_inplace(change);
            test(Equivalence::new(), returns).map(|window| rejections(&window))
        };
        let (heavier, wider) = (changed(|x| x * (100.0 * x).abs().sqrt())?, changed(|x| 1.5 * x)?);
        Ok([heavier[0], heavier[1], wider[2], wider[3]])
    });
}

fn separate_fits(study: &Study, indices: &TailIndices) {
    let claims = [
        "`jansen_de_vries` on 5 independent assets, clustered errors, 2500 days",
        "The same, independent errors",
    ];
    study.rates(claims.map(Claim::false_alarms), |clustering, seed| {
        let losses = -clustering.panel(2500, 5, 0.0, seed);
        let rejects = |errors| -> Result<bool> {
            let fits = losses.columns().into_iter().map(|column| Hill::new().errors(errors).fit(&column));
            Ok(jansen_de_vries(&fits.collect::<Result<Vec<_>>>()?, indices.of(clustering))?.rejects(0.05))
        };
        Ok([rejects(StandardErrors::Clustered)?, rejects(StandardErrors::Independent)?])
    });
}

fn drivers(study: &Study) {
    const FIRMS: usize = 50;
    let claims = [
        "`drivers`, a normal characteristic, 50 firms, 1000 days",
        "`drivers`, a lognormal characteristic",
        "`drivers`, a dummy for two firms",
        "`drivers`, a dummy for four firms",
        "`drivers`, a dummy for eight firms",
    ];
    study.rates(claims.map(Claim::false_alarms), |clustering, seed| {
        let panel = Panel::new(clustering.panel(1000, FIRMS, CORRELATION, seed), ReturnKind::Log)?;
        let mut rng = SmallRng::seed_from_u64(!seed);
        let values = Array2::from_shape_fn((FIRMS, 5), |(firm, column)| match column {
            0 => rng.sample(StandardNormal),
            1 => rng.sample::<f64, _>(StandardNormal).exp(),
            2 => f64::from(firm < 2),
            3 => f64::from((2..6).contains(&firm)),
            _ => f64::from((6..14).contains(&firm)),
        });
        let names = ["normal", "lognormal", "two", "four", "eight"];
        let fit = ScaleDrivers::new(Characteristics::new(panel.names(), names, values)?).fit(&panel)?;
        Ok(names.map(|name| fit.significant(0.05).iter().any(|slope| slope.name == name)))
    });
}
