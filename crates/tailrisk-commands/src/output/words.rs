//! The small parts of sentences.

use tailrisk::Date;

/// "A", "A and B", or "A, B and C".
pub(crate) fn in_words(items: impl IntoIterator<Item = String>) -> String {
    let mut items: Vec<_> = items.into_iter().collect();
    match (items.pop().unwrap_or_default(), items.join(", ")) {
        (last, others) if others.is_empty() => last,
        (last, others) => format!("{others} and {last}"),
    }
}

/// "one day", or "10 days".
pub(crate) fn counted(count: f64, unit: &str) -> String {
    if count == 1.0 { format!("one {unit}") } else { format!("{count} {unit}s") }
}

/// What one of so many returns between these dates spans. Daily ones, with their weekends, are 1.4 days apart.
pub(crate) fn period(ends: Option<(Date, Date)>, returns: usize) -> &'static str {
    match ends {
        Some((first, last)) if last.days_since(first) < 2 * returns as i32 => "day",
        _ => "period",
    }
}
