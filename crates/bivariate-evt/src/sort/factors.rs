//! The part of each asset's test returns that the factors explain.

use evt_core::internal::calendar::{Assets, Cadence, is_riskless};
use evt_core::{Date, Error, Estimator, Panel, Result, check};
use ndarray::{Array1, Array2, s};
use rayon::prelude::*;
use tailregress::{Design, LeastSquares};

/// For each asset and test day: the risk-free return plus the factors times the asset's formation loadings.
pub(super) fn explained_by_factors(
    assets: &Assets,
    factors: &Panel,
    test_dates: &[Date],
) -> Result<Vec<Array1<f64>>> {
    let (values, dates) = (factors.values(), factors.dates()?);
    let risk_free = factors.names().iter().position(|name| is_riskless(name));
    let priced: Vec<_> = (0..factors.names().len()).filter(|&column| Some(column) != risk_free).collect();
    let (cadence, own) = (Cadence::of(dates), assets.cadence());
    if std::mem::discriminant(&cadence) != std::mem::discriminant(&own) {
        return Err(Error::unusable(format_args!(
            "they are {cadence}, but the returns are {own}; both must be alike"
        )));
    }
    // Sources date a month by its first day, its last, or its last trading day.
    let period = |date: &Date| if cadence == Cadence::Monthly { date.first_of_month() } else { *date };
    let row_on = |date: &Date| {
        dates
            .binary_search_by_key(&period(date), period)
            .ok()
            .filter(|&row| values.row(row).iter().all(|value| !value.is_nan()))
    };
    let safe = |row: usize| risk_free.map_or(0.0, |column| values[[row, column]]);
    let test_row = |date| {
        row_on(date).ok_or_else(|| Error::unusable(format_args!("they have no value on the test day {date}")))
    };
    let test_rows = test_dates.iter().map(test_row).collect::<Result<Vec<_>>>()?;
    let test_factors = Array2::from_shape_fn((test_rows.len(), priced.len()), |(day, factor)| {
        values[[test_rows[day], priced[factor]]]
    });
    let test_safe: Array1<f64> = test_rows.iter().map(|&row| safe(row)).collect();
    let past: Vec<_> = assets
        .dates
        .iter()
        .flatten()
        .enumerate()
        .filter_map(|(day, date)| Some((day, row_on(date)?)))
        .collect();
    check::enough("formation days with factor values", past.len(), 60)?;
    let explain = |asset: usize| {
        let own = assets.returns.slice(s![.., asset]);
        let design = Design::new(past.iter().map(|&(day, row)| own[day] - safe(row)).collect());
        let add = |design: Design, &column: &usize| {
            design.with_regressor(
                &factors.names()[column],
                past.iter().map(|&(_, row)| values[[row, column]]).collect(),
            )
        };
        let fit = LeastSquares::new().fit(&priced.iter().fold(design, add))?;
        let loadings = priced
            .iter()
            .map(|&column| Ok(fit.coefficient(&factors.names()[column])?.estimate))
            .collect::<Result<Array1<f64>>>()?;
        Ok(test_factors.dot(&loadings) + &test_safe)
    };
    (0..assets.names.len()).into_par_iter().map(explain).collect::<Vec<_>>().into_iter().collect()
}
