//! How the losses of successive days make the loss over all of them.

use evt_core::display::Number;
use evt_core::internal::fitting::plausibility;
use evt_core::{Cause, Error, Result, Tail, Warning};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Compounding {
    /// As log returns do, and the gains and losses of a constant position.
    Sum,
    /// The losses are this tail of simple returns.
    Simple(Tail),
}

impl Compounding {
    /// The loss over two periods. For simple returns `1 - loss` or `1 + gain` multiplies, and stops at zero.
    #[inline(always)]
    fn join(self, first: f64, second: f64) -> f64 {
        match self {
            Self::Sum => first + second,
            Self::Simple(Tail::Left) => first + second.min(1.0) * (1.0 - first),
            Self::Simple(_) => first + second.max(-1.0) * (1.0 + first),
        }
    }

    #[inline(always)]
    pub(crate) fn total(self, losses: impl Iterator<Item = f64>) -> f64 {
        losses.fold(0.0, |total, loss| self.join(total, loss))
    }

    /// Simple returns compound only as fractions: one below -100% is an error, and large ones are doubted.
    pub(crate) fn doubt_units(self, losses: &[f64]) -> Result<Option<Warning>> {
        let sign = match self {
            Self::Sum => return Ok(None),
            Self::Simple(Tail::Left) => -1.0,
            Self::Simple(_) => 1.0,
        };
        let Some(ruin) = losses.iter().map(|loss| sign * loss).find(|&r| r < -1.0) else {
            return Ok(plausibility::percent_as_fractions(losses));
        };
        let reason =
            format!("a simple return of {} cannot be compounded; 1% must be given as 0.01", Number(ruin));
        Err(Error::because(Cause::WrongUnits, reason).with_value(ruin))
    }

    /// The loss over each run of `days` successive days. There are at least that many losses.
    ///
    /// A run is the end of one block of `days` joined to the start of the next. That takes linear time, and
    /// subtracts nothing, so one huge loss spoils no run that it is not in.
    pub(crate) fn overlapping(self, losses: &[f64], days: usize) -> Vec<f64> {
        let mut runs = losses.to_vec();
        for block in runs.chunks_mut(days) {
            let mut end = 0.0;
            for loss in block.iter_mut().rev() {
                end = self.join(end, *loss);
                *loss = end;
            }
        }
        runs.truncate(losses.len() + 1 - days);
        for (block, next) in runs.chunks_mut(days).zip(losses.chunks(days).skip(1)) {
            let mut start = 0.0;
            for (run, &loss) in block.iter_mut().skip(1).zip(next) {
                start = self.join(start, loss);
                *run = self.join(*run, start);
            }
        }
        runs
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    #[test]
    fn overlapping_runs_match_plain_sums_and_products() {
        let losses: Vec<f64> = (0..23).map(|day| 0.3 * f64::from(day * day).sin()).collect();
        let product =
            |run: &[f64], sign: f64| sign * (run.iter().map(|x| 1.0 + sign * x).product::<f64>() - 1.0);
        for days in 1..=losses.len() {
            let [sums, left, right] =
                [Compounding::Sum, Compounding::Simple(Tail::Left), Compounding::Simple(Tail::Right)]
                    .map(|compounding| compounding.overlapping(&losses, days));
            assert_eq!(sums.len(), losses.windows(days).len());
            for (first, run) in losses.windows(days).enumerate() {
                assert_abs_diff_eq!(sums[first], run.iter().sum(), epsilon = 1e-14);
                assert_abs_diff_eq!(left[first], product(run, -1.0), epsilon = 1e-14);
                assert_abs_diff_eq!(right[first], product(run, 1.0), epsilon = 1e-14);
            }
        }
    }
}
