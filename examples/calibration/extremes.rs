//! Hill's estimator and its relatives, the GPD, the GEV and the tests of fit, on ten years of daily losses.
//!
//! The truth of a tail estimate is its value on a very long history, so that the model's bias is left out.

use crate::clustered::Clustering;
use crate::study::{Claim, Study};
use tailrisk::ndarray::Array1;
use tailrisk::{
    BiasReducedHill, BlockMaxima, Bootstrap, Estimator, Gev, GoodnessOfFit, Hill, Law, LawTest, Moment,
    Pareto, PeaksOverThreshold, Pickands, Result, RiskMeasures, ShapeFit, StandardErrors, Weibull,
};

const DAYS: usize = 2500;
const LONG_HISTORY: usize = 2_000_000;
const P: f64 = 0.01;

/// Something known of each kind of clustering.
struct Truths<T>(Vec<(Clustering, T)>);

impl<T> Truths<T> {
    fn of(&self, clustering: Clustering) -> &T {
        let found = self.0.iter().find(|(kind, _)| *kind == clustering);
        &found.expect("every kind has a truth").1
    }

    fn map<U>(&self, derive: impl Fn(&T) -> Result<U>) -> Result<Truths<U>> {
        self.0.iter().map(|(kind, known)| Ok((*kind, derive(known)?))).collect::<Result<_>>().map(Truths)
    }
}

type Histories = Truths<Array1<f64>>;

pub(crate) fn run(study: &Study) -> Result<()> {
    let histories = Truths(Clustering::ALL.map(|kind| (kind, -kind.series(LONG_HISTORY, u64::MAX))).to_vec());
    hill(study, &histories)?;
    shapes(study, &histories)?;
    gpd(study, &histories)?;
    gev(study, &histories)?;
    goodness_of_fit(study, &histories)
}

fn losses(clustering: Clustering, seed: u64) -> Array1<f64> {
    -clustering.series(DAYS, seed)
}

/// Whether the truth lies within 1.96 standard errors.
fn within_errors(estimate: f64, error: impl Into<Option<f64>>, truth: f64) -> bool {
    error.into().is_some_and(|error| (estimate - truth).abs() <= 1.96 * error)
}

fn hill(study: &Study, histories: &Histories) -> Result<()> {
    let truths = histories.map(|history| Hill::new().fit(history))?;
    let claims = [
        "Hill: alpha",
        "Hill: scale",
        "Hill: 1% VaR",
        "Hill: 1% ES",
        "Hill: alpha, `Bootstrap`, which warns",
        "Hill: 1% VaR, `Bootstrap`, which warns",
        "Hill: 1% VaR, independent errors",
    ];
    study.rates(claims.map(Claim::coverage), |clustering, seed| {
        let (losses, truth) = (losses(clustering, seed), truths.of(clustering));
        let fit = Hill::new().errors(StandardErrors::Clustered).fit(&losses)?;
        let resampled = Bootstrap::new(Hill::new()).resamples(100).seed(seed).fit(&losses)?;
        let var = truth.value_at_risk(P)?;
        Ok([
            fit.alpha_interval.contains(truth.alpha),
            fit.scale_interval.contains(truth.scale),
            fit.value_at_risk_interval(P)?.contains(var),
            fit.expected_shortfall_interval(P)?.contains(truth.expected_shortfall(P)?),
            resampled.interval(|fit| fit.alpha, 0.95)?.contains(truth.alpha),
            resampled.interval(|fit| fit.value_at_risk(P).unwrap_or(f64::NAN), 0.95)?.contains(var),
            resampled.original.value_at_risk_interval(P)?.contains(var),
        ])
    });
    Ok(())
}

fn three_shapes(losses: &Array1<f64>, errors: StandardErrors) -> Result<[ShapeFit; 3]> {
    Ok([
        Moment::new().errors(errors).fit(losses)?,
        Pickands::new().errors(errors).fit(losses)?,
        BiasReducedHill::new().errors(errors).fit(losses)?,
    ])
}

fn shapes(study: &Study, histories: &Histories) -> Result<()> {
    let truths = histories.map(|history| three_shapes(history, StandardErrors::Independent))?;
    let claims =
        ["Moment: shape ± 1.96 se", "Pickands: shape ± 1.96 se", "Bias-reduced Hill: shape ± 1.96 se"];
    study.rates(claims.map(Claim::coverage), |clustering, seed| {
        let fits = three_shapes(&losses(clustering, seed), StandardErrors::Clustered)?;
        Ok([0, 1, 2].map(|i| within_errors(fits[i].shape, fits[i].shape_se, truths.of(clustering)[i].shape)))
    });
    Ok(())
}

fn gpd(study: &Study, histories: &Histories) -> Result<()> {
    let truths = histories.map(|history| PeaksOverThreshold::new().fit(history))?;
    let claims = ["GPD: scale ± 1.96 se", "GPD: shape ± 1.96 se", "GPD: 1% VaR", "GPD: 1% ES"];
    study.rates(claims.map(Claim::coverage), |clustering, seed| {
        let fit =
            PeaksOverThreshold::new().errors(StandardErrors::Clustered).fit(&losses(clustering, seed))?;
        let truth = truths.of(clustering);
        Ok([
            within_errors(fit.scale, fit.scale_se, truth.scale),
            within_errors(fit.shape, fit.shape_se, truth.shape),
            fit.value_at_risk_interval(P)?.contains(truth.value_at_risk(P)?),
            fit.expected_shortfall_interval(P)?.contains(truth.expected_shortfall(P)?),
        ])
    });
    Ok(())
}

fn gev(study: &Study, histories: &Histories) -> Result<()> {
    let truths = histories.map(|history| Ok(BlockMaxima::new().fit(history)?.law()))?;
    let claims = [
        "GEV: location ± 1.96 se",
        "GEV: scale ± 1.96 se",
        "GEV: shape ± 1.96 se",
        "GEV: 12-block return level",
        "GEV: 120-block return level",
    ];
    study.rates(claims.map(Claim::coverage), |clustering, seed| {
        let fit = BlockMaxima::new().errors(StandardErrors::Clustered).fit(&losses(clustering, seed))?;
        let truth = truths.of(clustering);
        let covers = |period: f64| -> Result<bool> {
            let level = truth.upper_quantile(period.recip())?;
            Ok(fit.return_level(period)?.loss_interval.is_some_and(|interval| interval.contains(level)))
        };
        Ok([
            within_errors(fit.location, fit.location_se, truth.location()),
            within_errors(fit.scale, fit.scale_se, truth.scale()),
            within_errors(fit.shape, fit.shape_se, truth.shape()),
            covers(12.0)?,
            covers(120.0)?,
        ])
    });
    Ok(())
}

/// Losses that cluster as these do but have exactly the distribution `law`. `ascending` is their own long history.
fn reshaped(losses: &Array1<f64>, ascending: &[f64], law: &dyn Law) -> Result<Array1<f64>> {
    let probability =
        |loss: f64| (ascending.partition_point(|&x| x < loss) + 1) as f64 / (ascending.len() + 2) as f64;
    losses.iter().map(|&loss| law.quantile(probability(loss))).collect()
}

fn goodness_of_fit(study: &Study, histories: &Histories) -> Result<()> {
    let ascending = histories.map(|history| {
        let mut ascending = history.to_vec();
        ascending.sort_unstable_by(f64::total_cmp);
        Ok(ascending)
    })?;
    let (pareto, weibull, gev) =
        (Pareto::new(0.01, 3.0)?, Weibull::new(0.01, 0.8)?, Gev::new(0.01, 0.002, 0.2)?);
    let claims = ["`gof`: Pareto", "`gof`: Weibull", "`gof`: GEV"];
    study.rates(claims.map(Claim::false_alarms), |clustering, seed| {
        let losses = losses(clustering, seed);
        let settings = GoodnessOfFit::new().resamples(19).seed(seed);
        let tests = |law: &dyn Law| settings.fit(&reshaped(&losses, ascending.of(clustering), law)?);
        let rejects = |law: Option<LawTest>| law.is_some_and(|law| law.test.rejects(0.05));
        Ok([
            rejects(Some(tests(&pareto)?.pareto)),
            rejects(tests(&weibull)?.weibull),
            rejects(tests(&gev)?.gev),
        ])
    });
    Ok(())
}
