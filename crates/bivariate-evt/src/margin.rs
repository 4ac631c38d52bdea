//! One series' block maxima and their GEV.

use evt_core::internal::fitting::GevRefit;
use evt_core::{BlockMaxima, Blocks, Estimator, GevFit, Result, StandardErrors};
use ndarray::Array1;

pub(crate) struct Margin {
    /// In time order.
    pub(crate) maxima: Vec<f64>,
    pub(crate) fit: GevFit,
}

impl Margin {
    pub(crate) fn new(losses: &Array1<f64>, blocks: Blocks, errors: StandardErrors) -> Result<Self> {
        Ok(Self {
            fit: BlockMaxima::new().block(blocks).errors(errors).fit(losses)?,
            maxima: blocks.maxima(losses)?.to_vec(),
        })
    }

    pub(crate) fn log_frechet(&self) -> Vec<f64> {
        let law = self.fit.law();
        self.maxima.iter().map(|&loss| law.log_frechet(loss)).collect()
    }

    pub(crate) fn refit(&self) -> GevRefit {
        GevRefit::near(&self.fit.law(), &self.maxima)
    }
}
