//! The cost of a whole sample, with exact derivatives in the parameters of the mean and the variance.

use super::day::{Day, Density, Gaussian, Skewed, Student};
use super::lanes::Lanes;
use super::recursion::State;
use super::{RUN, Sample};
use crate::garch::point::{BETA, MEAN, PARAMETERS, Point};
use evt_core::internal::numerics::linalg::Matrix;
use evt_core::internal::numerics::optimize::Curvature;
use evt_core::internal::numerics::vector;

/// Where to write the outer product of the daily scores, if it is wanted.
pub(super) type Scores<'a> = Option<&'a mut Matrix<PARAMETERS>>;

/// Running sums in the first `N` parameters. The matrices are lower triangles.
struct Sums<const N: usize> {
    cost: Lanes,
    gradient: [Lanes; N],
    hessian: [[Lanes; N]; N],
    scores: [[Lanes; N]; N],
}

impl<const N: usize> Sums<N> {
    const ZERO: Self = Self {
        cost: Lanes::ZERO,
        gradient: [Lanes::ZERO; N],
        hessian: [[Lanes::ZERO; N]; N],
        scores: [[Lanes::ZERO; N]; N],
    };

    /// The chain rule, through the variance and through the shock, which falls as the mean rises.
    #[inline(always)]
    fn add_derivatives(&mut self, day: &Day, state: &State<N>, with_scores: bool) {
        let mut score = state.slope;
        for (i, score) in score.iter_mut().enumerate() {
            let through_variance = day.by_h * state.slope[i];
            *score = if i == MEAN { through_variance - day.by_e } else { through_variance };
            self.gradient[i] += *score;
        }
        for i in 0..N {
            for j in 0..N {
                if j <= i {
                    self.hessian[i][j] += second_derivative(day, state, i, j);
                }
            }
        }
        if with_scores {
            for i in 0..N {
                for j in 0..=i {
                    self.scores[i][j] += score[i] * score[j];
                }
            }
        }
    }
}

#[inline(always)]
fn second_derivative<const N: usize>(day: &Day, state: &State<N>, i: usize, j: usize) -> Lanes {
    let mut entry = day.by_h_twice * state.slope[i] * state.slope[j];
    for (row, column) in [(i, j), (j, i)] {
        match row {
            BETA => entry += day.by_h * state.by_beta[column],
            MEAN => entry += day.by_h * state.by_mean[column] - day.by_e_and_h * state.slope[column],
            _ => {}
        }
    }
    if i == MEAN { entry + day.by_e_twice } else { entry }
}

/// The whole matrix from the lanes of a lower triangle, with zeros for the other parameters.
#[inline(always)]
fn symmetric<const N: usize>(lower: &[[Lanes; N]; N]) -> Matrix<PARAMETERS> {
    let mut matrix = [[0.0; PARAMETERS]; PARAMETERS];
    for i in 0..N {
        for j in 0..=i {
            matrix[i][j] = vector::total(lower[i][j].0);
            matrix[j][i] = matrix[i][j];
        }
    }
    matrix
}

#[inline(always)]
fn accumulate<const N: usize>(
    sample: &Sample,
    point: &Point,
    density: impl Density,
    scores: Scores,
) -> Curvature<PARAMETERS> {
    let (mut state, mut sums) = (State::<N>::starts(sample, point), Sums::<N>::ZERO);
    for run in sample.rows.chunks(RUN) {
        let (mut variances, mut factors) = (Lanes::ONE, Lanes::ONE);
        for row in run {
            let shock = row.returns - point[MEAN];
            let day = density.day(shock, state.variance, row.real);
            variances = variances * row.or_one(state.variance);
            match density.weight() {
                Some(_) => factors = factors * row.or_one(day.factor),
                None => sums.cost += day.plain,
            }
            sums.add_derivatives(&day, &state, scores.is_some());
            state.advance(shock, point);
        }
        sums.cost += variances.map(vector::ln) * 0.5;
        if let Some(weight) = density.weight() {
            sums.cost += factors.map(vector::ln) * weight;
        }
    }
    if let Some(scores) = scores {
        *scores = symmetric(&sums.scores);
    }
    Curvature {
        cost: vector::total(sums.cost.0),
        gradient: std::array::from_fn(|i| sums.gradient.get(i).map_or(0.0, |slope| vector::total(slope.0))),
        hessian: symmetric(&sums.hessian),
    }
}

evt_core::vectorised! {
    pub(super) fn symmetric_gaussian(sample: &Sample, point: &Point, scores: Scores) -> Curvature<PARAMETERS> {
        accumulate::<4>(sample, point, Gaussian, scores)
    }
}

evt_core::vectorised! {
    pub(super) fn gaussian(sample: &Sample, point: &Point, scores: Scores) -> Curvature<PARAMETERS> {
        accumulate::<5>(sample, point, Gaussian, scores)
    }
}

evt_core::vectorised! {
    pub(super) fn student(sample: &Sample, point: &Point, density: Student, scores: Scores) -> Curvature<PARAMETERS> {
        accumulate::<5>(sample, point, density, scores)
    }
}

evt_core::vectorised! {
    pub(super) fn skewed(sample: &Sample, point: &Point, density: Skewed, scores: Scores) -> Curvature<PARAMETERS> {
        accumulate::<5>(sample, point, density, scores)
    }
}
