//! The named tail-index estimators of a ranking.

use crate::sample::Sample;
use crate::{Gmm, MaximumLikelihood, McCulloch};
use evt_core::internal::fitting::require_positive_threshold;
use evt_core::internal::numerics::vector;
use evt_core::{BiasReducedHill, Hill, Moment, Pickands, check};
use evt_core::{Estimator, Result, StandardErrors, Tail, TailIndex, TailSize};
use ndarray::{Array1, ArrayRef1};
use serde::{Deserialize, Serialize};
use std::any::Any;
use std::fmt;
use std::sync::Arc;

/// An estimator that a [`Ranking`](crate::Ranking) knows by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndexEstimator {
    /// [`McCulloch`], named `mcculloch`.
    McCulloch,
    /// [`Gmm`], named `gmm`.
    Gmm,
    /// [`MaximumLikelihood`], named `mle`. It is slow to repeat on every resample.
    MaximumLikelihood,
    /// [`Hill`], named `hill`: on the largest 3.5% of losses, unless the ranking sets another k or tail.
    Hill,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Entrant {
    pub(super) name: String,
    tail: Tail,
    rule: Rule,
}

type OwnEstimator = dyn Fn(&ArrayRef1<f64>) -> Result<f64> + Send + Sync;

/// The library's own estimators are kept as they are, so that they can be stored.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Rule {
    #[serde(rename = "mcculloch")]
    McCulloch,
    Gmm,
    Mle,
    HillAt(TailSize),
    Hill(Hill),
    BiasReducedHill(BiasReducedHill),
    Moment(Moment),
    Pickands(Pickands),
    #[serde(skip)]
    Own(Arc<OwnEstimator>),
}

impl Rule {
    fn known(estimator: &dyn Any) -> Option<Self> {
        if estimator.is::<McCulloch>() {
            return Some(Self::McCulloch);
        }
        if estimator.is::<Gmm>() {
            return Some(Self::Gmm);
        }
        if estimator.is::<MaximumLikelihood>() {
            return Some(Self::Mle);
        }
        if estimator.downcast_ref() == Some(&Hill::new()) {
            return Some(Self::HillAt(TailSize::default()));
        }
        (estimator.downcast_ref().copied().map(Self::Hill))
            .or_else(|| estimator.downcast_ref().copied().map(Self::BiasReducedHill))
            .or_else(|| estimator.downcast_ref().copied().map(Self::Moment))
            .or_else(|| estimator.downcast_ref().copied().map(Self::Pickands))
    }
}

impl Entrant {
    pub(super) fn new<E>(name: String, estimator: E, tail: Tail) -> Self
    where
        E: Estimator<Data = ArrayRef1<f64>, Fit: TailIndex> + Send + Sync + 'static,
    {
        let rule = Rule::known(&estimator)
            .unwrap_or_else(|| Rule::Own(Arc::new(move |values| tail_index(&estimator, values))));
        Self { name, tail, rule }
    }

    pub(super) fn named(estimator: IndexEstimator) -> Self {
        let (name, tail, rule) = match estimator {
            IndexEstimator::McCulloch => ("mcculloch", Tail::Right, Rule::McCulloch),
            IndexEstimator::Gmm => ("gmm", Tail::Right, Rule::Gmm),
            IndexEstimator::MaximumLikelihood => ("mle", Tail::Right, Rule::Mle),
            IndexEstimator::Hill => ("hill", Tail::Left, Rule::HillAt(TailSize::default())),
        };
        Self { name: name.to_owned(), tail, rule }
    }

    /// The same with another k and tail, where given, if it is the estimator that is known as `hill`.
    pub(super) fn with_hill_settings(mut self, size: Option<TailSize>, tail: Option<Tail>) -> Self {
        if let ("hill", Rule::HillAt(usual)) = (self.name.as_str(), &self.rule) {
            self.rule = Rule::HillAt(size.unwrap_or(*usual));
            self.tail = tail.unwrap_or(self.tail);
        }
        self
    }

    /// The paper's three estimators need only how often each return was drawn, and skip the standard errors.
    /// The others get the returns `in_order`. The stable alphas are the same for returns and losses.
    pub(super) fn alpha(&self, sample: &Sample, in_order: impl FnOnce() -> Array1<f64>) -> Result<f64> {
        let series = || if self.tail == Tail::Left { -in_order() } else { in_order() };
        let alpha = match &self.rule {
            Rule::McCulloch => McCulloch::estimate(sample).map(|[alpha, ..]| alpha),
            Rule::Gmm => Gmm::estimate(sample).map(|[alpha, ..]| alpha),
            Rule::HillAt(size @ (TailSize::Count(_) | TailSize::Fraction(_))) => {
                counted_hill(sample, *size, self.tail)
            }
            Rule::HillAt(size) => tail_index(Hill::new().k(*size), &series()),
            Rule::Mle => tail_index(MaximumLikelihood::new().errors(StandardErrors::Independent), &series()),
            Rule::Hill(estimator) => tail_index(estimator, &series()),
            Rule::BiasReducedHill(estimator) => tail_index(estimator, &series()),
            Rule::Moment(estimator) => tail_index(estimator, &series()),
            Rule::Pickands(estimator) => tail_index(estimator, &series()),
            Rule::Own(estimator) => estimator(&series()),
        };
        alpha
            .and_then(|alpha| check::that("the tail index", alpha, !alpha.is_nan(), "a number"))
            .map_err(|error| error.within(&self.name))
    }
}

fn tail_index(
    estimator: impl Estimator<Data = ArrayRef1<f64>, Fit: TailIndex>,
    values: &ArrayRef1<f64>,
) -> Result<f64> {
    Ok(estimator.fit(values)?.tail_index())
}

fn counted_hill(sample: &Sample, size: TailSize, tail: Tail) -> Result<f64> {
    let k = size.count(sample.len())?;
    let top = sample.extremes(tail, k + 1);
    require_positive_threshold(&top)?;
    check::varies("the largest losses", &top)?;
    Ok(k as f64 / sum_of_log_excesses(&top[..k], top[k]))
}

evt_core::vectorised! {
    fn sum_of_log_excesses(losses: &[f64], threshold: f64) -> f64 {
        vector::sums([losses], #[inline(always)] |[loss]| [vector::ln(loss / threshold)])[0]
    }
}

impl fmt::Debug for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
