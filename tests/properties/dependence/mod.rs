//! Tail dependence, and the disaster model.

mod clustering;
mod limits;

use crate::support::{assert_rate, dated, on_threads, one_factor, replicate, rng};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use tailrisk::bivariate_evt::{
    AgainstMarket, Chi, ChiRobustness, DisasterModel, Logistic, RiskComparison, ThresholdChi,
};
use tailrisk::ndarray::{Array1, Array2, array};
use tailrisk::rand::Rng;
use tailrisk::rand_distr::StandardNormal;
use tailrisk::{Estimator, StandardErrors};

fn frechet_pairs(law: Logistic, n: usize, seed: u64) -> Vec<[f64; 2]> {
    rng(seed).sample_iter(law).take(n).collect()
}

/// Returns whose losses are GEV with shape 1/4 and follow the logistic law.
fn pair(chi: f64, n: usize, seed: u64) -> Array2<f64> {
    Array2::from(frechet_pairs(Logistic::from_chi(chi).unwrap(), n, seed)).mapv(|z| -0.02 * z.powf(0.25))
}

fn point_estimate() -> Chi {
    Chi::new().block(1).resamples(0)
}

#[test]
fn the_logistic_density_is_the_mixed_derivative_of_its_distribution() {
    let (law, step) = (Logistic::new(0.4).unwrap(), 1e-4);
    let cdf = |dx: f64, dy: f64| law.cdf(1.3 + dx * step, 0.7 + dy * step).unwrap();
    let mixed = (cdf(1.0, 1.0) + cdf(-1.0, -1.0) - cdf(1.0, -1.0) - cdf(-1.0, 1.0)) / (4.0 * step * step);
    assert_relative_eq!(law.density(1.3, 0.7).unwrap(), mixed, max_relative = 1e-6);
    assert_rate(rng(1).sample_iter(law).take(50_000).map(|[x, y]| x <= 1.3 && y <= 0.7), cdf(0.0, 0.0), 0.0);
}

#[test]
fn strong_dependence_does_not_overflow() {
    let density =
        Logistic::new(1.0 / 63.3).unwrap().copula_density(1.0 - 0.002_115_107, 1.0 - 0.002_104_631).unwrap();
    assert_abs_diff_eq!(density, 7_290.769_19, epsilon = 1e-4);
}

#[test]
fn the_bootstrap_interval_covers_on_any_number_of_threads() {
    let interval = |seed| {
        Chi::new()
            .block(1)
            .resamples(100)
            .errors(StandardErrors::Independent)
            .level(0.9)
            .seed(seed)
            .fit(&pair(0.5, 100, seed))
            .unwrap()
            .chi_interval
            .unwrap()
    };
    // A percentile interval's coverage errs by a term of order 1 / sqrt(n).
    assert_rate(replicate(200, interval).iter().map(|interval| interval.contains(0.5)), 0.9, 0.02);
    assert_eq!(on_threads(1, || interval(1)), on_threads(3, || interval(1)));
}

#[test]
fn chi_reaches_both_ends() {
    let returns = pair(0.5, 300, 1);
    let with_market = |market: &dyn Fn(f64) -> f64| {
        let pair = Array2::from_shape_fn((300, 2), |(day, j)| {
            if j == 0 { returns[[day, 0]] } else { market(returns[[day, 0]]) }
        });
        point_estimate().fit(&pair).unwrap()
    };
    assert_eq!(with_market(&|r| 3.0 * r + 0.01).chi, 1.0);
    assert_eq!(with_market(&|r| 1e-4 / r).chi, 0.0);
}

#[test]
fn chi_bar_tells_tail_dependence_from_mere_correlation() {
    let dependent = ThresholdChi::new().k(1000).fit(&pair(0.6, 100_000, 1)).unwrap();
    assert_abs_diff_eq!(dependent.chi, 0.6, epsilon = 4.0 * dependent.chi_se);
    assert_abs_diff_eq!(dependent.chi_bar, 1.0, epsilon = 4.0 * dependent.chi_bar_se);
    let mut rng = rng(1);
    let normal = Array2::from_shape_simple_fn((100_000, 2), || rng.sample::<f64, _>(StandardNormal))
        .dot(&array![[1.0, 0.5], [0.0, 0.75f64.sqrt()]]);
    let correlated = ThresholdChi::new().k(1000).fit(&normal).unwrap();
    assert_abs_diff_eq!(correlated.chi_bar, 0.5, epsilon = 4.0 * correlated.chi_bar_se);
    assert!(correlated.warnings[0].message().contains("asymptotically independent"));
}

#[test]
fn the_studies_agree_with_the_plain_estimate() {
    let panel = dated(one_factor(4400, 8, 1)).unwrap();
    let plain: Vec<_> = AgainstMarket::new(Chi::new().resamples(0), "market")
        .fit(&panel)
        .unwrap()
        .series
        .iter()
        .map(|asset| asset.fit.chi)
        .collect();
    let robustness = ChiRobustness::new("market").lengths([22]).fit(&panel).unwrap();
    assert_eq!(
        (&robustness.chi, robustness.shifts.len(), robustness.lengths[0].rank_correlation),
        (&plain, 21, Some(1.0))
    );
    assert!(robustness.thresholds.iter().all(|threshold| threshold.correlation > Some(0.9)));
    let comparison = RiskComparison::new("market").fit(&panel).unwrap();
    let beta = comparison.measures.iter().find(|measure| measure.name == "beta").unwrap();
    assert!(beta.with_chi.as_ref().unwrap().rejects(0.001) && beta.stability > Some(0.99));
    let last = &comparison.series[7].fit;
    assert_eq!(last.chi, plain[7]);
    assert_abs_diff_eq!(last.beta, 1.6, epsilon = 4.0 / 4400f64.sqrt());
    assert_relative_eq!(last.semivariance, last.deviation.powi(2) / 2.0, max_relative = 0.15);
    // The panel has a return on every day of the week.
    assert_relative_eq!(last.sharpe, last.mean / last.deviation * 365f64.sqrt(), max_relative = 1e-12);
}

#[test]
fn every_pair_of_measures_is_correlated_over_each_stretch() {
    let panel = dated(one_factor(2200, 5, 1)).unwrap();
    let middle = panel.dates().unwrap()[1100];
    let stretches = [(None, None), (None, Some(middle.add_days(-1))), (Some(middle), None)];
    let fits = stretches
        .map(|(from, to)| RiskComparison::new("market").fit(&panel.between(from, to).unwrap()).unwrap());
    assert_eq!(fits[0].correlations.len(), 45);
    for pair in &fits[0].correlations {
        for (fit, test) in fits.iter().zip([&pair.whole, &pair.first_half, &pair.second_half]) {
            let [x, y] = [&pair.measure, &pair.other].map(|name| {
                let values: Array1<f64> =
                    fit.series.iter().map(|asset| asset.fit.get(name).unwrap()).collect();
                (&values - values.mean().unwrap()) / values.std(0.0)
            });
            assert_abs_diff_eq!(test.as_ref().unwrap().statistic, x.dot(&y) / 5.0, epsilon = 1e-9);
        }
    }
}

#[test]
fn in_the_disaster_figures_chi_earns_a_premium_at_the_cost_of_disasters() {
    let fit = DisasterModel::new().solve_figures().unwrap();
    assert_eq!(fit.rows.len(), 8 * 11);
    for curve in fit.rows.chunks(11) {
        assert!(curve.is_sorted_by(|a, b| a.expected_return < b.expected_return));
        assert!(curve.is_sorted_by(|a, b| a.disaster_return > b.disaster_return));
        assert!((0.01..0.06).contains(&(curve[10].expected_return - curve[0].expected_return)));
    }
    assert!(fit.warnings[0].message().contains("diverges"));
}

#[test]
fn the_disaster_model_gives_its_known_values() {
    let (mild, severe) = (DisasterModel::new(), DisasterModel::new().risk_aversion(4.0).falls(0.4, 0.4));
    for (model, known) in [(&mild, [1.000_99, 1.061_85, 1.071_86]), (&severe, [1.002_25, 1.003_91, 1.046_26])]
    {
        let found = [model.ordinary_value(), model.expected_return(0.0), model.expected_return(1.0)]
            .map(Result::unwrap);
        assert_abs_diff_eq!(&found[..], &known[..], epsilon = 1e-5);
        assert!(model.disaster_return(1.0).unwrap() < model.disaster_return(0.0).unwrap());
    }
    let ratio = mild.price_dividend_ratio(0.0).unwrap();
    assert_relative_eq!(
        (ratio + 1.0) / ratio * 0.028f64.exp(),
        mild.expected_return(0.0).unwrap(),
        max_relative = 1e-12
    );
    assert!(severe.price_dividend_ratio(0.0).unwrap_err().to_string().contains("diverges"));
    let calibrated = mild.calibrate(&array![1.0, 1.1, 1.21], &array![1.0, 1.0, 1.2]).unwrap();
    assert_relative_eq!(calibrated.growth_rates().1, 1.1f64.ln(), max_relative = 1e-12);
    assert_relative_eq!(calibrated.ordinary_value().unwrap(), 1.0, max_relative = 1e-12);
}
