//! Panels from plain columns of returns or of dated prices.

use super::{Origin, Panel, ReturnKind};
use crate::{Cause, Date, Error, Result, Warning, WarningKind};
use ndarray::{Array2, ShapeBuilder};

impl Panel {
    /// An undated panel from named columns of returns, oldest first, as fractions. NaN marks a missing return.
    ///
    /// Returns that look like percent get a warning, which [`Warned`](crate::Warned) gives and joint
    /// analyses repeat.
    ///
    /// ```
    /// use evt_core::{Panel, ReturnKind};
    ///
    /// let panel = Panel::from_columns([("A", vec![0.01, -0.02]), ("B", vec![0.0, 0.03])], ReturnKind::Log)?;
    /// assert_eq!(panel.losses("A")?.to_vec(), [-0.01, 0.02]);
    /// # Ok::<(), evt_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// There is no column, a name repeats, the lengths differ, a value is infinite, or a column contains prices.
    pub fn from_columns(
        columns: impl IntoIterator<Item = (impl Into<String>, impl AsRef<[f64]>)>,
        kind: ReturnKind,
    ) -> Result<Self> {
        let (mut names, mut values, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        let mut rows = None;
        for (name, returns) in columns {
            let (name, returns): (String, &[f64]) = (name.into(), returns.as_ref());
            let rows = *rows.get_or_insert(returns.len());
            let doubt = check_returns(returns, rows).map_err(|error| error.within(&name))?;
            warnings.extend(doubt.map(|warning| warning.within(&name)));
            values.extend_from_slice(returns);
            names.push(name);
        }
        let panel = Self::column_major(values, rows.unwrap_or(0), names, kind)?;
        Ok(Self { warnings, ..panel })
    }

    /// The returns of named series of dated prices. Each series has its own dates, in any order, and NaN marks
    /// a missing price.
    ///
    /// A return runs between a series' own consecutive prices and carries the later date.
    ///
    /// ```
    /// use evt_core::{Date, Panel, ReturnKind};
    ///
    /// let day = |day| Date::new(2024, 7, day).unwrap();
    /// let london = vec![(day(3), 100.0), (day(4), 110.0), (day(5), 121.0)];
    /// let new_york = vec![(day(3), 50.0), (day(5), 51.0)];
    /// let panel = Panel::from_prices([("London", london), ("New York", new_york)], ReturnKind::Simple)?;
    ///
    /// // London's move on the American holiday is not lost.
    /// let (shared, _) = panel.aligned()?;
    /// assert!((shared.returns("London")?[0] - 0.21).abs() < 1e-12);
    /// # Ok::<(), evt_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// There is no series, a name or a series' date repeats, a price is not positive and finite, or a series
    /// has fewer than two prices.
    pub fn from_prices(
        columns: impl IntoIterator<Item = (impl Into<String>, impl IntoIterator<Item = (Date, f64)>)>,
        kind: ReturnKind,
    ) -> Result<Self> {
        let (mut names, mut series) = (Vec::new(), Vec::new());
        for (name, prices) in columns {
            let name: String = name.into();
            series.push(sorted_prices(prices).map_err(|error| error.within(&name))?);
            names.push(name);
        }
        let mut dates: Vec<Date> =
            series.iter().flat_map(|prices| &prices[1..]).map(|&(date, _)| date).collect();
        dates.sort();
        dates.dedup();

        let mut values = vec![f64::NAN; dates.len() * series.len()];
        for (column, prices) in series.iter().enumerate() {
            for (&(_, before), &(date, after)) in prices.iter().zip(&prices[1..]) {
                let row = dates.partition_point(|&earlier| earlier < date);
                values[column * dates.len() + row] = match kind {
                    ReturnKind::Log => (after / before).ln(),
                    ReturnKind::Simple => after / before - 1.0,
                };
            }
        }
        let origins = series.iter().map(|prices| Origin::Prices { first: Some(prices[0].0) }).collect();
        let panel = Self::column_major(values, dates.len(), names, kind)?.with_dates(dates)?;
        Ok(Self { origins, ..panel })
    }

    fn column_major(values: Vec<f64>, rows: usize, names: Vec<String>, kind: ReturnKind) -> Result<Self> {
        let values = Array2::from_shape_vec((rows, names.len()).f(), values)
            .map_err(|error| Error::because(Cause::Inconsistent, error))?;
        Self::new(values, kind)?.with_names(names)
    }
}

/// Refuses a column that cannot hold `rows` returns, and doubts one that seems to be in percent.
fn check_returns(returns: &[f64], rows: usize) -> Result<Option<Warning>> {
    if returns.len() != rows {
        return Err(Error::length_mismatch("returns", returns.len(), rows));
    }
    if let Some(row) = returns.iter().position(|value| value.is_infinite()) {
        return Err(Error::not_finite("the returns", row, returns[row]));
    }
    let present: Vec<f64> = returns.iter().copied().filter(|value| !value.is_nan()).collect();
    if look_like_prices(&present) {
        return Err(Error::because(
            Cause::WrongUnits,
            "the values are all positive and change little from one to the next, so they are prices, not returns; use `Panel::from_prices`",
        ));
    }
    // A fraction below -1 is rare even as a log return: far under one day in a hundred.
    let beyond_total_loss = present.iter().filter(|&&value| value < -1.0).count();
    let message = "many returns are below -1, so they seem to be in percent; divide them by 100";
    Ok((beyond_total_loss * 100 > present.len()).then(|| Warning::new(WarningKind::DataQuality, message)))
}

/// Whether the values are too large for a run of gains, and under a tenth of them jump from the last.
fn look_like_prices(values: &[f64]) -> bool {
    const FEWEST_VALUES: usize = 10;
    const LOWEST_PRICE: f64 = 0.05;
    const JUMP: f64 = 0.25;
    let jumps = values.windows(2).filter(|pair| (pair[1] / pair[0] - 1.0).abs() > JUMP).count();
    values.len() >= FEWEST_VALUES
        && values.iter().all(|&value| value > LOWEST_PRICE)
        && jumps * 10 < values.len()
}

/// The prices that are not missing, oldest first.
fn sorted_prices(prices: impl IntoIterator<Item = (Date, f64)>) -> Result<Vec<(Date, f64)>> {
    let mut prices: Vec<_> = prices.into_iter().filter(|(_, price)| !price.is_nan()).collect();
    prices.sort_by_key(|&(date, _)| date);
    if let Some((date, price)) = prices.iter().find(|(_, price)| *price <= 0.0 || price.is_infinite()) {
        return Err(Error::out_of_range(format_args!("the price on {date}"), *price, "positive and finite"));
    }
    if let Some(&[(date, _), _]) =
        prices.windows(2).find(|pair| matches!(pair, [(one, _), (next, _)] if one == next))
    {
        return Err(Error::because(Cause::Repeated, format_args!("there are two prices on {date}")).on(date));
    }
    if prices.len() < 2 {
        return Err(Error::too_few("prices", prices.len(), 2));
    }
    Ok(prices)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Warned;

    fn wave(level: f64, size: f64) -> Vec<f64> {
        (0..200).map(|day| level + size * f64::from(day).sin()).collect()
    }

    #[test]
    fn prices_are_refused_and_percent_is_doubted() {
        let build = |values| Panel::from_columns([("A", values)], ReturnKind::Simple);
        assert!(build(wave(0.0, 0.02)).unwrap().warnings().is_empty());
        assert!(build(wave(100.0, 2.0)).unwrap_err().to_string().contains("prices"));
        let in_percent = build(wave(0.0, 2.0)).unwrap();
        assert!(in_percent.warnings()[0].message().contains("percent"));
        assert_eq!(in_percent.aligned().unwrap().1, in_percent.warnings());
    }

    #[test]
    fn bad_columns_are_named() {
        let ragged = Panel::from_columns([("A", vec![0.1, 0.2]), ("B", vec![0.1])], ReturnKind::Log);
        assert!(ragged.unwrap_err().to_string().starts_with("B: "));
        let day = |day| Date::new(2024, 1, day).unwrap();
        for prices in [
            [(day(1), 1.0), (day(2), 0.0)],
            [(day(1), 1.0), (day(1), 2.0)],
            [(day(1), 1.0), (day(2), f64::NAN)],
        ] {
            assert!(
                Panel::from_prices([("A", prices)], ReturnKind::Log)
                    .unwrap_err()
                    .to_string()
                    .starts_with("A: ")
            );
        }
    }
}
