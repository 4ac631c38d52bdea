//! One estimator of a pair, over every asset and the market.

use evt_core::internal::Stored;
use evt_core::internal::calendar::Assets;
use evt_core::internal::fitting::gather;
use evt_core::{Cancel, Estimator, Panel, Progress, Result, SeriesFits, Warned, check};
use ndarray::{Array1, Array2, ArrayRef2};
use rayon::prelude::*;

/// Fits an estimator of a pair to each asset of a [`Panel`] and its market, on the dates that all share.
///
/// An asset that fails is left out with a warning. If all fail, that is an error.
#[derive(Debug, Clone, Stored)]
#[stored(settings)]
#[must_use]
pub struct AgainstMarket<E> {
    estimator: E,
    market: String,
    #[serde(skip)]
    progress: Progress,
}

impl<E> AgainstMarket<E> {
    /// Pairs every other column with the column `market`.
    pub fn new(estimator: E, market: impl Into<String>) -> Self {
        Self { estimator, market: market.into(), progress: Progress::default() }
    }

    /// Reports each finished asset.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }
}

impl<E: Estimator<Data = ArrayRef2<f64>, Fit: Warned + Send> + Sync> Estimator for AgainstMarket<E> {
    type Data = Panel;
    type Fit = SeriesFits<E::Fit>;

    fn fit(&self, panel: &Panel) -> Result<Self::Fit> {
        let assets = Assets::aligned(panel, Some(&self.market))?;
        let finished = self.progress.start(assets.names.len());
        let outcomes = each_pair(&assets, |pair| {
            let outcome = self.estimator.fit(pair);
            finished();
            outcome
        })?;
        let mut fits = gather(assets.names.into_iter().zip(outcomes))?;
        fits.warnings.splice(..0, assets.warnings);
        Ok(fits)
    }
}

/// Applies `measure` to each asset's returns beside the market's, in parallel.
pub(crate) fn each_pair<T: Send>(
    assets: &Assets,
    measure: impl Fn(&ArrayRef2<f64>) -> T + Sync,
) -> Result<Vec<T>> {
    let measure_one = |asset: usize| {
        Cancel::check()?;
        let mut pair = Array2::zeros((2, assets.returns.nrows())).reversed_axes();
        pair.column_mut(0).assign(&assets.returns.column(asset));
        if let Some((_, market)) = &assets.market {
            pair.column_mut(1).assign(market);
        }
        Ok(measure(&pair))
    };
    let measured = (0..assets.names.len()).into_par_iter().map(measure_one).collect();
    // A measure that was cut short must not pass for one that failed.
    Cancel::check().and(measured)
}

/// The losses of the asset and of the market, from two checked columns of returns.
pub(crate) fn pair_losses(returns: &ArrayRef2<f64>) -> Result<[Array1<f64>; 2]> {
    check::same_length("columns (the asset, then the market)", returns.ncols(), 2)?;
    check::sample("returns", &returns.column(0), 2)?;
    check::sample("market's returns", &returns.column(1), 2)?;
    Ok([0, 1].map(|column| -&returns.column(column)))
}
