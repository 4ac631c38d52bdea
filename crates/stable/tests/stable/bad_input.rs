use crate::{draws, standard};
use evt_core::internal::sampling::random;
use evt_core::ndarray::{Array1, Array2, array};
use evt_core::rand::prelude::*;
use evt_core::{Estimator, Hill, Law, Panel, Result, ReturnKind, Tail};
use stable::{Gmm, MaximumLikelihood, McCulloch, Ranking, Spa, Stable, TailMeasures, spearman};
use std::fmt::{Debug, Display};

const AWKWARD: [f64; 10] = [f64::NAN, f64::INFINITY, f64::MIN, 1e59, -1e59, 1e-59, 1e-200, 5e-324, 0.0, -1.0];

fn damaged(n: usize, rng: &mut impl Rng) -> Array1<f64> {
    let (factor, share) =
        (*[1.0, 1.0, 1e50, 1e-55, 1e-300].choose(rng).unwrap(), *[0.0, 0.02, 0.3, 1.0].choose(rng).unwrap());
    let awkward = *AWKWARD.choose(rng).unwrap();
    draws(standard(1.6, 0.0), n, rng.random())
        .mapv(|x| if rng.random_bool(share) { awkward } else { factor * x })
}

/// Asserts that a fit holds no NaN, and counts it.
#[track_caller]
fn sound(outcome: Result<impl Debug + Display>) -> usize {
    outcome.map_or(0, |fit| {
        assert!(!format!("{fit:?} {fit}").contains("NaN"), "{fit:?}");
        1
    })
}

#[test]
fn damaged_data_give_an_error_or_a_result_without_nan() {
    let mut fitted = [0; 7];
    for seed in 0..150 {
        let mut rng = random::stream(9, seed);
        let n = *[0, 1, 19, 20, 210, 210, 210].choose(&mut rng).unwrap();
        let columns: Vec<_> = (0..6).map(|_| damaged(n, &mut rng)).collect();
        let matrix = Array2::from_shape_fn((n, 6), |(row, column)| columns[column][row]);
        let outcomes = [
            sound(McCulloch::new().fit(&columns[0])),
            sound(Gmm::new().fit(&columns[0])),
            if seed < 25 { sound(MaximumLikelihood::new().fit(&columns[0])) } else { 0 },
            sound(TailMeasures::new().fit(&columns[0])),
            sound(spearman(&columns[0], &columns[1])),
            sound(Spa::new().resamples(20).fit(&matrix)),
            sound(
                Panel::new(matrix, ReturnKind::Log).and_then(|panel| Ranking::new().resamples(5).fit(&panel)),
            ),
        ];
        fitted.iter_mut().zip(outcomes).for_each(|(count, outcome)| *count += outcome);
    }
    assert!(fitted.iter().all(|&count| count > 0), "{fitted:?}");
}

#[track_caller]
fn assert_says<T: Debug>(outcome: Result<T>, words: &str) {
    let message = outcome.unwrap_err().to_string();
    assert!(message.contains(words), "{message}");
}

#[test]
fn errors_name_their_cause() {
    let stale = Array1::from_shape_fn(100, |i| if i % 5 == 0 { i as f64 - 50.0 } else { 0.0 });
    let mut holed = draws(standard(1.5, 0.0), 100, 1);
    holed[7] = f64::NAN;
    let cases = [
        (stale, "interquartile range of the returns is zero"),
        (holed, "index 7"),
        (array![1.0, 2.0], "at least 20"),
    ];
    for (returns, words) in cases {
        assert_says(McCulloch::new().fit(&returns), words);
        assert_says(Gmm::new().fit(&returns), words);
        assert_says(MaximumLikelihood::new().fit(&returns), words);
        assert_says(TailMeasures::new().fit(&returns), words);
    }
    assert_says(spearman(&array![1.0, 2.0], &array![1.0]), "must be 2");
    assert_says(spearman(&array![1.0, 2.0], &array![1.0, 1.0]), "constant");
}

#[test]
fn absurd_settings_are_refused() {
    let matrix = draws(standard(1.5, 0.0), 600, 1).into_shape_with_order((200, 3)).unwrap();
    let panel = Panel::new(matrix.clone(), ReturnKind::Log).unwrap();
    for count in [0, 1, usize::MAX] {
        assert_says(Spa::new().resamples(count).fit(&matrix), "resamples");
        assert_says(Ranking::new().resamples(count).fit(&panel), "resamples");
    }
    for value in [f64::NAN, f64::INFINITY, -2.0, 0.0] {
        assert_says(Spa::new().mean_block(value).fit(&matrix), "mean block");
        assert_says(Ranking::new().mean_block(value).fit(&panel), "mean block");
        assert_says(Ranking::new().level(value).fit(&panel), "level");
        assert_says(Stable::new(value, 0.0, 1.0, 0.0), "alpha");
        assert_says(Stable::from_s1(1.0, 0.0, value, 0.0), "scale");
        assert_says(standard(1.5, 0.0).quantile(value), "probability");
    }
    assert_says(Stable::new(1.5, 1.1, 1.0, 0.0), "beta");
    assert_says(Spa::new().benchmark(3).fit(&matrix), "benchmark");
    assert_says(Ranking::new().rival("hill", Hill::new(), Tail::Right).fit(&panel), "named \"hill\"");
}
