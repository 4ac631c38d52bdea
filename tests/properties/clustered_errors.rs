//! The intervals of evt-core's tail fits where volatility clusters, and the test for it.

use crate::clustered::Clustering;
use crate::support::{assert_rate, replicate};
use tailrisk::internal::fitting::clustering;
use tailrisk::ndarray::Array1;
use tailrisk::*;

/// Coverage must pass 85%, and an interval that never misses is too wide.
#[track_caller]
fn assert_holds(outcomes: impl IntoIterator<Item = bool>) {
    let outcomes: Array1<f64> = outcomes.into_iter().map(f64::from).collect();
    let rate = outcomes.mean().unwrap();
    assert!((0.85..0.995).contains(&rate), "the coverage is {rate}");
}

#[test]
fn clustered_intervals_hold_where_the_independent_ones_fail() {
    for kind in [Clustering::Garch, Clustering::Stochastic] {
        let history = kind.series(1_000_000, u64::MAX);
        let var = Hill::new().fit(&history).unwrap().value_at_risk(0.01).unwrap();
        let level = BlockMaxima::new().fit(&history).unwrap().law().upper_quantile(1.0 / 12.0).unwrap();
        let covered = replicate(300, |seed| {
            let (losses, errors) = (kind.series(2500, seed), StandardErrors::Clustered);
            let gev = BlockMaxima::new().errors(errors).fit(&losses).unwrap();
            let intervals = [
                Hill::new().fit(&losses).unwrap().value_at_risk_interval(0.01),
                Hill::new().errors(errors).fit(&losses).unwrap().value_at_risk_interval(0.01),
                PeaksOverThreshold::new().errors(errors).fit(&losses).unwrap().value_at_risk_interval(0.01),
            ];
            let [independent, hill, gpd] = intervals.map(|interval| interval.unwrap().contains(var));
            [independent, hill, gpd, gev.return_level(12.0).unwrap().loss_interval.unwrap().contains(level)]
        });
        assert!(covered.iter().filter(|covered| covered[0]).count() < 230);
        (1..4).for_each(|which| assert_holds(covered.iter().map(|covered| covered[which])));
    }
}

#[test]
fn on_independent_days_they_are_not_much_wider() {
    let mut ratios = replicate(201, |seed| {
        let losses = Clustering::Independent.series(2500, seed);
        let width = |errors| {
            let interval =
                Hill::new().errors(errors).fit(&losses).unwrap().value_at_risk_interval(0.01).unwrap();
            interval.upper - interval.lower
        };
        width(StandardErrors::Clustered) / width(StandardErrors::Independent)
    });
    ratios.sort_by(f64::total_cmp);
    // Student's 2.776 over the normal 1.96, times 0.916, the median of a deviation with four degrees.
    assert!(ratios[0] >= 1.0 && (ratios[100] - 1.30).abs() < 0.15, "{ratios:?}");
}

#[test]
fn both_gpd_methods_see_the_same_clustering() {
    let losses = Clustering::Gjr.series(5000, 1) * Array1::linspace(0.7, 1.4, 5000);
    let inflation = |method| {
        let error = |errors| {
            PeaksOverThreshold::new().method(method).errors(errors).fit(&losses).unwrap().scale_se.unwrap()
        };
        error(StandardErrors::Clustered) / error(StandardErrors::Independent)
    };
    let (likelihood, moments) =
        (inflation(FitMethod::MaximumLikelihood), inflation(FitMethod::WeightedMoments));
    assert!(likelihood > 1.2 && (moments / likelihood - 1.0).abs() < 0.25, "{likelihood} {moments}");
}

#[test]
fn the_test_for_clustering_holds_its_size_and_finds_every_kind() {
    let p_value = |kind: Clustering, seed| clustering::p_value(&kind.series(2500, seed).to_vec());
    assert_rate(replicate(400, |seed| p_value(Clustering::Independent, seed) < 0.2), 0.2, 0.0);
    for kind in &Clustering::ALL[1..] {
        assert!(
            replicate(20, |seed| p_value(*kind, seed)).iter().filter(|&&p| p < 0.001).count() >= 18,
            "{}",
            kind.name()
        );
    }
}

#[test]
fn a_safeguard_of_the_automatic_k_says_when_it_binds() {
    // A power tail throughout, for which the bare rule takes most of the sample.
    let losses = crate::support::draw(Pareto::new(1.0, 3.0).unwrap(), 4000, 1);
    let rule = DoubleBootstrap::new().resamples(100);
    let (guarded, bare) = (rule.fit(&losses).unwrap(), rule.safeguards(false).fit(&losses).unwrap());
    assert!(bare.k > 1000 && guarded.k == 200 && guarded.unguarded_k == bare.unguarded_k);
    assert!(guarded.warnings.iter().any(|warning| warning.kind() == WarningKind::AtBound));
    assert_eq!("double-bootstrap".parse(), Ok(TailSize::Auto(DoubleBootstrap::new().safeguards(false))));
}

#[test]
fn losses_at_a_price_limit_and_prices_draw_a_warning_and_returns_do_not() {
    let warned = |losses: &Array1<f64>, word: &str| {
        Hill::new().fit(losses).unwrap().warnings.iter().any(|warning| warning.message().contains(word))
    };
    let losses = Clustering::Garch.series(3000, 1) * 3.0;
    // Ticks leave a limit of 10% a little different each time.
    let limited = Array1::from_shape_fn(3000, |day| losses[day].min(0.1 - 1e-5 * (day % 7) as f64));
    let prices: Array1<f64> = losses
        .iter()
        .scan(100.0, |price, loss| {
            *price *= (-loss).exp();
            Some(*price)
        })
        .collect();
    assert!(warned(&limited, "price limit") && warned(&prices, "prices"));
    let quiet = |seed| Hill::new().fit(&Clustering::Garch.series(3000, seed)).unwrap().warnings.is_empty();
    assert!(replicate(200, quiet).into_iter().filter(|&quiet| quiet).count() >= 198);
}
