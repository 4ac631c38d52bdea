//! VaR and ES by model: their intervals, and horizons of many days.

use super::{garch_returns, says};
use crate::clustered::Clustering;
use crate::support::{assert_rate, draw, replicate, student};
use approx::assert_relative_eq;
use tailrisk::ndarray::Axis;
use tailrisk::tailforecast::{Garch, Model, ModelFit, TailRisk};
use tailrisk::{
    Cause, Error, Estimator, Historical, Law, Moment, Normal, Pareto, RiskMeasures, StandardErrors, Tail,
};

#[test]
fn the_independent_var_interval_covers_on_pareto_losses() {
    let law = Pareto::new(1.0, 3.0).unwrap();
    let covers = replicate(1000, |seed| {
        let fit =
            TailRisk::new().k(200).errors(StandardErrors::Independent).fit(&draw(law, 2000, seed)).unwrap();
        fit.var_interval.unwrap().contains(law.upper_quantile(0.01).unwrap())
    });
    assert_rate(covers, 0.95, 0.0);
}

#[test]
fn the_default_intervals_cover_on_clustered_returns_where_independent_ones_do_not() {
    let history = -Clustering::Garch.series(1_000_000, u64::MAX);
    let coverage = |settings: TailRisk| {
        let truth = settings.model(Model::Historical).fit(&history).unwrap().var;
        let covers = replicate(200, |seed| {
            let fit = settings.fit(&-Clustering::Garch.series(2500, seed)).unwrap();
            fit.var_interval.unwrap().contains(truth)
        });
        covers.iter().filter(|&&covers| covers).count() as f64 / 200.0
    };
    for horizon in [1.0, 10.0] {
        assert!((0.85..0.99).contains(&coverage(TailRisk::new().horizon(horizon))));
    }
    assert!(coverage(TailRisk::new().errors(StandardErrors::Independent)) < 0.75);
}

#[test]
fn the_setting_of_errors_reaches_the_estimates_beside_hills() {
    let losses = -Clustering::Regimes.series(5000, 1);
    let error = |errors| TailRisk::new().errors(errors).fit(&losses).unwrap().moment.unwrap().shape_se;
    let alone = |errors| Moment::new().errors(errors).fit(&losses).unwrap().shape_se;
    let both = [StandardErrors::Clustered, StandardErrors::Independent];
    assert_eq!(both.map(error), both.map(alone));
    assert!(alone(both[0]) > alone(both[1]));
}

#[test]
fn the_clustered_interval_of_the_gpds_es_allows_a_power_tail() {
    let losses = -Clustering::Independent.series(2500, 1);
    let fit = |model| TailRisk::new().model(model).p(0.001).fit(&losses).unwrap();
    let (gpd, hill) = (fit(Model::Gpd), fit(Model::Hill));
    let ModelFit::Gpd(alone) = &gpd.fit else { panic!("the model is the GPD") };
    let (given, alone) = (gpd.es_interval.unwrap(), alone.expected_shortfall_interval(0.001).unwrap());
    assert_eq!((given.lower, given.upper), (alone.lower, alone.upper.max(hill.es_interval.unwrap().upper)));
}

#[test]
fn every_model_finds_the_quantile_of_a_sum_of_normal_days() {
    let losses = draw(Normal::new(0.0, 0.01).unwrap(), 100_000, 1);
    let sum = Normal::new(0.0, 0.01 * 10f64.sqrt()).unwrap();
    for &model in Model::ALL {
        let settings = TailRisk::new().model(model).garch(Garch::ewma(0.9999)).horizon(10.0).intervals(false);
        let fit = settings.fit(&losses).unwrap();
        // The quantile of 10,000 separate periods has an error of 1.6%.
        assert_relative_eq!(fit.var, sum.upper_quantile(0.01).unwrap(), max_relative = 0.06);
        assert_relative_eq!(
            fit.value_at_risk(0.02).unwrap(),
            sum.upper_quantile(0.02).unwrap(),
            max_relative = 0.06
        );
        assert_relative_eq!(fit.var_square_root, 10f64.sqrt() * fit.fit.value_at_risk(0.01).unwrap());
        assert!(fit.var_alpha_root.unwrap() < 0.7 * fit.var, "{model}");
    }
}

#[test]
fn a_filtered_var_reverts_to_the_usual_volatility_over_the_horizon() {
    let mut fit = TailRisk::new()
        .model(Model::GarchGpd)
        .horizon(40.0)
        .paths(10_000)
        .fit(&-garch_returns(0.0, 4000, 1))
        .unwrap();
    fit.update(-0.12).unwrap();
    assert!(fit.var < 0.8 * fit.var_square_root);
    let losses = -fit.fit.simulate(40, 10_000, 1).unwrap().sum_axis(Axis(0));
    assert_relative_eq!(
        fit.es,
        Historical::new().fit(&losses).unwrap().expected_shortfall(0.01).unwrap(),
        max_relative = 1e-12
    );
}

#[test]
fn a_history_with_few_periods_is_doubted_or_refused() {
    let losses = student(4.0, 2000, 1) * 0.01;
    let fit = |model, days| TailRisk::new().model(model).paths(1000).horizon(days).fit(&losses);
    assert!(!says(&fit(Model::Hill, 10.0).unwrap(), "separate periods"));
    assert!(says(&fit(Model::Hill, 60.0).unwrap(), "only 33 separate periods"));
    assert!(matches!(fit(Model::Hill, 250.0), Err(Error::TooFew { found: 8, needed: 10, .. })));
    assert!(says(&fit(Model::Ewma, 250.0).unwrap(), "only 8 separate periods"));
    assert!(matches!(fit(Model::Ewma, 2500.0), Err(Error::TooFew { .. })));
}

#[test]
fn simple_returns_compound_and_must_be_fractions() {
    let (logs, plain) =
        (student(4.0, 3000, 1) * 0.01, TailRisk::new().model(Model::Historical).horizon(10.0));
    let (losses, simple) = (logs.mapv(|loss| -(-loss).exp_m1()), plain.simple_returns(Tail::Left));
    let expected = -(-plain.fit(&logs).unwrap().var).exp_m1();
    assert_relative_eq!(simple.fit(&losses).unwrap().var, expected, max_relative = 1e-12);
    assert_eq!(simple.fit(&(&losses * 100.0)).unwrap_err().details().unwrap().cause, Cause::WrongUnits);
    assert!(says(&simple.fit(&losses.mapv(|loss| (100.0 * loss).min(0.9))).unwrap(), "percentages"));
}

#[test]
fn the_normal_model_sums_its_days_and_doubts_a_confidence_level() {
    let (losses, normal) = (student(8.0, 500, 1) - 0.3, TailRisk::new().model(Model::Normal));
    let sum = Normal::new(25.0 * losses.mean().unwrap(), 5.0 * losses.std(1.0)).unwrap();
    assert_relative_eq!(
        normal.horizon(25.0).fit(&losses).unwrap().var,
        sum.upper_quantile(0.01).unwrap(),
        max_relative = 1e-12
    );
    assert!(normal.p(0.99).fit(&losses).unwrap().to_string().contains("99% VaR has p = 0.01"));
}
