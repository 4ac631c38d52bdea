//! The searches for a GEV's parameters: by weighted moments, from many starts, and from a warm one.

use super::likelihood;
use super::optimum::{self, FEWEST_FOR_ONE_START};
use crate::internal::numerics::optimize::{self, Descent};
use crate::internal::numerics::{stats, vector};
use crate::laws::shape_exp;
use crate::{Cause, Error, Gev, Result, check};

/// Three parameters cannot be told apart on fewer maxima.
pub(super) const FEWEST_MAXIMA: usize = 5;

/// The centre and unit that make a search independent of the data's units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    centre: f64,
    pub(super) unit: f64,
}

impl Frame {
    /// The median and the interquartile range, which no outlier moves; with many ties, the range.
    pub(super) fn robust(ascending: &[f64]) -> Self {
        let between =
            |outside| stats::quantile(ascending, 1.0 - outside) - stats::quantile(ascending, outside);
        Self {
            centre: stats::quantile(ascending, 0.5),
            unit: Some(between(0.25)).filter(|&unit| unit > 0.0).unwrap_or_else(|| between(0.0)),
        }
    }

    pub(super) fn standardise(&self, x: f64) -> f64 {
        (x - self.centre) / self.unit
    }

    pub(super) fn restore(&self, z: f64) -> f64 {
        self.centre + self.unit * z
    }

    pub(super) fn law(&self, [location, log_scale, shape]: [f64; 3]) -> Gev {
        Gev { location: self.restore(location), scale: self.unit * log_scale.exp(), shape }
    }

    pub(super) fn point(&self, law: &Gev) -> [f64; 3] {
        [self.standardise(law.location), (law.scale / self.unit).ln(), law.shape]
    }
}

/// Hosking, Wallis and Wood's estimate, with the shape solved exactly.
pub(super) fn weighted_moments(ascending: &[f64]) -> Result<[f64; 3]> {
    let n = ascending.len() as f64;
    let moment = |weight: &dyn Fn(f64) -> f64| {
        ascending.iter().enumerate().map(|(i, x)| weight(i as f64) * x).sum::<f64>() / n
    };
    let b0 = moment(&|_| 1.0);
    let spread = 2.0 * moment(&|i| i / (n - 1.0)) - b0;
    let ratio = (3.0 * moment(&|i| i * (i - 1.0) / ((n - 1.0) * (n - 2.0))) - b0) / spread;
    let power = |base: f64, shape| shape_exp(base.ln(), shape);
    let shape = optimize::root(
        |shape| power(3.0, shape) / power(2.0, shape) - ratio,
        -20.0,
        1.0 - 1e-9,
        1e-13,
    )
    .ok_or_else(|| {
        Error::because(
            Cause::Degenerate,
            "the weighted moments fit no GEV with a shape from -20 to 1; one value dominates the sample",
        )
    })?;
    let log_gamma = libm::lgamma(1.0 - shape);
    let scale = spread / (power(2.0, shape) * log_gamma.exp());
    // The mean of a standard GEV, (Gamma(1 - shape) - 1) / shape, tends to Euler's constant.
    let mean = if shape.abs() < 1e-8 { statrs::consts::EULER_MASCHERONI } else { log_gamma.exp_m1() / shape };
    Ok([b0 - scale * mean, scale.ln(), shape])
}

/// The best interior maximum of the likelihood.
pub(super) fn maximum_likelihood(ascending: &[f64]) -> Result<Descent<3>> {
    let n = ascending.len();
    let edge_cost = edge_cost(stats::mean(ascending), ascending[n - 1], n);
    let moments = weighted_moments(ascending).ok();
    let first = moments.and_then(|start| descend(ascending, start));
    match first.zip(moments) {
        Some((first, moments)) if optimum::confirms(&first, &moments, n) && first.cost < edge_cost => {
            Ok(first)
        }
        _ => optimum::best_interior("GEV", across_shapes(ascending).chain(first), edge_cost),
    }
}

fn across_shapes(ascending: &[f64]) -> impl Iterator<Item = Descent<3>> {
    let starts = [-0.6, -0.25, 0.0, 0.3, 0.8, 1.6].into_iter().map(|shape| spanning_start(ascending, shape));
    starts.filter_map(|start| descend(ascending, start))
}

fn descend(maxima: &[f64], start: [f64; 3]) -> Option<Descent<3>> {
    optimize::newton(|point| likelihood::gev(maxima, point), start, 1e-10 * maxima.len() as f64)
}

/// At shape -1 the GEV is a reversed exponential distribution that ends at the largest value.
fn edge_cost(mean: f64, largest: f64, n: usize) -> f64 {
    n as f64 * ((largest - mean).ln() + 1.0)
}

/// The distribution of this shape through the median and one extreme, whose support therefore holds all the data.
fn spanning_start(ascending: &[f64], shape: f64) -> [f64; 3] {
    let outside = 0.5 / ascending.len() as f64;
    let standard = |probability: f64| shape_exp(-(-probability.ln()).ln(), shape);
    let median = stats::quantile(ascending, 0.5);
    let through = |probability| {
        (stats::quantile(ascending, probability) - median) / (standard(probability) - standard(0.5))
    };
    let scale = through(if shape < 0.0 { 1.0 - outside } else { outside }).max(1e-3);
    [median - scale * standard(0.5), scale.ln(), shape]
}

/// Refits the GEV to many similar samples, each from the optimum of one reference sample.
#[derive(Debug, Clone, Copy)]
pub struct GevRefit {
    start: [f64; 3],
}

impl GevRefit {
    /// Starts from `law`, the fit to `maxima`.
    pub fn near(law: &Gev, maxima: &[f64]) -> Self {
        Self { start: standardise_by_moments(&mut maxima.to_vec()).0.point(law) }
    }

    /// Fits finite `maxima`, and replaces them by the logs of their unit Frechet values.
    /// It allocates only when the warm start fails.
    pub fn to_log_frechet(&self, maxima: &mut [f64]) -> Result<Gev> {
        check::enough("block maxima", maxima.len(), FEWEST_MAXIMA)?;
        if maxima.iter().all(|&x| x == maxima[0]) {
            return Err(Error::constant("the block maxima", maxima[0]));
        }
        let (frame, largest) = standardise_by_moments(maxima);
        let [location, log_scale, shape] = self.start;
        let (cost, tolerance) =
            (|point: &_, precision| likelihood::gev_in(maxima, point, precision), 1e-6 * maxima.len() as f64);
        let warm = [shape, shape / 2.0, 0.0]
            .into_iter()
            .filter(|_| maxima.len() >= FEWEST_FOR_ONE_START)
            .find_map(|shape| {
                optimize::newton_in_two_precisions(cost, [location, log_scale, shape], tolerance)
            })
            .filter(|descent| {
                descent.converged
                    && descent.point[2] > -0.5
                    && descent.cost < edge_cost(0.0, largest, maxima.len())
            });
        let point = match warm {
            Some(descent) => descent.point,
            None => {
                let mut ascending = stats::sorted(maxima);
                let inner = Frame::robust(&ascending);
                ascending.iter_mut().for_each(|x| *x = inner.standardise(*x));
                let law = inner.law(maximum_likelihood(&ascending)?.point);
                [law.location, law.scale.ln(), law.shape]
            }
        };
        likelihood::to_log_frechet(maxima, &point);
        Ok(frame.law(point))
    }
}

crate::vectorised! {
    /// Standardises by the mean and the mean absolute deviation, which need no sort. Also gives the largest result.
    fn standardise_by_moments(values: &mut [f64]) -> (Frame, f64) {
        let n = values.len() as f64;
        let centre = vector::sums([values], #[inline(always)] |x| x)[0] / n;
        let unit = vector::sums([values], #[inline(always)] |[x]| [(x - centre).abs()])[0] / n;
        let rate = unit.recip();
        // The largest is positive, and positive floats order as their bits do.
        let mut largest = 0;
        for x in values {
            *x = (*x - centre) * rate;
            largest = largest.max(x.to_bits() as i64);
        }
        (Frame { centre, unit }, f64::from_bits(largest as u64))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_start_is_only_trusted_where_no_other_does_better() {
        for ascending in optimum::awkward_samples(|exponential| -exponential.ln()) {
            let Ok(found) = maximum_likelihood(&ascending) else { continue };
            assert!(across_shapes(&ascending).all(|rival| rival.cost > found.cost - 1e-6));
        }
    }
}
