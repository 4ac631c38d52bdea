//! A complete panel, split into the assets and their market.

use super::{Cadence, align};
use crate::{Date, Error, Panel, Result, Warning, WarningKind};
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
        let values = panel.values();
        let mut shared = align(values, panel.names())?;
        let market = market.map(|name| {
            let column = panel.position(name)?;
            shared.columns.remove(shared.require(column, name)?);
            Ok::<_, Error>((
                panel.names()[column].clone(),
                shared.rows.iter().map(|&row| values[[row, column]]).collect(),
            ))
        });
        let market = market.transpose()?;
        super::check::enough("series beside the market", shared.columns.len(), 1).map_err(|error| {
            shared.warnings.first().map_or(error.clone(), |left_out| error.within(left_out))
        })?;
        let shape = (shared.rows.len(), shared.columns.len()).f();
        Ok(Self {
            names: shared.columns.iter().map(|&column| panel.names()[column].clone()).collect(),
            returns: Array2::from_shape_fn(shape, |(row, column)| {
                values[[shared.rows[row], shared.columns[column]]]
            }),
            market,
            dates: panel.dates().ok().map(|dates| shared.rows.iter().map(|&row| dates[row]).collect()),
            warnings: shared.warnings,
        })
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
