//! Few warnings in place of the thousands of like ones that a long history of chains gives.

use evt_core::{Date, Error, Warning, WarningKind};
use std::collections::HashMap;

/// Up to this many like warnings are each kept.
const MOST_KEPT: usize = 5;

/// Replaces each group of more than five warnings that differ only in their numbers and dates by the first,
/// with the count and the date of the last.
///
/// ```
/// use evt_core::{Warning, WarningKind};
///
/// let daily = (10..20).map(|day| Warning::new(WarningKind::DataQuality, format!("2024-01-{day}: no spot")));
/// let folded = optionimplied::fold_warnings(daily);
/// assert_eq!(folded[0].message(), "2024-01-10: no spot (10 warnings like this, the last on 2024-01-19)");
/// ```
pub fn fold_warnings(warnings: impl IntoIterator<Item = Warning>) -> Vec<Warning> {
    let (mut groups, mut positions) = (Vec::<Vec<Warning>>::new(), HashMap::new());
    for warning in warnings {
        let position = *positions.entry((warning.kind(), wording(warning.message()))).or_insert(groups.len());
        groups.resize(groups.len().max(position + 1), Vec::new());
        groups[position].push(warning);
    }
    groups
        .into_iter()
        .flat_map(|group| if group.len() > MOST_KEPT { vec![counted(&group)] } else { group })
        .collect()
}

/// The words that contain no digit.
fn wording(message: &str) -> String {
    message.split(' ').filter(|word| !word.bytes().any(|byte| byte.is_ascii_digit())).collect()
}

/// The day of a subject such as `2024-01-03` or `left out 2024-01-03`.
fn day_in(subject: &str) -> Option<Date> {
    subject.trim_start_matches("left out ").parse().ok()
}

fn counted(group: &[Warning]) -> Warning {
    let (first, last) = (&group[0], &group[group.len() - 1]);
    let date = last.message().split(": ").find_map(day_in);
    let until = date.map_or(String::new(), |date| format!(", the last on {date}"));
    Warning::new(first.kind(), format_args!("{first} ({} warnings like this{until})", group.len()))
}

pub(crate) fn without_repeats(warnings: Vec<Warning>) -> Vec<Warning> {
    let mut distinct = Vec::new();
    for warning in warnings {
        if !distinct.contains(&warning) {
            distinct.push(warning);
        }
    }
    distinct
}

pub(crate) fn left_out(error: &Error) -> Warning {
    Warning::new(WarningKind::LeftOut, format_args!("left out {error}"))
}
