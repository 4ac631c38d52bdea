//! The GEV and GPD fits, and clustering.

use crate::support::{assert_rate, assert_standard, draw, replicate, seeded, student};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;
use tailrisk::ndarray::{Array1, Axis, array, concatenate};
use tailrisk::{
    BlockMaxima, Error, Estimator, ExtremalIndex, FitMethod, Gev, GevFit, Gpd, GpdFit, Historical, Law,
    NormalModel, PeaksOverThreshold, RiskMeasures, WarningKind, mean_excess_plot, stability_plot,
};

fn gev(maxima: &Array1<f64>, method: FitMethod) -> GevFit {
    BlockMaxima::new().block(1).method(method).fit(maxima).unwrap()
}

/// The fit to `excesses` over a threshold of 0, which half of the data exceed.
fn gpd(excesses: &Array1<f64>, method: FitMethod) -> GpdFit {
    let losses = concatenate![Axis(0), *excesses, Array1::zeros(excesses.len())];
    PeaksOverThreshold::new().k(excesses.len()).method(method).fit(&losses).unwrap()
}

#[test]
fn the_likelihood_fits_converge_at_their_standard_errors() {
    // The bias is of order 1 / n: a few times 1 / sqrt(n) standard errors.
    let slack = 6.0 / 1000f64.sqrt();
    for shape in [-0.2, 0.0, 0.5] {
        let fits = replicate(300, |seed| {
            gev(&draw(Gev::new(0.02, 0.01, shape).unwrap(), 1000, seed), FitMethod::MaximumLikelihood)
        });
        assert_standard(fits.iter().map(|fit| (fit.location - 0.02) / fit.location_se.unwrap()), slack);
        assert_standard(fits.iter().map(|fit| (fit.scale - 0.01) / fit.scale_se.unwrap()), slack);
        assert_standard(fits.iter().map(|fit| (fit.shape - shape) / fit.shape_se.unwrap()), slack);
    }
    for (shape, method) in [
        (-0.2, FitMethod::MaximumLikelihood),
        (0.5, FitMethod::MaximumLikelihood),
        (0.1, FitMethod::WeightedMoments),
    ] {
        let fits = replicate(300, |seed| gpd(&draw(Gpd::new(0.01, shape).unwrap(), 1000, seed), method));
        assert_standard(fits.iter().map(|fit| (fit.scale - 0.01) / fit.scale_se.unwrap()), slack);
        assert_standard(fits.iter().map(|fit| (fit.shape - shape) / fit.shape_se.unwrap()), slack);
    }
}

#[test]
fn weighted_moments_converge() {
    for shape in [-0.3, 0.0, 0.2] {
        let fit = gev(&draw(Gev::new(2.0, 1.0, shape).unwrap(), 40_000, 1), FitMethod::WeightedMoments);
        // Hosking, Wallis and Wood's variances are below 1.4 / n at these shapes.
        assert_abs_diff_eq!(
            array![fit.location, fit.scale, fit.shape].as_slice().unwrap(),
            &[2.0, 1.0, shape][..],
            epsilon = 4.0 * (1.4 / 40_000f64).sqrt()
        );
    }
}

#[test]
fn profile_intervals_cover() {
    let law = Gev::new(0.02, 0.01, 0.25).unwrap();
    let fits = replicate(300, |seed| {
        BlockMaxima::new()
            .block(1)
            .level(0.9)
            .return_periods([2.0, 100.0])
            .fit(&draw(law, 150, seed))
            .unwrap()
    });
    for index in 0..2 {
        let covers = |fit: &GevFit| {
            let level = fit.return_levels[index];
            level.loss_interval.unwrap().contains(law.upper_quantile(1.0 / level.period).unwrap())
        };
        assert_rate(fits.iter().map(covers), 0.9, 0.0);
    }
    let law = Gpd::new(0.01, 0.25).unwrap();
    let fits = replicate(500, |seed| gpd(&draw(law, 200, seed), FitMethod::MaximumLikelihood));
    let var = law.upper_quantile(0.01).unwrap();
    assert_rate(fits.iter().map(|fit| fit.value_at_risk_interval(0.005).unwrap().contains(var)), 0.95, 0.0);
    assert_rate(
        fits.iter().map(|fit| fit.expected_shortfall_interval(0.005).unwrap().contains((var + 0.01) / 0.75)),
        0.95,
        0.0,
    );
}

#[test]
fn profile_intervals_match_a_scan_of_the_likelihood_region() {
    let excesses = draw(Gpd::new(1.0, 0.2).unwrap(), 60, 3);
    let fit = gpd(&excesses, FitMethod::MaximumLikelihood);
    let (mut lowest, mut highest) = (f64::INFINITY, 0.0f64);
    for (scale, shape) in Array1::linspace(0.4, 2.2, 300)
        .iter()
        .flat_map(|&scale| Array1::linspace(-0.4, 0.9, 300).into_iter().map(move |shape| (scale, shape)))
    {
        let law = Gpd::new(scale, shape).unwrap();
        if excesses.iter().map(|&x| law.log_density(x)).sum::<f64>() > fit.log_likelihood - 3.841_458_8 / 2.0
        {
            let var = law.upper_quantile(0.02).unwrap();
            (lowest, highest) = (lowest.min(var), highest.max(var));
        }
    }
    let interval = fit.value_at_risk_interval(0.01).unwrap();
    assert_relative_eq!(interval.lower, lowest, max_relative = 0.005);
    assert_relative_eq!(interval.upper, highest, max_relative = 0.005);
}

#[test]
fn the_shortfall_is_unbounded_when_the_data_allow_shape_one() {
    let quantiles =
        Array1::from_shape_fn(40, |i| Gpd::new(1.0, 0.8).unwrap().quantile((i as f64 + 0.5) / 40.0).unwrap());
    let fit = gpd(&quantiles, FitMethod::MaximumLikelihood);
    assert_eq!(fit.expected_shortfall_interval(0.01).unwrap().upper, f64::INFINITY);
    assert!(fit.value_at_risk_interval(0.01).unwrap().upper.is_finite());
}

#[test]
fn a_likelihood_without_an_interior_maximum_is_an_error_and_a_low_shape_a_warning() {
    let crowded_at_the_top = Array1::from_shape_fn(30, |i| 1.0 - (i as f64 / 30.0).powi(4));
    let errors = [
        BlockMaxima::new().block(1).fit(&crowded_at_the_top).unwrap_err(),
        PeaksOverThreshold::new().k(29).fit(&crowded_at_the_top).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Error::NoInteriorMaximum { .. })
        && error.to_string().contains("shape runs to -1")));
    let tied_at_the_bottom = array![1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 2.0, 3.0, 9.0];
    assert!(
        BlockMaxima::new()
            .block(1)
            .fit(&tied_at_the_bottom)
            .unwrap_err()
            .to_string()
            .contains("shape runs upward")
    );
    let fit = gev(&draw(Gev::new(0.0, 1.0, -0.7).unwrap(), 1000, 1), FitMethod::MaximumLikelihood);
    assert!(fit.warnings[0].message().contains("below -0.5"));
}

#[test]
fn ties_with_the_threshold_are_not_exceedances() {
    let losses = student(3.0, 3000, 1).mapv(|loss| (loss * 5.0).round());
    let fit = PeaksOverThreshold::new().k(300).fit(&losses).unwrap();
    assert_eq!(fit.exceedances, losses.iter().filter(|&&loss| loss > fit.threshold).count());
    assert!(fit.exceedances < 300 && fit.warnings[0].kind() == WarningKind::DataQuality);
    assert_relative_eq!(
        fit.tail_probability(fit.value_at_risk(0.01).unwrap()).unwrap(),
        0.01,
        max_relative = 1e-12
    );
}

#[test]
fn the_diagnostic_plots_follow_the_true_law() {
    let losses = draw(Gpd::new(1.0, 0.2).unwrap(), 20_000, 1);
    for point in mean_excess_plot(&losses, 10_000).unwrap().iter().skip(999).step_by(3000) {
        assert_abs_diff_eq!(
            point.mean_excess,
            (1.0 + 0.2 * point.threshold) / 0.8,
            epsilon = 4.0 * point.mean_excess_se
        );
    }
    let stability = stability_plot(&losses, [1000, 5000]).unwrap();
    assert!(
        stability.len() == 2
            && stability.iter().all(|point| (point.shape - 0.2).abs() < 4.0 * point.shape_se.unwrap())
    );
    let middle = PeaksOverThreshold::new().k(1999).fit(&losses).unwrap().quantile_plot()[999];
    assert_relative_eq!(middle.return_period, 20.0, max_relative = 1e-3);
    assert_relative_eq!(middle.observed, middle.fitted, max_relative = 4.0 / 2000f64.sqrt());
}

#[test]
fn the_extremal_index_of_a_moving_maximum_is_one_over_its_order() {
    let shocks = student(3.0, 200_000, 1);
    let moving: Array1<f64> =
        shocks.windows(4).into_iter().map(|days| days.fold(f64::MIN, |a, &b| a.max(b))).collect();
    let fit = ExtremalIndex::new().k(4000).fit(&moving).unwrap();
    // About 1,000 clusters give a relative error near 2 / sqrt(1000).
    assert_relative_eq!(fit.intervals, 0.25, max_relative = 0.25);
    assert_relative_eq!(fit.runs, 0.25, max_relative = 0.25);
    assert_eq!(fit.clusters.iter().map(|cluster| cluster.size).sum::<usize>(), fit.exceedances);
    assert!(ExtremalIndex::new().fit(&shocks).unwrap().intervals > 0.9);
}

#[test]
fn the_baselines_match_closed_forms() {
    let historical = Historical::new().fit(&array![0.0, 1.0, 2.0, 3.0, 4.0]).unwrap();
    assert_eq!((historical.value_at_risk(0.25), historical.expected_shortfall(0.25)), (Ok(3.0), Ok(3.8)));
    assert!(historical.value_at_risk(0.1).is_err());
    assert_abs_diff_eq!(
        NormalModel::new().fit(&array![-1.0, 0.0, 1.0]).unwrap().expected_shortfall(0.025).unwrap(),
        2.337_803,
        epsilon = 1e-6
    );
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn scaling_the_data_changes_no_shape(seed: u64, shape in -0.3..0.8, power in -6i32..=6, method in prop::sample::select(&[FitMethod::MaximumLikelihood, FitMethod::WeightedMoments][..])) {
        let unit = 10f64.powi(power);
        let maxima = draw(Gev::new(2.0, 1.0, shape).unwrap(), 200, seed);
        assert_abs_diff_eq!(gev(&maxima, method).shape, gev(&(&maxima * unit), method).shape, epsilon = 1e-7);
        let excesses = draw(Gpd::new(1.0, shape).unwrap(), 200, seed);
        assert_abs_diff_eq!(gpd(&excesses, method).shape, gpd(&(&excesses * unit), method).shape, epsilon = 1e-7);
    }
}
