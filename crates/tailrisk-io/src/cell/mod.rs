//! What the text of one cell means.

pub(crate) mod date;
pub(crate) mod number;
pub(crate) mod words;

use crate::Decimal;
use std::borrow::Cow;

/// The spellings of a missing value, in lower case.
const MISSING: [&str; 37] = [
    ".", "..", "...", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "n.a", "nan", "-nan", "nat",
    "null", "none", "nil", "nd", "n/d", "n.d.", "k.a.", "missing", "<na>", "\\n", "#n/a", "#na", "#nv",
    "#n/d", "#n/b", "#н/д", "#value!", "#div/0!", "#num!", "#ref!", "#null!",
];

/// What stands for a workbook's formula that has no value. It counts as a number, so that reading it is an error.
pub(crate) const UNCOMPUTED_FORMULA: &str = "#FORMULA";

/// What a cell looks like, before the file's conventions are known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Missing,
    Number,
    Date,
    Text,
}

impl Kind {
    pub(crate) fn of(cell: &[u8]) -> Self {
        if number::plain(cell, b'.').is_some() || cell == UNCOMPUTED_FORMULA.as_bytes() {
            Self::Number
        } else if !cell.iter().any(u8::is_ascii_digit) {
            if is_missing(cell) { Self::Missing } else { Self::Text }
        } else if date::iso(cell).is_some() {
            Self::Date
        } else if [Decimal::Point, Decimal::Comma].iter().any(|&mark| number::spelled(cell, mark).is_some()) {
            Self::Number
        } else if date::Spelling::of(cell).is_some() {
            Self::Date
        } else {
            Self::Text
        }
    }
}

pub(crate) fn is_missing(cell: &[u8]) -> bool {
    if cell.is_empty() {
        return true;
    }
    let text = text(cell);
    // Bloomberg follows its code with a reason: "#N/A Invalid Security".
    text.is_empty()
        || text.starts_with("#N/A ")
        || (text.len() <= 8 && MISSING.iter().any(|word| word.eq_ignore_ascii_case(&text)))
}

/// The cell as trimmed text. What is not UTF-8 is taken for the commonest Windows code page.
pub(crate) fn text(cell: &[u8]) -> Cow<'_, str> {
    let blank = |c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{1a}')
    };
    match std::str::from_utf8(cell) {
        Ok(text) => Cow::Borrowed(text.trim_matches(blank)),
        Err(_) => Cow::Owned(
            encoding_rs::WINDOWS_1252.decode_without_bom_handling(cell).0.trim_matches(blank).into(),
        ),
    }
}

/// The start of a cell, in quotes, for a message.
pub(crate) fn quoted(cell: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = text(cell);
    let shown: String = text.chars().take(SHOWN).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().nth(SHOWN).is_some() { "..." } else { "" })
}
