//! Chi beside the classical measures of risk: the paper's Figures 4 to 8.

use crate::commands::chi;
use crate::report::chart::kinds::cell;
use crate::report::chart::tint;
use crate::report::sections::prelude::*;
use tailrisk::TestResult;
use tailrisk::bivariate_evt::{MeasurePair, RiskComparison, RiskComparisonFit};

/// A correlation across fewer assets is undefined.
const FEWEST_ASSETS: usize = 3;

pub(super) fn write(study: &Study, market: &str, page: &mut Page) -> Result<Html> {
    let fit = page.noted(RiskComparison::new(market).fit(study.panel))?;
    if fit.series.len() < FEWEST_ASSETS {
        return Err(Error::too_few("assets", fit.series.len(), FEWEST_ASSETS));
    }
    let mut parts = vec![
        tabulate(&chi::measures_table(&fit), chi::COMPARISON_MEANING),
        exhibit(
            [ranks(&fit), correlations(&fit, "Correlations, all dates", |pair| &pair.whole)],
            "Left: each asset's rank by each measure, in order of chi; darker is larger. Right: the correlations across assets. Measures from the same days share their errors, which can correlate them by itself.",
        )?,
    ];
    if fit.halves.len() >= FEWEST_ASSETS {
        let halves = [
            correlations(&fit, "First half", |pair| &pair.first_half),
            correlations(&fit, "Second half", |pair| &pair.second_half),
        ];
        parts.push(exhibit(halves, "A pattern that differs between the halves is no lasting one.")?);
        let measures = fit.measures.iter().filter(|measure| measure.name != "mean");
        parts.push(exhibit(
            measures.map(|measure| stability(&fit, measure.name)),
            "Each dot is an asset. A measure can guide a choice only if its first half foretells its second.",
        )?);
    }
    parts.push(Html::folded("Every correlation", Html::table(&chi::pairs_table(&fit))));
    parts.push(Html::folded("Every asset's measures", Html::table(&chi::assets_table(&fit))));
    Ok(Html::folded("Chi beside other measures of risk", Html::join(parts)))
}

fn measure_names(fit: &RiskComparisonFit) -> Vec<String> {
    fit.measures.iter().map(|measure| measure.name.to_owned()).collect()
}

fn grid(title: &str, across: Vec<String>, upward: Vec<String>) -> Chart {
    let height = 150 + 16 * upward.len().max(14) as u32;
    Chart::new(
        title,
        (HALF.0, height),
        Axis::new("", Scale::Names(across)),
        Axis::new("", Scale::Names(upward)),
    )
}

/// Figure 4. A large panel is shown by assets that are evenly spread over the range of chi.
fn ranks(fit: &RiskComparisonFit) -> Chart {
    let mut assets: Vec<_> = fit.series.iter().collect();
    assets.sort_by(|a, b| a.fit.chi.total_cmp(&b.fit.chi));
    let shown: Vec<_> = assets.iter().step_by(assets.len().div_ceil(MOST_ROWS)).collect();
    let mut cells = Vec::new();
    for (column, measure) in fit.measures.iter().enumerate() {
        for (row, asset) in shown.iter().enumerate() {
            let own = asset.fit.get(measure.name);
            let rank = assets.iter().filter(|other| other.fit.get(measure.name) <= own).count();
            cells.push((cell(column, row), rank as f64 / assets.len() as f64));
        }
    }
    let title = match shown.len() {
        all if all == assets.len() => "Ranks".to_owned(),
        some => format!("Ranks of {some} of the {} assets", assets.len()),
    };
    let names = shown.iter().map(|asset| asset.name.clone()).collect();
    grid(&title, measure_names(fit), names).mark(Mark::Boxes(cells), BLUE)
}

/// Figures 5 to 7.
fn correlations(
    fit: &RiskComparisonFit,
    title: &str,
    stretch: fn(&MeasurePair) -> &Option<TestResult>,
) -> Chart {
    let names = measure_names(fit);
    let place = |name: &String| names.iter().position(|known| known == name).unwrap_or(0);
    let (mut positive, mut negative) = (Vec::new(), Vec::new());
    for pair in &fit.correlations {
        let Some(correlation) = chi::correlation(stretch(pair)) else { continue };
        let side = if correlation < 0.0 { &mut negative } else { &mut positive };
        let (one, other) = (place(&pair.measure), place(&pair.other));
        side.extend([cell(one, other), cell(other, one)].map(|corners| (corners, correlation.abs())));
    }
    grid(title, names.clone(), names)
        .named("-1", Mark::Boxes(negative), RED)
        .key("-0.5", tint(RED, 0.5))
        .key("0.5", tint(BLUE, 0.5))
        .named("1", Mark::Boxes(positive), BLUE)
}

/// One panel of Figure 8.
fn stability(fit: &RiskComparisonFit, measure: &str) -> Chart {
    let points =
        fit.halves.iter().filter_map(|asset| asset.first.get(measure).zip(asset.second.get(measure)));
    let points: Vec<_> = points.collect();
    let mark = if points.len() <= MOST_ROWS { Mark::Markers(points) } else { Mark::Dots(points) };
    Chart::new(measure, THIRD, Axis::linear("first half"), Axis::linear("second half")).mark(mark, BLUE)
}
