//! Forecasts from a moving window.

use super::garch_returns;
use crate::clustered::Clustering;
use crate::support::{assert_rate, on_threads};
use approx::assert_relative_eq;
use tailrisk::ndarray::{Array1, s};
use tailrisk::tailforecast::{Backtest, Filtered, Garch, Model, RollingForecast, TailRisk};
use tailrisk::{Estimator, PeaksOverThreshold, RiskMeasures, TailSize};

#[test]
fn a_later_loss_changes_no_earlier_forecast() {
    let losses = -garch_returns(0.0, 700, 1);
    let mut changed = losses.clone();
    changed[613] = 0.2;
    for &model in Model::ALL {
        let forecast = |threads, losses: &Array1<f64>| {
            on_threads(threads, || Backtest::new().window(500).refit(7).forecasts(model, losses).unwrap())
        };
        let (plain, other) = (forecast(1, &losses), forecast(3, &changed));
        assert_eq!(
            (&plain.var[..=113], &plain.es[..=113]),
            (&other.var[..=113], &other.es[..=113]),
            "{model}"
        );
        assert_ne!(plain.es[120], other.es[120], "{model}");
    }
}

#[test]
fn the_rolling_forecast_is_the_plain_fit_on_its_window() {
    // Asymmetric volatility, so that a wrong sign anywhere shows.
    let (losses, garch) = (-garch_returns(0.1, 520, 1), Garch::new().gjr(true));
    let window = losses.slice(s![10..510]);
    let rolling =
        Backtest::new().garch(garch).window(500).refit(10).forecasts(Model::GarchGpd, &losses).unwrap();
    let filtered = Filtered::new(PeaksOverThreshold::new().k(TailSize::Fraction(0.1))).garch(garch);
    let plain = filtered.fit(&window).unwrap();
    assert_eq!(plain.garch, garch.fit(&-&window).unwrap());
    assert_relative_eq!(rolling.var[10], plain.value_at_risk(0.01).unwrap(), max_relative = 1e-12);
    let by_name = TailRisk::new().model(Model::GarchGpd).garch(garch).fit(&window).unwrap();
    assert_relative_eq!(rolling.es[10], by_name.es, max_relative = 1e-12);
    assert_eq!(rolling.losses[10], losses[510]);

    // Between refits only the volatility moves.
    let next = plain.garch.next_variance(plain.garch.next_volatility.powi(2), -losses[510]).sqrt();
    let expected = next * plain.tail.value_at_risk(0.01).unwrap() - plain.garch.mean;
    assert_relative_eq!(rolling.var[11], expected, max_relative = 1e-12);
    let nested = RollingForecast::new(filtered).window(500).refit(10).fit(&losses).unwrap();
    assert_relative_eq!(nested.var[10], rolling.var[10], max_relative = 1e-12);
}

#[test]
fn the_recommended_var_is_exceeded_at_its_rate_under_every_kind_of_clustering() {
    for clustering in Clustering::ALL {
        let losses = -clustering.series(31_000, 1);
        let made = RollingForecast::new(Model::Recommended).refit(250).fit(&losses).unwrap();
        assert_rate(made.losses.iter().zip(&made.var).map(|(loss, var)| loss > var), 0.01, 0.0);
    }
}
