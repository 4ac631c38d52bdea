//! `date,A,B`: a column for each asset.

use super::{Arrangement, SeriesColumn, Survey, naming};
use crate::cell::Kind;
use crate::cell::words::Field;
use crate::request::Purpose;
use evt_core::{Warning, WarningKind};

pub(super) fn arrange(survey: &Survey<'_>) -> Arrangement {
    let Survey { table, numeric, .. } = survey;
    let name = |column: usize| match table.names[column].as_str() {
        "" if numeric.len() == 1 => naming::lone_name(survey.input),
        "" => (column + 1).to_string(),
        name => name.to_owned(),
    };
    let columns = survey.rest.iter().copied().filter(|&column| may_be_series(survey, column));
    let mut found = Arrangement {
        series: columns.map(|column| SeriesColumn::new(name(column), column)).collect(),
        description: if survey.timeline.is_some() { "wide layout" } else { "bare layout" }.into(),
        ..Arrangement::default()
    };
    if survey.request.all && numeric.len() > 1 && numeric.iter().any(|&column| table.names[column].is_empty())
    {
        let message = "columns without a header are each taken as an asset, and named by their numbers";
        found.warnings.push(Warning::new(WarningKind::DataQuality, message));
    }
    found
}

/// A named column whose first rows are empty or text may still contain numbers further down.
fn may_be_series(survey: &Survey<'_>, column: usize) -> bool {
    let (table, name) = (survey.table, &survey.table.names[column]);
    // `VOL` may be a ticker.
    let is_volume = table.is_called(column, Field::Volume) && name.len() > 4;
    if is_volume && survey.request.purpose != Purpose::Columns {
        return false;
    }
    match table.kind(column) {
        Kind::Number => true,
        Kind::Date => false,
        Kind::Text | Kind::Missing => !name.is_empty(),
    }
}
