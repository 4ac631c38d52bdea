//! Stable fits and rankings.

use crate::clustered::Clustering;
use crate::equivalence::{assert_share, says};
use crate::store::assert_both_whole;
use crate::support::{assert_standard, dated, draw, one_factor, replicate, rng, seeded};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::proptest;
use tailrisk::ndarray::{Array1, Array2, Axis};
use tailrisk::rand::seq::SliceRandom;
use tailrisk::stable::{
    Gmm, IndexEstimator, MaximumLikelihood, McCulloch, Ranking, Stable, StableFit, TailMeasures,
};
use tailrisk::{
    Cancel, Cause, Error, Estimator, Hill, Law, Moment, Panel, Progress, ReturnKind, Spa, StandardErrors,
    Tail, store,
};

type Fitter = fn(&Array1<f64>, StandardErrors) -> StableFit;

const MCCULLOCH: Fitter = |x, errors| McCulloch::new().errors(errors).fit(x).unwrap();
const GMM: Fitter = |x, errors| Gmm::new().errors(errors).fit(x).unwrap();
const LIKELIHOOD: Fitter = |x, errors| MaximumLikelihood::new().errors(errors).fit(x).unwrap().estimate;

fn estimates(fit: &StableFit) -> [f64; 4] {
    [fit.alpha, fit.beta, fit.scale, fit.location]
}

fn errors(fit: &StableFit) -> [f64; 4] {
    [fit.alpha_se, fit.beta_se, fit.scale_se, fit.location_se].map(Option::unwrap)
}

proptest! {
    #![proptest_config(seeded(3))]

    /// The errors over their standard errors are standard normal, and sixteen times the data quarter them.
    #[test]
    fn stable_fits_are_consistent_and_normal(alpha in 1.15..1.7, beta in -0.4..0.4, seed in 0..1000u64) {
        let (law, truth) = (Stable::new(alpha, beta, 0.01, 0.001).unwrap(), [alpha, beta, 0.01, 0.001]);
        for (fitter, samples) in [(MCCULLOCH, 60), (GMM, 60), (LIKELIHOOD, 6)] {
            let fit = |n, index| fitter(&draw(law, n, 1000 * seed + index), StandardErrors::Independent);
            let (small, large) = (replicate(samples, |index| fit(2000, index)), fit(32_000, 999));
            for (i, truth) in truth.into_iter().enumerate() {
                assert_standard(small.iter().map(|fit| (estimates(fit)[i] - truth) / errors(fit)[i]), 0.1);
                assert!((estimates(&large)[i] - truth).abs() < 4.0 * errors(&large)[i], "{large}");
                let usual_error = small.iter().map(|fit| errors(fit)[i]).sum::<f64>() / samples as f64;
                assert_relative_eq!(usual_error / errors(&large)[i], 4.0, max_relative = 0.2);
            }
        }
    }

    #[test]
    fn units_and_order_change_no_stable_estimate(alpha in 1.15..1.8, unit in 1e-3..1e3, seed in 0..1000u64) {
        let returns = draw(Stable::new(alpha, 0.2, 0.01, 0.0).unwrap(), 600, seed);
        let mut shuffled = returns.to_vec();
        shuffled.shuffle(&mut rng(seed));
        for fitter in [MCCULLOCH, GMM, LIKELIHOOD] {
            let [base, scaled, reordered] =
                [returns.clone(), &returns * unit, shuffled.clone().into()].map(|x| fitter(&x, StandardErrors::Clustered));
            assert_eq!(estimates(&reordered), estimates(&base));
            for (i, unit) in [1.0, 1.0, unit, unit].into_iter().enumerate() {
                assert_abs_diff_eq!(estimates(&scaled)[i] / unit, estimates(&base)[i], epsilon = 1e-6);
                assert_relative_eq!(errors(&scaled)[i] / unit, errors(&base)[i], max_relative = 1e-3);
            }
        }
    }

    /// A sample quantile errs by about `1 / sqrt(n)`, and so does a smooth function of several.
    #[test]
    fn tail_measures_converge_at_the_root_rate(alpha in 1.2..2.0, seed in 0..1000u64) {
        let law = Stable::new(alpha, 0.0, 1.0, 0.0).unwrap();
        let [inner, middle, outer] = [0.55, 0.75, 0.95].map(|p| law.quantile(p).unwrap());
        let truth = (inner + outer - 2.0 * middle) / (outer - inner);
        let root_mean_square = |n: usize| {
            let error = |index| TailMeasures::new().fit(&draw(law, n, 1000 * seed + index)).unwrap().measures.right_tail - truth;
            (replicate(50, error).iter().map(|error| error * error).sum::<f64>() / 50.0).sqrt()
        };
        // The log of each has a standard error of 1 / sqrt(2 * 50).
        let fall = root_mean_square(500) / root_mean_square(8000);
        assert_abs_diff_eq!(fall.ln(), 4f64.ln(), epsilon = 4.0 * 0.02f64.sqrt());
    }
}

#[test]
fn on_clustered_returns_only_the_default_stable_intervals_cover() {
    let kinds = [Clustering::Gjr, Clustering::Stochastic];
    let long = kinds.map(|kind| kind.series(300_000, u64::MAX));
    for (fitter, samples, least) in [(MCCULLOCH, 200, 0.85), (GMM, 200, 0.85), (LIKELIHOOD, 40, 0.75)] {
        let limits = long.each_ref().map(|returns| fitter(returns, StandardErrors::Independent));
        let fits = replicate(samples, |seed| {
            let kind = seed as usize % 2;
            let returns = kinds[kind].series(2500, seed);
            let fits = [StandardErrors::Clustered, StandardErrors::Independent]
                .map(|errors| fitter(&returns, errors));
            (fits, &limits[kind])
        });
        let scale_covers =
            |fit: &StableFit, limit: &StableFit| fit.scale_interval.unwrap().contains(limit.scale);
        assert_share(fits.iter().map(|([clustered, _], limit)| scale_covers(clustered, limit)), least..=0.99);
        assert_share(
            fits.iter().map(|([_, independent], limit)| scale_covers(independent, limit)),
            0.2..=0.7,
        );
        let alpha_covers =
            |fit: &StableFit, limit: &StableFit| fit.alpha_interval.unwrap().contains(limit.alpha);
        assert_share(fits.iter().map(|([clustered, _], limit)| alpha_covers(clustered, limit)), least..=1.0);
        assert_share(fits.iter().map(|([_, independent], _)| says(independent, "too small")), 0.95..=1.0);
    }
}

#[test]
fn a_stable_fit_says_when_its_errors_cannot_be_clustered_and_when_it_is_given_prices() {
    let returns = Clustering::Independent.series(300, 1);
    let short = MCCULLOCH(&returns.iter().copied().take(22).collect(), StandardErrors::Clustered);
    assert!(short.errors == StandardErrors::Independent && says(&short, "assume independent returns"));
    let mut prices = returns.clone();
    prices.accumulate_axis_inplace(Axis(0), |before, now| *now += before);
    prices.mapv_inplace(|log| 100.0 * log.exp());
    for fitter in [MCCULLOCH, GMM, LIKELIHOOD] {
        assert!(says(&fitter(&prices, StandardErrors::Clustered), "look like prices"));
        assert!(!says(&fitter(&returns, StandardErrors::Clustered), "look like prices"));
    }
    assert!(says(&TailMeasures::new().fit(&prices).unwrap(), "look like prices"));
}

#[test]
fn rank_intervals_cover_on_clustered_returns() {
    // Each series is raised to a higher power than the last, so that the last has the heaviest tail.
    let intervals = replicate(40, |seed| {
        let returns = Clustering::ALL[1 + seed as usize % 4].panel(2000, 6, 0.4, seed);
        let graded = Array2::from_shape_fn(returns.dim(), |(day, market)| {
            returns[[day, market]] * returns[[day, market]].abs().powf(0.06 * market as f64)
        });
        let panel = Panel::new(graded, ReturnKind::Log).unwrap();
        let ranking = Ranking::new().estimators([IndexEstimator::McCulloch]).resamples(80).seed(seed);
        let fit = ranking.fit(&panel).unwrap();
        assert_eq!(fit.mean_block, 100.0);
        let interval = |name: &String| fit.get(name).unwrap().rank_interval;
        panel.names().iter().rev().map(interval).zip(1..).collect::<Vec<(_, i32)>>()
    })
    .concat();
    assert_share(intervals.iter().map(|(interval, rank)| interval.contains(f64::from(*rank))), 0.88..=1.0);
    // Intervals of all six ranks would cover too.
    assert_share(intervals.iter().map(|(interval, _)| interval.upper - interval.lower <= 4.0), 0.5..=1.0);
    let panel = Panel::new(Clustering::Stochastic.panel(2000, 3, 0.4, 1), ReturnKind::Log).unwrap();
    assert!(says(&Ranking::new().resamples(5).mean_block(6.0).fit(&panel).unwrap(), "volatility clusters"));
}

#[test]
fn rank_intervals_cover_when_the_markets_are_all_but_tied() {
    // Any order may be the true one, so the columns' order stands for it.
    let covered = replicate(30, |seed| {
        let returns = Clustering::ALL[seed as usize % 5].panel(1000, 30, 0.4, seed);
        let panel = Panel::new(returns, ReturnKind::Log).unwrap();
        let ranking = Ranking::new().estimators([IndexEstimator::McCulloch]).resamples(100).seed(seed);
        let fit = ranking.fit(&panel).unwrap();
        let covers =
            |(name, rank): (&String, u32)| fit.get(name).unwrap().rank_interval.contains(rank.into());
        panel.names().iter().zip(1..).map(covers).collect::<Vec<_>>()
    });
    assert_share(covered.concat(), 0.87..=0.99);
}

#[test]
fn the_settings_of_hill_reach_the_ranking() {
    let panel = dated(one_factor(1000, 4, 1)).unwrap();
    let ranking = Ranking::new().k(20).tail(Tail::Right).resamples(20);
    let fit = ranking.estimators([IndexEstimator::Hill, IndexEstimator::Gmm]).fit(&panel).unwrap();
    let plain = Ranking::by("hill", Hill::new().k(20), Tail::Right).resamples(20).fit(&panel).unwrap();
    assert_eq!(fit.estimators, ["hill", "gmm"]);
    for (fast, plain) in fit.series.iter().zip(&plain.series) {
        assert_eq!((&fast.name, fast.rank_interval), (&plain.name, plain.rank_interval));
        assert_relative_eq!(fast.alpha["hill"], plain.alpha["hill"], max_relative = 1e-12);
    }
    assert!(matches!(Ranking::new().estimators([]).fit(&panel), Err(Error::TooFew { .. })));
}

#[test]
fn settings_and_fits_can_be_stored() {
    let (returns, matrix) = (Clustering::Garch.series(400, 1), one_factor(400, 3, 1));
    assert_both_whole!(&returns; McCulloch::new().level(0.9));
    assert_both_whole!(&returns; Gmm::new().errors(StandardErrors::Independent));
    assert_both_whole!(&returns; MaximumLikelihood::new());
    assert_both_whole!(&returns; TailMeasures::new());
    assert_both_whole!(&matrix; Spa::new().benchmark(1).resamples(20));
    let constant_lead = Array2::from_shape_fn((50, 2), |(row, model)| (row - row % 2 + 1 - model) as f64);
    assert_both_whole!(&constant_lead; Spa::new().resamples(20));
    let panel = dated(matrix).unwrap();
    assert_both_whole!(&panel; Ranking::new().k(25).rival("moment", Moment::new(), Tail::Left).resamples(10));
    let own = Ranking::by("own", Box::new(Hill::new()), Tail::Left);
    assert_eq!(store::to_json(&own).unwrap_err().details().unwrap().cause, Cause::Unsupported);

    let law = Stable::new(1.5, 0.25, 0.01, 0.0).unwrap();
    let text = store::to_json(&law).unwrap();
    assert_eq!(store::from_json::<Stable>(&text).unwrap(), law);
    assert!(store::from_json::<Stable>(&text.replace("1.5", "2.5")).is_err());
}

#[test]
fn cancelled_resampling_stops() {
    let matrix = one_factor(400, 3, 1);
    let panel = dated(matrix.clone()).unwrap();
    let cancelling = |cancel: &Cancel| {
        let remote = cancel.clone();
        Progress::new(move |done, _| {
            assert!(done < 100, "the resampling went on");
            remote.cancel();
        })
    };
    let cancel = Cancel::new();
    let ranked = cancel.run(|| Ranking::new().progress(cancelling(&cancel)).fit(&panel));
    assert!(matches!(ranked, Err(Error::Cancelled)));
    let cancel = Cancel::new();
    let tested = cancel.run(|| Spa::new().progress(cancelling(&cancel)).fit(&matrix));
    assert!(matches!(tested, Err(Error::Cancelled)));
}
