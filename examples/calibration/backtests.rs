//! The backtests, on forecasts of the 1% VaR and ES whose truth is known.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::ndarray::Array1;
use tailrisk::rand::rngs::SmallRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::rand_distr::StandardNormal;
use tailrisk::tailforecast::{
    ExternalBacktest, ExternalBacktestFit, ExternalForecasts, ExternalModelBacktest,
};
use tailrisk::{Estimator, Historical, Result, RiskMeasures};

const P: f64 = 0.01;
const LEVEL: f64 = 0.05;
const TEN_YEARS: usize = 2500;
const ONE_YEAR: usize = 250;

#[derive(Clone, Copy)]
struct Pair {
    var: f64,
    es: f64,
}

/// Those of the shocks: Student's t with six degrees and unit variance.
const STANDARD: Pair = Pair { var: 2.565_978, es: 3.292_545 };

/// One simulated history.
struct Sample {
    returns: Array1<f64>,
    volatility: Array1<f64>,
    seed: u64,
}

/// A forecast that is `pair` times each day's `scale`.
struct Forecast {
    pair: Pair,
    scale: Array1<f64>,
}

impl Sample {
    fn new(clustering: Clustering, days: usize, seed: u64) -> Self {
        let (returns, volatility) = clustering.series_with_volatility(days, seed);
        Self { returns, volatility, seed }
    }

    /// Right on every day, when `pair` is [`STANDARD`].
    fn following(&self, pair: Pair) -> Forecast {
        Forecast { pair, scale: self.volatility.clone() }
    }

    fn constant(&self, pair: Pair) -> Forecast {
        Forecast { pair, scale: Array1::ones(self.returns.len()) }
    }

    fn backtest(&self, forecasts: impl IntoIterator<Item = Forecast>) -> Result<ExternalBacktestFit> {
        let mut supplied = ExternalForecasts::of_returns(self.returns.iter().copied());
        for (index, Forecast { pair, scale }) in forecasts.into_iter().enumerate() {
            supplied = supplied.var_and_es(index.to_string(), &scale * pair.var, &scale * pair.es);
        }
        ExternalBacktest::new().p(P).resamples(399).seed(self.seed).fit(&supplied)
    }

    fn test(&self, forecast: Forecast) -> Result<ExternalModelBacktest> {
        Ok(self.backtest([forecast])?.models.remove(0))
    }

    /// Four models that are equally good: each is off by its own error, of 20% and lasting for weeks.
    fn equal_rivals(&self, forecast: &Forecast) -> [Forecast; 4] {
        const MEMORY: f64 = 0.97;
        let mut rng = SmallRng::seed_from_u64(!self.seed);
        std::array::from_fn(|_| {
            let mut error: f64 = rng.sample(StandardNormal);
            let scale = forecast.scale.mapv(|scale| {
                error =
                    MEMORY * error + (1.0 - MEMORY * MEMORY).sqrt() * rng.sample::<f64, _>(StandardNormal);
                scale * (0.2 * error).exp()
            });
            Forecast { pair: forecast.pair, scale }
        })
    }
}

/// What holds over a million days of one kind of clustering.
struct LongRun {
    clustering: Clustering,
    /// The constant forecast that is right on average.
    pair: Pair,
    /// A forecast that follows the volatility, but is so high that it scores no better than the constant one.
    too_high: Pair,
}

impl LongRun {
    fn new(clustering: Clustering) -> Result<Self> {
        let sample = Sample::new(clustering, 1_000_000, u64::MAX);
        let fit = Historical::new().fit(&-&sample.returns)?;
        let pair = Pair { var: fit.value_at_risk(P)?, es: fit.expected_shortfall(P)? };
        let target = joint_score(&sample, &sample.constant(pair));
        let times = |factor: f64| Pair { var: factor * STANDARD.var, es: factor * STANDARD.es };
        let (mut low, mut high) = (1.0, 4.0);
        for _ in 0..12 {
            let middle = (low + high) / 2.0;
            if joint_score(&sample, &sample.following(times(middle))) < target {
                low = middle
            } else {
                high = middle
            }
        }
        Ok(Self { clustering, pair, too_high: times(low) })
    }
}

fn joint_score(sample: &Sample, Forecast { pair, scale }: &Forecast) -> f64 {
    let day = |(r, scale): (&f64, &f64)| {
        let (var, es) = (scale * pair.var, scale * pair.es);
        ((-r - var).max(0.0) / P + var) / es + es.ln() - 1.0
    };
    sample.returns.iter().zip(scale).map(day).sum::<f64>() / scale.len() as f64
}

fn rejects_es(tested: &ExternalModelBacktest) -> bool {
    tested.es_test.as_ref().is_some_and(|test| test.rejects(LEVEL))
}

fn is_dropped(tested: &ExternalModelBacktest) -> bool {
    tested.confidence_set_p_value.is_some_and(|p_value| p_value <= LEVEL)
}

pub(crate) fn run(study: &Study) -> Result<()> {
    let long_runs = Clustering::ALL.map(LongRun::new).into_iter().collect::<Result<Vec<_>>>()?;
    let long_run =
        |clustering| &long_runs[long_runs.iter().position(|run| run.clustering == clustering).unwrap_or(0)];
    right_forecasts(study, TEN_YEARS);
    right_forecasts(study, ONE_YEAR);
    right_on_average(study, |clustering| long_run(clustering).pair);
    wrong_forecasts(study);
    confidence_set(study, long_run);
    Ok(())
}

fn right_forecasts(study: &Study, days: usize) {
    let names = ["Kupiec", "Clustered Kupiec", "Independence", "Conditional coverage", "ES test"]
        .map(|test| format!("{test}, right forecasts, {days} days"));
    study.rates(names.each_ref().map(|name| Claim::false_alarms(name)), |clustering, seed| {
        let sample = Sample::new(clustering, days, seed);
        let tested = sample.test(sample.following(STANDARD))?;
        let check = &tested.check;
        let [kupiec, clustered, independence, both] =
            [&check.kupiec, &check.clustered_kupiec, &check.independence, &check.conditional_coverage]
                .map(|test| test.rejects(LEVEL));
        Ok([kupiec, clustered, independence, both, rejects_es(&tested)])
    });
}

/// The rate and the ES are right, but the exceedances cluster.
fn right_on_average(study: &Study, pair: impl Fn(Clustering) -> Pair + Sync) {
    let claims = [
        Claim::false_alarms("Kupiec, a constant VaR that is right on average"),
        Claim::false_alarms("Kupiec, the same, without a warning"),
        Claim::false_alarms("Clustered Kupiec, the same"),
        Claim::false_alarms("ES test, the same"),
        Claim::power("Independence, the same"),
    ];
    study.rates(claims, |clustering, seed| {
        let sample = Sample::new(clustering, TEN_YEARS, seed);
        let tested = sample.test(sample.constant(pair(clustering)))?;
        let [kupiec, clustered, independence] =
            [&tested.check.kupiec, &tested.check.clustered_kupiec, &tested.check.independence]
                .map(|test| test.rejects(LEVEL));
        let is_warned =
            tested.warnings.iter().any(|warning| warning.message().contains("allows for clusters"));
        Ok([kupiec, kupiec && !is_warned, clustered, rejects_es(&tested), independence])
    });
}

fn wrong_forecasts(study: &Study) {
    let claims = [
        Claim::power("Kupiec, a VaR 20% too low"),
        Claim::power("Clustered Kupiec, the same"),
        Claim::power("ES test, an ES 15% too low"),
    ];
    study.rates(claims, |clustering, seed| {
        let sample = Sample::new(clustering, TEN_YEARS, seed);
        let low_var = sample.test(sample.following(Pair { var: 0.8 * STANDARD.var, ..STANDARD }))?.check;
        let low_es = sample.test(sample.following(Pair { es: 0.85 * STANDARD.es, ..STANDARD }))?;
        Ok([low_var.kupiec.rejects(LEVEL), low_var.clustered_kupiec.rejects(LEVEL), rejects_es(&low_es)])
    });
}

fn confidence_set<'a>(study: &Study, long_run: impl Fn(Clustering) -> &'a LongRun + Sync) {
    let claims = [
        Claim::false_alarms("Confidence set, four equal models that follow the volatility"),
        Claim::false_alarms("Confidence set, four equal models that do not"),
        Claim::false_alarms("Confidence set, a constant VaR and an equally poor moving one"),
        Claim::false_alarms("The same, without a warning"),
        Claim::power("Confidence set, a constant VaR beside the right one"),
    ];
    study.rates(claims, |clustering, seed| {
        let (sample, long_run) = (Sample::new(clustering, TEN_YEARS, seed), long_run(clustering));
        let (right, constant) = (sample.following(STANDARD), sample.constant(long_run.pair));
        let drops_any = |fit: &ExternalBacktestFit| fit.models.iter().any(is_dropped);
        let unlike =
            sample.backtest([sample.constant(long_run.pair), sample.following(long_run.too_high)])?;
        let is_warned = unlike.warnings.iter().any(|warning| warning.message().contains("no storm"));
        Ok([
            drops_any(&sample.backtest(sample.equal_rivals(&right))?),
            drops_any(&sample.backtest(sample.equal_rivals(&constant))?),
            drops_any(&unlike),
            drops_any(&unlike) && !is_warned,
            is_dropped(&sample.backtest([constant, right])?.models[0]),
        ])
    });
}
