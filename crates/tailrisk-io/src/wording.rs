//! Counts and lists, as messages give them.

/// "1 line" or "3 lines".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 || noun.ends_with('s') { "" } else { "s" })
}

/// The first few names, and the number of the rest.
pub(crate) fn a_few(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 8;
    let shown = evt_core::display::list_names(names.iter().take(SHOWN));
    match names.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// " (and 2 more)" after the first of three findings.
pub(crate) fn and_others(count: usize) -> String {
    if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
}
