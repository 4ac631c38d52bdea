use crate::{draws, standard};
use approx::assert_abs_diff_eq;
use evt_core::ndarray::{Array2, s};
use evt_core::{Estimator, Hill, Panel, Progress, ReturnKind, StandardErrors, Tail, WarningKind};
use stable::{Gmm, McCulloch, Ranking, TailMeasures};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const ALPHAS: [f64; 5] = [1.7, 1.1, 1.5, 0.9, 1.3];

/// Markets that open on different days and keep different holidays.
fn markets(alphas: &[f64], rows: usize, seed: u64) -> Array2<f64> {
    let columns: Vec<_> = (alphas.iter().zip(100 * seed..))
        .map(|(&alpha, seed)| draws(standard(alpha, 0.0), rows, seed))
        .collect();
    Array2::from_shape_fn((rows, alphas.len()), |(row, market)| {
        if row < 40 * market || row % (11 + market) == 0 { f64::NAN } else { columns[market][row] }
    })
}

fn panel(returns: Array2<f64>) -> Panel {
    let names = ('A'..).take(returns.ncols());
    Panel::new(returns, ReturnKind::Log).unwrap().with_names(names).unwrap()
}

#[test]
fn orders_markets_and_agrees_with_the_single_fits() {
    let panel = panel(markets(&ALPHAS, 6000, 1));
    let fit = Ranking::new().resamples(40).fit(&panel).unwrap();
    assert_eq!(fit.series.iter().map(|series| series.name.as_str()).collect::<String>(), "DBECA");
    for series in &fit.series {
        let returns = panel.returns(&series.name).unwrap();
        assert_eq!(series.n, returns.len());
        assert_eq!(series.measures, TailMeasures::new().fit(&returns).unwrap().measures);
        assert_eq!(series.alpha["mcculloch"], McCulloch::new().fit(&returns).unwrap().alpha);
        assert_eq!(series.alpha["gmm"], Gmm::new().fit(&returns).unwrap().alpha);
        assert_abs_diff_eq!(series.alpha["hill"], Hill::new().fit(&-returns).unwrap().alpha, epsilon = 1e-12);
    }
    let json = serde_json::to_value(&fit).unwrap();
    assert_abs_diff_eq!(json["spearman"]["mcculloch"]["kurtosis"].as_f64().unwrap(), -1.0, epsilon = 1e-12);
    assert!(json["spa"]["kurtosis"]["p_value"].as_f64().unwrap() > 0.1);
    assert!(
        json["series"][0]["kurtosis"].is_number() && json["series"][0]["rank_interval"]["upper"].is_number()
    );
    assert!(json["spearman_bootstrap"]["hill"]["left_tail"]["median"].is_number());
}

/// A reference to an estimator is not recognised, so it is fitted on the resampled series itself.
#[test]
fn counted_resamples_give_the_results_of_plain_ones() {
    let panel = panel(markets(&ALPHAS, 600, 2));
    let mcculloch: &McCulloch = Box::leak(Box::new(McCulloch::new().errors(StandardErrors::Independent)));
    let gmm: &Gmm = Box::leak(Box::new(Gmm::new().errors(StandardErrors::Independent)));
    let plain = Ranking::by("mcculloch", mcculloch, Tail::Right).rival("gmm", gmm, Tail::Right).rival(
        "hill",
        Hill::new().level(0.9),
        Tail::Left,
    );
    let [fast, plain] = [Ranking::new(), plain].map(|ranking| ranking.resamples(30).fit(&panel).unwrap());
    assert_eq!((&fast.spearman_bootstrap, &fast.spa), (&plain.spearman_bootstrap, &plain.spa));
    assert!(fast.series.iter().zip(&plain.series).all(|(a, b)| a.rank_interval == b.rank_interval));
}

#[test]
fn rank_intervals_cover_the_true_ranks() {
    let alphas = [1.2, 1.25, 1.3, 1.35, 1.4, 1.45, 1.5, 1.55];
    let (mut covered, mut width) = (0, 0.0);
    for seed in 0..25 {
        let ranking = Ranking::by("mcculloch", McCulloch::new(), Tail::Right).resamples(100).seed(seed);
        let fit = ranking.fit(&panel(markets(&alphas, 2000, seed))).unwrap();
        for (name, rank) in ('A'..='H').zip(1..) {
            let interval = fit.get(&name.to_string()).unwrap().rank_interval;
            covered += usize::from(interval.contains(f64::from(rank)));
            width += (interval.upper - interval.lower) / 200.0;
        }
    }
    // 95% of 200, less three standard errors; an interval of all the ranks would have width 7.
    assert!(covered >= 181 && width < 4.5, "{covered} covered, with mean width {width}");
}

#[test]
fn the_spa_test_rejects_a_poor_benchmark() {
    let alphas: Vec<_> = (0..15).map(|i| 1.2 + 0.03 * f64::from(i)).collect();
    let ranking =
        Ranking::by("hill", Hill::new().k(3), Tail::Left).rival("mcculloch", McCulloch::new(), Tail::Right);
    let fit = ranking.resamples(100).fit(&panel(markets(&alphas, 3000, 3))).unwrap();
    assert!(fit.spa.as_ref().unwrap().kurtosis.test.rejects(0.05), "{fit}");
}

#[test]
fn threads_change_nothing_and_progress_counts_resamples() {
    let (panel, done) = (panel(markets(&ALPHAS, 600, 4)), Arc::new(AtomicUsize::new(0)));
    let counter = Arc::clone(&done);
    let progress = Progress::new(move |_, _| _ = counter.fetch_add(1, Ordering::Relaxed));
    let ranking = Ranking::new().resamples(20).progress(progress);
    let [one, three] = [1, 3].map(|threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| ranking.fit(&panel).unwrap())
    });
    assert_eq!(one, three);
    assert_eq!(done.load(Ordering::Relaxed), 40);
    assert_ne!(one, ranking.seed(2).fit(&panel).unwrap());
}

#[test]
fn unusable_series_are_named_and_too_few_are_an_error() {
    let mut returns = markets(&ALPHAS, 600, 5);
    returns.slice_mut(s![..550, 1]).fill(f64::NAN);
    returns.slice_mut(s![..500, 3]).fill(0.0);
    let ranking = Ranking::new().resamples(10);
    let fit = ranking.fit(&panel(returns.clone())).unwrap();
    assert_eq!(fit.series.len(), 3);
    assert!(fit.warnings[0].message().starts_with("B is left out: too few returns"));
    assert!(fit.warnings[1].message().starts_with("D is left out: the interquartile range"));
    let error = ranking.fit(&panel(returns.slice(s![.., ..4]).to_owned())).unwrap_err().to_string();
    assert!(error.contains("too few series to rank: found 2"), "{error}");
}

#[test]
fn markets_that_cannot_be_told_apart_have_no_correlation() {
    let uniform =
        Array2::from_shape_fn((500, 3), |(row, market)| ((row * (7 + 6 * market)) % 503) as f64 - 250.0);
    let fit = Ranking::new().resamples(10).fit(&panel(uniform)).unwrap();
    assert!(fit.series.iter().all(|series| series.rank == 2.0));
    assert_eq!(fit.spearman["mcculloch"].kurtosis, None);
    assert!(fit.warnings.iter().any(|warning| warning.kind() == WarningKind::Undefined));
}
