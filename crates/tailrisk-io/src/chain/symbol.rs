//! Contract symbols, and the roots in them.

use crate::cell::date::{day, full_year, whole};
use crate::cell::number;
use evt_core::Date;
use optionimplied::OptionKind;

/// The indices whose options trade under several roots, such as SPX, SPXW, SPXQ and SPXPM.
const INDICES: [&str; 9] = ["SPX", "XSP", "NDX", "RUT", "VIX", "DJX", "OEX", "XEO", "MRUT"];
/// The roots over which SPX options were spread until the symbols changed, in the spring of 2010.
const OLD_SPX_ROOTS: [&str; 16] = [
    "SPB", "SPQ", "SPT", "SPV", "SPZ", "SVP", "SXB", "SXM", "SXY", "SXZ", "SYG", "SYU", "SYV", "SZP", "SZU",
    "SZV",
];
const MONTHS: [&[u8; 3]; 12] =
    [b"JAN", b"FEB", b"MAR", b"APR", b"MAY", b"JUN", b"JUL", b"AUG", b"SEP", b"OCT", b"NOV", b"DEC"];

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
    pub(super) fn of(cell: &'a [u8]) -> Option<Self> {
        let symbol = match cell {
            [.., b')'] => Self::bracketed(cell),
            [.., b'-', b'C' | b'P'] => Self::dashed(cell),
            _ => Self::occ(cell),
        };
        symbol.filter(|symbol| !symbol.root.is_empty() && !symbol.strike.is_empty())
    }

    /// The OCC's form: `SPXW  190426C00800000`, perhaps after `O:` or a point.
    fn occ(cell: &'a [u8]) -> Option<Self> {
        let (front, letter, strike) = around_last_letter(cell)?;
        let (root, stamp) = front.split_last_chunk::<6>()?;
        let kind = match letter {
            b'C' => OptionKind::Call,
            b'P' => OptionKind::Put,
            _ => return None,
        };
        let root = root.strip_prefix(b"O:").or(root.strip_prefix(b".")).unwrap_or(root).trim_ascii_end();
        let expiry = [whole(&stamp[..2])?, whole(&stamp[2..4])?, whole(&stamp[4..])?];
        Some(Self { root, kind, expiry, strike, occ: true })
    }

    /// Cboe's older form: `11 Jan 1075.00 (SPXW1128A1075-E)`, whose letter gives the month and the kind.
    fn bracketed(cell: &'a [u8]) -> Option<Self> {
        let inside = &cell[memchr::memrchr(b'(', cell)? + 1..cell.len() - 1];
        let (front, letter, strike) = around_last_letter(inside.split(|&byte| byte == b'-').next()?)?;
        let (root, stamp) = front.split_last_chunk::<4>()?;
        let (kind, month) = match letter {
            b'A'..=b'L' => (OptionKind::Call, letter - b'A' + 1),
            b'M'..=b'X' => (OptionKind::Put, letter - b'M' + 1),
            _ => return None,
        };
        let expiry = [whole(&stamp[..2])?, u32::from(month), whole(&stamp[2..])?];
        Some(Self { root: root.trim_ascii_end(), kind, expiry, strike, occ: false })
    }

    /// Deribit's form: `BTC-26JAN24-40000-C`.
    pub(super) fn dashed(cell: &'a [u8]) -> Option<Self> {
        let mut parts = cell.rsplitn(4, |&byte| byte == b'-');
        let (letter, strike, stamp, root) = (parts.next()?, parts.next()?, parts.next()?, parts.next()?);
        let (front, year) = stamp.split_last_chunk::<2>()?;
        let (day, month) = front.split_last_chunk::<3>()?;
        let month = MONTHS.iter().position(|&name| name == month)? as u32 + 1;
        let expiry = [whole(year)?, month, whole(day)?];
        Some(Self { root, kind: super::parts::option_kind(letter)?, expiry, strike, occ: false })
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

/// What stands before the last byte that is no part of a number, that byte in capitals, and the number.
fn around_last_letter(code: &[u8]) -> Option<(&[u8], u8, &[u8])> {
    let letter = code.iter().rposition(|&byte| !byte.is_ascii_digit() && byte != b'.')?;
    Some((&code[..letter], code[letter].to_ascii_uppercase(), &code[letter + 1..]))
}

/// The underlying of a root that was quoted on this day: AAPL for AAPL1, and SPX for SXB in 2008.
pub(super) fn underlying_of_root(root: &str, today: Date) -> String {
    let is_old = (today.year(), today.month()) < (2010, 6);
    underlying(if is_old && OLD_SPX_ROOTS.contains(&root) { "SPX" } else { unadjusted(root) })
}

/// The underlying that a root or a vendor's ticker stands for: SPX for SPXW and ^SPX.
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
