//! The regressions against statsmodels and R's quantreg, brute force, and bad input.

use approx::assert_relative_eq;
use evt_core::internal::sampling::random;
use evt_core::rand::Rng;
use evt_core::{Error, Estimator, ndarray::Array1, ndarray::array};
use tailregress::StandardErrors::{Classical, Hc1, NeweyWest};
use tailregress::{Design, LeastSquares, LogisticRegression, QuantileRegression, RegressionFit};

/// Heteroskedastic, autocorrelated data that any language can rebuild.
fn design(response: impl Fn(f64) -> f64, unit: f64) -> Design {
    let i = Array1::range(0.0f64, 200.0, 1.0);
    let (x, z) = ((&i * 0.7).sin(), (&i * 0.13).cos().powi(3));
    let y = &x * 2.0 + 1.0 - &z + (&x + 1.5) * (&i * &i * 0.37).sin() + (&i * 0.2).sin();
    Design::new(y.mapv(response)).with_regressor("x", x * unit).with_regressor("z", z)
}

fn assert_fit(fit: &RegressionFit, estimates: [f64; 3], errors: [f64; 3], tolerance: f64) {
    for (j, coefficient) in fit.coefficients.iter().enumerate() {
        assert_relative_eq!(coefficient.estimate, estimates[j], max_relative = 1e-8);
        assert_relative_eq!(coefficient.se, errors[j], max_relative = tolerance);
    }
}

#[test]
fn least_squares_matches_statsmodels() {
    let fit = |errors| LeastSquares::new().errors(errors).fit(&design(|y| y, 1.0)).unwrap();
    let estimates = [1.0705115528, 1.8713703023, -0.7748423875];
    assert_fit(&fit(Classical), estimates, [0.0948678274, 0.1342890723, 0.1669550944], 1e-8);
    assert_fit(&fit(Hc1), estimates, [0.0947353921, 0.1388991455, 0.1634540880], 1e-8);
    assert_fit(&fit(NeweyWest(6)), estimates, [0.1423984576, 0.1351053775, 0.2231204140], 1e-8);
    assert_relative_eq!(fit(Classical).r_squared, 0.5205940845, max_relative = 1e-9);
    assert_relative_eq!(fit(Classical).coefficients[2].p_value, 6.3172622e-6, max_relative = 1e-7);
    let wald = fit(NeweyWest(6)).wald_test(&[("intercept", 1.0), ("x", 2.0)]).unwrap();
    assert_relative_eq!(wald.statistic, 1.3986696670, max_relative = 1e-8);
    assert!(fit(Hc1).wald_test(&[("x", 1.0), ("x", 2.0)]).is_err());
}

#[test]
fn the_logit_matches_statsmodels() {
    let events = design(|y| f64::from(y > 2.0), 1.0);
    let fit = |errors| LogisticRegression::new().errors(errors).fit(&events).unwrap();
    let estimates = [-1.6112421479, 2.6609554130, -0.9956318995];
    assert_fit(&fit(Classical), estimates, [0.2706011519, 0.4053466384, 0.3622512856], 1e-7);
    assert_fit(&fit(NeweyWest(6)), estimates, [0.2387380810, 0.3673936699, 0.3391315462], 1e-7);
    assert_relative_eq!(fit(Classical).r_squared, 0.3453252774, max_relative = 1e-8);
}

#[test]
fn the_quantile_fit_matches_quantreg() {
    let fit = QuantileRegression::new().quantile(0.9).fit(&design(|y| y, 1.0)).unwrap();
    // R interpolates the quartiles behind the bandwidth differently.
    let errors = [0.1804618845, 0.2503272253, 0.2590542898];
    assert_fit(&fit, [3.0422998681, 2.7416315257, -0.8986287554], errors, 0.01);
    assert_relative_eq!(fit.r_squared, 0.4262776875, max_relative = 1e-8);
}

#[test]
fn no_line_through_two_points_beats_the_quantile_fit() {
    for case in 0..200 {
        let mut rng = random::stream(1, case);
        // Every other case is full of ties.
        let mut draw =
            |_| if case % 2 == 0 { rng.random::<f64>().recip() } else { rng.random_range(0..4).into() };
        let (x, y) = (Array1::from_shape_fn(20, &mut draw), Array1::from_shape_fn(20, &mut draw));
        let q = [0.1, 0.5, 0.95][case as usize % 3];
        let loss = |a: f64, b: f64| (&y - a - &x * b).mapv(|u| u * (q - f64::from(u < 0.0))).sum();
        let mut best = f64::INFINITY;
        for (i, j) in (0..400).map(|n| (n / 20, n % 20)).filter(|&(i, j)| x[i] < x[j]) {
            let slope = (y[j] - y[i]) / (x[j] - x[i]);
            best = best.min(loss(y[i] - slope * x[i], slope));
        }
        let design = Design::new(y.clone()).with_regressor("x", x.clone());
        let fit = QuantileRegression::new().quantile(q).fit(&design).unwrap();
        assert_relative_eq!(
            loss(fit.coefficients[0].estimate, fit.coefficients[1].estimate),
            best,
            max_relative = 1e-8
        );
    }
}

#[test]
fn separation_is_detected_with_and_without_ties() {
    for x in [array![1.0, 2.0, 3.0, 4.0, 5.0, 6.0], array![1.0, 2.0, 3.0, 3.0, 5.0, 6.0]] {
        let design = Design::new(array![0.0, 0.0, 0.0, 1.0, 1.0, 1.0]).with_regressor("x", x);
        assert!(matches!(LogisticRegression::new().fit(&design), Err(Error::NoInteriorMaximum { .. })));
    }
}

#[test]
fn units_change_neither_t_nor_collinearity() {
    let t = |unit: f64| {
        let (levels, events) = (design(|y| y / unit, unit), design(|y| f64::from(y > 2.0), unit));
        let quantile = QuantileRegression::new().quantile(0.9).errors(NeweyWest(4));
        [LeastSquares::new().fit(&levels), quantile.fit(&levels), LogisticRegression::new().fit(&events)]
            .map(|fit| fit.unwrap().coefficients[1].t)
    };
    for unit in [1e-40, 1.0, 1e40] {
        assert_relative_eq!(t(unit)[..], t(1.0)[..], max_relative = 1e-6);
        let x = (Array1::range(0.0f64, 200.0, 1.0) * 0.7).sin();
        for copy in [(x * 3.0 + 1.0) * unit, Array1::from_elem(200, unit), Array1::zeros(200)] {
            let fit = LeastSquares::new().fit(&design(|y| y, 1.0).with_regressor("copy", copy));
            assert_eq!(fit, Err(Error::collinear("copy")));
        }
    }
}

#[test]
fn bad_input_gives_an_error_or_a_result_without_nan() {
    let odd = [f64::NAN, f64::INFINITY, 1e300, 1e-300, -1e59, 1e-59, 0.5, 2.0];
    let mut fitted = 0;
    for case in 0..3000 {
        let mut rng = random::stream(2, case);
        let (n, lags) = (rng.random_range(0..12), [0, 1, 3, usize::MAX][case as usize % 4]);
        let mut draw = |_| {
            if rng.random_bool(0.1) { odd[rng.random_range(0..8)] } else { rng.random_range(0..2).into() }
        };
        let design = Design::new(Array1::from_shape_fn(n, &mut draw))
            .with_regressor("x", Array1::from_shape_fn(n + usize::from(case % 50 == 0), &mut draw));
        let q = if case % 5 == 0 { draw(0) } else { 0.5 };
        let fits = [
            LeastSquares::new().errors(NeweyWest(lags)).fit(&design),
            QuantileRegression::new().quantile(q).fit(&design),
            LogisticRegression::new().errors(Hc1).fit(&design),
        ];
        for fit in fits.into_iter().flatten() {
            assert!(!format!("{fit:?}").contains("NaN"), "{design:?} {fit:?}");
            fitted += 1;
        }
    }
    assert!(fitted > 1000);
}
