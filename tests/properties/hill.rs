//! Hill's estimator and its relatives.

use crate::support::{assert_rate, assert_standard, draw, on_threads, replicate, rng, seeded, student};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::ndarray::{Array1, array};
use tailrisk::rand::seq::SliceRandom;
use tailrisk::{
    BiasReducedHill, DoubleBootstrap, Estimator, Gev, Gpd, Hill, Law, Moment, Pareto, Pickands, RiskMeasures,
    ShapeFit, TailSize, hill_plot, largest,
};

#[test]
fn hill_is_the_reciprocal_mean_log_excess() {
    let fit = Hill::new().k(2).fit(&array![1.0, 2.0, 4.0, -1.0]).unwrap();
    assert_relative_eq!(fit.alpha, 1.0 / (1.5 * 2f64.ln()), max_relative = 1e-14);
    assert_relative_eq!(fit.scale, 0.5, max_relative = 1e-14);
    assert_eq!(fit.expected_shortfall(0.1).unwrap(), f64::INFINITY);
}

#[test]
fn hill_is_consistent_with_variance_alpha_squared_over_k() {
    for k in [100, 1000] {
        let fits = replicate(500, |seed| {
            Hill::new().k(k).fit(&draw(Pareto::new(0.01, 3.0).unwrap(), 4 * k, seed)).unwrap()
        });
        // The estimate's bias is alpha / k, or 1 / sqrt(k) standard errors.
        assert_standard(
            fits.iter().map(|fit| (fit.alpha - 3.0) / (3.0 / (k as f64).sqrt())),
            (k as f64).sqrt().recip(),
        );
    }
}

#[test]
fn the_intervals_cover() {
    let law = Pareto::new(0.01, 3.0).unwrap();
    let fits = replicate(2000, |seed| Hill::new().k(200).level(0.9).fit(&draw(law, 2000, seed)).unwrap());
    let var = law.upper_quantile(0.001).unwrap();
    assert_rate(fits.iter().map(|fit| fit.alpha_interval.contains(3.0)), 0.9, 0.0);
    assert_rate(fits.iter().map(|fit| fit.scale_interval.contains(1e-6)), 0.9, 0.0);
    assert_rate(fits.iter().map(|fit| fit.value_at_risk_interval(0.001).unwrap().contains(var)), 0.9, 0.0);
}

#[test]
fn the_risk_measures_agree_with_each_other() {
    let fit = Hill::new().fit(&student(3.0, 5000, 1)).unwrap();
    let var = fit.value_at_risk(0.001).unwrap();
    assert_relative_eq!(fit.tail_probability(var).unwrap(), 0.001, max_relative = 1e-12);
    assert_relative_eq!((fit.scale / 0.001).powf(fit.shape), var, max_relative = 1e-12);
    // Ten days have ten times the scale.
    assert_relative_eq!(
        fit.alpha_root_var(0.001, 10.0).unwrap(),
        fit.value_at_risk(0.0001).unwrap(),
        max_relative = 1e-12
    );
    assert_relative_eq!(fit.square_root_var(0.001, 4.0).unwrap(), 2.0 * var);
}

#[test]
fn the_moment_and_pickands_errors_are_right() {
    let scores = |shape: f64, fit: fn(&Array1<f64>) -> ShapeFit| {
        // Shifting a GPD by scale / shape makes it Pareto's law, or a bounded one that ends at a positive value.
        let sample = move |seed| {
            draw(Gpd::new(1.0, shape).unwrap(), 8000, seed) + if shape > 0.0 { 1.0 / shape } else { 1000.0 }
        };
        replicate(300, move |seed| fit(&sample(seed)))
            .into_iter()
            .map(move |fit| (fit.shape - shape) / fit.shape_se)
    };
    for shape in [-0.3, 0.4] {
        assert_standard(scores(shape, |losses| Moment::new().k(2000).fit(losses).unwrap()), 0.05);
        assert_standard(scores(shape, |losses| Pickands::new().k(2000).fit(losses).unwrap()), 0.05);
    }
}

#[test]
fn bias_reduction_removes_most_of_the_bias() {
    // Frechet's law has rho = -1, so Hill's relative bias is about k / 4n.
    let shapes = replicate(200, |seed| {
        let losses = draw(Gev::new(1.0, 0.5, 0.5).unwrap(), 4000, seed);
        array![
            Hill::new().k(1200).fit(&losses).unwrap().shape,
            BiasReducedHill::new().k(1200).fit(&losses).unwrap().shape
        ]
    });
    let bias = shapes.into_iter().fold(Array1::<f64>::zeros(2), |sum, shapes| sum + shapes) / 200.0 - 0.5;
    assert!(bias[0] > 0.03 && bias[1].abs() < bias[0] / 3.0, "{bias}");
}

#[test]
fn the_double_bootstrap_lands_near_the_best_k_on_any_number_of_threads() {
    // For Frechet's law the least mean squared error lies at k = 2 n^(2/3), here 585.
    let choose = |seed| {
        DoubleBootstrap::new()
            .resamples(300)
            .safeguards(false)
            .fit(&draw(Gev::new(1.0, 0.5, 0.5).unwrap(), 5000, seed))
            .unwrap()
            .k
    };
    let mut ks = replicate(41, choose);
    ks.sort_unstable();
    assert!((585 / 2..585 * 2).contains(&ks[20]), "{ks:?}");
    assert_eq!(on_threads(1, || choose(1)), on_threads(3, || choose(1)));
}

#[test]
fn errors_name_the_value_and_what_is_allowed() {
    let message = |k: usize, losses: Array1<f64>| Hill::new().k(k).fit(&losses).unwrap_err().to_string();
    assert_eq!(message(50, array![0.0, 1.0, 2.0]), "k is 50, but must be from 1 to 2");
    assert!(message(1, array![1.0, f64::NAN, 2.0]).contains("NaN at index 1"));
    assert!(
        message(2, array![1.0, -1.0, 2.0]).starts_with("the threshold at k = 2 is -1, but must be positive")
    );
    assert!(message(1, array![2.0, 2.0, 2.0]).contains("constant at 2"));
    assert_eq!("3.5%".parse::<TailSize>().unwrap().count(100), Ok(4));
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn units_and_row_order_change_nothing(seed: u64, power in -6i32..=6) {
        let (losses, unit) = (student(3.0, 1000, seed), 10f64.powi(power));
        let mut other = (&losses * unit).to_vec();
        other.shuffle(&mut rng(seed));
        for size in [TailSize::default(), DoubleBootstrap::new().resamples(50).into()] {
            let [plain, scaled] = [losses.clone(), other.clone().into()].map(|losses| Hill::new().k(size).fit(&losses).unwrap());
            assert_relative_eq!(plain.alpha, scaled.alpha, max_relative = 1e-12);
            assert_relative_eq!(plain.value_at_risk(0.001).unwrap() * unit, scaled.value_at_risk(0.001).unwrap(), max_relative = 1e-11);
        }
    }

    #[test]
    fn selection_matches_a_full_sort(values in prop::collection::vec(-40i32..40, 1..400), share in 0.0..1.0f64) {
        let mut values: Vec<_> = values.into_iter().map(f64::from).collect();
        let count = (share.powi(3) * values.len() as f64) as usize;
        let selected = largest(&Array1::from(values.clone()), count).unwrap();
        values.sort_by(|a, b| b.total_cmp(a));
        prop_assert_eq!(selected.to_vec(), &values[..count]);
    }

    #[test]
    fn the_hill_plot_matches_a_fit_at_each_k(seed: u64) {
        let losses = student(3.0, 100, seed);
        let plot = hill_plot(&losses, usize::MAX).unwrap();
        prop_assert_eq!(plot.len() + 1, losses.iter().filter(|&&loss| loss > 0.0).count());
        for point in plot {
            assert_relative_eq!(point.alpha, Hill::new().k(point.k).fit(&losses).unwrap().alpha, max_relative = 1e-9);
        }
    }
}
