//! The older test, which needs a given alpha and independent assets.

use evt_core::display::Number;
use evt_core::internal::numerics::special;
use evt_core::{HillFit, Result, StandardErrors, TestResult, check};

/// Jansen and de Vries's test that every fit has the tail index `alpha`.
///
/// The statistic `sum of k (estimate / alpha - 1)^2` is chi-squared only if the assets are independent, and
/// so are the days. A fit with [`StandardErrors::Clustered`] allows for the second: its term is the square
/// of `ln(estimate / alpha)` over that log's standard error, and smaller for an estimate above `alpha`, which
/// a calm history gives too easily. [`Equivalence::null_alpha`](crate::Equivalence::null_alpha) allows for
/// both, so use that on the returns of one market.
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
    let alpha = check::positive("alpha", alpha)?;
    let is_clustered = |fit: &HillFit| fit.errors == StandardErrors::Clustered;
    let term = |fit: &HillFit| {
        if is_clustered(fit) { clustered_term(fit, alpha) } else { independent_term(fit.k, fit.alpha, alpha) }
    };
    let assumed = if fits.iter().all(is_clustered) { "independent" } else { ALL_INDEPENDENT };
    Ok(test_of(fits.iter().map(term), alpha, assumed))
}

const ALL_INDEPENDENT: &str = "independent of each other and from day to day";

/// The test for independent days, from each asset's k and tail index.
pub(crate) fn chi_squared_test(
    estimates: impl ExactSizeIterator<Item = (usize, f64)>,
    alpha: f64,
) -> TestResult {
    test_of(estimates.map(|(k, estimate)| independent_term(k, estimate, alpha)), alpha, ALL_INDEPENDENT)
}

fn independent_term(k: usize, estimate: f64, alpha: f64) -> f64 {
    k as f64 * (estimate / alpha - 1.0).powi(2)
}

fn clustered_term(fit: &HillFit, alpha: f64) -> f64 {
    /// Those of a standard error from five blocks.
    const DEGREES: f64 = 4.0;
    let t = (fit.alpha / alpha).ln() * fit.alpha / fit.alpha_se;
    if t <= 0.0 {
        return t * t;
    }
    // A history that missed the worst storms gives both too high an alpha and too small an error.
    let one_sided = 0.5 * special::student_two_sided(t, DEGREES);
    special::normal_upper_quantile(one_sided.max(f64::MIN_POSITIVE)).powi(2)
}

fn test_of(terms: impl ExactSizeIterator<Item = f64>, alpha: f64, assumed: &str) -> TestResult {
    let degrees = terms.len() as f64;
    let statistic = terms.sum();
    let null = format!("all assets, taken as {assumed}, have tail index {}", Number(alpha));
    TestResult::new(statistic, special::chi_squared_survival(statistic, degrees), null)
}
