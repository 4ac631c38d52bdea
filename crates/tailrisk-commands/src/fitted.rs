//! The fits that stay useful after a command has answered.

use serde::{Deserialize, Serialize};
use std::fmt;
use tailrisk::ndarray::Array2;
use tailrisk::store::{self, Printed};
use tailrisk::tailforecast::{GarchFit, TailRiskFit};
use tailrisk::{Cause, Error, GpdFit, Result, RiskMeasures};

/// One series' fit by `tail`, `fit garch` or `fit gpd`. It serialises as that fit does in the library.
#[derive(Debug, Clone, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum FittedModel {
    /// From `tail`.
    Tail(Box<TailRiskFit>),
    /// From `fit garch`.
    Garch(Box<GarchFit>),
    /// From `fit gpd`.
    Gpd(Box<GpdFit>),
}

/// The part of a stored fit that names its type.
#[derive(Deserialize)]
struct Label {
    stored: Stamp,
}

#[derive(Deserialize)]
struct Stamp {
    r#type: String,
}

impl FittedModel {
    /// Loads whichever of the three fits the text contains.
    ///
    /// # Errors
    /// As for [`store::from_json`].
    pub fn from_json(text: &str) -> Result<Self> {
        match store::from_json::<Label>(text)?.stored.r#type.as_str() {
            "GarchFit" => store::from_json(text).map(Self::Garch),
            "GpdFit" => store::from_json(text).map(Self::Gpd),
            _ => store::from_json(text).map(Self::Tail),
        }
    }

    /// The JSON of the public fields, as the command prints them.
    ///
    /// # Errors
    /// As for [`store::to_json`].
    pub fn fields(&self) -> Result<String> {
        store::to_json(&Printed::new(self))
    }

    /// The VaR and ES of the next period.
    pub fn measures(&self) -> &dyn RiskMeasures {
        match self {
            Self::Tail(fit) => &fit.fit,
            Self::Garch(fit) => fit,
            Self::Gpd(fit) => fit,
        }
    }

    /// Takes in one more return.
    ///
    /// # Errors
    /// The model has no volatility, or the return is not finite.
    pub fn update(&mut self, today: f64) -> Result<()> {
        match self {
            Self::Tail(fit) => fit.update(today),
            Self::Garch(fit) => fit.update(today),
            Self::Gpd(_) => Err(no_volatility("updated")),
        }
    }

    /// Returns from tomorrow on: a row for each day and a column for each path.
    ///
    /// # Errors
    /// The model has no volatility, or too few or too many returns are requested.
    pub fn simulate(&self, days: usize, paths: usize, seed: u64) -> Result<Array2<f64>> {
        match self {
            Self::Tail(fit) => fit.fit.simulate(days, paths, seed),
            Self::Garch(fit) => fit.simulate(days, paths, seed),
            Self::Gpd(_) => Err(no_volatility("simulated")),
        }
    }
}

fn no_volatility(action: &str) -> Error {
    Error::because(Cause::Unsupported, format_args!("a GPD fit has no volatility, so it cannot be {action}"))
}

impl fmt::Display for FittedModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tail(fit) => fit.fmt(f),
            Self::Garch(fit) => fit.fmt(f),
            Self::Gpd(fit) => fit.fmt(f),
        }
    }
}
