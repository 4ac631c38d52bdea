//! The costs of many symmetric models with mean zero at once, one in each vector lane.

use super::day::Student;
use super::{RUN, Sample};
use evt_core::internal::numerics::vector;

pub(in crate::garch) const GRID: usize = 32;

pub(in crate::garch) struct Grid {
    pub(in crate::garch) omega: [f64; GRID],
    pub(in crate::garch) alpha: [f64; GRID],
    pub(in crate::garch) beta: [f64; GRID],
}

impl Grid {
    /// The costs less a constant, under Student's t with these degrees, or else under normal shocks.
    pub(in crate::garch) fn costs(&self, sample: &Sample, degrees: Option<f64>) -> [f64; GRID] {
        match degrees {
            Some(degrees) => student_costs(sample, self, Student::new(degrees)),
            None => gaussian_costs(sample, self),
        }
    }

    #[inline(always)]
    fn next_variance(&self, lane: usize, variance: f64, square: f64) -> f64 {
        (self.omega[lane] + self.alpha[lane] * square) + self.beta[lane] * variance
    }
}

evt_core::vectorised! {
    fn gaussian_costs(sample: &Sample, grid: &Grid) -> [f64; GRID] {
        let (mut variance, mut square, mut costs) = ([sample.backcast; GRID], sample.backcast, [0.0; GRID]);
        for run in sample.returns.chunks(RUN) {
            // The sum of squares over variances is kept as one fraction, which saves a division a day.
            let (mut numerator, mut product) = ([0.0; GRID], [1.0; GRID]);
            for r in run {
                for lane in 0..GRID {
                    variance[lane] = grid.next_variance(lane, variance[lane], square);
                    numerator[lane] = numerator[lane] * variance[lane] + r * r * product[lane];
                    product[lane] *= variance[lane];
                }
                square = r * r;
            }
            for lane in 0..GRID {
                costs[lane] += 0.5 * (vector::ln(product[lane]) + numerator[lane] / product[lane]);
            }
        }
        costs
    }
}

evt_core::vectorised! {
    fn student_costs(sample: &Sample, grid: &Grid, student: Student) -> [f64; GRID] {
        let (mut variance, mut square, mut costs) = ([sample.backcast; GRID], sample.backcast, [0.0; GRID]);
        for run in sample.returns.chunks(RUN) {
            let (mut totals, mut variances) = ([1.0; GRID], [1.0; GRID]);
            for r in run {
                for lane in 0..GRID {
                    variance[lane] = grid.next_variance(lane, variance[lane], square);
                    totals[lane] *= variance[lane] + student.narrowing * r * r;
                    variances[lane] *= variance[lane];
                }
                square = r * r;
            }
            for lane in 0..GRID {
                costs[lane] += student.weight * vector::ln(totals[lane])
                    - (student.weight - 0.5) * vector::ln(variances[lane]);
            }
        }
        costs
    }
}
