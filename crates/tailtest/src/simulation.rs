//! The paper's two simulation designs.

use evt_core::internal::Stored;
use evt_core::internal::sampling::random;
use evt_core::limits::MAX_SIMULATED_VALUES;
use evt_core::rand::Rng;
use evt_core::rand_distr::StudentT;
use evt_core::{Cancel, Cause, Error, Panel, Result, ReturnKind, check};
use ndarray::{Array2, ShapeBuilder};

/// Student t returns with one common factor: `lambda factor + (1 - lambda) own`.
///
/// The assets are named `1`, `2` and so on, and the factor, in the last column, `market`.
#[derive(Debug, Clone, Copy, PartialEq, Stored)]
#[stored(settings)]
#[must_use]
pub struct SimulationDesign {
    /// The degrees of freedom of the two halves of the assets; the factor has the second.
    degrees: [f64; 2],
    second_spread: f64,
    lambda: f64,
    assets: usize,
    days: usize,
}

impl SimulationDesign {
    /// Sample 1: one tail index, with the own part of the second half of the assets doubled.
    pub fn shared_index(alpha: f64, lambda: f64) -> Self {
        Self { second_spread: 2.0, ..Self::two_indices(alpha, alpha, lambda) }
    }

    /// Sample 2: the first half's own part has the index `first`; the rest and the factor have `second`.
    pub fn two_indices(first: f64, second: f64, lambda: f64) -> Self {
        Self { degrees: [first, second], second_spread: 1.0, lambda, assets: 100, days: 1000 }
    }

    /// The number of assets; 100 by default.
    pub fn assets(self, assets: usize) -> Self {
        Self { assets, ..self }
    }

    /// The number of days; 1,000 by default.
    pub fn days(self, days: usize) -> Self {
        Self { days, ..self }
    }

    /// Draws one panel.
    ///
    /// # Errors
    /// A tail index is not positive, lambda is not from 0 to 1, or the size is out of range.
    pub fn generate(&self, seed: u64) -> Result<Panel> {
        let lambda = check::within("lambda", self.lambda, 0.0..=1.0)?;
        check::count("the number of days", self.days, 1..=MAX_SIMULATED_VALUES / 2)?;
        check::count("the number of assets", self.assets, 1..=MAX_SIMULATED_VALUES / self.days - 1)?;
        let draw = |column: usize, degrees: f64| {
            Cancel::check()?;
            let law = StudentT::new(check::positive("the tail index", degrees)?)
                .map_err(|error| Error::because(Cause::Degenerate, error))?;
            Ok::<_, Error>(random::stream(seed, column as u64).sample_iter(law).take(self.days))
        };
        let factor: Vec<f64> = draw(self.assets, self.degrees[1])?.collect();
        let mut values = Vec::with_capacity(self.days * (self.assets + 1));
        for asset in 0..self.assets {
            let (degrees, spread) = if asset < self.assets / 2 {
                (self.degrees[0], 1.0)
            } else {
                (self.degrees[1], self.second_spread)
            };
            values.extend(
                draw(asset, degrees)?
                    .zip(&factor)
                    .map(|(own, factor)| lambda * factor + (1.0 - lambda) * spread * own),
            );
        }
        values.extend(factor);
        check::finite_slice("the simulated returns", &values)?;
        let returns = Array2::from_shape_vec((self.days, self.assets + 1).f(), values)
            .map_err(|error| Error::because(Cause::Inconsistent, error))?;
        Panel::new(returns, ReturnKind::Log)?
            .with_names((1..=self.assets).map(|asset| asset.to_string()).chain(["market".to_owned()]))
    }
}
