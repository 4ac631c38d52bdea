//! One step of Fisher scoring at many betas at once, one in each vector lane, with the mean held at zero.
//!
//! At a fixed beta the variance is linear in the other weights, so each step is a weighted regression.
//! The results only choose where the exact search starts, so single precision will do.

use super::Sample;
use super::lanes::{SINGLES, Singles, Vector};
use evt_core::internal::numerics::vector;

/// Rival maxima differ mostly in beta. From one lane to the next the memory grows by about half.
pub(in crate::garch) const BETAS: Singles = Vector([
    0.0, 0.3, 0.5, 0.65, 0.76, 0.84, 0.89, 0.925, 0.95, 0.967, 0.979, 0.987, 0.9925, 0.996, 0.998, 0.9995,
]);

/// Omega, then the reactions to a gain and to a loss. A symmetric model uses the first reaction for both.
pub(in crate::garch) type Weights = [Singles; 3];

/// The cost at some weights, less a constant, and where scoring goes from there.
pub(in crate::garch) struct Scored {
    pub(in crate::garch) cost: [f64; SINGLES],
    pub(in crate::garch) next: Weights,
    /// The fall in the cost that the step promises.
    pub(in crate::garch) gain: Singles,
}

/// A product of this many variances stays within single precision.
const RUN: usize = 4;
/// Sums of the cost pass to double precision after this many days.
const STRETCH: usize = 256;
/// It keeps that product from underflowing.
const SMALLEST_OMEGA: f32 = 1e-7;

evt_core::vectorised! {
    /// Under Student's t with these degrees, or else under normal shocks.
    pub(in crate::garch) fn score(sample: &Sample, weights: &Weights, gjr: bool, degrees: Option<f32>) -> Scored {
        match (gjr, degrees) {
            (false, None) => Sums::<2>::of(sample, weights, Gaussian).step(weights),
            (true, None) => Sums::<3>::of(sample, weights, Gaussian).step(weights),
            (false, Some(degrees)) => Sums::<2>::of(sample, weights, Student { degrees }).step(weights),
            (true, Some(degrees)) => Sums::<3>::of(sample, weights, Student { degrees }).step(weights),
        }
    }
}

/// What a day with variance h says. Twice its cost has the slope `(1 - surprise) / h`.
struct Day {
    over_h: Singles,
    surprise: Singles,
    /// Under Student's t, twice the cost is `ln h + weight ln(misfit)`; under normal shocks, `ln h + misfit`.
    misfit: Singles,
}

trait Density: Copy {
    fn day(self, square: f32, h: Singles) -> Day;

    /// The weight of the log of [`Day::misfit`], if it enters by its log.
    fn weight(self) -> Option<f32>;

    /// The information on `ln h`, over that under normal shocks.
    fn efficiency(self) -> f32;
}

#[derive(Clone, Copy)]
struct Gaussian;

impl Density for Gaussian {
    #[inline(always)]
    fn day(self, square: f32, h: Singles) -> Day {
        let over_h = Singles::ONE / h;
        Day { over_h, surprise: over_h * square, misfit: over_h * square }
    }

    #[inline(always)]
    fn weight(self) -> Option<f32> {
        None
    }

    #[inline(always)]
    fn efficiency(self) -> f32 {
        1.0
    }
}

#[derive(Clone, Copy)]
struct Student {
    degrees: f32,
}

impl Density for Student {
    #[inline(always)]
    fn day(self, square: f32, h: Singles) -> Day {
        let narrowed = square * (self.degrees - 2.0).recip();
        let total = h + narrowed;
        let over_both = Singles::ONE / (h * total);
        let over_h = over_both * total;
        Day { over_h, surprise: over_both * h * (narrowed * (self.degrees + 1.0)), misfit: total * over_h }
    }

    #[inline(always)]
    fn weight(self) -> Option<f32> {
        Some(self.degrees + 1.0)
    }

    #[inline(always)]
    fn efficiency(self) -> f32 {
        self.degrees / (self.degrees + 3.0)
    }
}

/// A long product of positive numbers, as a mantissa and a power of two, so that one log serves them all.
struct Product {
    mantissa: Singles,
    power: Singles,
}

impl Product {
    const ONE: Self = Self { mantissa: Singles::ONE, power: Singles::ZERO };

    #[inline(always)]
    fn multiply(&mut self, factor: Singles) {
        const MANTISSA_BITS: u32 = 23;
        const BIAS: f32 = 127.0;
        let product = self.mantissa * factor;
        self.power += product.map(|x| (x.to_bits() >> MANTISSA_BITS) as i32 as f32 - BIAS);
        self.mantissa =
            product.map(|x| f32::from_bits(x.to_bits() & ((1 << MANTISSA_BITS) - 1) | 1f32.to_bits()));
    }

    #[inline(always)]
    fn ln(&self) -> Singles {
        self.mantissa.map(vector::ln_single) + self.power * std::f32::consts::LN_2
    }
}

/// The variance, and its slopes in the first `N` weights.
struct Recursion<const N: usize> {
    variance: Singles,
    slopes: [Singles; N],
}

impl<const N: usize> Recursion<N> {
    /// The backcast stands for the last variance and for the last squared shock, half of it a loss's.
    #[inline(always)]
    fn on_first_day(backcast: f32, weights: &Weights) -> Self {
        let mut first = Self { variance: Singles::ONE * backcast, slopes: [Singles::ZERO; N] };
        let square = backcast / (N - 1) as f32;
        first.advance([1.0, square, square], weights);
        first
    }

    #[inline(always)]
    fn advance(&mut self, inputs: [f32; 3], weights: &Weights) {
        let mut added = weights[0];
        self.slopes[0] = self.slopes[0] * BETAS + inputs[0];
        for i in 1..N {
            self.slopes[i] = self.slopes[i] * BETAS + inputs[i];
            added += weights[i] * inputs[i];
        }
        self.variance = self.variance * BETAS + added;
    }

    /// What this return multiplies each weight by.
    #[inline(always)]
    fn inputs(today: f32) -> [f32; 3] {
        if N == 2 {
            return [1.0, today * today, 0.0];
        }
        // Without a branch, because the sign of a return cannot be predicted.
        let loss = 0.5 * (today.abs() - today);
        [1.0, (today + loss) * (today + loss), loss * loss]
    }
}

/// The cost, with twice its downhill slope and twice its expected curvature.
struct Sums<const N: usize> {
    cost: [f64; SINGLES],
    downhill: [Singles; N],
    information: [[Singles; N]; N],
}

impl<const N: usize> Sums<N> {
    #[inline(always)]
    fn of(sample: &Sample, weights: &Weights, density: impl Density) -> Self {
        let mut sums =
            Self { cost: [0.0; SINGLES], downhill: [Singles::ZERO; N], information: [[Singles::ZERO; N]; N] };
        let mut recursion = Recursion::<N>::on_first_day(sample.backcast as f32, weights);
        for stretch in sample.returns.chunks(STRETCH) {
            // Hidden from the compiler, which would narrow the whole loop to the width of these doubles.
            let twice_cost =
                std::hint::black_box(sums.add_stretch(stretch, &mut recursion, weights, density));
            for lane in 0..SINGLES {
                sums.cost[lane] += 0.5 * f64::from(twice_cost[lane]);
            }
        }
        sums.complete_information(density.efficiency());
        sums
    }

    /// Adds these days' derivatives, and gives twice their cost.
    #[inline(always)]
    fn add_stretch(
        &mut self,
        stretch: &[f64],
        recursion: &mut Recursion<N>,
        weights: &Weights,
        density: impl Density,
    ) -> Singles {
        let (mut variances, mut misfits, mut plain) = (Product::ONE, Product::ONE, Singles::ZERO);
        for run in stretch.chunks(RUN) {
            let (mut run_variances, mut run_misfits) = (Singles::ONE, Singles::ONE);
            for &today in run {
                let today = today as f32;
                let day = density.day(today * today, recursion.variance);
                run_variances = run_variances * recursion.variance;
                match density.weight() {
                    Some(_) => run_misfits = run_misfits * day.misfit,
                    None => plain += day.misfit,
                }
                self.add_day(&day, &recursion.slopes);
                recursion.advance(Recursion::<N>::inputs(today), weights);
            }
            variances.multiply(run_variances);
            misfits.multiply(run_misfits);
        }
        match density.weight() {
            Some(weight) => variances.ln() + misfits.ln() * weight,
            None => variances.ln() + plain,
        }
    }

    #[inline(always)]
    fn add_day(&mut self, day: &Day, slopes: &[Singles; N]) {
        let mut relative = *slopes;
        for i in 0..N {
            relative[i] = slopes[i] * day.over_h;
            self.downhill[i] += relative[i] * (day.surprise - 1.0);
            for j in 0..N {
                if j <= i {
                    self.information[i][j] += relative[i] * relative[j];
                }
            }
        }
    }

    #[inline(always)]
    fn complete_information(&mut self, efficiency: f32) {
        for i in 0..N {
            for j in 0..=i {
                self.information[i][j] = self.information[i][j] * efficiency;
                self.information[j][i] = self.information[i][j];
            }
        }
    }

    /// The minimum of the quadratic model within the limits, by sweeps that move one weight at a time.
    #[inline(always)]
    fn step(&self, weights: &Weights) -> Scored {
        /// The weights' effects are correlated by about 0.9, so this many sweeps leave about 1% of the step.
        const SWEEPS: usize = 24;
        let (mut next, mut left) = (*weights, self.downhill);
        for _ in 0..SWEEPS {
            for i in 0..N {
                let moved = Self::within_limits(i, next[i] + left[i] / self.information[i][i], &next);
                for (left, coupling) in left.iter_mut().zip(self.information[i]) {
                    *left = *left - coupling * (moved - next[i]);
                }
                next[i] = moved;
            }
        }
        let mut gain = Singles::ZERO;
        for i in 0..N {
            gain += (next[i] - weights[i]) * (self.downhill[i] + left[i]) * 0.25;
        }
        Scored { cost: self.cost, next, gain }
    }

    /// Holds omega above 0, the reactions at or above 0, and the persistence at or below 1.
    #[inline(always)]
    fn within_limits(which: usize, wanted: Singles, weights: &Weights) -> Singles {
        if which == 0 {
            return wanted.map(|omega| omega.max(SMALLEST_OMEGA));
        }
        let room = Singles::ONE - BETAS;
        let ceiling = if N == 2 { room } else { room * 2.0 - weights[3 - which] };
        wanted.zip(ceiling, |reaction, ceiling| reaction.min(ceiling).max(0.0))
    }
}
