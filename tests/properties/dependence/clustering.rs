//! The intervals and tests of chi on clustered returns, from both sides.

use crate::clustered::Clustering;
use crate::support::{assert_rate, dated, replicate};
use tailrisk::bivariate_evt::{Chi, RiskComparison, ThresholdChi};
use tailrisk::ndarray::Array2;
use tailrisk::{Estimator, Interval, StandardErrors};

const DAYS: usize = 1500;
/// An estimator's truth is its value on a history of this length.
const ENDLESS: usize = 200 * DAYS;

/// The market, and assets that are the market plus a series of their own.
fn with_market(clustering: Clustering, days: usize, assets: usize, seed: u64) -> Array2<f64> {
    let own = clustering.panel(days, assets + 1, 0.0, seed);
    Array2::from_shape_fn(own.dim(), |(day, j)| own[[day, 0]] + if j > 0 { own[[day, j]] } else { 0.0 })
}

/// The intervals must cover, and be under twice as wide as those of one who knew the estimates' spread.
#[track_caller]
fn assert_valid(estimates: &[(f64, Interval)], truth: f64) {
    let count = estimates.len() as f64;
    let covered = estimates.iter().filter(|(_, interval)| interval.contains(truth)).count() as f64 / count;
    let error =
        (estimates.iter().map(|(estimate, _)| (estimate - truth).powi(2)).sum::<f64>() / count).sqrt();
    let width = estimates.iter().map(|(_, interval)| interval.upper - interval.lower).sum::<f64>() / count;
    assert!(covered >= 0.88 && width < 2.0 * 3.92 * error, "{covered} covered; width {width}, error {error}");
}

#[test]
fn the_interval_of_chi_covers_where_the_bootstrap_alone_does_not() {
    let returns = |days, seed| with_market(Clustering::Stochastic, days, 1, seed);
    let truth = Chi::new().resamples(0).fit(&returns(ENDLESS, u64::MAX)).unwrap().chi;
    let fits = |errors| {
        replicate(150, |seed| {
            let fit = Chi::new().resamples(40).errors(errors).seed(seed).fit(&returns(DAYS, seed)).unwrap();
            (fit.chi, fit.chi_interval.unwrap())
        })
    };
    assert_valid(&fits(StandardErrors::Clustered), truth);
    let textbook = fits(StandardErrors::Independent);
    assert!(textbook.iter().filter(|(_, interval)| interval.contains(truth)).count() < 150 * 88 / 100);
    let warned =
        Chi::new().resamples(0).errors(StandardErrors::Independent).fit(&returns(4 * DAYS, 1)).unwrap();
    assert!(warned.warnings.iter().any(|warning| warning.message().contains("`errors = clustered`")));
}

#[test]
fn the_threshold_intervals_cover() {
    let fit = |days, seed| ThresholdChi::new().fit(&with_market(Clustering::Garch, days, 1, seed)).unwrap();
    let (truth, fits) = (fit(ENDLESS, u64::MAX), replicate(150, |seed| fit(DAYS, seed)));
    assert_valid(&Vec::from_iter(fits.iter().map(|fit| (fit.chi, fit.chi_interval))), truth.chi);
    assert_valid(&Vec::from_iter(fits.iter().map(|fit| (fit.chi_bar, fit.chi_bar_interval))), truth.chi_bar);
}

#[test]
fn among_like_assets_no_measure_foretells_chi() {
    let p_values = replicate(100, |seed| {
        let panel = dated(with_market(Clustering::Regimes, DAYS, 6, seed)).unwrap();
        let fit = RiskComparison::new("market").fit(&panel).unwrap();
        let deviation = fit.measures.iter().find(|measure| measure.name == "deviation").unwrap();
        deviation.with_later_chi.as_ref().unwrap().p_value
    });
    // At 30% a hundred samples can show too few rejections as well as too many.
    assert_rate(p_values.iter().map(|&p_value| p_value < 0.3), 0.3, 0.0);
}
