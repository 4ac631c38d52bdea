//! The likelihood of standardised returns. Its negative log is called the cost.
//!
//! The sample is cut into stretches of time that advance together, one in each vector lane.

mod day;
mod lanes;
pub(super) mod profile;
mod recursion;
mod sums;

pub(super) use lanes::{SINGLES, Singles};

use super::innovations::Distribution;
use super::point::{ALPHA, BETA, GAMMA, MEAN, OMEGA, PARAMETERS, Point, SKEW, TAIL, Variant, persistence};
use evt_core::internal::numerics::linalg::Matrix;
use evt_core::internal::numerics::optimize::Curvature;
use evt_core::internal::numerics::stats;
use evt_core::internal::numerics::vector::LANES;
use lanes::Lanes;

/// A product of this many variances cannot leave floating point, so one log serves them all.
const RUN: usize = 16;

/// The variance that stands in for the day before the first: a mean of the first 75 squares, with weights that
/// fall by 0.94 a day, as in Python's arch.
pub(super) fn backcast(shocks: &[f64]) -> f64 {
    let (mut weight, mut weights, mut total) = (1.0, 0.0, 0.0);
    for shock in shocks.iter().take(75) {
        total += weight * shock * shock;
        weights += weight;
        weight *= 0.94;
    }
    total / weights
}

/// One day of each stretch.
struct Row {
    returns: Lanes,
    /// 1 for a day, and 0 for the padding after the last.
    real: Lanes,
}

impl Row {
    /// The values, with 1 for the padding.
    #[inline(always)]
    fn or_one(&self, values: Lanes) -> Lanes {
        self.real.zip(values, |real, value| if real > 0.0 { value } else { 1.0 })
    }
}

pub(super) struct Sample {
    /// With mean 0 and variance 1.
    pub(super) returns: Vec<f64>,
    rows: Vec<Row>,
    pub(super) backcast: f64,
    /// The size of the largest return.
    pub(super) largest: f64,
}

impl Sample {
    pub(super) fn new(returns: Vec<f64>) -> Self {
        let length = returns.len().div_ceil(LANES);
        let row = |day: usize| Row {
            returns: Lanes::from_fn(|lane| returns.get(lane * length + day).copied().unwrap_or(1.0)),
            real: Lanes::from_fn(|lane| f64::from(lane * length + day < returns.len())),
        };
        let largest = stats::largest_size(&returns);
        Self { rows: (0..length).map(row).collect(), backcast: backcast(&returns), largest, returns }
    }
}

/// The cost of one variant on one sample.
pub(super) struct Cost<'a> {
    pub(super) sample: &'a Sample,
    pub(super) variant: Variant,
}

/// The step of the central differences in the tail and the skew, which both range over about 1.
const SHAPE_STEP: f64 = 1e-4;

impl Cost<'_> {
    /// The cost with its derivatives. A parameter that is not estimated has slope 0 and a row of the
    /// identity, so that no Newton step moves it.
    pub(super) fn curvature(&self, point: &Point) -> Curvature<PARAMETERS> {
        self.completed(self.at_fixed_shape(point, None), point)
    }

    /// The curvature, and the outer product of the daily scores.
    pub(super) fn with_scores(&self, point: &Point) -> (Curvature<PARAMETERS>, Matrix<PARAMETERS>) {
        if self.variant.estimates_shape() {
            return (self.curvature(point), self.differenced_scores(point));
        }
        let mut scores = [[0.0; PARAMETERS]; PARAMETERS];
        let at = self.at_fixed_shape(point, Some(&mut scores));
        (self.completed(at, point), scores)
    }

    fn at_fixed_shape(&self, point: &Point, scores: sums::Scores) -> Curvature<PARAMETERS> {
        let (sample, distribution) = (self.sample, self.variant.distribution(point));
        let mut at = match distribution {
            Distribution::Normal if self.variant.gjr => sums::gaussian(sample, point, scores),
            Distribution::Normal => sums::symmetric_gaussian(sample, point, scores),
            Distribution::Student(law) if law.skew == 0.0 => {
                sums::student(sample, point, day::Student::new(law.degrees), scores)
            }
            Distribution::Student(law) => sums::skewed(sample, point, day::Skewed::new(&law), scores),
        };
        at.cost -= sample.returns.len() as f64 * distribution.log_constant();
        at
    }

    fn completed(&self, mut at: Curvature<PARAMETERS>, point: &Point) -> Curvature<PARAMETERS> {
        self.add_shape_derivatives(&mut at, point);
        for fixed in (0..PARAMETERS).filter(|&parameter| !self.variant.estimates(parameter)) {
            at.gradient[fixed] = 0.0;
            for other in 0..PARAMETERS {
                at.hessian[fixed][other] = f64::from(other == fixed);
                at.hessian[other][fixed] = f64::from(other == fixed);
            }
        }
        at
    }

    /// Central differences of the cost and of its exact gradient.
    fn add_shape_derivatives(&self, at: &mut Curvature<PARAMETERS>, point: &Point) {
        const STEP_SQUARED: f64 = SHAPE_STEP * SHAPE_STEP;
        for shape in [TAIL, SKEW].into_iter().filter(|&shape| self.variant.estimates(shape)) {
            let [up, down] = self.either_side(point, &[shape]);
            at.gradient[shape] = (up.cost - down.cost) / (2.0 * SHAPE_STEP);
            at.hessian[shape][shape] = (up.cost + down.cost - 2.0 * at.cost) / STEP_SQUARED;
            for other in MEAN..=GAMMA {
                at.hessian[shape][other] = (up.gradient[other] - down.gradient[other]) / (2.0 * SHAPE_STEP);
                at.hessian[other][shape] = at.hessian[shape][other];
            }
        }
        if self.variant.estimates(TAIL) && self.variant.estimates(SKEW) {
            let [up, down] = self.either_side(point, &[TAIL, SKEW]);
            let along_diagonal = (up.cost + down.cost - 2.0 * at.cost) / STEP_SQUARED;
            at.hessian[SKEW][TAIL] = (along_diagonal - at.hessian[TAIL][TAIL] - at.hessian[SKEW][SKEW]) / 2.0;
            at.hessian[TAIL][SKEW] = at.hessian[SKEW][TAIL];
        }
    }

    fn either_side(&self, point: &Point, shapes: &[usize]) -> [Curvature<PARAMETERS>; 2] {
        [SHAPE_STEP, -SHAPE_STEP].map(|step| self.at_fixed_shape(&moved(point, shapes, step), None))
    }

    /// Each day's cost, by the plain recursion.
    fn daily(&self, point: &Point) -> Vec<f64> {
        let distribution = self.variant.distribution(point);
        let mut variance = point[OMEGA] + persistence(point) * self.sample.backcast;
        let mut costs = Vec::with_capacity(self.sample.returns.len());
        for r in &self.sample.returns {
            let shock = r - point[MEAN];
            costs.push(0.5 * variance.ln() - distribution.log_density(shock / variance.sqrt()));
            let reaction = point[ALPHA] + if shock < 0.0 { point[GAMMA] } else { 0.0 };
            variance = point[OMEGA] + reaction * shock * shock + point[BETA] * variance;
        }
        costs
    }

    fn daily_scores(&self, point: &Point, parameter: usize) -> Vec<f64> {
        if !self.variant.estimates(parameter) {
            return vec![0.0; self.sample.returns.len()];
        }
        // Omega is small and must stay positive, so its step is a share of it.
        let step = if parameter == OMEGA { 1e-4 * point[OMEGA] } else { 1e-6 };
        let [up, down] = [step, -step].map(|step| self.daily(&moved(point, &[parameter], step)));
        up.iter().zip(down).map(|(up, down)| (up - down) / (2.0 * step)).collect()
    }

    fn differenced_scores(&self, point: &Point) -> Matrix<PARAMETERS> {
        let scores: [Vec<f64>; PARAMETERS] = std::array::from_fn(|i| self.daily_scores(point, i));
        let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum();
        scores.each_ref().map(|row| scores.each_ref().map(|column| product(row, column)))
    }
}

fn moved(point: &Point, parameters: &[usize], step: f64) -> Point {
    std::array::from_fn(|i| if parameters.contains(&i) { point[i] + step } else { point[i] })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Innovations;
    use approx::assert_relative_eq;
    use evt_core::internal::numerics::optimize::differentiate;

    /// The length leaves padding in the last lane.
    fn sample() -> Sample {
        let day = |day: i32| (f64::from(day) * 1.7).sin() * (1.5 + (f64::from(day) / 9.0).cos());
        Sample::new((0..203).map(day).collect())
    }

    fn variants() -> impl Iterator<Item = (Variant, Point)> {
        let pairs = Innovations::ALL.iter().flat_map(|&kind| [(kind, false), (kind, true)]);
        pairs.map(|(innovations, gjr)| {
            let variant = Variant { gjr, innovations, fixed_degrees: None };
            let whole = [0.05, 0.1, 0.08, 0.8, 0.1, 0.15, -0.2];
            (variant, std::array::from_fn(|i| if variant.estimates(i) { whole[i] } else { 0.0 }))
        })
    }

    #[test]
    fn the_fast_derivatives_match_differences_of_the_plain_recursion() {
        let sample = sample();
        for (variant, point) in variants() {
            let cost = Cost { sample: &sample, variant };
            let fast = cost.curvature(&point);
            let plain = differentiate(|point| cost.daily(point).iter().sum(), &point, 2e-5).unwrap();
            assert_relative_eq!(fast.cost, plain.cost, max_relative = 1e-13);
            let estimated = || (0..PARAMETERS).filter(|&i| variant.estimates(i));
            for i in estimated() {
                assert_relative_eq!(fast.gradient[i], plain.gradient[i], max_relative = 1e-5);
                for j in estimated() {
                    let (fast, plain) = (fast.hessian[i][j], plain.hessian[i][j]);
                    assert_relative_eq!(fast, plain, epsilon = 1e-2, max_relative = 1e-4);
                }
            }
        }
    }

    #[test]
    fn the_fast_scores_match_the_differenced_ones() {
        let sample = sample();
        for (variant, point) in variants().filter(|(variant, _)| !variant.estimates(SKEW)) {
            let cost =
                Cost { sample: &sample, variant: Variant { fixed_degrees: Some(1.0 / 0.15), ..variant } };
            let ((_, fast), plain) = (cost.with_scores(&point), cost.differenced_scores(&point));
            for (i, j) in (MEAN..=BETA).flat_map(|i| (MEAN..=BETA).map(move |j| (i, j))) {
                assert_relative_eq!(fast[i][j], plain[i][j], max_relative = 1e-6);
            }
        }
    }

    #[test]
    fn scoring_ends_where_the_plain_recursion_has_its_cost_and_no_slope() {
        const LANE: usize = 3;
        let sample = sample();
        for (variant, _) in variants().filter(|(variant, _)| !variant.estimates(SKEW)) {
            let degrees = (!variant.is_normal()).then_some(5.0);
            let score = |weights: &profile::Weights| profile::score(&sample, weights, variant.gjr, degrees);
            let weights = (0..50).fold([Singles::ONE * 0.1; 3], |weights, _| score(&weights).next);
            let [omega, alpha, to_loss] = weights.map(|weight| f64::from(weight[LANE]));
            let gamma = if variant.gjr { to_loss - alpha } else { 0.0 };
            let point = [0.0, omega, alpha, profile::BETAS[LANE].into(), gamma, 0.2, 0.0];
            let cost = Cost { sample: &sample, variant };
            let plain: f64 = cost.daily(&point).iter().sum();
            let constant = 203.0 * variant.distribution(&point).log_constant();
            assert_relative_eq!(score(&weights).cost[LANE] - constant, plain, max_relative = 1e-5);
            assert!(cost.curvature(&point).gradient[OMEGA].abs() < 0.01);
        }
    }
}
