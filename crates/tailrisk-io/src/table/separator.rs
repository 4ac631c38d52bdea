//! The separator under which the first rows make most sense.

use super::rows::Rows;
use super::sample::{self, Sampled};
use crate::cell::{Kind, quoted};
use crate::{Decimal, Format, Separator};
use evt_core::{Cause, Error, Result};

/// Of two that do equally well, the earlier wins.
const CANDIDATES: [Separator; 6] = [
    Separator::Tab,
    Separator::Semicolon,
    Separator::Pipe,
    Separator::Comma,
    Separator::None,
    Separator::Space,
];

struct Trial {
    separator: Separator,
    sample: Vec<Sampled>,
}

impl Trial {
    /// The right separator leaves most bytes in numbers and dates: `1,5;2,5` has six under one, two under the other.
    fn score(&self) -> usize {
        self.sample.iter().map(Sampled::typed_bytes).sum()
    }

    /// Whether most rows are data with at least this many cells.
    fn splits_into(&self, cells: usize) -> bool {
        let split = self.sample.iter().filter(|row| row.kinds.len() >= cells && row.typed_bytes() > 0);
        split.count() * 2 > self.sample.len()
    }
}

/// Sets the cursor's separator, and gives the sample under it.
pub(super) fn choose(rows: &mut Rows, stated: Option<Separator>, format: &Format) -> Result<Vec<Sampled>> {
    if let Some(separator) = stated.or_else(|| declared(rows.ahead())) {
        return sample::take(rows, separator);
    }
    let best = best_trial(rows)?;
    if best.separator == Separator::None && commas_separate(&best.sample, format)? {
        return sample::take(rows, Separator::Comma);
    }
    rows.separator = best.separator;
    Ok(best.sample)
}

/// `sep=;`, the first line by which Excel is told.
fn declared(text: &[u8]) -> Option<Separator> {
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    if !text.get(..4)?.eq_ignore_ascii_case(b"sep=") {
        return None;
    }
    char::from(*text.get(4)?).to_string().parse().ok()
}

fn best_trial(rows: &mut Rows) -> Result<Trial> {
    let mut best = Trial { separator: Separator::None, sample: Vec::new() };
    let mut open_quote = None;
    for separator in CANDIDATES {
        let is_worth_trying = match separator {
            // Two cells may be the halves of one number with a decimal comma.
            Separator::None => !best.splits_into(3),
            Separator::Space => !best.splits_into(2),
            _ => memchr::memchr(separator.byte(), rows.ahead()).is_some(),
        };
        if !is_worth_trying {
            continue;
        }
        match sample::take(rows, separator).map(|sample| Trial { separator, sample }) {
            Ok(trial) if best.sample.is_empty() || trial.score() > best.score() => best = trial,
            Ok(_) => {}
            Err(error @ Error::Parse { .. }) => open_quote = open_quote.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    match open_quote {
        Some(error) if best.sample.iter().all(|row| row.kinds.len() == 1) => Err(error),
        _ => Ok(best),
    }
}

/// Whether lines such as `12,5` are two cells rather than one number. A header such as `a,b` says that they are.
fn commas_separate(sample: &[Sampled], format: &Format) -> Result<bool> {
    let has_comma = |sampled: &Sampled| sampled.row().cell(0).contains(&b',');
    let Some(first) = sample.iter().position(|sampled| sampled.kind(0) == Kind::Number) else {
        return Ok(false);
    };
    let Some(example) = sample[first..].iter().find(|sampled| has_comma(sampled)) else { return Ok(false) };
    if first > 0 {
        return Ok(has_comma(&sample[first - 1]) && format.decimal != Some(Decimal::Comma));
    }
    if format.decimal.is_some() || !sample.iter().all(has_comma) {
        return Ok(false);
    }
    let row = example.row();
    let reason = format!(
        "{} may be one number or two; give `decimal = comma` or `separator = comma`",
        quoted(row.cell(0))
    );
    Err(row.fault(0, reason).caused_by(Cause::Ambiguous).settled_by("decimal"))
}
