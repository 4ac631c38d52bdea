//! The first rows of a file, and the separator under which they make most sense.

use super::rows::{KeptRow, Row, Rows};
use crate::cell::Kind;
use crate::{Decimal, Format, Separator};
use evt_core::{Error, Result};

/// A row of the sample, with the kind of each cell.
#[derive(Debug, Clone)]
pub(super) struct Sampled {
    kept: KeptRow,
    pub kinds: Vec<Kind>,
}

impl Sampled {
    fn new(row: Row<'_>) -> Self {
        Self { kept: row.keep(), kinds: row.cells().map(Kind::of).collect() }
    }

    pub(super) fn row(&self) -> Row<'_> {
        self.kept.row()
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    /// The number of cells that are not empty.
    pub(super) fn filled(&self) -> usize {
        self.row().cells().filter(|cell| !cell.is_empty()).count()
    }

    /// The bytes that are in numbers and dates.
    pub(super) fn typed_bytes(&self) -> usize {
        let typed =
            self.row().cells().zip(&self.kinds).filter(|(_, kind)| matches!(kind, Kind::Number | Kind::Date));
        typed.map(|(cell, _)| cell.len()).sum()
    }
}

/// The first rows that are not blank. The cursor stays where it was.
fn take(rows: &mut Rows, separator: Separator) -> Result<Vec<Sampled>> {
    const MOST_LINES: usize = 2000;
    const MOST_BYTES: usize = 4 << 20;
    /// Rows with data that suffice, in a narrow table and in a wide one.
    const ENOUGH_ROWS: (usize, usize) = (40, 12);
    const WIDE_CELLS: usize = 400;
    rows.separator = separator;
    rows.pin();
    let mut sample: Vec<Sampled> = Vec::new();
    let (mut typed_rows, mut cells, mut bytes) = (0, 0, 0);
    let outcome = (|| {
        for _ in 0..MOST_LINES {
            let enough = typed_rows >= if cells > WIDE_CELLS { ENOUGH_ROWS.1 } else { ENOUGH_ROWS.0 };
            if enough
                || (bytes > MOST_BYTES && sample.len() > 3)
                || bytes > 8 * MOST_BYTES
                || !rows.advance()?
            {
                break;
            }
            bytes += rows.row().bytes();
            if !rows.row().is_blank() {
                let sampled = Sampled::new(rows.row());
                typed_rows += usize::from(sampled.typed_bytes() > 0);
                cells += sampled.kinds.len();
                sample.push(sampled);
            }
        }
        Ok(())
    })();
    rows.rewind();
    outcome.map(|()| sample)
}

/// Sets the separator, and gives the sample under it.
pub(super) fn choose(rows: &mut Rows, stated: Option<Separator>, format: &Format) -> Result<Vec<Sampled>> {
    if let Some(separator) = stated.or_else(|| declared(rows.ahead())) {
        return take(rows, separator);
    }
    let score = |sample: &[Sampled]| sample.iter().map(Sampled::typed_bytes).sum::<usize>();
    let mut best = (Separator::None, Vec::new());
    let mut failure = None;
    // The right separator leaves most bytes in numbers and dates: "1,5;2,5" has six under one, two under the other.
    for (separator, byte) in [
        (Separator::Tab, b'\t'),
        (Separator::Semicolon, b';'),
        (Separator::Pipe, b'|'),
        (Separator::Comma, b','),
        (Separator::None, b'\n'),
        (Separator::Space, b' '),
    ] {
        // Two cells may be the halves of one number with a decimal comma.
        let settled = |cells: usize| {
            let is_split = |row: &&Sampled| row.kinds.len() >= cells && row.typed_bytes() > 0;
            best.1.iter().filter(is_split).count() * 2 > best.1.len()
        };
        let worth_trying = match separator {
            Separator::None => !settled(3),
            Separator::Space => !settled(2),
            _ => memchr::memchr(byte, rows.ahead()).is_some(),
        };
        if !worth_trying {
            continue;
        }
        match take(rows, separator) {
            Ok(sample) if best.1.is_empty() || score(&sample) > score(&best.1) => best = (separator, sample),
            Ok(_) => {}
            Err(error @ Error::Parse { .. }) => failure = failure.or(Some(error)),
            Err(error) => return Err(error),
        }
    }
    if let Some(error) = failure.filter(|_| best.1.iter().all(|row| row.kinds.len() == 1)) {
        return Err(error);
    }
    if best.0 == Separator::None && commas_separate(&best.1, format)? {
        return take(rows, Separator::Comma);
    }
    rows.separator = best.0;
    Ok(best.1)
}

/// The separator in a first line such as `sep=;`.
fn declared(text: &[u8]) -> Option<Separator> {
    let text = text.strip_prefix(b"\"").unwrap_or(text);
    let (word, separator) = (text.get(..4)?, char::from(*text.get(4)?));
    word.eq_ignore_ascii_case(b"sep=").then(|| separator.to_string().parse().ok())?
}

/// Whether lines such as `12,5` are two cells rather than one number.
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
    let cell = crate::cell::quoted(example.row().cell(0));
    Err(example
        .row()
        .fault(0, format_args!("{cell} may be one number or two; give --decimal comma or --separator comma")))
}
