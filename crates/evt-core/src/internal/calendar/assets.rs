//! A complete panel, split into the assets and their market.

use super::{Cadence, Shared};
use crate::{Date, Panel, Result, Warning, WarningKind};
use ndarray::{Array1, Array2, ShapeBuilder};

/// Whether a factor file's column is the riskless return: `RF`, `R_F` or `Risk-free`.
pub fn is_riskless(name: &str) -> bool {
    let letters: String = name.chars().filter(|c| c.is_alphanumeric()).collect();
    ["rf", "riskfree"].iter().any(|word| letters.eq_ignore_ascii_case(word))
}

pub struct Assets {
    pub names: Vec<String>,
    /// Column-major, with no gaps.
    pub returns: Array2<f64>,
    pub market: Option<(String, Array1<f64>)>,
    pub dates: Option<Vec<Date>>,
    pub warnings: Vec<Warning>,
}

impl Assets {
    /// Applies the rule of joint analyses, and takes the market out of the assets.
    pub fn aligned(panel: &Panel, market: Option<&str>) -> Result<Self> {
        Self::on_shared_dates(panel, Shared::of(panel)?, market)
    }

    /// Like [`aligned`](Self::aligned), but no series is dropped: a warning names any that shortens the history.
    pub fn all(panel: &Panel, market: Option<&str>) -> Result<Self> {
        let columns: Vec<_> = (0..panel.names().len()).collect();
        Self::on_shared_dates(panel, Shared::holding(panel, &columns)?, market)
    }

    fn on_shared_dates(panel: &Panel, mut shared: Shared, market: Option<&str>) -> Result<Self> {
        let market = market.map(|name| take_market(panel, &mut shared, name)).transpose()?;
        crate::check::enough("series beside the market", shared.columns.len(), 1).map_err(|error| {
            shared.warnings.first().map_or(error.clone(), |left_out| error.within(left_out))
        })?;
        Ok(Self {
            names: shared.columns.iter().map(|&column| panel.names()[column].clone()).collect(),
            returns: shared.matrix(panel),
            market,
            dates: panel.dates().ok().map(|dates| shared.rows.iter().map(|&row| dates[row]).collect()),
            warnings: shared.warnings,
        })
    }

    /// The number of rows in a year, by the shared dates' own calendar.
    pub fn per_year(&self) -> f64 {
        Cadence::periods_per_year(self.dates.as_deref().unwrap_or_default())
    }

    pub fn cadence(&self) -> Cadence {
        Cadence::of(self.dates.as_deref().unwrap_or_default())
    }

    /// Keeps the assets whose outcome is a success, and gives those successes. The others become
    /// warnings, or an error if `all_needed` or if none is left.
    pub fn keep<T>(&mut self, outcomes: Vec<Result<T>>, all_needed: bool) -> Result<Vec<T>> {
        let any_success = outcomes.iter().any(Result::is_ok);
        let (mut columns, mut kept) = (Vec::new(), Vec::new());
        for (column, (name, outcome)) in self.names.iter().zip(outcomes).enumerate() {
            match outcome {
                Ok(value) => {
                    columns.push(column);
                    kept.push(value);
                }
                Err(error) if all_needed || !any_success => return Err(error.within(name)),
                Err(error) => self
                    .warnings
                    .push(Warning::new(WarningKind::LeftOut, format_args!("{name} is left out: {error}"))),
            }
        }
        if columns.len() < self.names.len() {
            self.names = columns.iter().map(|&column| self.names[column].clone()).collect();
            let shape = (self.returns.nrows(), columns.len()).f();
            self.returns = Array2::from_shape_fn(shape, |(row, column)| self.returns[[row, columns[column]]]);
        }
        Ok(kept)
    }
}

/// Removes the market from the shared columns, and gives its name and returns.
fn take_market(panel: &Panel, shared: &mut Shared, name: &str) -> Result<(String, Array1<f64>)> {
    let column = panel.position(name)?;
    shared.columns.remove(shared.require(column, name)?);
    Ok((panel.names()[column].clone(), shared.returns(panel, column).into_owned().into()))
}
