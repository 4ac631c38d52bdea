//! What drives the tail scale.

use super::prelude::*;
use crate::commands::drivers;
use tailrisk::tailtest::{Characteristics, ScaleDrivers, ScaleDriversFit};

pub(super) fn write(study: &Study, page: &mut Page, firms: Characteristics) -> Result<Content> {
    let settings = ScaleDrivers::new(firms).k(study.size).set_if(study.market, ScaleDrivers::market);
    let fit = page.noted(settings.fit(study.panel))?;
    let body = vec![
        tabulate(
            &drivers::effects_table(&fit),
            "Each row is one characteristic's effect on the log tail scale with the others held fixed. The errors are HC1, which takes the firms as independent. An effect that rests on under eight firms gets a larger p-value than its t suggests, and one that rests on one or two gets none.",
        ),
        tabulate(
            &drivers::characteristics_table(&fit),
            "The characteristics across the firms of the regression.",
        ),
        exhibit(
            fit.regressors.iter().take(MOST_ROWS).map(|regressor| scatter(&fit, &regressor.name)),
            "Each dot is a firm, and a higher one has larger tail losses. Unlike the regression, these plots do not hold the other characteristics fixed.",
        )?,
    ];
    Ok(Content { finding: drivers::meaning(&fit), body })
}

fn scatter(fit: &ScaleDriversFit, characteristic: &str) -> Chart {
    let firms = fit.series.iter().map(|firm| (firm.characteristics[characteristic], firm.log_scale));
    Chart::new(characteristic, THIRD, Axis::linear(characteristic), Axis::linear("log tail scale"))
        .mark(Mark::Dots(firms.collect()), BLUE)
}
