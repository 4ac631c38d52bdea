//! The limit theory of the three regressions, over generated parameters.

use crate::clustered::Clustering;
use crate::support::{assert_asymptotic, assert_rate, draw, replicate, rng, seeded, student};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::ndarray::{Array1, Axis, s};
use tailrisk::rand::seq::SliceRandom;
use tailrisk::rand_distr::{StandardNormal, StandardUniform};
use tailrisk::tailregress::StandardErrors::{Classical, Hc1, Jackknife};
use tailrisk::tailregress::{
    Design, LeastSquares, LogisticRegression, QuantileRegression, RegressionFit, StandardErrors,
};
use tailrisk::{Estimator, Result};

/// The slope's error, and its standard error.
fn slope_trial(fit: Result<RegressionFit>, truth: f64) -> (f64, f64) {
    let slope = &fit.unwrap().coefficients[1];
    (slope.estimate - truth, slope.se)
}

fn line(x: Array1<f64>, slope: f64, noise: Array1<f64>) -> Design {
    Design::new(&x * slope + 1.0 + noise).with_regressor("x", x)
}

fn events(x: Array1<f64>, slope: f64, chance: &Array1<f64>) -> Design {
    let happens = |(x, chance): (&f64, &f64)| f64::from(chance * (1.0 + (1.0 - slope * x).exp()) < 1.0);
    Design::new(x.iter().zip(chance).map(happens).collect::<Array1<f64>>()).with_regressor("x", x)
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn least_squares_with_unequal_variances(slope in -5.0..5.0f64, spread in 0.0..2.0f64, base: u32) {
        assert_asymptotic(base, 200, |n, seed| {
            let x = draw(StandardNormal, n, seed);
            let noise = student(8.0, n, !seed) * (x.abs() * spread + 0.5);
            slope_trial(LeastSquares::new().errors(Hc1).fit(&line(x, slope, noise)), slope)
        });
    }

    #[test]
    fn a_quantile_with_heavy_tails(slope in -5.0..5.0f64, at in 0.2..0.8f64, degrees in 2.0..8.0f64, base: u32) {
        assert_asymptotic(base, 200, |n, seed| {
            let design = line(draw(StandardNormal, n, seed), slope, student(degrees, n, !seed));
            slope_trial(QuantileRegression::new().quantile(at).fit(&design), slope)
        });
    }

    #[test]
    fn the_logit(slope in -1.5..1.5f64, base: u32) {
        assert_asymptotic(base, 300, |n, seed| {
            let design = events(draw(StandardNormal, n, seed), slope, &draw(StandardUniform, n, !seed));
            slope_trial(LogisticRegression::new().fit(&design), slope)
        });
    }

    #[test]
    fn units_and_order_change_no_t(seed: u64, power in -8i32..=8) {
        let (x, noise, chance) = (draw(StandardNormal, 300, seed), student(4.0, 300, !seed), draw(StandardUniform, 300, seed ^ 1));
        let t_values = |rows: &[usize], unit: f64, errors| {
            let [x, noise, chance] = [&x, &noise, &chance].map(|column| column.select(Axis(0), rows));
            let levels = line(&x * unit, 0.3 / unit, noise);
            let fits = [
                LeastSquares::new().errors(errors).fit(&levels),
                QuantileRegression::new().quantile(0.77).errors(errors).fit(&levels),
                LogisticRegression::new().errors(errors).fit(&events(x * unit, 1.0 / unit, &chance)),
            ];
            fits.map(|fit| fit.unwrap().coefficients[1].t)
        };
        let plain: Vec<_> = (0..300).collect();
        let (mut shuffled, reversed) = (plain.clone(), Vec::from_iter((0..300).rev()));
        shuffled.shuffle(&mut rng(seed));
        for (rows, errors) in [(shuffled, Classical), (reversed, Jackknife(30))] {
            let moved = t_values(&rows, 10f64.powi(power), errors);
            assert_relative_eq!(t_values(&plain, 1.0, errors)[..], moved[..], max_relative = 1e-5);
        }
    }
}

#[test]
fn the_jackknife_is_the_spread_of_refits_without_each_window() {
    let (n, lags) = (60, 6);
    let (x, noise) = (draw(StandardNormal, n, 1), student(4.0, n, 2));
    let slope = |rows: &[usize], errors| {
        let design = line(x.select(Axis(0), rows), 1.0, noise.select(Axis(0), rows));
        slope_trial(LeastSquares::new().errors(errors).fit(&design), 0.0)
    };
    let (estimate, se) = slope(&Vec::from_iter(0..n), Jackknife(lags));
    let square = |last: usize| {
        let kept = Vec::from_iter((0..n).filter(|&row| row > last || row + lags < last));
        (slope(&kept, Classical).0 - estimate).powi(2) * kept.len() as f64 / n as f64
    };
    assert_relative_eq!(
        se * se,
        (0..n + lags).map(square).sum::<f64>() / (lags + 1) as f64,
        max_relative = 1e-9
    );
}

#[test]
fn the_jackknife_holds_its_level_on_overlapping_clustered_returns() {
    let (n, overlap) = (1500, 20);
    let p_values = replicate(400, |seed| {
        let (returns, volatility) = Clustering::Stochastic.series_with_volatility(n + overlap - 1, seed);
        let ahead: Array1<f64> = returns.windows(overlap).into_iter().map(|days| days.sum()).collect();
        let design = Design::new(ahead).with_regressor("volatility", volatility.slice(s![..n]).to_owned());
        let fit = LeastSquares::new().errors(StandardErrors::for_clustering(n, overlap)).fit(&design);
        fit.unwrap().coefficients[1].p_value
    });
    for level in [0.05, 0.3] {
        assert_rate(p_values.iter().map(|&p| p < level), level, 0.0);
    }
}
