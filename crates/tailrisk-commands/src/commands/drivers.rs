use super::prelude::*;
use tailrisk::Date;
use tailrisk::tailregress::Coefficient;
use tailrisk::tailtest::{Regressor, ScaleDrivers, ScaleDriversFit};

/// Regress the tail scale on firm characteristics
#[derive(clap::Args)]
#[command(after_help = "Example:\n  tailrisk drivers prices.csv --firms firms.csv --market SP500")]
pub(crate) struct Drivers {
    /// A row for each firm: its name, then characteristics or raw accounts
    #[arg(long, value_name = "FILE")]
    firms: PathBuf,
    /// The market's column, which adds beta
    #[arg(long)]
    market: Option<String>,
    /// Estimate beta on this calendar year, which may lie before --from [default: the dates of the tails]
    #[arg(long, value_name = "YEAR", requires = "market")]
    beta_year: Option<i32>,
    #[command(flatten)]
    size: TailSizeOptions,
    #[command(flatten)]
    options: Options,
}

/// The coefficients, each with the p-value that the number of firms behind it allows.
pub(crate) fn effects_table(fit: &ScaleDriversFit) -> Table {
    struct Row<'a> {
        coefficient: &'a Coefficient,
        p_value: Option<f64>,
        basis: String,
    }
    let (intercept, slopes) = (&fit.regression.coefficients[0], &fit.regression.coefficients[1..]);
    let mut rows =
        vec![Row { coefficient: intercept, p_value: Some(intercept.p_value), basis: String::new() }];
    for (coefficient, regressor) in slopes.iter().zip(&fit.regressors) {
        rows.push(Row { coefficient, p_value: regressor.p_value, basis: basis(regressor) });
    }
    Table::of(rows)
        .text("regressor", |row| row.coefficient.name.clone())
        .number("estimate", Significant, |row| row.coefficient.estimate)
        .number("se", Significant, |row| row.coefficient.se)
        .number("t", Fixed(2), |row| row.coefficient.t)
        .number("p-value", PValue, |row| row.p_value)
        .text("rests on", |row| row.basis.clone())
        .build()
}

fn basis(regressor: &Regressor) -> String {
    if regressor.rests_on.is_empty() {
        return format!("about {:.0} firms", regressor.effective_firms);
    }
    regressor.rests_on.join(" and ")
}

pub(crate) fn characteristics_table(fit: &ScaleDriversFit) -> Table {
    Table::of(&fit.regressors)
        .text("characteristic", |regressor| regressor.name.clone())
        .number("mean", Significant, |regressor| regressor.spread.mean)
        .number("std dev", Significant, |regressor| regressor.spread.deviation)
        .number("min", Significant, |regressor| regressor.spread.min)
        .number("max", Significant, |regressor| regressor.spread.max)
        .build()
}

pub(crate) fn meaning(fit: &ScaleDriversFit) -> String {
    let mut sentences = vec![format!(
        "Across {} firms a linear regression on these characteristics explains {} of the variance of the log tail scale, at the mean alpha of {}.",
        fit.regression.n,
        Percent(0).format(fit.regression.r_squared),
        Fixed(2).format(fit.mean_alpha)
    )];
    let significant = fit.significant(0.05);
    for (direction, sign) in [("larger", 1.0), ("smaller", -1.0)] {
        let slopes = significant.iter().filter(|slope| slope.estimate.signum() == sign);
        let names: Vec<_> = slopes.map(|slope| slope.name.as_str()).collect();
        if !names.is_empty() {
            sentences.push(format!(
                "At the 5% level, tail losses are {direction} with higher {}.",
                names.join(", ")
            ));
        }
    }
    if significant.is_empty() {
        sentences.push("At the 5% level there is no evidence that any one of them matters.".to_owned());
    }
    for regressor in fit.regressors.iter().filter(|regressor| !regressor.rests_on.is_empty()) {
        let firms = regressor.rests_on.join(" and ");
        sentences.push(format!("The effect of {} rests on {firms}, and cannot be judged.", regressor.name));
    }
    sentences.join(" ")
}

impl Analysis for Drivers {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        vec![&self.firms]
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (mut from, mut to) = (self.options.from, self.options.to);
        if let Some(year) = self.beta_year {
            let (first, last) = (Date::new(year, 1, 1)?, Date::new(year, 12, 31)?);
            (from, to) = (from.map(|from| from.min(first)), to.map(|to| to.max(last)));
        }
        let panel = inputs.returns_between(from, to, self.market.as_ref())?;
        let fit = ScaleDrivers::new(inputs.characteristics(&self.firms)?)
            .set_if(self.size.given(self.options.seed, inputs), ScaleDrivers::k)
            .set_if(self.market.as_ref(), ScaleDrivers::market)
            .set_if(self.beta_year, ScaleDrivers::beta_year)
            .set_if(self.options.from, ScaleDrivers::from)
            .set_if(self.options.to, ScaleDrivers::to)
            .fit(&panel)?;
        Ok(Answer::new(&fit, &["regression", "coefficients"])?
            .table(characteristics_table(&fit))
            .table(effects_table(&fit))
            .meaning(meaning(&fit)))
    }
}
