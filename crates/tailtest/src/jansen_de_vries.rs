//! The older test, which needs a given alpha and independent assets.

use evt_core::display::Number;
use evt_core::internal::numerics::special;
use evt_core::{HillFit, Result, TestResult, check};

/// Jansen and de Vries's test that every fit has the tail index `alpha`.
///
/// The statistic `sum of k (estimate / alpha - 1)^2` is chi-squared only if the assets are independent.
///
/// # Errors
/// There is no fit, or `alpha` is not positive.
///
/// ```
/// use evt_core::{Estimator, Hill, ndarray::Array1};
///
/// let losses = Array1::from_shape_fn(1000, |i| ((i + 1) as f64 / 1001.0).powf(-1.0 / 3.0));
/// let fits = [Hill::new().k(100).fit(&losses)?];
/// assert!(tailtest::jansen_de_vries(&fits, 2.0)?.rejects(0.01));
/// assert!(!tailtest::jansen_de_vries(&fits, 3.0)?.rejects(0.1));
/// # Ok::<(), evt_core::Error>(())
/// ```
pub fn jansen_de_vries(fits: &[HillFit], alpha: f64) -> Result<TestResult> {
    check::enough("fits", fits.len(), 1)?;
    Ok(chi_squared_test(fits.iter().map(|fit| (fit.k, fit.alpha)), check::positive("alpha", alpha)?))
}

/// The test from each asset's k and tail index.
pub(crate) fn chi_squared_test(
    estimates: impl ExactSizeIterator<Item = (usize, f64)>,
    alpha: f64,
) -> TestResult {
    let degrees = estimates.len() as f64;
    let statistic = estimates.map(|(k, estimate)| k as f64 * (estimate / alpha - 1.0).powi(2)).sum();
    let null = format!("all assets, taken as independent, have tail index {}", Number(alpha));
    TestResult::new(statistic, special::chi_squared_survival(statistic, degrees), null)
}
