//! Each characteristic across the firms, and whether its effect rests on only a few of them.

use crate::Spread;
use evt_core::display::PValue;
use evt_core::internal::numerics::special;
use evt_core::{Cancel, Estimator, Result, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use tailregress::{Coefficient, Design, LeastSquares};

/// One or two firms with more than this share of a coefficient's weight decide it. The fit then passes close to
/// them, so their residuals, from which HC1 takes the error, are near 0.
const DECISIVE_WEIGHT: f64 = 0.7;
/// With fewer effective firms than this, HC1 rejects a true null at 5% in about one sample of eight, or more.
const FEW_FIRMS: f64 = 8.0;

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
    /// The one or two firms that carry over 70% of its coefficient's weight, or none. If there are any,
    /// its t and p-value are no evidence.
    pub rests_on: Vec<String>,
    /// The number of firms that its coefficient's weight is spread over: m for a dummy that marks m of many.
    pub effective_firms: f64,
    /// The p-value to go by. It is the regression's; with under 8 effective firms that of a mean of so many
    /// firms, which is larger; and `None` if the effect rests on one or two.
    pub p_value: Option<f64>,
}

impl Regressor {
    /// For variables that are known not to be collinear, and their slopes in the same order.
    pub(super) fn describe(
        variables: &[Variable],
        slopes: &[Coefficient],
        firms: &[String],
    ) -> Result<Vec<Self>> {
        let mut regressors = Vec::new();
        for (variable, slope) in variables.iter().zip(slopes) {
            Cancel::check()?;
            let weights = weights(variable, variables)?;
            let decisive = decisive_firms(&weights);
            let effective_firms = weights.iter().map(|weight| weight * weight).sum::<f64>().recip();
            regressors.push(Self {
                name: variable.name.clone(),
                spread: Spread::of(&variable.values),
                rests_on: decisive.iter().map(|&firm| firms[firm].clone()).collect(),
                effective_firms,
                p_value: decisive.is_empty().then(|| p_value(slope, effective_firms)),
            });
        }
        Ok(regressors)
    }

    pub(super) fn doubt(&self) -> Option<Warning> {
        const NO_EVIDENCE: &str = "its t and p-value are no evidence";
        let basis = match (&self.rests_on[..], self.p_value) {
            ([only], _) => format!("one firm, {only}, so {NO_EVIDENCE}"),
            ([first, second], _) => format!("two firms, {first} and {second}, so {NO_EVIDENCE}"),
            (_, Some(p_value)) if self.effective_firms < FEW_FIRMS => format!(
                "about {:.0} firms, so HC1 is too sure; allowing for that, its p-value is {}",
                self.effective_firms,
                PValue(p_value)
            ),
            _ => return None,
        };
        let message = format!("the effect of \"{}\" rests on {basis}", self.name);
        Some(Warning::new(WarningKind::DoubtfulInference, message))
    }
}

/// A slope on m firms is like their mean: HC1 divides their squares by m, where Student's t wants m - 1.
fn p_value(slope: &Coefficient, effective_firms: f64) -> f64 {
    if effective_firms >= FEW_FIRMS {
        return slope.p_value;
    }
    let degrees = effective_firms - 1.0;
    special::student_two_sided(slope.t * (degrees / effective_firms).sqrt(), degrees).max(slope.p_value)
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
