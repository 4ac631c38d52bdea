//! A penalised cubic spline whose smoothness is chosen by restricted likelihood.

use evt_core::internal::numerics::stats::median;

const SEGMENTS: usize = 48;
const SIZE: usize = SEGMENTS + 3;
/// The penalty is on third differences, so it leaves parabolas alone.
const DIFFERENCE: [f64; 4] = [-1.0, 3.0, -3.0, 1.0];
/// However well they line up, observations are not trusted beyond this share of their tolerance.
const LEAST_NOISE: f64 = 0.15;

/// The penalties that are tried, as powers of 3 times the typical weight.
const POWERS: std::ops::RangeInclusive<i32> = -6..=10;
/// The most fits, each of which weighs down the outliers of the one before: those this many times the usual miss.
const MOST_FITS: usize = 4;
const OUTLIER: f64 = 4.0;

/// A symmetric matrix by rows: entry `[i][d]` is in column `i + d`.
type Band = [[f64; 4]; SIZE];

pub(super) struct Observation {
    pub(super) x: f64,
    pub(super) y: f64,
    /// How far the curve may lie from `y`.
    pub(super) tolerance: f64,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Spline {
    start: f64,
    end: f64,
    coefficients: [f64; SIZE],
}

fn add_outer(band: &mut Band, first: usize, row: &[f64; 4], weight: f64) {
    for i in 0..4 {
        for j in i..4 {
            band[first + i][j - i] += weight * row[i] * row[j];
        }
    }
}

/// The solution and the log determinant, by `L D L'`. `None` unless the matrix is positive definite.
fn solve(mut band: Band, mut x: [f64; SIZE]) -> Option<([f64; SIZE], f64)> {
    let reach = |i: usize| 1..4.min(SIZE - i);
    let mut log_determinant = 0.0;
    for i in 0..SIZE {
        let row = band[i];
        log_determinant += row[0].ln();
        for d in reach(i) {
            let factor = row[d] / row[0];
            x[i + d] -= factor * x[i];
            for e in d..4 {
                band[i + d][e - d] -= factor * row[e];
            }
        }
    }
    for i in (0..SIZE).rev() {
        x[i] = (x[i] - reach(i).map(|d| band[i][d] * x[i + d]).sum::<f64>()) / band[i][0];
    }
    log_determinant.is_finite().then_some((x, log_determinant))
}

fn combine(coefficients: &[f64], weights: &[f64; 4]) -> f64 {
    coefficients.iter().zip(weights).map(|(c, w)| c * w).sum()
}

impl Spline {
    /// Fits at least four observations in rising order of `x`. Those that the curve misses by more
    /// than their tolerance, and by much more than the rest, lose weight.
    pub(super) fn fit(data: &[Observation]) -> Option<Self> {
        let mut spline = Self { start: data.first()?.x, end: data.last()?.x, coefficients: [0.0; SIZE] };
        let bases: Vec<_> = data.iter().map(|point| spline.basis(point.x)).collect();
        let mut weights: Vec<_> = data.iter().map(|point| point.tolerance.powi(-2)).collect();
        for _ in 0..MOST_FITS {
            spline.coefficients = Problem::new(data, &bases, &weights).likeliest()?;
            let miss = |point: &Observation| (spline.at(point.x) - point.y).abs() / point.tolerance;
            let misses: Vec<_> = data.iter().map(miss).collect();
            let limit = (OUTLIER * median(misses.iter().copied())).max(1.0);
            if misses.iter().all(|&miss| miss <= limit) {
                break;
            }
            let weight =
                |(point, miss): (&Observation, &f64)| (point.tolerance * (miss / limit).max(1.0)).powi(-2);
            weights = data.iter().zip(&misses).map(weight).collect();
        }
        Some(spline)
    }

    pub(super) fn range(&self) -> (f64, f64) {
        (self.start, self.end)
    }

    pub(super) fn at(&self, x: f64) -> f64 {
        self.basis(x).times(&self.coefficients)
    }

    fn basis(&self, x: f64) -> Basis {
        let position = (x - self.start) / (self.end - self.start) * SEGMENTS as f64;
        let first = (position as usize).min(SEGMENTS - 1);
        let t = position - first as f64;
        let inner = |t: f64| 2.0 / 3.0 - t * t * (1.0 - t / 2.0);
        Basis { first, values: [(1.0 - t).powi(3) / 6.0, inner(t), inner(1.0 - t), t.powi(3) / 6.0] }
    }
}

/// The four B-splines that are not zero at one point.
struct Basis {
    first: usize,
    values: [f64; 4],
}

impl Basis {
    fn times(&self, coefficients: &[f64; SIZE]) -> f64 {
        combine(&coefficients[self.first..], &self.values)
    }
}

/// The equations `(gram + strength penalty) coefficients = right`.
struct Problem<'a> {
    data: &'a [Observation],
    bases: &'a [Basis],
    weights: &'a [f64],
    gram: Band,
    penalty: Band,
    right: [f64; SIZE],
}

struct Candidate {
    coefficients: [f64; SIZE],
    /// Minus twice the restricted log-likelihood.
    deviance: f64,
}

impl<'a> Problem<'a> {
    fn new(data: &'a [Observation], bases: &'a [Basis], weights: &'a [f64]) -> Self {
        let (mut gram, mut penalty, mut right) = ([[0.0; 4]; SIZE], [[0.0; 4]; SIZE], [0.0; SIZE]);
        for ((point, basis), &weight) in data.iter().zip(bases).zip(weights) {
            add_outer(&mut gram, basis.first, &basis.values, weight);
            right[basis.first..]
                .iter_mut()
                .zip(basis.values)
                .for_each(|(sum, b)| *sum += weight * b * point.y);
        }
        (0..SEGMENTS).for_each(|first| add_outer(&mut penalty, first, &DIFFERENCE, 1.0));
        Self { data, bases, weights, gram, penalty, right }
    }

    /// The coefficients at the penalty with the highest restricted likelihood.
    fn likeliest(&self) -> Option<[f64; SIZE]> {
        let typical = self.weights.iter().sum::<f64>() / SIZE as f64;
        let candidates = POWERS.filter_map(|power| self.solve(typical * 3f64.powi(power)));
        Some(candidates.min_by(|a, b| a.deviance.total_cmp(&b.deviance))?.coefficients)
    }

    fn solve(&self, strength: f64) -> Option<Candidate> {
        let band =
            std::array::from_fn(|i| std::array::from_fn(|d| self.gram[i][d] + strength * self.penalty[i][d]));
        let (coefficients, log_determinant) = solve(band, self.right)?;
        let roughness: f64 = coefficients.windows(4).map(|window| combine(window, &DIFFERENCE).powi(2)).sum();
        let (squares, freedom) =
            (self.misfit(&coefficients) + strength * roughness, (self.data.len() - 3) as f64);
        let noise = (squares / freedom).max(LEAST_NOISE * LEAST_NOISE);
        let deviance =
            squares / noise + freedom * noise.ln() + log_determinant - SEGMENTS as f64 * strength.ln();
        deviance.is_finite().then_some(Candidate { coefficients, deviance })
    }

    fn misfit(&self, coefficients: &[f64; SIZE]) -> f64 {
        let terms = self.data.iter().zip(self.bases).zip(self.weights);
        terms.map(|((point, basis), weight)| weight * (basis.times(coefficients) - point.y).powi(2)).sum()
    }
}
