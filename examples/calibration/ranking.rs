//! Stable fits, rank intervals and the test of superior predictive ability.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::ndarray::{Array1, Array2, Axis};
use tailrisk::rand::rngs::SmallRng;
use tailrisk::rand::{Rng, SeedableRng};
use tailrisk::stable::{Gmm, IndexEstimator, MaximumLikelihood, McCulloch, Ranking, Stable, StableFit};
use tailrisk::{Estimator, Hill, Panel, Result, ReturnKind, Spa, StandardErrors, Tail};

const DAYS: usize = 2500;
/// A series so long that an estimate on it stands for the truth.
const LONG: usize = 1_000_000;
const CORRELATION: f64 = 0.4;
/// The paper's mean block.
const SHORT_BLOCK: f64 = 6.0;

type Fitter = fn(&Array1<f64>, StandardErrors) -> Result<StableFit>;

pub(crate) fn run(study: &Study) -> Result<()> {
    let long = Clustering::ALL.map(|kind| kind.series(LONG, u64::MAX));
    stable_intervals(study, &long, "McCulloch", |x, errors| McCulloch::new().errors(errors).fit(x))?;
    stable_intervals(study, &long, "GMM", |x, errors| Gmm::new().errors(errors).fit(x))?;
    stable_intervals(study, &long, "likelihood", |x, errors| {
        Ok(MaximumLikelihood::new().errors(errors).fit(x)?.estimate)
    })?;
    j_test(study, &long)?;
    rank_intervals(study);
    ranking_spa(study);
    spa(study);
    Ok(())
}

fn index_of(clustering: Clustering) -> usize {
    Clustering::ALL.iter().take_while(|&&kind| kind != clustering).count()
}

/// The returns are not stable, so the truth is what the estimator tends to.
fn stable_intervals(study: &Study, long: &[Array1<f64>], method: &str, fitter: Fitter) -> Result<()> {
    let limits = long.iter().map(|x| fitter(x, StandardErrors::Independent)).collect::<Result<Vec<_>>>()?;
    let labels = ["alpha", "beta", "scale", "location"].map(|name| format!("Stable {name}, {method}"));
    study.rates(labels.each_ref().map(|label| Claim::coverage(label)), |clustering, seed| {
        let fit = fitter(&clustering.series(DAYS, seed), StandardErrors::Clustered)?;
        Ok(covers(&fit, &limits[index_of(clustering)]))
    });
    if method == "McCulloch" {
        let claims = ["Stable alpha, McCulloch, independent errors", "Stable scale, the same"];
        study.rates(claims.map(Claim::coverage), |clustering, seed| {
            let fit = fitter(&clustering.series(DAYS, seed), StandardErrors::Independent)?;
            let [alpha, _, scale, _] = covers(&fit, &limits[index_of(clustering)]);
            Ok([alpha, scale])
        });
    }
    Ok(())
}

/// A parameter on its bound has no interval, which counts as a miss.
fn covers(fit: &StableFit, truth: &StableFit) -> [bool; 4] {
    let pairs = [
        (fit.alpha_interval, truth.alpha),
        (fit.beta_interval, truth.beta),
        (fit.scale_interval, truth.scale),
        (fit.location_interval, truth.location),
    ];
    pairs.map(|(interval, truth)| interval.is_some_and(|interval| interval.contains(truth)))
}

/// Each return is replaced by the stable value of the same probability, which keeps the clustering.
fn j_test(study: &Study, long: &[Array1<f64>]) -> Result<()> {
    let ascending = |mut values: Vec<f64>| {
        values.sort_unstable_by(f64::total_cmp);
        values
    };
    let law = Stable::new(1.6, 0.0, 0.01, 0.0)?;
    let stable = ascending(SmallRng::seed_from_u64(1).sample_iter(law).take(LONG).collect());
    let sorted: Vec<_> = long.iter().map(|returns| ascending(returns.to_vec())).collect();
    let rejects = |returns: &Array1<f64>| -> Result<bool> {
        Ok(Gmm::new().fit(returns)?.j_test.is_some_and(|test| test.rejects(0.05)))
    };
    let claims = [
        Claim::false_alarms("J test, stable returns with alpha 1.6"),
        Claim::power("J test, the returns as simulated"),
    ];
    study.rates(claims, |clustering, seed| {
        let (returns, sorted) = (clustering.series(DAYS, seed), &sorted[index_of(clustering)]);
        let made_stable = returns.mapv(|x| stable[sorted.partition_point(|&y| y < x).min(LONG - 1)]);
        Ok([rejects(&made_stable)?, rejects(&returns)?])
    });
    Ok(())
}

/// Series of one distribution, each raised to a higher power than the last, so that the last has rank 1.
fn graded(clustering: Clustering, markets: usize, step: f64, seed: u64) -> Array2<f64> {
    let mut returns = clustering.panel(DAYS, markets, CORRELATION, seed);
    for (market, mut column) in returns.columns_mut().into_iter().enumerate() {
        column.mapv_inplace(|x| x * (100.0 * x).abs().powf(step * market as f64));
    }
    returns
}

fn rank_intervals(study: &Study) {
    let claims =
        ["Rank among 8, alphas about 0.03 apart", "Rank among 12, nearly tied", "The same, blocks of 6 days"];
    study.rates(claims.map(Claim::coverage), |clustering, seed| {
        let (apart, tied) = (graded(clustering, 8, 0.03, seed), graded(clustering, 12, 0.001, seed));
        Ok([
            covers_rank(Ranking::new(), apart, seed)?,
            covers_rank(Ranking::new(), tied.clone(), seed)?,
            covers_rank(Ranking::new().mean_block(SHORT_BLOCK), tied, seed)?,
        ])
    });
}

/// Whether one market's interval holds its rank. The seeds take the markets in turn.
fn covers_rank(ranking: Ranking, graded: Array2<f64>, seed: u64) -> Result<bool> {
    let (markets, panel) = (graded.ncols(), Panel::new(graded, ReturnKind::Log)?);
    let market = seed as usize % markets;
    let fit = ranking.estimators([IndexEstimator::McCulloch]).resamples(100).seed(seed).fit(&panel)?;
    Ok(fit.get(&panel.names()[market])?.rank_interval.contains((markets - market) as f64))
}

/// Each series is mirrored by the toss of a coin, so Hill's estimator tracks the kurtosis equally in both tails.
fn ranking_spa(study: &Study) {
    study.rates(
        [Claim::false_alarms("SPA in a ranking of 12, Hill on gains against losses")],
        |clustering, seed| {
            let (mut returns, mut rng) = (graded(clustering, 12, 0.03, seed), SmallRng::seed_from_u64(!seed));
            for mut column in returns.columns_mut() {
                column *= if rng.random() { 1.0 } else { -1.0 };
            }
            let ranking =
                Ranking::by("losses", Hill::new(), Tail::Left).rival("gains", Hill::new(), Tail::Right);
            let fit = ranking.resamples(99).seed(seed).fit(&Panel::new(returns, ReturnKind::Log)?)?;
            Ok([fit.spa.is_some_and(|spa| spa.kurtosis.test.rejects(0.05))])
        },
    );
}

/// The losses of four models are the absolute returns of four assets.
fn spa(study: &Study) {
    let claims = [
        Claim::false_alarms("SPA on 4 models' losses"),
        Claim::false_alarms("White's reality check, the same"),
        Claim::false_alarms("SPA, blocks of 6 days"),
        Claim::power("SPA, one rival's losses 25% lower"),
    ];
    study.rates(claims, |clustering, seed| {
        let mut losses = clustering.panel(DAYS, 4, CORRELATION, seed).mapv(f64::abs);
        let spa = Spa::new().resamples(99).seed(seed);
        let (usual, short) = (spa.fit(&losses)?, spa.clone().mean_block(SHORT_BLOCK).fit(&losses)?);
        losses.index_axis_mut(Axis(1), 1).mapv_inplace(|loss| 0.75 * loss);
        let tests = [usual.test, usual.reality_check, short.test, spa.fit(&losses)?.test];
        Ok(tests.map(|test| test.rejects(0.05)))
    });
}
