//! Simulated paths of a volatility model.

use crate::GarchFit;
use crate::compounding::Compounding;
use crate::garch::{Distribution, zeros};
use evt_core::internal::sampling::random;
use evt_core::rand::Rng;
use evt_core::{Cancel, Cause, Error, Result, check};
use ndarray::{Array2, ShapeBuilder};
use rayon::prelude::*;
use std::ops::Range;

/// 800 MB of results.
const MOST_VALUES: u64 = 100_000_000;
/// About a minute of one core.
const MOST_STEPS: u64 = 10_000_000_000;

/// The paths behind a filtered model's forecast over many days, made as they are asked for.
///
/// Each path has a random stream of its own, so any one can be replayed alone.
#[derive(Debug, Clone, Copy)]
pub struct Paths<'a> {
    garch: &'a GarchFit,
    source: Source<'a>,
    compounding: Compounding,
    days: usize,
    count: usize,
    seed: u64,
}

/// Where the standardised shocks come from.
#[derive(Debug, Clone, Copy)]
enum Source<'a> {
    Innovations(Distribution),
    /// Those of the days outside the halts.
    Residuals {
        residuals: &'a [f64],
        halts: &'a [Range<usize>],
    },
}

/// One day of a simulated path.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The row of the data whose residual was drawn; `None` for a draw from the model's innovations.
    pub day: Option<usize>,
    /// The standard deviation, given the path so far.
    pub volatility: f64,
    /// The standardised shock.
    pub residual: f64,
    /// The return: the mean plus volatility times residual, or 0 when an illiquid asset does not trade.
    pub outcome: f64,
}

impl<'a> Paths<'a> {
    pub(crate) fn drawing(garch: &'a GarchFit, days: usize, count: usize, seed: u64) -> Self {
        let source = Source::Innovations(garch.distribution());
        Self { garch, source, compounding: Compounding::Sum, days, count, seed }
    }

    pub(crate) fn resampling(self, residuals: &'a [f64], halts: &'a [Range<usize>]) -> Self {
        Self { source: Source::Residuals { residuals, halts }, ..self }
    }

    pub(crate) fn compounding(self, compounding: Compounding) -> Self {
        Self { compounding, ..self }
    }

    /// The days of one path, in order.
    pub fn steps(&self, path: usize) -> impl Iterator<Item = Step> + 'a {
        let paths = *self;
        let mut walk = Walk::new(&paths, path);
        (0..self.days).map(move |_| paths.dated(walk.next(&paths)))
    }

    /// The loss of each path over all its days.
    ///
    /// # Errors
    /// There are no days or no paths, or too many, or the volatility of a path overflows.
    pub fn losses(&self) -> Result<Vec<f64>> {
        self.check_size("the number of paths times their days", MOST_STEPS)?;
        check::count("the number of paths", self.count, 1..=MOST_VALUES as usize)?;
        let mut losses = vec![0.0; self.count];
        losses.par_chunks_mut(BATCH).enumerate().try_for_each(|(batch, losses)| {
            for (path, loss) in (batch * BATCH..).zip(losses) {
                Cancel::check()?;
                let mut walk = Walk::new(self, path);
                *loss = self.compounding.total((0..self.days).map(|_| -walk.next(self).outcome));
            }
            Ok::<_, Error>(())
        })?;
        self.check_bounded(&losses)?;
        Ok(losses)
    }

    /// A row for each day and a column for each path.
    pub(crate) fn returns(&self) -> Result<Array2<f64>> {
        self.check_size("the number of simulated returns", MOST_VALUES)?;
        let mut returns = vec![0.0; self.days * self.count];
        returns.par_chunks_mut(self.days).enumerate().try_for_each(|(path, returns)| {
            let mut walk = Walk::new(self, path);
            returns.fill_with(|| walk.next(self).outcome);
            Cancel::check()
        })?;
        self.check_bounded(&returns)?;
        Array2::from_shape_vec((self.days, self.count).f(), returns)
            .map_err(|error| Error::because(Cause::Inconsistent, error))
    }

    fn check_size(&self, what: &str, limit: u64) -> Result<()> {
        check::enough("days to simulate", self.days, 1)?;
        check::enough("paths to simulate", self.count, 1)?;
        if (self.days as u64).saturating_mul(self.count as u64) > limit {
            return Err(Error::limit_exceeded(what, limit));
        }
        Ok(())
    }

    fn check_bounded(&self, values: &[f64]) -> Result<()> {
        check::finite_slice("the simulated returns", values).map_err(|_| {
            let reason = format!("the simulated volatility grows without bound within {} days", self.days);
            Error::because(Cause::Degenerate, reason)
        })
    }

    /// Turns the index of a residual into the row of its day.
    fn dated(&self, step: Step) -> Step {
        match self.source {
            Source::Residuals { halts, .. } => {
                Step { day: step.day.map(|index| zeros::position(index, halts)), ..step }
            }
            Source::Innovations(_) => step,
        }
    }
}

/// The paths that one task takes.
const BATCH: usize = 1024;

/// The state of one path.
struct Walk {
    rng: random::Stream,
    variance: f64,
}

impl Walk {
    fn new(paths: &Paths, path: usize) -> Self {
        Self { rng: random::stream(paths.seed, path as u64), variance: paths.garch.next_volatility.powi(2) }
    }

    #[inline(always)]
    fn next(&mut self, paths: &Paths) -> Step {
        let garch = paths.garch;
        let traded_share = garch.zero_rule.traded_share;
        let (day, residual) = match paths.source {
            Source::Residuals { residuals, .. } => {
                let index = self.index_below(residuals.len());
                (Some(index), residuals[index])
            }
            Source::Innovations(_) if traded_share.is_some_and(|share| !self.rng.random_bool(share)) => {
                (None, 0.0)
            }
            Source::Innovations(distribution) => (None, distribution.draw(&mut self.rng)),
        };
        let volatility = self.variance.sqrt();
        if traded_share.is_some() && residual == 0.0 {
            return Step { day, volatility, residual, outcome: 0.0 };
        }
        // In this form the next variance does not wait for the square root.
        self.variance =
            garch.omega + (garch.reaction(residual) * residual * residual + garch.beta) * self.variance;
        Step { day, volatility, residual, outcome: garch.mean + volatility * residual }
    }

    /// Uniform to within `length / 2^64`.
    #[inline(always)]
    fn index_below(&mut self, length: usize) -> usize {
        ((u128::from(self.rng.random::<u64>()) * length as u128) >> 64) as usize
    }
}
