//! The variance and its derivatives in the first `N` parameters, carried from day to day.

use super::Sample;
use super::lanes::Lanes;
use crate::garch::point::{ALPHA, BETA, GAMMA, MEAN, OMEGA, Point};
use evt_core::internal::numerics::vector::LANES;

/// The variance, its gradient, and the only two rows of its Hessian that are not zero. Their diagonal
/// entries are kept at half size, because each row is later added as a column too.
#[derive(Clone, Copy)]
pub(super) struct State<const N: usize> {
    pub(super) variance: Lanes,
    pub(super) slope: [Lanes; N],
    pub(super) by_beta: [Lanes; N],
    pub(super) by_mean: [Lanes; N],
}

impl<const N: usize> State<N> {
    const ZERO: Self = Self {
        variance: Lanes::ZERO,
        slope: [Lanes::ZERO; N],
        by_beta: [Lanes::ZERO; N],
        by_mean: [Lanes::ZERO; N],
    };

    /// Moves past a day with this shock.
    #[inline(always)]
    pub(super) fn advance(&mut self, shock: Lanes, point: &Point) {
        let (beta, square) = (point[BETA], shock * shock);
        let down = shock.map(|shock| if shock < 0.0 { 1.0 } else { 0.0 });
        let reaction =
            if N > GAMMA { down * point[GAMMA] + point[ALPHA] } else { Lanes::ZERO + point[ALPHA] };
        // What the day adds to each derivative, and to that derivative's own derivative in the mean.
        let push = [reaction * shock * -2.0, Lanes::ONE, square, self.variance, square * down];
        let push_by_mean = [Some(reaction), None, Some(shock * -2.0), None, Some(shock * down * -2.0)];
        for i in 0..N {
            self.by_beta[i] = self.by_beta[i] * beta + self.slope[i];
            self.slope[i] = self.slope[i] * beta + push[i];
            if let Some(push) = push_by_mean[i] {
                self.by_mean[i] = self.by_mean[i] * beta + push;
            }
        }
        self.variance = (reaction * square + point[OMEGA]) + self.variance * beta;
    }

    /// The state at the start of each stretch.
    ///
    /// The recursions are linear, so a stretch ends where it would from zero, plus its start decayed.
    #[inline(always)]
    pub(super) fn starts(sample: &Sample, point: &Point) -> Self {
        let mut from_zero = Self::ZERO;
        for row in &sample.rows {
            from_zero.advance(row.returns - point[MEAN], point);
        }
        let decay = Decay::over(sample.rows.len(), point[BETA]);
        let mut start = Self::on_first_day(sample.backcast, point);
        for lane in 1..LANES {
            start.carry_into(lane, &from_zero, &decay);
        }
        start
    }

    /// The first lane's state, where the backcast stands for both the last variance and the last squared shock.
    #[inline(always)]
    fn on_first_day(backcast: f64, point: &Point) -> Self {
        let mut state = Self::ZERO;
        for (i, slope) in [0.0, 1.0, backcast, backcast, 0.5 * backcast].into_iter().enumerate().take(N) {
            state.slope[i][0] = slope;
            state.variance[0] += slope * point[i];
        }
        state
    }

    /// Starts `lane` where the one before it ends.
    #[inline(always)]
    fn carry_into(&mut self, lane: usize, from_zero: &Self, decay: &Decay) {
        let past = lane - 1;
        let variance = self.variance[past];
        self.variance[lane] = from_zero.variance[past] + decay.factor * variance;
        for i in 0..N {
            let slope = self.slope[i][past];
            let through_beta = if i == BETA { variance } else { 0.0 };
            self.slope[i][lane] =
                from_zero.slope[i][past] + decay.factor * slope + decay.slope * through_beta;
            self.by_beta[i][lane] = from_zero.by_beta[i][past]
                + decay.factor * self.by_beta[i][past]
                + decay.slope * slope
                + decay.half_curvature * through_beta;
            self.by_mean[i][lane] = from_zero.by_mean[i][past] + decay.factor * self.by_mean[i][past];
        }
    }
}

/// `beta^days`, with its derivatives in beta.
struct Decay {
    factor: f64,
    slope: f64,
    half_curvature: f64,
}

impl Decay {
    #[inline(always)]
    fn over(days: usize, beta: f64) -> Self {
        let days = days as f64;
        let two_short = beta.powf(days - 2.0);
        Self {
            factor: two_short * beta * beta,
            slope: days * two_short * beta,
            half_curvature: days * (days - 1.0) / 2.0 * two_short,
        }
    }
}
