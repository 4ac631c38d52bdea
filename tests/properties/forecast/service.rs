//! What a daily job needs: storing, updating, simulating, cancelling, and errors that it can act on.

use super::{garch_returns, says};
use crate::store::reloaded;
use crate::support::{assert_rate, on_threads};
use approx::assert_relative_eq;
use tailrisk::ndarray::s;
use tailrisk::store::{from_json, to_json};
use tailrisk::tailforecast::{
    Filtered, Garch, GarchFit, Innovations, Model, RollingForecast, ShrunkGpd, TailRisk, TailRiskFit,
};
use tailrisk::{Cancel, Cause, Error, Estimator, FitSlice, Hill, RiskMeasures, Tail};

#[test]
fn every_model_loads_whole_and_goes_on_as_the_original_does() {
    let mut losses = -garch_returns(0.1, 800, 1);
    losses.slice_mut(s![300..330]).fill(0.0);
    for &model in Model::ALL {
        for horizon in [1.0, 5.0] {
            let settings =
                TailRisk::new().model(model).horizon(horizon).paths(2000).simple_returns(Tail::Left);
            let mut fit = reloaded(&settings).fit(&losses).unwrap();
            let mut loaded = reloaded(&fit);
            reloaded(&fit.fit);
            assert_eq!(loaded.expected_shortfall(0.02), fit.expected_shortfall(0.02));
            assert_eq!(loaded.update(-0.03), fit.update(-0.03));
            assert_eq!(loaded, fit);
        }
        reloaded(&reloaded(&RollingForecast::new(model).window(700)).fit(&losses).unwrap());
    }
    reloaded(&reloaded(&Garch::new().innovations(Innovations::SkewT)).fit(&losses).unwrap());
    reloaded(&reloaded(&ShrunkGpd::new().k(60)).fit(&losses).unwrap());
    reloaded(&reloaded(&Filtered::new(Hill::new()).garch(Garch::ewma(0.97))).fit(&losses).unwrap());
}

#[test]
fn an_edited_garch_fit_does_not_load() {
    let mut stored = serde_json::json!(Garch::new().fit(&garch_returns(0.0, 500, 1)).unwrap());
    stored["omega"] = (-1.0).into();
    assert_eq!(
        from_json::<GarchFit>(&stored.to_string()).unwrap_err().details().unwrap().cause,
        Cause::Damaged
    );
}

#[test]
fn updates_follow_the_recursion_and_keep_the_state_at_one_size() {
    let returns = garch_returns(0.1, 1500, 1);
    let mut fit = TailRisk::new().model(Model::Recommended).fit(&-&returns.slice(s![..1000])).unwrap();
    let garch = |fit: &TailRiskFit| fit.fit.volatility().unwrap().clone();
    let (first, standardised) = (garch(&fit), (fit.es + garch(&fit).mean) / garch(&fit).next_volatility);
    let size = to_json(&fit).unwrap().len();
    let mut variance = first.next_volatility.powi(2);
    for &today in returns.slice(s![1000..]) {
        fit.update(today).unwrap();
        let shock = today - first.mean;
        let reaction = first.alpha + if shock < 0.0 { first.gamma.unwrap() } else { 0.0 };
        variance = first.omega + reaction * shock * shock + first.beta * variance;
    }
    assert_relative_eq!(fit.es, variance.sqrt() * standardised - first.mean, max_relative = 1e-12);
    assert_eq!(garch(&fit).updates(), 500);
    assert!(to_json(&fit).unwrap().len().abs_diff(size) < 50);
}

#[test]
fn a_bad_update_changes_nothing_and_a_price_is_doubted() {
    let losses = -garch_returns(0.0, 1000, 1);
    for &model in Model::ALL {
        let mut fit = TailRisk::new().model(model).fit(&losses).unwrap();
        let before = fit.clone();
        assert!(fit.update(f64::NAN).is_err() && fit == before);
        if model.is_filtered() {
            fit.update(-0.08).unwrap();
            assert!(!says(&fit, "price"));
            fit.update(101.5).unwrap();
            assert!(says(&fit, "price"));
        } else {
            let error = fit.update(0.01).unwrap_err();
            let details = error.details().unwrap();
            assert_eq!((details.cause, details.setting), (Cause::Unsupported, Some("model")));
        }
    }
}

#[test]
fn simulated_paths_have_the_models_var_and_variance_whatever_the_threads() {
    const PATHS: usize = 40_000;
    let returns = garch_returns(0.0, 3000, 1);
    for &innovations in Innovations::ALL {
        let mut fit = Garch::new().innovations(innovations).fit(&returns).unwrap();
        fit.update(0.06).unwrap();
        let (paths, var) = (fit.simulate(10, PATHS, 7).unwrap(), fit.value_at_risk(0.05).unwrap());
        assert_rate(paths.row(0).iter().map(|today| -today > var), 0.05, 0.0);
        let tenth =
            (0..9).fold(fit.next_volatility.powi(2), |variance, _| fit.omega + fit.persistence * variance);
        // The kurtosis is about 5, so a variance has the error 2 / sqrt(PATHS).
        assert_relative_eq!(paths.row(9).var(1.0), tenth, max_relative = 0.04);
        assert_eq!(on_threads(3, || fit.simulate(4, 50, 7).unwrap()), paths.slice(s![..4, ..50]));
        assert_ne!(fit.simulate(4, 50, 8).unwrap(), paths.slice(s![..4, ..50]));
        assert!(matches!(fit.simulate(usize::MAX, 2, 1), Err(Error::LimitExceeded { .. })));
    }
}

#[test]
fn a_model_is_chosen_at_run_time() {
    let losses = (-garch_returns(0.0, 1000, 1)).to_vec();
    let fit = |name: &str| -> tailrisk::Result<Box<dyn RiskMeasures>> {
        Ok(Box::new(TailRisk::new().model(name.parse()?).fit_slice(&losses)?))
    };
    for &model in Model::ALL {
        let direct = TailRisk::new().model(model).p(0.015).fit_slice(&losses).unwrap();
        assert_eq!(fit(&model.to_string()).unwrap().value_at_risk(0.015), Ok(direct.var));
    }
    assert!(matches!(fit("egarch"), Err(Error::UnknownName { .. })));
}

#[test]
fn each_long_job_stops_once_it_is_cancelled() {
    let losses = -garch_returns(0.0, 1200, 1);
    let garch = Garch::new().fit(&losses).unwrap();
    let mut weekly = TailRisk::new().model(Model::Ewma).horizon(5.0).paths(1000).fit(&losses).unwrap();
    let (before, cancel) = (weekly.clone(), Cancel::new());
    let outcome = cancel.run(|| {
        cancel.cancel();
        assert_eq!(Garch::new().fit(&losses), Err(Error::Cancelled));
        assert_eq!(RollingForecast::new(Model::Historical).fit(&losses), Err(Error::Cancelled));
        assert_eq!(garch.simulate(10, 10, 1), Err(Error::Cancelled));
        assert_eq!(weekly.update(0.5), Err(Error::Cancelled));
        Ok(())
    });
    assert_eq!((outcome, weekly), (Err(Error::Cancelled), before));
}

#[test]
fn settings_that_conflict_name_the_one_that_settles_it() {
    let error = Garch::new().degrees(5.0).fit(&garch_returns(0.0, 100, 1)).unwrap_err();
    let details = error.details().unwrap();
    assert_eq!((details.cause, details.setting), (Cause::ConflictingSettings, Some("innovations")));
}
