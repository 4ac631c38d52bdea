//! Contract symbols, and the roots in them.

use crate::cell::date::{day, full_year, whole};
use crate::cell::number;
use evt_core::Date;
use optionimplied::OptionKind;

/// The indices whose options trade under several roots, such as SPX, SPXW, SPXQ and SPXPM.
const INDICES: [&str; 9] = ["SPX", "XSP", "NDX", "RUT", "VIX", "DJX", "OEX", "XEO", "MRUT"];

/// What a contract's symbol says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Symbol<'a> {
    pub root: &'a [u8],
    pub kind: OptionKind,
    /// Year, month and day; they are made a date only where no column has the expiry.
    expiry: [u32; 3],
    strike: &'a [u8],
    /// Whether the strike may be in thousandths.
    occ: bool,
}

impl<'a> Symbol<'a> {
    /// Reads the OCC's form, `SPXW  190426C00800000`, or Cboe's older one, `11 Jan 1075.00 (SPXW1128A1075-E)`.
    pub(super) fn of(cell: &'a [u8]) -> Option<Self> {
        let old = cell.strip_suffix(b")").and_then(|rest| Some(&rest[memchr::memrchr(b'(', rest)? + 1..]));
        let code = old.map_or(cell, |code| code.split(|&byte| byte == b'-').next().unwrap_or(code));
        let letter = code.iter().rposition(|&byte| !byte.is_ascii_digit() && byte != b'.')?;
        let (front, stamp) =
            code[..letter].split_at_checked(letter.checked_sub(if old.is_some() { 4 } else { 6 })?)?;
        let pair = |at: usize| whole(&stamp[at..at + 2]);
        let (kind, expiry) = match (old, code[letter].to_ascii_uppercase()) {
            (None, b'C') => (OptionKind::Call, [pair(0)?, pair(2)?, pair(4)?]),
            (None, b'P') => (OptionKind::Put, [pair(0)?, pair(2)?, pair(4)?]),
            (Some(_), month @ b'A'..=b'L') => {
                (OptionKind::Call, [pair(0)?, u32::from(month - b'A') + 1, pair(2)?])
            }
            (Some(_), month @ b'M'..=b'X') => {
                (OptionKind::Put, [pair(0)?, u32::from(month - b'M') + 1, pair(2)?])
            }
            _ => return None,
        };
        let root = front.strip_prefix(b"O:").or(front.strip_prefix(b".")).unwrap_or(front).trim_ascii_end();
        let strike = &code[letter + 1..];
        (!root.is_empty() && !strike.is_empty()).then_some(Self {
            root,
            kind,
            expiry,
            strike,
            occ: old.is_none(),
        })
    }

    pub(super) fn expiry(&self) -> Option<Date> {
        day(full_year(self.expiry[0]), self.expiry[1], self.expiry[2])
    }

    /// The strike, unless its unit is in doubt: only the OCC's eight digits are sure to be thousandths.
    pub(super) fn strike(&self) -> Option<f64> {
        let value = number::plain(self.strike, b'.')?;
        match (self.occ, whole(self.strike).map(|_| self.strike.len())) {
            (true, Some(8)) => Some(value / 1000.0),
            (true, Some(5..)) => None,
            _ => Some(value),
        }
    }
}

/// The underlying that a root or a vendor's ticker stands for: SPX for SPXW and ^SPX, AAPL for AAPL1.
pub(super) fn underlying(name: &str) -> String {
    let name = name.trim_start_matches(['^', '$', '.', '_']).to_uppercase();
    let plain = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let index = INDICES.iter().find(|index| {
        plain.strip_prefix(**index).is_some_and(|rest| ["", "W", "Q", "P", "PM", ".X"].contains(&rest))
    });
    index.map_or(name.clone(), |index| (*index).to_owned())
}

/// The root without the digit that marks a contract adjusted for a split or a merger.
pub(super) fn unadjusted(root: &str) -> &str {
    root.strip_suffix(|c: char| c.is_ascii_digit())
        .filter(|rest| rest.ends_with(char::is_alphabetic))
        .unwrap_or(root)
}
