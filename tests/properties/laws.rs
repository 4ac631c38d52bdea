//! One battery for every law.

use crate::support::draw;
use approx::assert_relative_eq;
use tailrisk::rand::distr::Distribution;
use tailrisk::{AndersonDarling, Estimator, Gev, Gpd, Law, Normal, Pareto, Weibull};

fn battery(law: impl Law + Distribution<f64> + Copy) {
    for p in [1e-6, 0.01, 0.3, 0.5, 0.9, 0.999] {
        let x = law.quantile(p).unwrap();
        assert_relative_eq!(law.cdf(x), p, max_relative = 1e-8);
        assert_relative_eq!(law.survival(law.upper_quantile(p).unwrap()), p, max_relative = 1e-8);
        assert_relative_eq!(law.log_cdf(x).exp() + law.log_survival(x).exp(), 1.0, max_relative = 1e-14);
        let step = 1e-3 * p.min(1.0 - p);
        let slope = 2.0 * step / (law.quantile(p + step).unwrap() - law.quantile(p - step).unwrap());
        assert_relative_eq!(law.density(x), slope, max_relative = 1e-5);
    }
    for (x, cdf) in [(f64::NEG_INFINITY, 0.0), (f64::INFINITY, 1.0)] {
        assert_eq!((law.cdf(x), law.survival(x), law.density(x)), (cdf, 1.0 - cdf, 0.0));
    }
    assert!([0.0, 1.0, f64::NAN].iter().all(|&p| law.quantile(p).is_err() && law.upper_quantile(p).is_err()));
    assert!(!AndersonDarling::new(law).resamples(1000).fit(&draw(law, 500, 1)).unwrap().rejects(0.002));
}

#[test]
fn every_law_is_consistent_with_itself() {
    for shape in [-0.4, -1e-9, 0.0, 1e-300, 0.3, 1.5] {
        battery(Gev::new(1.0, 2.0, shape).unwrap());
        battery(Gpd::new(2.0, shape).unwrap());
    }
    battery(Normal::new(1.0, 2.0).unwrap());
    battery(Pareto::new(2.0, 3.0).unwrap());
    battery(Weibull::new(2.0, 0.7).unwrap());
}

#[test]
fn the_laws_hold_through_shape_zero_and_far_out() {
    assert_eq!(Gpd::new(1.0, 1e-16).unwrap().density(1.0), 0.367_879_441_171_442_33);
    let gumbel = Gev::new(0.0, 1.0, 1e-18).unwrap();
    assert_relative_eq!(gumbel.survival(100.0), (-100f64).exp(), epsilon = 0.0, max_relative = 1e-13);
    assert_relative_eq!(gumbel.upper_quantile((-100f64).exp()).unwrap(), 100.0, max_relative = 1e-13);
    assert_relative_eq!(gumbel.log_survival(1e4), -1e4, max_relative = 1e-13);
    assert_relative_eq!(
        Gev::new(1.0, 1.0, 1.0).unwrap().survival(1e200),
        1e-200,
        epsilon = 0.0,
        max_relative = 1e-12
    );
    let normal = Normal::new(0.0, 1.0).unwrap();
    assert_relative_eq!(normal.log_survival(36.0), normal.survival(36.0).ln(), max_relative = 1e-10);
}
