//! The stored format: what is written loads whole, and what is damaged does not load.

use crate::support::{dated, draw, one_factor, student};
use serde_json::{Value, json};
use std::fmt::Debug;
use tailrisk::store::{Printed, from_json, to_json};
use tailrisk::*;

/// The value after storing and loading, whose debug form shows that its private state is whole. What earlier
/// releases stored of its type must open too.
#[track_caller]
pub(crate) fn reloaded<T>(value: &T) -> T
where
    T: serde::Serialize + serde::de::DeserializeOwned + Debug + Clone + Send + Sync,
{
    frozen::assert_opens(value);
    let loaded: T = from_json(&to_json(value).unwrap()).unwrap();
    assert_eq!(format!("{loaded:?}"), format!("{value:?}"));
    loaded
}

/// Each estimator, and its fit to the data, comes back whole.
macro_rules! assert_both_whole {
    ($data:expr; $($estimator:expr),+ $(,)?) => {$(
        $crate::store::reloaded(&$crate::store::reloaded(&$estimator).fit($data).unwrap());
    )+};
}
pub(crate) use assert_both_whole;

mod frozen;
mod options;

#[test]
fn every_estimator_of_evt_core_and_its_fit_load_whole() {
    let errors = StandardErrors::Clustered;
    assert_both_whole!(&student(3.0, 2000, 1);
        Hill::new().errors(errors).k(DoubleBootstrap::new().resamples(20).seed(u64::MAX)),
        Moment::new(), Pickands::new(), BiasReducedHill::new(), DoubleBootstrap::new().resamples(20),
        Historical::new(), NormalModel::new(), ExtremalIndex::new(),
        PeaksOverThreshold::new().errors(errors), BlockMaxima::new().errors(errors).return_periods([12.0]),
        GoodnessOfFit::new().resamples(9), AndersonDarling::new(Normal::new(0.0, 1.0).unwrap()).resamples(9),
        Bootstrap::new(Historical::new()).resamples(2),
    );
    let panel = dated(one_factor(800, 2, 1)).unwrap();
    assert_both_whole!(&panel;
        EachSeries::losses(PeaksOverThreshold::new().k(60)),
        Rolling::new(EachSeries::returns(Hill::new().k(5)), Span::Years(1), Span::Months(6)),
    );
    let prices = panel.dates().unwrap().iter().zip([100.0, 101.0, 99.0]).map(|(&date, price)| (date, price));
    _ = reloaded(&Panel::from_prices([("priced", prices)], ReturnKind::Simple).unwrap());
    _ = reloaded(&panel.between(None, Some(panel.dates().unwrap()[9])).unwrap());
}

#[test]
fn the_estimators_of_dependence_and_diversification_load_whole() {
    use tailrisk::bivariate_evt::*;
    let (returns, day) = (one_factor(1461, 3, 1), Date::new(2001, 1, 1).unwrap());
    let pair = returns.slice(ndarray::s![.., 2..]);
    assert_both_whole!(&pair;
        Chi::new().resamples(20).joint(true).threshold(ThresholdChi::new()), ThresholdChi::new().k(50),
    );
    assert_both_whole!(&pair.abs(); LogisticDependence::new());
    let panel = dated(returns.clone()).unwrap();
    let sort = PortfolioSort::new("market").test_years(2002, 2004).size(1).portfolios(20);
    let levels = (0..1461).map(|row| (day.add_days(row), f64::from(row % 7)));
    assert_both_whole!(&panel;
        AgainstMarket::new(Chi::new().resamples(0), "market"), RiskComparison::new("market"),
        ChiRobustness::new("market").block(4).lengths([5]), LowestChi::new("market").size(2),
        sort.clone().factors(panel.select(["market"]).unwrap()).factor_levels("VIX", levels.clone()),
        sort.clone().member("A1", day, day.add_days(2000)),
        Diversification::new().market("market").market_return(-0.01), Diversification::new().weights([0.25; 4]),
    );
    let model = DisasterModel::new().risk_aversion(4.0).falls(0.4, 0.4);
    reloaded(&model.solve().unwrap());
    _ = reloaded(&model);
    assert!(from_json::<Logistic>(r#"{"dependence": 2}"#).is_err());
    assert!(from_json::<PowerTail>(r#"{"alpha": -1, "unit_loss": 1}"#).is_err());
}

/// A fit with an infinite end, a warning and private state.
fn heavy_fit() -> SeriesFits<GevFit> {
    let returns = draw(Gev::new(0.0, 1.0, 0.9).unwrap(), 12, 3).into_shape_with_order((12, 1)).unwrap();
    let panel = Panel::new(returns, ReturnKind::Log).unwrap().with_names(["a/b"]).unwrap();
    let mut fits =
        EachSeries::returns(BlockMaxima::new().block(1).return_periods([10.0])).fit(&panel).unwrap();
    fits.series[0].fit.log_likelihood = f64::NEG_INFINITY;
    fits.series[0].fit.shape_se = Some(f64::INFINITY);
    fits
}

#[test]
fn infinities_and_the_kinds_of_warnings_survive_while_the_fields_stay_as_printed() {
    let fits = heavy_fit();
    assert_eq!(fits.warnings[0].kind(), WarningKind::DoubtfulInference);
    reloaded(&fits);
    let (stored, printed) = (json!(fits), json!(Printed::new(&fits)));
    assert!(stored["series"][0]["shape_se"].is_null() && stored["warnings"][0].is_string());
    for (key, field) in printed["series"][0].as_object().unwrap() {
        assert_eq!(&stored["series"][0][key], field);
    }
    assert!(printed["series"][0].get("ascending").is_none() && printed.get("stored").is_none());
}

fn cause_after(edit: impl FnOnce(&mut Value)) -> Cause {
    let mut stored = json!(heavy_fit());
    edit(&mut stored);
    from_json::<SeriesFits<GevFit>>(&stored.to_string()).unwrap_err().details().unwrap().cause
}

#[test]
fn a_damaged_or_newer_file_is_refused_with_its_cause() {
    assert_eq!(cause_after(|stored| stored["series"][0]["scale"] = json!(-1.0)), Cause::Damaged);
    assert_eq!(cause_after(|stored| stored["series"][0]["ascending"] = json!([])), Cause::Damaged);
    assert_eq!(cause_after(|stored| stored["stored"]["exact"] = json!({})), Cause::Damaged);
    assert_eq!(cause_after(|stored| stored["stored"]["checksum"] = Value::Null), Cause::Damaged);
    assert_eq!(cause_after(|stored| *stored = json!(Printed::new(&heavy_fit()))), Cause::Damaged);
    assert_eq!(cause_after(|stored| stored["stored"] = json!({"version": 2})), Cause::NewerFormat);
    let text = to_json(&heavy_fit().series[0].fit).unwrap();
    assert!(from_json::<GpdFit>(&text).unwrap_err().to_string().contains("a stored GevFit, not a GpdFit"));
    assert!((0..text.len()).step_by(7).all(|end| from_json::<GevFit>(&text[..end]).is_err()));
    assert!(from_json::<Gpd>(r#"{"scale": -1, "shape": 0}"#).is_err());
}

#[test]
fn settings_may_be_written_by_hand_but_not_misspelt() {
    let text = r#"{"size": {"count": 50}, "level": 0.9, "errors": "clustered"}"#;
    assert_eq!(from_json(text), Ok(Hill::new().k(50).level(0.9).errors(StandardErrors::Clustered)));
    assert!(from_json::<Hill>(&text.replace("level", "levl")).unwrap_err().to_string().contains("levl"));
}

#[test]
fn a_fit_loads_inside_a_users_own_type_and_after_reformatting() {
    let fits = (1, heavy_fit(), Some(heavy_fit()));
    let text = serde_json::to_string_pretty(&json!(fits)).unwrap().replace("10.0,", "10,");
    assert_eq!(serde_json::from_str::<(u8, _, _)>(&text).unwrap(), fits);
}
