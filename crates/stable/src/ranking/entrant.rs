//! A named tail-index estimator, with its type erased.

use crate::sample::Sample;
use crate::{Gmm, McCulloch};
use evt_core::internal::fitting::require_positive_threshold;
use evt_core::{Estimator, Hill, Result, Tail, TailIndex, TailSize, check};
use ndarray::{Array1, ArrayRef1};
use std::any::Any;
use std::fmt;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Entrant {
    pub(super) name: String,
    rule: Rule,
}

type OnReturns = dyn Fn(&ArrayRef1<f64>) -> Result<f64> + Send + Sync;

#[derive(Clone)]
enum Rule {
    /// Needs only how often each return was drawn.
    Counts(fn(&Sample) -> Result<f64>),
    /// Needs the returns in the order in which they were drawn.
    Series(Arc<OnReturns>),
}

impl Entrant {
    pub(super) fn new<E>(name: String, estimator: E, tail: Tail) -> Self
    where
        E: Estimator<Data = ArrayRef1<f64>, Fit: TailIndex> + Send + Sync + 'static,
    {
        // The paper's three estimators have a route that needs no sort and skips the standard errors.
        // The stable alphas are the same for returns and losses.
        let known: &dyn Any = &estimator;
        let rule = if known.is::<McCulloch>() {
            Rule::Counts(|sample| Ok(McCulloch::estimate(sample)?[0]))
        } else if known.is::<Gmm>() {
            Rule::Counts(Gmm::alpha)
        } else if known.downcast_ref() == Some(&Hill::new()) && tail == Tail::Left {
            Rule::Counts(hill_on_losses)
        } else {
            Rule::Series(Arc::new(move |returns| {
                let fit = if tail == Tail::Left {
                    estimator.fit(&returns.mapv(|x| -x))
                } else {
                    estimator.fit(returns)
                };
                Ok(fit?.tail_index())
            }))
        };
        Self { name, rule }
    }

    pub(super) fn alpha<'a>(
        &self,
        sample: &Sample,
        in_order: impl FnOnce() -> &'a Array1<f64>,
    ) -> Result<f64> {
        let alpha = match &self.rule {
            Rule::Counts(rule) => rule(sample),
            Rule::Series(rule) => rule(in_order()),
        };
        alpha
            .and_then(|alpha| check::that("the tail index", alpha, !alpha.is_nan(), "a number"))
            .map_err(|error| error.within(&self.name))
    }
}

fn hill_on_losses(sample: &Sample) -> Result<f64> {
    let k = TailSize::default().count(sample.len())?;
    let top: Vec<_> = (sample.values().iter().zip(sample.counts()))
        .flat_map(|(value, &count)| std::iter::repeat_n(-value, count as usize))
        .take(k + 1)
        .collect();
    require_positive_threshold(&top)?;
    check::varies("the largest losses", &top)?;
    Ok(k as f64 / top[..k].iter().map(|loss| (loss / top[k]).ln()).sum::<f64>())
}

impl fmt::Debug for Entrant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}
