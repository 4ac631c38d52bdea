//! Tail dependence, the portfolio sort and diversification.
//!
//! An asset is the market plus a series of its own. Their volatilities move separately, so the dependence
//! comes in spells too. An estimator's truth is its value on a very long history, with the same blocks or
//! threshold: no interval covers the distance from there to the limit.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::bivariate_evt::{Chi, PortfolioSort, RiskComparison, Spread, SpreadTest, ThresholdChi};
use tailrisk::ndarray::{Array2, Axis, s, stack};
use tailrisk::{
    Date, Diversification, Error, Estimator, Interval, Panel, Result, ReturnKind, StandardErrors, TestResult,
};

const SHORT: usize = 1100;
const LONG: usize = 4400;
const ENDLESS: usize = 1_100_000;
/// No replication has it.
const TRUTH_SEED: u64 = u64::MAX;
const RESAMPLES: usize = 100;

pub(crate) fn run(study: &Study) -> Result<()> {
    block_estimates(study)?;
    threshold_estimates(study)?;
    threshold_test(study);
    correlations(study);
    sort(study);
    portfolio_tail(study)
}

/// One asset for each beta, and then the market.
fn with_market(clustering: Clustering, days: usize, betas: &[f64], seed: u64) -> Array2<f64> {
    let mut returns = clustering.panel(days, betas.len() + 1, 0.0, seed);
    let market = returns.column(betas.len()).to_owned();
    for (asset, &beta) in betas.iter().enumerate() {
        returns.column_mut(asset).scaled_add(beta, &market);
    }
    returns
}

fn pair(clustering: Clustering, days: usize, seed: u64) -> Array2<f64> {
    with_market(clustering, days, &[1.0], seed)
}

/// Weekdays from 1990, with the last column named `market`.
fn panel(returns: Array2<f64>) -> Result<Panel> {
    let monday = Date::new(1990, 1, 1)?;
    let dates = (0..returns.nrows() as i32).map(|day| monday.add_days(day / 5 * 7 + day % 5)).collect();
    let names = (1..returns.ncols()).map(|asset| asset.to_string()).chain(["market".to_owned()]);
    Panel::new(returns, ReturnKind::Simple)?.with_names(names)?.with_dates(dates)
}

/// A figure for each kind of clustering, in the order of its variants.
fn truths<T>(measure: impl Fn(Clustering) -> Result<T>) -> Result<Vec<T>> {
    Clustering::ALL.into_iter().map(measure).collect()
}

fn covers(interval: Option<Interval>, truth: f64) -> bool {
    interval.is_some_and(|interval| interval.contains(truth))
}

fn rejects(test: Option<&TestResult>) -> Result<bool> {
    test.map(|test| test.rejects(0.05)).ok_or_else(|| Error::too_few("tests", 0, 1))
}

fn block_estimates(study: &Study) -> Result<()> {
    let truths = truths(|clustering| {
        Chi::new().resamples(0).joint(true).fit(&pair(clustering, ENDLESS / 2, TRUTH_SEED))
    })?;
    for days in [SHORT, LONG] {
        let names = ["Chi", "Chi, `--errors independent`", "Joint chi", "Joint chi ± 1.96 standard errors"];
        let names = names.map(|name| format!("{name}, {days} days"));
        study.rates(names.each_ref().map(|name| Claim::coverage(name)), |clustering, seed| {
            let (returns, truth) = (pair(clustering, days, seed), &truths[clustering as usize]);
            let settings = Chi::new().resamples(RESAMPLES).seed(seed);
            let fit = settings.joint(true).fit(&returns)?;
            let textbook = settings.errors(StandardErrors::Independent).fit(&returns)?;
            let joint_truth = truth.joint.map_or(truth.chi, |joint| joint.chi);
            let joint = fit.joint.ok_or_else(|| Error::too_few("joint fits", 0, 1))?;
            Ok([
                covers(fit.chi_interval, truth.chi),
                covers(textbook.chi_interval, truth.chi),
                covers(joint.chi_interval, joint_truth),
                joint.chi_se.is_some_and(|error| (joint.chi - joint_truth).abs() <= 1.96 * error),
            ])
        });
    }
    Ok(())
}

fn threshold_estimates(study: &Study) -> Result<()> {
    let truths = truths(|clustering| ThresholdChi::new().fit(&pair(clustering, ENDLESS, TRUTH_SEED)))?;
    for days in [SHORT, LONG] {
        let names = ["Threshold chi", "Chi-bar", "Chi-bar ± 1.96 standard errors"];
        let names = names.map(|name| format!("{name}, {days} days"));
        study.rates(names.each_ref().map(|name| Claim::coverage(name)), |clustering, seed| {
            let fit = ThresholdChi::new().fit(&pair(clustering, days, seed))?;
            let truth = &truths[clustering as usize];
            Ok([
                fit.chi_interval.contains(truth.chi),
                fit.chi_bar_interval.contains(truth.chi_bar),
                (fit.chi_bar - truth.chi_bar).abs() <= 1.96 * fit.chi_bar_se,
            ])
        });
    }
    Ok(())
}

/// The asset repeats the market on the days of another series' large moves, and otherwise mirrors it. So its
/// chance of crashing with the market is the same at every threshold.
fn constant_dependence(clustering: Clustering, seed: u64) -> Array2<f64> {
    const LARGE: f64 = 0.005;
    let mut returns = clustering.panel(LONG, 2, 0.0, seed);
    for mut day in returns.rows_mut() {
        day[0] = if day[0].abs() > LARGE { day[1] } else { -day[1] };
    }
    returns
}

fn threshold_test(study: &Study) {
    let claims = [
        Claim::false_alarms("Chi-bar is 1: the same dependence at every threshold"),
        Claim::power("Chi-bar is 1: Student's t pair, whose dependence falls to a positive limit"),
    ];
    study.rates(claims, |clustering, seed| {
        let rejects = |returns: Array2<f64>| {
            ThresholdChi::new().fit(&returns).map(|fit| fit.dependence_test.rejects(0.05))
        };
        Ok([rejects(constant_dependence(clustering, seed))?, rejects(clustering.panel(LONG, 2, 0.5, seed))?])
    });
}

/// The assets are alike, so no true measure varies among them.
fn correlations(study: &Study) {
    let claims = [
        Claim::false_alarms("Beta with later chi, 20 like assets"),
        Claim::false_alarms("Deviation with later chi"),
        Claim::false_alarms("Beta with chi on the same days (warns)"),
        Claim::false_alarms("Deviation with chi on the same days (warns)"),
    ];
    study.rates(claims, |clustering, seed| {
        let returns = with_market(clustering, 2 * SHORT, &[1.0; 20], seed);
        let fit = RiskComparison::new("market").fit(&panel(returns)?)?;
        let measure = |name| fit.measures.iter().find(|measure| measure.name == name);
        let later = |name| rejects(measure(name).and_then(|measure| measure.with_later_chi.as_ref()));
        let same_days = |name| rejects(measure(name).and_then(|measure| measure.with_chi.as_ref()));
        Ok([later("beta")?, later("deviation")?, same_days("beta")?, same_days("deviation")?])
    });
}

/// The assets differ in chi and in their loading on a second factor. Each earns `lead` a day for each unit
/// by which its beta falls short of 1.
fn spread(clustering: Clustering, lead: f64, seed: u64) -> Result<Spread> {
    const FIFTEEN_YEARS: usize = 15 * 261;
    const BETAS: [f64; 5] = [0.4, 0.7, 1.0, 1.3, 1.6];
    let mut returns = with_market(clustering, FIFTEEN_YEARS, &BETAS, seed);
    let factor = clustering.series(FIFTEEN_YEARS, !seed);
    for (mut asset, beta) in returns.columns_mut().into_iter().zip(BETAS) {
        asset += &((&factor * 0.5 + lead) * (1.0 - beta));
    }
    let factors = panel(stack![Axis(1), factor, returns.column(BETAS.len())])?;
    let settings = PortfolioSort::new("market").test_years(1995, 2004).size(2).portfolios(30).seed(seed);
    settings.factors(factors).fit(&panel(returns)?)?.spread.ok_or_else(|| Error::too_few("spreads", 0, 1))
}

fn sort(study: &Study) {
    let claims = [
        Claim::false_alarms("Sort: low and high chi earn the same, ten years"),
        Claim::false_alarms("The same, beta-adjusted"),
        Claim::false_alarms("The same, factor-adjusted"),
        Claim::power("Sort: low chi leads by about 20% a year"),
    ];
    study.rates(claims, |clustering, seed| {
        let (fair, unfair) = (spread(clustering, 0.0, seed)?, spread(clustering, 0.2 / 0.9 / 261.0, seed)?);
        let adjusted = |form: Option<SpreadTest>| rejects(form.map(|form| form.test).as_ref());
        Ok([
            fair.raw.test.rejects(0.05),
            adjusted(fair.beta_adjusted)?,
            adjusted(fair.factor_adjusted)?,
            unfair.raw.test.rejects(0.05),
        ])
    });
}

fn portfolio_tail(study: &Study) -> Result<()> {
    let row = |clustering, days, seed| {
        let assets = with_market(clustering, days, &[1.0; 3], seed).slice_move(s![.., ..3]);
        Ok(Diversification::new().sizes([3]).fit(&Panel::new(assets, ReturnKind::Log)?)?.rows.remove(0))
    };
    let truths = truths(|clustering| row(clustering, ENDLESS, TRUTH_SEED))?;
    study.rates([Claim::coverage("Alpha of a portfolio of three")], |clustering, seed| {
        let truth = truths[clustering as usize].direct_alpha;
        Ok([row(clustering, LONG, seed)?.direct_alpha_interval.contains(truth)])
    });
    Ok(())
}
