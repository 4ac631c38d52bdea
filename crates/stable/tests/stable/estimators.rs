use crate::{assert_rate, draws, standard};
use approx::assert_abs_diff_eq;
use evt_core::internal::numerics::special::normal_quantile;
use evt_core::internal::numerics::stats;
use evt_core::ndarray::Array1;
use evt_core::{Error, Estimator, Law, StandardErrors, WarningKind};
use stable::{Gmm, MaximumLikelihood, McCulloch, Stable, StableFit, TailMeasures};

const FITTERS: [fn(&Array1<f64>) -> StableFit; 3] = [
    |x| McCulloch::new().errors(StandardErrors::Independent).fit(x).unwrap(),
    |x| Gmm::new().errors(StandardErrors::Independent).fit(x).unwrap(),
    |x| MaximumLikelihood::new().errors(StandardErrors::Independent).fit(x).unwrap().estimate,
];

fn parameters(fit: &StableFit) -> [f64; 4] {
    [fit.alpha, fit.beta, fit.scale, fit.location]
}

fn errors(fit: &StableFit) -> [f64; 4] {
    [fit.alpha_se, fit.beta_se, fit.scale_se, fit.location_se].map(Option::unwrap)
}

fn is_at_bound(fit: &StableFit) -> bool {
    fit.warnings.iter().any(|warning| warning.kind() == WarningKind::AtBound)
}

#[test]
fn each_converges_on_stable_samples() {
    for (alpha, beta) in [(0.7, 0.3), (1.0, -0.5), (1.4, 0.0), (1.85, 0.4)] {
        let returns = draws(Stable::new(alpha, beta, 0.01, 0.002).unwrap(), 50_000, 3);
        for fit in FITTERS.map(|fitter| fitter(&returns)) {
            for (i, truth) in [alpha, beta, 0.01, 0.002].into_iter().enumerate() {
                assert!((parameters(&fit)[i] - truth).abs() < 4.0 * errors(&fit)[i], "{fit}");
            }
            assert!(errors(&fit)[0] < 0.02, "{fit}");
        }
    }
}

#[test]
fn each_respects_shift_scale_and_mirroring() {
    let returns = draws(standard(1.3, 0.4), 800, 4);
    for fitter in FITTERS {
        let base = fitter(&returns);
        for (factor, shift) in [(1e-20, 0.0), (250.0, -4000.0), (-1.0, 0.0_f64)] {
            let moved = fitter(&returns.mapv(|x| factor * x + shift));
            let back = [
                moved.alpha,
                moved.beta * factor.signum(),
                moved.scale / factor.abs(),
                (moved.location - shift) / factor,
            ];
            assert_abs_diff_eq!(back[..], parameters(&base)[..], epsilon = 1e-7);
            assert_abs_diff_eq!(errors(&moved)[2] / factor.abs(), errors(&base)[2], epsilon = 1e-5);
        }
    }
    assert_abs_diff_eq!(FITTERS[0](&-&returns).alpha, FITTERS[0](&returns).alpha, epsilon = 1e-12);
}

#[test]
fn standard_errors_match_the_spread_of_the_estimates() {
    for (fitter, trials) in FITTERS.into_iter().zip([300, 300, 30]) {
        let fits: Vec<_> = (0..trials).map(|seed| fitter(&draws(standard(1.5, 0.3), 2000, seed))).collect();
        for i in 0..4 {
            let spread = stats::deviation(&fits.iter().map(|fit| parameters(fit)[i]).collect::<Vec<_>>());
            let stated = stats::mean(&fits.iter().map(|fit| errors(fit)[i]).collect::<Vec<_>>());
            assert_abs_diff_eq!(spread / stated, 1.0, epsilon = 3.5 / (2.0 * trials as f64).sqrt());
        }
    }
}

#[test]
fn mcculloch_recovers_a_law_from_its_own_quantiles() {
    for (alpha, beta) in [(0.63, -0.42), (1.02, 0.77), (1.46, -0.13), (1.88, 0.56)] {
        let law = Stable::new(alpha, beta, 2.0, 1.0).unwrap();
        // Of 50 values, the 3rd is the 5% quantile, and so on; the two middle ones are set to the median.
        let at = |i: usize| if i == 24 || i == 25 { 0.5 } else { (i as f64 + 0.5) / 50.0 };
        let fit = FITTERS[0](&Array1::from_shape_fn(50, |i| law.quantile(at(i)).unwrap()));
        assert_abs_diff_eq!(parameters(&fit)[..], [alpha, beta, 2.0, 1.0][..], epsilon = 1e-3);
    }
}

#[test]
fn each_says_when_it_hits_a_bound() {
    let uniform = Array1::linspace(-1.0, 1.0, 500);
    let exponential = Array1::linspace(0.001, 0.999, 500).mapv(|u: f64| -u.ln());
    let wild = draws(standard(0.1, 0.0), 500, 1);
    for fitter in FITTERS {
        let (light, skewed) = (fitter(&uniform), fitter(&exponential));
        assert_eq!((light.alpha, light.alpha_se, light.beta, light.beta_se), (2.0, None, 0.0, None));
        assert_eq!((skewed.beta, skewed.beta_se), (1.0, None));
        assert!(is_at_bound(&light) && is_at_bound(&skewed) && light.scale_se.is_some());
    }
    let heavy = FITTERS[0](&wild);
    assert!(heavy.alpha == 0.5 && is_at_bound(&heavy));
}

#[test]
fn the_j_test_holds_its_size_and_rejects_other_laws() {
    let rejects = |returns: &Array1<f64>| FITTERS[1](returns).j_test.unwrap().rejects(0.05);
    assert_rate(
        (0..1000).filter(|&seed| rejects(&draws(standard(1.4, 0.2), 1000, seed))).count(),
        1000,
        0.05,
    );
    let laplace = Array1::linspace(-0.9999, 0.9999, 5000).mapv(|u: f64| u.signum() * (1.0 - u.abs()).ln());
    assert!(rejects(&laplace));
    assert!(FITTERS[1](&laplace).warnings[0].message().contains("rejects the stable distribution"));
}

/// Checks the fast likelihood against the plain sum, and that no nearby law beats it.
#[test]
fn the_likelihood_fit_is_a_maximum_in_hard_cases() {
    let mut outliers = draws(standard(1.8, 0.0), 300, 5);
    (outliers[0], outliers[1]) = (1e40, -1e7);
    let laws = [
        (0.45, 0.5, 300),
        (0.6, 1.0, 300),
        (1.0, 0.2, 300),
        (1.2, -1.0, 300),
        (1.97, 0.0, 600),
        (1.5, 0.5, 20),
    ];
    let samples = laws.map(|(alpha, beta, n)| draws(standard(alpha, beta), n, 2));
    for returns in samples.into_iter().chain([outliers]) {
        let fit = MaximumLikelihood::new().fit(&returns).unwrap();
        let plain = |[alpha, beta, scale, location]: [f64; 4]| {
            let law = Stable::new(alpha.clamp(0.4, 2.0), beta.clamp(-1.0, 1.0), scale, location).unwrap();
            returns.iter().map(|&x| law.log_density(x)).sum::<f64>()
        };
        let best = parameters(&fit.estimate);
        assert_abs_diff_eq!(plain(best), fit.log_likelihood, epsilon = 1e-5);
        for (i, step) in (0..4).flat_map(|i| [(i, 1e-3), (i, -1e-3)]) {
            let mut moved = best;
            moved[i] += step;
            assert!(plain(moved) < fit.log_likelihood + 1e-6, "{fit}");
        }
    }
}

#[test]
fn heavy_ties_leave_the_likelihood_without_a_maximum() {
    let mut returns = draws(standard(1.7, 0.0), 400, 1);
    returns.iter_mut().take(160).for_each(|x| *x = 0.0);
    assert!(matches!(MaximumLikelihood::new().fit(&returns), Err(Error::NoInteriorMaximum { .. })));
}

#[test]
fn the_fits_share_one_json_shape() {
    let returns = draws(standard(1.5, 0.0), 500, 1);
    let shapes = [
        (serde_json::to_value(FITTERS[0](&returns)), "mcculloch", None),
        (serde_json::to_value(FITTERS[1](&returns)), "gmm", Some("j_test")),
        (
            serde_json::to_value(MaximumLikelihood::new().fit(&returns).unwrap()),
            "mle",
            Some("log_likelihood"),
        ),
    ];
    for (json, method, extra) in shapes {
        let json = json.unwrap();
        assert_eq!(json["method"], method);
        for key in
            ["n", "alpha", "alpha_se", "beta", "beta_se", "scale", "scale_se", "location", "location_se"]
        {
            assert!(json[key].is_number(), "{key}");
        }
        for key in ["j_test", "log_likelihood"] {
            assert_eq!(json.get(key).is_some(), extra == Some(key));
        }
    }
}

#[test]
fn tail_measures_match_the_normal_and_exponential_laws() {
    let grid = Array1::from_shape_fn(1000, |i| (i as f64 + 0.5) / 1000.0);
    let normal = TailMeasures::new().fit(&grid.mapv(normal_quantile)).unwrap().measures;
    assert_abs_diff_eq!(normal.kurtosis, 1.959_964 / 0.674_490 - 2.91, epsilon = 1e-3);
    assert_abs_diff_eq!(normal.left_tail, 0.2775, epsilon = 1e-3);
    let gains = TailMeasures::new().fit(&grid.mapv(|u| -u.ln())).unwrap().measures;
    let losses = TailMeasures::new().fit(&grid.mapv(f64::ln)).unwrap().measures;
    assert_abs_diff_eq!(gains.right_tail, (0.0625_f64 / (0.45 * 0.05)).ln() / 9f64.ln(), epsilon = 1e-3);
    assert_abs_diff_eq!(losses.left_tail, gains.right_tail, epsilon = 1e-12);
}
