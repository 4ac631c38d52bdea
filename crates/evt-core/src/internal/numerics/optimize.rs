//! Roots and minima. argmin does the general work, and none of its types leave this file.

use super::linalg::{Cholesky, Matrix, dot};
use super::real::Precision;
use argmin::core::{CostFunction, Executor, State, TerminationReason};
use argmin::solver::brent::{BrentOpt, BrentRoot};
use argmin::solver::neldermead::NelderMead;

struct Scalar<F>(F);

impl<F: Fn(f64) -> f64> CostFunction for Scalar<F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, x: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.0(*x))
    }
}

struct Multivariate<F>(F);

impl<F: Fn(&[f64]) -> f64> CostFunction for Multivariate<F> {
    type Param = Vec<f64>;
    type Output = f64;

    fn cost(&self, x: &Vec<f64>) -> Result<f64, argmin::core::Error> {
        // The simplex must be able to order and average its costs, so "outside" is large but finite.
        Ok(Some(self.0(x)).filter(|cost| cost.is_finite()).unwrap_or(OUTSIDE))
    }
}

const OUTSIDE: f64 = 1e100;

/// A root of `f` between two points at which its signs differ, by Brent's method.
pub fn root(f: impl Fn(f64) -> f64, low: f64, high: f64, tolerance: f64) -> Option<f64> {
    let run = Executor::new(Scalar(f), BrentRoot::new(low, high, tolerance))
        .configure(|state| state.max_iters(300))
        .run()
        .ok()?;
    run.state.get_param().copied().filter(|x| x.is_finite() && converged(&run.state))
}

/// A local minimum of `f` on an interval, with its value, by Brent's method.
pub fn minimize_scalar(f: impl Fn(f64) -> f64, low: f64, high: f64, tolerance: f64) -> Option<(f64, f64)> {
    let solver = BrentOpt::new(low, high).set_tolerance(1e-9, tolerance);
    let run = Executor::new(Scalar(f), solver).configure(|state| state.max_iters(300)).run().ok()?;
    Some((*run.state.get_best_param()?, run.state.get_best_cost())).filter(|_| converged(&run.state))
}

/// A local minimum of `cost`, with its value, by Nelder and Mead's simplex. A cost that is not
/// finite marks a point as outside the domain. `None` if the simplex does not settle inside it.
pub fn minimize(
    cost: impl Fn(&[f64]) -> f64,
    start: &[f64],
    step: f64,
    tolerance: f64,
) -> Option<(Vec<f64>, f64)> {
    let vertex = |moved: usize| {
        start.iter().enumerate().map(|(i, x)| if i == moved { x + step } else { *x }).collect()
    };
    let solver =
        NelderMead::new((0..=start.len()).map(vertex).collect()).with_sd_tolerance(tolerance).ok()?;
    let iterations = 1000 * start.len() as u64;
    let run = Executor::new(Multivariate(cost), solver)
        .configure(|state| state.max_iters(iterations))
        .run()
        .ok()?;
    let best = run.state.get_best_cost();
    Some((run.state.get_best_param()?.clone(), best)).filter(|_| best < OUTSIDE && converged(&run.state))
}

fn converged(state: &impl State) -> bool {
    state.get_termination_reason() == Some(&TerminationReason::SolverConverged)
}

/// A cost with its first two derivatives at one point.
#[derive(Debug, Clone, Copy)]
pub struct Curvature<const N: usize> {
    pub cost: f64,
    pub gradient: [f64; N],
    /// Only the lower triangle is read.
    pub hessian: Matrix<N>,
}

/// Where [`newton`] stopped.
#[derive(Debug, Clone, Copy)]
pub struct Descent<const N: usize> {
    pub point: [f64; N],
    pub cost: f64,
    /// The Hessian at the last point evaluated, which is one tiny step from `point`.
    pub hessian: Matrix<N>,
    /// Whether `point` is a strict local minimum.
    pub converged: bool,
}

pub const NEWTON_ITERATIONS: usize = 100;

/// Minimises by damped Newton steps, without allocation. `evaluate` gives `None` outside the domain,
/// as does this function when `start` is there.
///
/// It stops when a full step would lower the cost by under `tolerance`, and takes that step unseen:
/// convergence is quadratic, so the cost is then within about `tolerance` squared of its minimum.
pub fn newton<const N: usize>(
    mut evaluate: impl FnMut(&[f64; N]) -> Option<Curvature<N>>,
    start: [f64; N],
    tolerance: f64,
) -> Option<Descent<N>> {
    let mut point = start;
    let mut here = evaluate(&point).filter(|at| at.cost.is_finite())?;
    'descent: for _ in 0..NEWTON_ITERATIONS {
        let Some((step, convex)) = newton_step(&here) else { break };
        let moved = |length: f64| std::array::from_fn(|i| point[i] - length * step[i]);
        let gain = 0.5 * dot(&here.gradient, &step);
        if convex && gain < tolerance {
            return Some(Descent {
                point: moved(1.0),
                cost: here.cost - gain,
                hessian: here.hessian,
                converged: true,
            });
        }
        let mut length = 1.0;
        (point, here) = loop {
            let trial = moved(length);
            match evaluate(&trial) {
                Some(there) if there.cost.is_finite() && there.cost <= here.cost - 1e-4 * length * gain => {
                    break (trial, there);
                }
                _ if length < 1e-10 => break 'descent,
                _ => length *= 0.4,
            }
        };
    }
    Some(Descent { point, cost: here.cost, hessian: here.hessian, converged: false })
}

/// As [`newton`], with the steps that lead near the minimum in single precision. The last is always in double.
pub fn newton_in_two_precisions<const N: usize>(
    mut evaluate: impl FnMut(&[f64; N], Precision) -> Option<Curvature<N>>,
    start: [f64; N],
    tolerance: f64,
) -> Option<Descent<N>> {
    // A step squares the error, so after one that promises this little the next seldom needs a successor.
    let rough = newton(|point| evaluate(point, Precision::Single), start, tolerance.sqrt());
    let mut exact = |start| newton(|point| evaluate(point, Precision::Double), start, tolerance);
    rough.and_then(|rough| exact(rough.point)).or_else(|| exact(start))
}

/// The step to subtract, and whether the Hessian was positive definite without a ridge.
fn newton_step<const N: usize>(at: &Curvature<N>) -> Option<([f64; N], bool)> {
    let mut ridge = 0.0;
    while ridge < 1e12 {
        let mut hessian = at.hessian;
        for (i, row) in hessian.iter_mut().enumerate() {
            row[i] += ridge * (row[i].abs() + 1e-8);
        }
        if let Some(factor) = Cholesky::new(&hessian) {
            return Some((factor.solve(at.gradient), ridge == 0.0));
        }
        ridge = if ridge == 0.0 { 1e-3 } else { ridge * 4.0 };
    }
    None
}

/// Derivatives by central differences, for fits that run once. `None` if a point is outside the domain.
pub fn differentiate<const N: usize>(
    cost: impl Fn(&[f64; N]) -> f64,
    point: &[f64; N],
    step: f64,
) -> Option<Curvature<N>> {
    let at = |moves: &[(usize, f64)]| {
        let mut moved = *point;
        moves.iter().for_each(|&(i, sign)| moved[i] += sign * step);
        Some(cost(&moved)).filter(|cost| cost.is_finite())
    };
    let mut result = Curvature { cost: at(&[])?, gradient: [0.0; N], hessian: [[0.0; N]; N] };
    for i in 0..N {
        let (up, down) = (at(&[(i, 1.0)])?, at(&[(i, -1.0)])?);
        result.gradient[i] = (up - down) / (2.0 * step);
        result.hessian[i][i] = (up + down - 2.0 * result.cost) / (step * step);
        for j in 0..i {
            let along = at(&[(i, 1.0), (j, 1.0)])? + at(&[(i, -1.0), (j, -1.0)])?;
            let across = at(&[(i, 1.0), (j, -1.0)])? + at(&[(i, -1.0), (j, 1.0)])?;
            result.hessian[i][j] = (along - across) / (4.0 * step * step);
            result.hessian[j][i] = result.hessian[i][j];
        }
    }
    Some(result)
}

#[cfg(test)]
mod tests {
    use super::*;
    use approx::assert_abs_diff_eq;

    fn valley(x: &[f64]) -> f64 {
        100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)
    }

    #[test]
    fn each_method_finds_a_known_answer() {
        assert_abs_diff_eq!(root(|x| x * x - 2.0, 0.0, 2.0, 1e-13).unwrap(), 2f64.sqrt(), epsilon = 1e-12);
        assert_eq!(root(|x| x * x + 2.0, 0.0, 2.0, 1e-13), None);
        assert_abs_diff_eq!(
            minimize_scalar(f64::cos, 2.0, 5.0, 1e-9).unwrap().0,
            std::f64::consts::PI,
            epsilon = 1e-7
        );
        assert_abs_diff_eq!(minimize(valley, &[-1.2, 1.0], 0.1, 1e-14).unwrap().0[0], 1.0, epsilon = 1e-5);
        let descent = newton(|x| differentiate(|x| valley(x), x, 1e-5), [-1.2, 3.0], 1e-10).unwrap();
        assert!(descent.converged);
        assert_abs_diff_eq!(descent.point[0], 1.0, epsilon = 1e-6);
    }
}
