use crate::{assert_rate, draws, standard};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use evt_core::Law;
use evt_core::internal::numerics::special::normal_survival;
use stable::Stable;
use std::f64::consts::{PI, TAU};

const ALPHAS: [f64; 10] = [0.5, 0.8, 0.999, 1.0 - 1e-9, 1.0, 1.000_03, 1.1, 1.6, 1.999, 2.0];
const BETAS: [f64; 5] = [-1.0, -0.3, 0.0, 0.999_999, 1.0];

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert_relative_eq!(found, expected, epsilon = 0.0, max_relative = 1e-8);
}

/// The values are from mpmath: Bergström's series at 130 digits, or else Zolotarev's integral at 60.
#[test]
fn matches_high_precision_values_and_their_mirror_images() {
    for line in include_str!("law.csv").lines().skip(1) {
        let cells: Vec<f64> = line.split(',').map(|cell| cell.parse().unwrap()).collect();
        let [alpha, beta, x, density, cdf, survival] = cells[..] else { panic!("{line}") };
        let (law, mirror) = (standard(alpha, beta), standard(alpha, -beta));
        assert_close(law.density(x), density);
        assert_close(law.cdf(x), cdf);
        assert_close(law.survival(x), survival);
        assert_close(mirror.density(-x), density);
        assert_close(mirror.survival(-x), cdf);
    }
    assert_close(standard(0.93, 1.0).survival(10_000.0), 1.261_572_024_704_701e-4);
}

#[test]
fn matches_the_levy_law_from_its_edge_to_the_far_tail() {
    let law = Stable::from_s1(0.5, 1.0, 2.0, 0.0).unwrap();
    for x in [1e-6, 1e-4, 0.002, 0.05, 1.0, 30.0, 1e6, 1e15, 1e200_f64] {
        assert_close(law.log_density(x), 0.5 * (2.0 / TAU).ln() - 1.0 / x - 1.5 * x.ln());
        assert_close(law.cdf(x), libm::erfc(x.recip().sqrt()));
        assert_close(law.survival(x), libm::erf(x.recip().sqrt()));
    }
    assert_eq!((law.density(-0.01), law.cdf(-0.01), law.survival(-0.01)), (0.0, 0.0, 1.0));
}

#[test]
fn is_the_normal_and_the_cauchy_law_at_and_beside_their_parameters() {
    for x in [-5.0, -0.4, 0.0, 2.0_f64] {
        for law in [standard(2.0, 0.7), standard(2.0 - 1e-13, 0.7)] {
            assert_close(law.density(x), (-x * x / 4.0).exp() / (4.0 * PI).sqrt());
            assert_close(law.cdf(x), normal_survival(-x / 2f64.sqrt()));
        }
    }
    for x in [-1e100, -1e5, -0.4, 0.0, 2.0, 1e9_f64] {
        for law in [standard(1.0, 0.0), standard(1.0, 1e-12), standard(1.0 + 1e-12, 0.0)] {
            assert_close(law.density(x), 1.0 / (PI * (1.0 + x * x)));
            assert_close(law.survival(x), 1f64.atan2(x) / PI);
        }
    }
}

#[test]
fn quantiles_invert_both_tails() {
    for (alpha, beta) in ALPHAS.into_iter().flat_map(|alpha| BETAS.map(|beta| (alpha, beta))) {
        let law = Stable::new(alpha, beta, 0.01, 0.002).unwrap();
        for p in [1e-100, 1e-12, 0.001, 0.3, 0.5, 0.9] {
            assert_close(law.cdf(law.quantile(p).unwrap()), p);
            assert_close(law.survival(law.upper_quantile(p).unwrap()), p);
        }
    }
    assert_eq!(standard(0.5, 0.0).quantile(1e-300), Ok(f64::NEG_INFINITY));
}

#[test]
fn the_tails_are_monotone_and_sum_to_one_along_the_whole_line() {
    let far = [1e-300, 1e-99, 1e-20, 1e30, 1e120, 1e300, f64::MAX, f64::INFINITY];
    let sizes = (0..40).map(|i| (0.4 * f64::from(i)).sinh()).chain(far);
    let mut points: Vec<_> = sizes.flat_map(|x| [-x, x]).collect();
    points.sort_by(f64::total_cmp);
    for (alpha, beta) in
        ALPHAS.into_iter().chain([0.1, 0.3]).flat_map(|alpha| BETAS.map(|beta| (alpha, beta)))
    {
        let (law, mut before) = (standard(alpha, beta), 0.0);
        for &x in &points {
            let (cdf, survival) = (law.cdf(x), law.survival(x));
            assert!(cdf >= before * (1.0 - 1e-9), "{alpha} {beta} {x}: {cdf} after {before}");
            assert!((cdf + survival - 1.0).abs() < 1e-9, "{alpha} {beta} {x}: {cdf} and {survival}");
            assert!(law.density(x).is_finite(), "{alpha} {beta} {x}");
            before = cdf;
        }
        assert!(law.cdf(f64::NAN).is_nan());
    }
}

#[test]
fn draws_follow_the_quantiles_and_the_characteristic_function() {
    const N: usize = 20_000;
    for (alpha, beta) in ALPHAS.into_iter().flat_map(|alpha| [(alpha, -1.0), (alpha, 0.4)]) {
        let law = Stable::new(alpha, beta, 3.0, -1.0).unwrap();
        let sample = draws(law, N, 7);
        for p in [0.01, 0.3, 0.7, 0.99] {
            let quantile = law.quantile(p).unwrap();
            assert_rate(sample.iter().filter(|&&x| x <= quantile).count(), N, p);
        }
        for t in [-0.1, 0.0, 0.5] {
            let (real, imaginary) = law.characteristic_function(t);
            let tolerance = 4.0 / (N as f64).sqrt();
            assert_abs_diff_eq!(sample.mapv(|x| (t * x).cos()).mean().unwrap(), real, epsilon = tolerance);
            assert_abs_diff_eq!(
                sample.mapv(|x| (t * x).sin()).mean().unwrap(),
                imaginary,
                epsilon = tolerance
            );
        }
    }
}

#[test]
fn s1_parameters_give_the_s1_characteristic_function() {
    let (beta, scale, location, t) = (0.6, 2.0, 0.3, 0.7_f64);
    for (alpha, skew) in [(1.5, -1.0), (1.0, -2.0 / PI * t.ln()), (0.5, 1.0)] {
        let law = Stable::from_s1(alpha, beta, scale, location).unwrap();
        let (real, imaginary) = law.characteristic_function(t);
        assert_close(imaginary.atan2(real), (scale * t).powf(alpha) * beta * skew + location * t);
        assert_close(law.s1_location(), location);
    }
}
