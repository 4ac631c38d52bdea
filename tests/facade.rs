//! The facade alone is enough to fit a model.

use tailrisk::ndarray::array;
use tailrisk::{Estimator, Hill};

#[test]
fn hill_is_the_reciprocal_mean_log_excess() {
    let fit = Hill::new().k(2).fit(&array![1.0, 2.0, 4.0, -1.0]).unwrap();
    approx::assert_relative_eq!(fit.alpha, 1.0 / (1.5 * 2f64.ln()), max_relative = 1e-14);
}
