//! Thousands of observations condensed into about a hundred weighted points.
//!
//! On a short stretch of the data a log density is nearly a polynomial in `asinh(x)`, so its sum over
//! the observations there is a weighted sum over a few Chebyshev points. The weights depend on the
//! data alone, so they serve for every distribution that the search tries.

use evt_core::internal::numerics::linalg::dot;
use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;

const DEGREE: usize = 15;
const POINTS: usize = DEGREE + 1;
/// The size allowed to the last two Chebyshev coefficients, which gauge the error for one observation.
const TOLERANCE: f64 = 3e-8;

pub(super) struct Condensed<'a> {
    ascending: &'a [f64],
    /// The asinh of each observation.
    positions: Vec<f64>,
    /// From values at the Chebyshev points to coefficients. It is symmetric.
    transform: [[f64; POINTS]; POINTS],
    stretches: Vec<Range<usize>>,
    /// Points and weights.
    terms: Vec<(f64, f64)>,
}

impl<'a> Condensed<'a> {
    pub(super) fn new(ascending: &'a [f64], log_density: impl Fn(f64) -> f64) -> Self {
        let halved = |i: usize| if i.is_multiple_of(DEGREE) { 0.5 } else { 1.0 };
        let entry = |j: usize, k: usize| 2.0 / DEGREE as f64 * halved(j) * halved(k) * chebyshev_point(j * k);
        let mut condensed = Self {
            ascending,
            positions: ascending.iter().map(|x| x.asinh()).collect(),
            transform: from_fn(|j| from_fn(|k| entry(j, k))),
            stretches: std::iter::once(0..ascending.len()).collect(),
            terms: Vec::new(),
        };
        condensed.refine(log_density);
        condensed
    }

    /// Each point with its weight.
    pub(super) fn terms(&self) -> &[(f64, f64)] {
        &self.terms
    }

    /// The sum of `log_density` over the observations.
    pub(super) fn sum(&self, log_density: impl Fn(f64) -> f64) -> f64 {
        self.terms.iter().map(|&(x, weight)| weight * log_density(x)).sum()
    }

    /// Splits every stretch on which this log density is not nearly a polynomial. True if there was one.
    pub(super) fn refine(&mut self, log_density: impl Fn(f64) -> f64) -> bool {
        let mut pending = std::mem::take(&mut self.stretches);
        let before = pending.len();
        while let Some(stretch) = pending.pop() {
            if self.is_plain(&stretch) || self.resolves(&stretch, &log_density) {
                self.stretches.push(stretch);
            } else {
                let (middle, _) = self.span(&stretch);
                let below = self.positions[stretch.clone()].partition_point(|&y| y < middle);
                let cut = stretch.start + below.clamp(1, stretch.len() - 1);
                pending.extend([stretch.start..cut, cut..stretch.end]);
            }
        }
        let changed = self.stretches.len() > before;
        if changed || self.terms.is_empty() {
            self.terms = self.stretches.iter().flat_map(|stretch| self.terms_of(stretch)).collect();
        }
        changed
    }

    /// Whether the stretch has so few distinct values that they stand for themselves.
    fn is_plain(&self, stretch: &Range<usize>) -> bool {
        self.positions[stretch.clone()].chunk_by(|a, b| a == b).nth(POINTS).is_none()
    }

    /// The middle and half the width of the stretch's positions.
    fn span(&self, stretch: &Range<usize>) -> (f64, f64) {
        let (low, high) = (self.positions[stretch.start], self.positions[stretch.end - 1]);
        (0.5 * (low + high), 0.5 * (high - low))
    }

    fn points(&self, stretch: &Range<usize>) -> [f64; POINTS] {
        let (middle, half) = self.span(stretch);
        from_fn(|j| (middle + half * chebyshev_point(j)).sinh())
    }

    fn resolves(&self, stretch: &Range<usize>, log_density: impl Fn(f64) -> f64) -> bool {
        let values = self.points(stretch).map(log_density);
        self.transform[DEGREE - 1..].iter().all(|row| dot(row, &values).abs() < TOLERANCE)
    }

    fn terms_of(&self, stretch: &Range<usize>) -> Vec<(f64, f64)> {
        if self.is_plain(stretch) {
            let ties = self.ascending[stretch.clone()].chunk_by(|a, b| a == b);
            return ties.map(|tied| (tied[0], tied.len() as f64)).collect();
        }
        let (middle, half) = self.span(stretch);
        let mut moments = [0.0; POINTS];
        for position in &self.positions[stretch.clone()] {
            let x = (position - middle) / half;
            let (mut now, mut next) = (1.0, x);
            for moment in &mut moments {
                *moment += now;
                (now, next) = (next, 2.0 * x * next - now);
            }
        }
        let weights = self.transform.map(|row| dot(&row, &moments));
        self.points(stretch).into_iter().zip(weights).collect()
    }
}

fn chebyshev_point(index: usize) -> f64 {
    (PI * index as f64 / DEGREE as f64).cos()
}
