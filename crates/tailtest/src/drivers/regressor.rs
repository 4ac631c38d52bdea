//! Each characteristic across the firms, and whether its effect rests on only one or two of them.

use crate::Spread;
use evt_core::{Cancel, Estimator, Result, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use tailregress::{Design, LeastSquares};

/// One or two firms with more than this share of a coefficient's weight decide it. The fit then passes close to
/// them, so their residuals, from which HC1 takes the error, are near 0.
const DECISIVE_WEIGHT: f64 = 0.6;

/// One characteristic, with a value for each firm.
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) values: Vec<f64>,
}

pub(super) fn design<'a>(response: &[f64], regressors: impl IntoIterator<Item = &'a Variable>) -> Design {
    let mut design = Design::new(response.to_vec().into());
    for regressor in regressors {
        design = design.with_regressor(&regressor.name, regressor.values.clone().into());
    }
    design
}

/// One characteristic across the firms of the regression, as in the paper's Table 4.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Regressor {
    /// The characteristic.
    pub name: String,
    /// Its mean, standard deviation and extremes.
    pub spread: Spread,
    /// The one or two firms that carry over 60% of its coefficient's weight, or none. If there are any,
    /// its t and p-value are no evidence.
    pub rests_on: Vec<String>,
}

impl Regressor {
    /// For variables that are known not to be collinear.
    pub(super) fn describe(variables: &[Variable], firms: &[String]) -> Result<Vec<Self>> {
        let mut regressors = Vec::new();
        for variable in variables {
            Cancel::check()?;
            let decisive = decisive_firms(&weights(variable, variables)?);
            regressors.push(Self {
                name: variable.name.clone(),
                spread: Spread::of(&variable.values),
                rests_on: decisive.into_iter().map(|firm| firms[firm].clone()).collect(),
            });
        }
        Ok(regressors)
    }

    pub(super) fn doubt(&self) -> Option<Warning> {
        let firms = match &self.rests_on[..] {
            [] => return None,
            [only] => format!("one firm, {only}"),
            both => format!("two firms, {}", both.join(" and ")),
        };
        let name = &self.name;
        let message =
            format!("the effect of \"{name}\" rests on {firms}, so its t and p-value are no evidence");
        Some(Warning::new(WarningKind::DoubtfulInference, message))
    }
}

/// Each firm's partial leverage: its share of the variation in `variable` that the other regressors leave.
fn weights(variable: &Variable, all: &[Variable]) -> Result<Vec<f64>> {
    let others: Vec<_> = all.iter().filter(|other| other.name != variable.name).collect();
    let fit = LeastSquares::new().fit(&design(&variable.values, others.iter().copied()))?;
    let (intercept, slopes) = (fit.coefficients[0].estimate, &fit.coefficients[1..]);
    let squared_residual = |firm: usize| {
        let explained: f64 =
            others.iter().zip(slopes).map(|(other, slope)| slope.estimate * other.values[firm]).sum();
        (variable.values[firm] - intercept - explained).powi(2)
    };
    let squares: Vec<_> = (0..variable.values.len()).map(squared_residual).collect();
    let total: f64 = squares.iter().sum();
    Ok(squares.into_iter().map(|square| square / total).collect())
}

/// The fewest firms, if at most two, that have a decisive weight together.
fn decisive_firms(weights: &[f64]) -> Vec<usize> {
    let mut firms: Vec<_> = (0..weights.len()).collect();
    firms.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    for heaviest in [&firms[..1], &firms[..2]] {
        if heaviest.iter().map(|&firm| weights[firm]).sum::<f64>() > DECISIVE_WEIGHT {
            return heaviest.to_vec();
        }
    }
    Vec::new()
}
