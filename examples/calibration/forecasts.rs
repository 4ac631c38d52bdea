//! `tail` over one day and over ten, and the errors of `fit garch`, on ten years of daily returns.
//!
//! The truth of a VaR or an ES is that of a very long history, so the models' bias counts against them here.
//! The truth of a GARCH parameter is its estimate on that history, since most of these returns are no GARCH.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::ndarray::{Array1, s};
use tailrisk::tailforecast::{Garch, GarchFit, Innovations, Model, TailRisk, TailRiskFit};
use tailrisk::{Error, Estimator, Interval, Result};

const DAYS: usize = 2500;
const LONG_HISTORY: usize = 2_000_000;
/// A GARCH fit is dearer, and this many days leave a tenth of the error of ten years.
const LONG_GARCH_HISTORY: usize = 250_000;

/// One value for each kind of clustering, in their order.
type Truths<T> = Vec<T>;

pub(crate) fn run(study: &Study) -> Result<()> {
    let histories = Clustering::ALL.map(|kind| kind.series(LONG_HISTORY, u64::MAX));
    for horizon in [1, 10] {
        let plain = TailRisk::new().model(Model::Historical).horizon(horizon as f64);
        let truths = histories.iter().map(|returns| plain.fit(&-returns)).collect::<Result<Truths<_>>>()?;
        intervals(study, horizon, &truths);
        if horizon > 1 {
            many_days(study, horizon, &truths);
        }
    }
    filtered_models(study);
    garch_errors(study, &histories)
}

fn fit(settings: TailRisk, clustering: Clustering, seed: u64) -> Result<TailRiskFit> {
    settings.fit(&-clustering.series(DAYS, seed))
}

fn holds(interval: Option<Interval>, truth: f64) -> bool {
    interval.is_some_and(|interval| interval.contains(truth))
}

fn intervals(study: &Study, horizon: usize, truths: &[TailRiskFit]) {
    for model in [Model::Hill, Model::Gpd] {
        let names = ["VaR", "ES"].map(|measure| format!("`tail`, {model}: {horizon}-day 1% {measure}"));
        study.rates(names.each_ref().map(|name| Claim::coverage(name)), |clustering, seed| {
            let fit = fit(TailRisk::new().model(model).horizon(horizon as f64), clustering, seed)?;
            let truth = &truths[clustering as usize];
            Ok([holds(fit.var_interval, truth.var), holds(fit.es_interval, truth.es)])
        });
    }
}

fn many_days(study: &Study, horizon: usize, truths: &[TailRiskFit]) {
    let ratio = |what: &str, model: Model, figure: fn(&TailRiskFit) -> f64| {
        let settings = TailRisk::new().model(model).horizon(horizon as f64).intervals(false);
        study.ratio(&format!("{horizon}-day 1% VaR, {what}"), |clustering, seed| {
            Ok(figure(&fit(settings, clustering, seed)?) / truths[clustering as usize].var)
        });
    };
    for model in [Model::Historical, Model::Hill, Model::Gpd] {
        ratio(&model.to_string(), model, |fit| fit.var);
    }
    ratio("square-root rule", Model::Hill, |fit| fit.var_square_root);
    ratio("alpha-root rule", Model::Hill, |fit| fit.var_alpha_root.unwrap_or(f64::NAN));
}

/// A filtered VaR has no one truth, so it is judged by the days that follow. At 5% it is a test of that size.
fn filtered_models(study: &Study) {
    for model in [Model::GarchGpd, Model::Recommended] {
        for horizon in [1, 10] {
            let settings = TailRisk::new().model(model).p(0.05).horizon(horizon as f64).paths(4000);
            let name = format!("{model}: the next {horizon}-day loss exceeds the 5% VaR");
            study.rates([Claim::false_alarms(&name)], |clustering, seed| {
                let losses = -clustering.series(DAYS + horizon, seed);
                let forecast = settings.intervals(false).seed(seed).fit(&losses.slice(s![..DAYS]))?;
                Ok([losses.slice(s![DAYS..]).sum() > forecast.var])
            });
        }
    }
}

/// An estimate with its standard error.
type Parameter = fn(&GarchFit) -> Option<(f64, f64)>;

const MEAN: (&str, Parameter) = ("mean", |fit| Some((fit.mean, fit.mean_se?)));
const OMEGA: (&str, Parameter) = ("omega", |fit| Some((fit.omega, fit.omega_se?)));
const ALPHA: (&str, Parameter) = ("alpha", |fit| Some((fit.alpha, fit.alpha_se?)));
const BETA: (&str, Parameter) = ("beta", |fit| Some((fit.beta, fit.beta_se?)));
const GAMMA: (&str, Parameter) = ("gamma", |fit| fit.gamma.zip(fit.gamma_se));
const DEGREES: (&str, Parameter) = ("degrees", |fit| fit.degrees.zip(fit.degrees_se));
const SKEW: (&str, Parameter) = ("skew", |fit| fit.skew.zip(fit.skew_se));

fn garch_errors(study: &Study, histories: &[Array1<f64>]) -> Result<()> {
    parameters(study, histories, "GARCH", Garch::new(), [MEAN, OMEGA, ALPHA, BETA])?;
    let richest = Garch::new().gjr(true).innovations(Innovations::SkewT);
    parameters(
        study,
        histories,
        "GJR with skewed t",
        richest,
        [MEAN, OMEGA, ALPHA, BETA, GAMMA, DEGREES, SKEW],
    )
}

/// A fit counts as refused if it has no errors, or warns that they may not hold. Independent days have no true
/// omega or beta.
fn parameters<const N: usize>(
    study: &Study,
    histories: &[Array1<f64>],
    model: &str,
    garch: Garch,
    parameters: [(&str, Parameter); N],
) -> Result<()> {
    let long_fit = |returns: &Array1<f64>| garch.fit(&returns.slice(s![..LONG_GARCH_HISTORY]));
    let truths = histories.iter().map(long_fit).collect::<Result<Truths<_>>>()?;
    let names = parameters.map(|(name, _)| format!("{model}: {name} ± 1.96 se"));
    study.rates(names.each_ref().map(|name| Claim::coverage(name)), |clustering, seed| {
        let fit = garch.fit(&clustering.series(DAYS, seed))?;
        if fit.warnings.iter().any(|warning| warning.message().contains("errors are not valid")) {
            return Err(Error::too_few("clustered days", 0, 1));
        }
        let mut covers = [false; N];
        for (covers, (name, read)) in covers.iter_mut().zip(parameters) {
            let both = read(&fit).zip(read(&truths[clustering as usize]));
            let ((estimate, error), (truth, _)) = both.ok_or_else(|| Error::too_few(name, 0, 1))?;
            *covers = (estimate - truth).abs() <= 1.96 * error;
        }
        Ok(covers)
    });
    Ok(())
}
