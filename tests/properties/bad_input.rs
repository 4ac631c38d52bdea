//! Whatever the data and the settings: an error or a result, never a panic, a hang or a NaN.

use crate::support::{dated, one_factor, seeded};
use proptest::prelude::*;
use proptest::sample::select;
use std::fmt::{Debug, Display};
use tailrisk::bivariate_evt::{
    AgainstMarket, Chi, ChiRobustness, DisasterModel, Logistic, LogisticDependence, LowestChi, PortfolioSort,
    RiskComparison, ThresholdChi,
};
use tailrisk::ndarray::{Array1, Array2, s};
use tailrisk::tailforecast::{Backtest, ForecastCheck, Forecasts, Garch, Model, TailRisk};
use tailrisk::tailforecast::{ExternalBacktest, ExternalForecasts};
use tailrisk::tailportfolio::{Holdings, Portfolio};
use tailrisk::tailtest::{Calibration, Characteristics, Equivalence, ScaleDrivers, SimulationDesign, Tau};
use tailrisk::*;

const ODD: &[f64] = &[
    f64::NAN,
    f64::INFINITY,
    f64::NEG_INFINITY,
    0.0,
    1.0,
    -1.0,
    1e300,
    -1e300,
    1e-300,
    -1e-300,
    5e-324,
    1e50,
    -1e50,
    1e-50,
    1e9,
    -1e9,
];

#[track_caller]
fn sound<T: Debug>(outcome: Result<T>) {
    match outcome {
        Ok(value) => assert!(!format!("{value:?}").contains("NaN"), "{value:?}"),
        Err(error) => assert!(error.to_string().len() > 10),
    }
}

#[track_caller]
fn fits<E: Estimator<Fit: Debug + Display>>(estimator: E, data: &E::Data) {
    sound(estimator.fit(data).map(|fit| (fit.to_string(), fit)));
}

/// Plausible returns with one kind of damage.
fn damaged() -> impl Strategy<Value = Array2<f64>> {
    (select(&[0usize, 1, 2, 7, 60, 500, 500, 500][..]), any::<u64>(), 0..8, select(ODD), 0..4usize).prop_map(
        |(days, seed, damage, odd, column)| {
            let mut returns = one_factor(days, 3, seed);
            match damage {
                0 => returns.column_mut(column).fill(odd),
                1 => returns.mapv_inplace(|r| r * odd),
                2 => returns.slice_mut(s![days / 2..(days / 2 + 1).min(days), column]).fill(odd),
                3 => returns.slice_mut(s![..days * 9 / 10, column]).fill(odd),
                4 => returns.mapv_inplace(|r| (r * 100.0).round()),
                5 => returns.mapv_inplace(|r| r + odd),
                6 => returns.mapv_inplace(|r| (r * 400.0).powi(25)),
                _ => {}
            }
            returns
        },
    )
}

fn setting(usual: f64) -> impl Strategy<Value = f64> {
    prop_oneof![6 => Just(usual), 1 => select(ODD)]
}

fn count(usual: usize) -> impl Strategy<Value = usize> {
    prop_oneof![6 => Just(usual), 1 => select(&[0, 1, 2, usize::MAX][..])]
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn estimators_of_one_series(returns in damaged(), k in count(30), p in setting(0.01), level in setting(0.9), small in count(5)) {
        for series in [returns.column(0), returns.column(1)] {
            fits(Hill::new().k(DoubleBootstrap::new().resamples(small)).level(level), &series);
            for errors in [StandardErrors::Independent, StandardErrors::Clustered] {
                fits(Moment::new().k(k).errors(errors), &series);
                fits(Pickands::new().k(k).errors(errors), &series);
                fits(BiasReducedHill::new().k(TailSize::Fraction(p)).errors(errors), &series);
            }
            fits(GoodnessOfFit::new().paper(true).above(level).resamples(small), &series);
            fits(ExtremalIndex::new().k(k), &series);
            fits(GoodnessOfFit::new().above(level).resamples(small), &series);
            fits(AndersonDarling::new(Normal::new(0.0, 1.0).unwrap()).resamples(small), &series);
            fits(Bootstrap::new(NormalModel::new()).resamples(small).mean_block(level * 2.0), &series);
            for method in [FitMethod::MaximumLikelihood, FitMethod::WeightedMoments] {
                fits(BlockMaxima::new().errors(StandardErrors::Clustered).block(small).method(method).level(level).return_periods([1.0 / p]), &series);
                fits(PeaksOverThreshold::new().errors(StandardErrors::Clustered).k(k).method(method), &series);
            }
            for &model in Model::ALL {
                fits(TailRisk::new().model(model).k(k).p(p).level(level).horizon(level), &series);
            }
            fits(Garch::new().gjr(true), &series);
            fits(Backtest::new().window(k.saturating_mul(15)).refit(small.saturating_mul(8)).p(p), &series);
            sound(hill_plot(&series, k));
            sound(mean_excess_plot(&series, k));
            sound(stability_plot(&series, [k]));
        }
        fits(ForecastCheck::new().resamples(small), &Forecasts::new(p, &returns.column(0), &returns.column(1), &returns.column(2).abs()));
    }

    #[test]
    fn estimators_of_several_series(returns in damaged(), k in count(30), loss in setting(0.02), small in count(5)) {
        let pair = returns.slice(s![.., ..2]);
        fits(Chi::new().block(small).resamples(small).joint(true), &pair);
        fits(ThresholdChi::new().k(k), &pair);
        fits(LogisticDependence::new(), &pair.abs());
        if let Ok(panel) = dated(returns.clone()) {
            let firms = Characteristics::new(["A1", "A2", "A3"], ["size"], Array2::from_shape_fn((3, 1), |(firm, _)| firm as f64)).unwrap();
            fits(Diversification::new().market("market").market_return(-loss / 2.0).k(k).losses([loss]), &panel);
            fits(Diversification::new().weights([loss, 1.0, 1.0, 1.0]), &panel);
            for calibration in [Calibration::Blocks, Calibration::Finite] {
                fits(Equivalence::new().market("market").calibration(calibration).k(k).draws(small).null_alpha(loss), &panel);
            }
            fits(Equivalence::new().draws(5).rolling(Span::Years(1), Span::Months(small as u32)), &panel);
            fits(Tau::new().k(k), &panel);
            fits(ScaleDrivers::new(firms.clone()).market("market").beta_year(2001), &panel);
            fits(ScaleDrivers::new(firms).k(k), &panel);
            fits(AgainstMarket::new(ThresholdChi::new(), "market"), &panel);
            fits(RiskComparison::new("market").block(small), &panel);
            fits(ChiRobustness::new("market").block(small).lengths([k]).thresholds([loss]), &panel);
            fits(LowestChi::new("market").size(2).block(small).portfolios(small), &panel);
            fits(PortfolioSort::new("market").size(2).block(small).portfolios(k).factors(panel.select(["A1"]).unwrap()), &panel);
        }
    }

    #[test]
    fn portfolios_and_outside_forecasts(returns in damaged(), amount in setting(-0.4), p in setting(0.05), days in setting(2.0), model in select(Model::ALL)) {
        let [outcomes, var, es] = [0, 1, 2].map(|column| returns.column(column).to_vec());
        let forecasts = ExternalForecasts::of_returns(outcomes).var_and_es("a", var.clone(), es.clone()).var_and_es("b", es, var);
        fits(ExternalBacktest::new().p(p).resamples(9), &forecasts);
        if let Ok(panel) = dated(returns) {
            let held = Portfolio::new(Holdings::positions([("A1", 1.0), ("A2", amount)])).model(model).p(p).paths(500);
            fits(held.clone().horizon(days), &panel);
            fits(held.shock("market", amount).replay(Date::new(2001, 1, 1).unwrap(), Date::new(2001, 2, 1).unwrap()), &panel);
        }
    }

    #[test]
    fn models_without_data(a in setting(0.5), b in setting(0.3), c in setting(2.0), n in count(5)) {
        sound(Logistic::new(a).and_then(|law| Ok([law.cdf(b, c)?, law.density(b, c)?, law.copula_density(b, b)?])));
        sound(PowerTail::new(c, a).and_then(|tail| tail.mean_of(n)?.probability(b)));
        sound(PowerTail::student(c).map(|tail| tail.scale()));
        sound(Gev::new(a, c, b).and_then(|law| Ok([law.density(a + c), law.log_survival(c), law.quantile(b)?])));
        sound(Gpd::new(c, b).and_then(|law| Ok([law.density(c), law.log_cdf(c), law.upper_quantile(a)?])));
        sound(SimulationDesign::shared_index(c, a).assets(n).days(n).generate(1));
        let model = DisasterModel::new().risk_aversion(c).falls(b, b);
        sound(model.price_dividend_ratio(a));
        sound(model.clone().chi([a]).solve());
        sound(model.calibrate(&Array1::from(vec![a, b, c]), &Array1::from(vec![c, a, b])).and_then(|model| model.expected_return(0.5)));
    }
}
