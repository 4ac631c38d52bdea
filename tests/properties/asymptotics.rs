//! The limit theory of evt-core's estimators, over generated parameters: consistency, the rate, the normal limit.

use crate::support::{assert_asymptotic, draw, rng, seeded};
use approx::assert_relative_eq;
use proptest::prelude::*;
use tailrisk::ndarray::Array1;
use tailrisk::rand::seq::SliceRandom;
use tailrisk::*;

/// An estimate's error, and its standard error.
type Trial = (f64, f64);

fn shape_trial(fit: Result<ShapeFit>, truth: f64) -> Trial {
    let fit = fit.unwrap();
    (fit.shape - truth, fit.shape_se)
}

proptest! {
    #![proptest_config(seeded(4))]

    #[test]
    fn hill_and_its_var(alpha in 1.2..6.0f64, minimum in 1e-4..10.0f64, base: u32) {
        let law = Pareto::new(minimum, alpha).unwrap();
        let fit = |k: usize, seed| Hill::new().k(k).fit(&draw(law, 3 * k, seed)).unwrap();
        assert_asymptotic(base, 200, |k, seed| (fit(k, seed).alpha - alpha, fit(k, seed).alpha_se));
        let var = law.upper_quantile(0.001).unwrap();
        assert_asymptotic(base, 200, |k, seed| {
            let interval = fit(k, seed).value_at_risk_interval(0.001).unwrap();
            let (lower, upper) = (interval.lower.ln(), interval.upper.ln());
            ((lower + upper) / 2.0 - var.ln(), (upper - lower) / (2.0 * 1.96))
        });
    }

    #[test]
    fn moment_pickands_and_bias_reduced_hill(shape in 0.2..0.8f64, base: u32) {
        let pareto = |k: usize, seed| draw(Pareto::new(1.0, shape.recip()).unwrap(), 3 * k, seed);
        assert_asymptotic(base, 400, |k, seed| shape_trial(Moment::new().k(k).fit(&pareto(k, seed)), shape));
        assert_asymptotic(base, 400, |k, seed| shape_trial(Pickands::new().k(k).fit(&pareto(k, seed)), shape));
        // The correction needs a second-order term, which Frechet's distribution has and Pareto's lacks.
        let frechet = |k: usize, seed| draw(Gev::new(1.0, shape, shape).unwrap(), 10 * k, seed);
        assert_asymptotic(base, 60, |k, seed| shape_trial(BiasReducedHill::new().k(k).fit(&frechet(k, seed)), shape));
    }

    #[test]
    fn the_gpd_by_either_method(shape in -0.2..0.25f64, scale in 1e-3..10.0f64, base: u32) {
        for method in [FitMethod::MaximumLikelihood, FitMethod::WeightedMoments] {
            assert_asymptotic(base, 250, |k, seed| {
                let excesses = draw(Gpd::new(scale, shape).unwrap(), k + 1, seed);
                let fit = PeaksOverThreshold::new().k(k).method(method).fit(&excesses).unwrap();
                (fit.shape - shape, fit.shape_se.unwrap())
            });
        }
    }

    #[test]
    fn the_gev(shape in -0.2..0.6f64, location in -5.0..5.0f64, base: u32) {
        assert_asymptotic(base, 100, |n, seed| {
            let fit = BlockMaxima::new().block(1).fit(&draw(Gev::new(location, 2.0, shape).unwrap(), n, seed)).unwrap();
            (fit.shape - shape, fit.shape_se.unwrap())
        });
    }

    #[test]
    fn the_historical_and_the_normal_var(p in 0.02..0.2f64, deviation in 1e-3..10.0f64, base: u32) {
        let law = Normal::new(0.0, deviation).unwrap();
        let var = law.upper_quantile(p).unwrap();
        assert_asymptotic(base, 1000, |n, seed| {
            let found = Historical::new().fit(&draw(law, n, seed)).unwrap().value_at_risk(p).unwrap();
            (found - var, (p * (1.0 - p) / n as f64).sqrt() / law.density(var))
        });
        assert_asymptotic(base, 200, |n, seed| {
            let found = NormalModel::new().fit(&draw(law, n, seed)).unwrap().value_at_risk(p).unwrap();
            (found - var, ((deviation.powi(2) + var * var / 2.0) / n as f64).sqrt())
        });
    }

    #[test]
    fn the_extremal_index_is_consistent(order in 1..5usize, seed: u64) {
        let noise = draw(Pareto::new(1.0, 1.0).unwrap(), 100_000, seed);
        let losses: Array1<f64> = noise.windows(order).into_iter().map(|days| days.fold(0.0, |a, &b| b.max(a))).collect();
        let index = ExtremalIndex::new().k(2000).fit(&losses).unwrap().intervals;
        // With c clusters the estimate's relative error is about 1 / sqrt(c).
        prop_assert!((index * order as f64 - 1.0).abs() < 4.0 * (order as f64 / 2000.0).sqrt());
    }

    #[test]
    fn units_and_order_change_no_var_and_no_test(seed: u64, power in -6i32..=6) {
        let (losses, unit) = (draw(Gpd::new(1.0, 0.2).unwrap(), 1000, seed), 10f64.powi(power));
        let mut other = (&losses * unit).to_vec();
        other.shuffle(&mut rng(seed));
        let answers = |losses: &[f64], unit: f64| -> Result<[f64; 8]> {
            let tests = GoodnessOfFit::new().resamples(9).fit_slice(losses)?;
            Ok([
                Historical::new().fit_slice(losses)?.expected_shortfall(0.01)? / unit,
                NormalModel::new().fit_slice(losses)?.expected_shortfall(0.01)? / unit,
                PeaksOverThreshold::new().k(100).fit_slice(losses)?.expected_shortfall(0.01)? / unit,
                Moment::new().fit_slice(losses)?.shape,
                Pickands::new().fit_slice(losses)?.shape,
                BiasReducedHill::new().fit_slice(losses)?.shape,
                tests.pareto.test.statistic,
                tests.gev.map_or(f64::NAN, |gev| gev.test.statistic),
            ])
        };
        let (plain, moved) = (answers(&losses.to_vec(), 1.0).unwrap(), answers(&other, unit).unwrap());
        assert_relative_eq!(plain[..], moved[..], max_relative = 1e-5);
    }
}
