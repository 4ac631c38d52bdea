//! Numbers, correctly rounded: a fast path for bare digits, and a general one for all that people add.

use crate::Decimal;

/// The powers of ten that an `f64` represents exactly, as far as they are needed.
const POWERS: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

const CURRENCY_SIGNS: &str = "$€£¥₹₩₽₺₪฿₫₴₱￥円元원";
/// Longer spellings come before their beginnings.
const CURRENCY_WORDS: [&str; 34] = [
    "US$", "HK$", "NZ$", "NT$", "CA$", "AU$", "R$", "C$", "A$", "S$", "USD", "EUR", "GBP", "GBp", "GBX",
    "CHF", "JPY", "CAD", "AUD", "CNY", "HKD", "INR", "SEK", "NOK", "DKK", "PLN", "BRL", "kr.", "kr", "zł",
    "Kč", "Rs.", "Fr.", "руб.",
];

/// A number as it is written: `12%` is 12, with `percent` set.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Written {
    pub value: f64,
    pub percent: bool,
}

/// The first `length` bytes of `word`, from 1 to 8, as digits with at most one `mark`.
#[inline(always)]
pub(crate) fn short(word: [u8; 8], length: usize, mark: u8) -> Option<f64> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    // Each digit becomes its value, and the shift drops the bytes past the cell and pads with zeros.
    let mut digits = (u64::from_le_bytes(word) ^ (EACH * 0x30)) << (64 - 8 * length);
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let mut decimals = 0;
    if others != 0 {
        let in_mark = (others >> 7) * 0xff;
        let is_mark = (digits ^ (EACH * u64::from(mark ^ 0x30))) & in_mark == 0;
        if others & (others - 1) != 0 || !is_mark || length == 1 {
            return None;
        }
        // The digits before the mark move up into its place.
        let through_mark = others ^ (others - 1);
        digits = (digits & !through_mark) | ((digits << 8) & through_mark);
        decimals = 7 - others.trailing_zeros() as usize / 8;
    }
    // Join neighbours: digits into pairs, pairs into fours, fours into eight.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let whole = (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as u32;
    // Both operands are exact, so the quotient is correctly rounded.
    Some(f64::from(whole) / POWERS[decimals & 7])
}

/// Digits with at most one `mark`, and perhaps a minus sign.
#[inline]
pub(crate) fn plain(cell: &[u8], mark: u8) -> Option<f64> {
    let (sign, body) = cell.strip_prefix(b"-").map_or((1.0, cell), |body| (-1.0, body));
    let (mut whole, mut mark_at) = (0_i64, None);
    for (at, &byte) in body.iter().enumerate() {
        if byte.is_ascii_digit() {
            whole = whole.wrapping_mul(10).wrapping_add(i64::from(byte - b'0'));
        } else if byte != mark || mark_at.replace(at).is_some() {
            return None;
        }
    }
    match body.len() - usize::from(mark_at.is_some()) {
        0 => None,
        1..=15 => Some(sign * whole as f64 / POWERS[mark_at.map_or(0, |at| body.len() - 1 - at)]),
        _ => std::str::from_utf8(cell).ok()?.parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

/// The number under whichever mark gives one, the point first. It serves guesses, before the mark is known.
pub(crate) fn rough(cell: &[u8]) -> Option<f64> {
    let under = |decimal| spelled(cell, decimal).map(|number| number.value);
    plain(cell, b'.').or_else(|| under(Decimal::Point)).or_else(|| under(Decimal::Comma))
}

/// A number with any of: a sign, accountants' brackets, a currency, grouped thousands, an exponent
/// and a percent sign.
pub(crate) fn spelled(cell: &[u8], decimal: Decimal) -> Option<Written> {
    let text = super::text(cell);
    let in_number = |c: char| c.is_ascii_digit();
    let (first, last) = (text.find(in_number)?, text.rfind(in_number)?);
    // Most cells that get here are dates or symbols.
    if text[first..last]
        .bytes()
        .any(|byte| byte == b'/' || (byte.is_ascii_alphabetic() && !matches!(byte, b'e' | b'E')))
    {
        return None;
    }
    let mark = if decimal == Decimal::Point { '.' } else { ',' };
    let (mut before, mut after) = (&text[..first], &text[last + 1..]);
    // The mark may open or close the digits, as in ".5" and "5.", unless it ends a currency.
    if let Some(shorter) = before.strip_suffix(mark)
        && !CURRENCY_WORDS.iter().any(|word| before.ends_with(word))
    {
        before = shorter;
    }
    after = after.strip_prefix('.').filter(|_| mark == '.').unwrap_or(after);
    let size = digits(&text[before.len()..text.len() - after.len()], mark)?;

    let (mut signs, mut negative, mut percent) = (0, false, false);
    if before.contains('(') != after.contains(')') || before.contains(')') || after.contains(['(', '+']) {
        return None;
    }
    // An apostrophe in front is how a spreadsheet marks text.
    for mut rest in [before.strip_prefix('\'').unwrap_or(before), after] {
        while let Some(next) = rest.chars().next() {
            let mut length = next.len_utf8();
            match next {
                '-' | '−' | '–' | '(' => (signs, negative) = (signs + 1, true),
                '+' => signs += 1,
                '%' | '％' if !percent => percent = true,
                _ if next == ')' || next.is_whitespace() || CURRENCY_SIGNS.contains(next) => {}
                _ => length = CURRENCY_WORDS.iter().find(|word| rest.starts_with(*word))?.len(),
            }
            rest = &rest[length..];
        }
    }
    (signs <= 1).then_some(Written { value: if negative { -size } else { size }, percent })
}

/// Unsigned digits, perhaps grouped, with a fraction and an exponent.
fn digits(text: &str, mark: char) -> Option<f64> {
    let (whole, rest) = text.split_at(text.find([mark, 'e', 'E']).unwrap_or(text.len()));
    let between = |c: char| matches!(c, '.' | ',' | '\'' | '’' | ' ' | '\u{a0}' | '\u{202f}' | '\u{2009}');
    if let Some(used) = whole.chars().find(|&c| between(c)) {
        let mut groups = whole.split(used);
        let (first, last) = (groups.next()?, groups.next_back()?);
        // India groups by twos above the thousands: 12,34,567.
        let middle = groups.clone().next().map_or(3, str::len);
        let regular = matches!(middle, 2 | 3) && groups.all(|group| group.len() == middle);
        let one_mark = whole.chars().all(|c| c == used || c.is_ascii_digit());
        if !(regular && one_mark && (1..=middle).contains(&first.len()) && last.len() == 3)
            || first.starts_with('0')
        {
            return None;
        }
    }
    if rest.contains(|c| between(c) && c != mark) {
        return None;
    }
    let mut bare = [0_u8; 96];
    let mut length = 0;
    for c in whole.chars().filter(|&c| !between(c)).chain(rest.chars()) {
        *bare.get_mut(length)? = if c == mark { b'.' } else { u8::try_from(c).ok()? };
        length += 1;
    }
    std::str::from_utf8(&bare[..length]).ok()?.parse().ok().filter(|value: &f64| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;
    use evt_core::rand::{Rng, SeedableRng, rngs::StdRng};

    #[test]
    fn every_path_agrees_with_the_standard_library() {
        let mut random = StdRng::seed_from_u64(1);
        let alphabet = b"01234567890123456789012345678901234567890123456789....-,/:\xff\xb0";
        for _ in 0..200_000 {
            let length = random.random_range(1..=20);
            let bytes: [u8; 20] = std::array::from_fn(|_| alphabet[random.random_range(0..alphabet.len())]);
            let cell = &bytes[..length];
            let expected = std::str::from_utf8(cell).ok().and_then(|text| text.parse::<f64>().ok());
            assert_eq!(plain(cell, b'.').map(f64::to_bits), expected.map(f64::to_bits), "{cell:?}");
            if length <= 8 {
                let unsigned = expected.filter(|_| cell[0] != b'-');
                assert_eq!(short(*bytes.first_chunk().unwrap(), length, b'.'), unsigned, "{cell:?}");
            }
            if expected.is_some() {
                assert_eq!(spelled(cell, Decimal::Point).map(|number| number.value), expected, "{cell:?}");
            }
        }
    }

    #[test]
    fn spellings_under_each_mark() {
        for (cell, point, comma) in [
            ("1,234.5", Some(1234.5), None),
            ("1.234,5", None, Some(1234.5)),
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1234,567", None, Some(1234.567)),
            ("1\u{a0}234,5 €", None, Some(1234.5)),
            ("CHF 1'234.50", Some(1234.5), None),
            ("Rs.12,34,567.5", Some(1_234_567.5), None),
            ("($1,234.50)", Some(-1234.5), None),
            ("−1,5E-3", None, Some(-0.0015)),
            ("12.5-", Some(-12.5), None),
            ("-$.5", Some(-0.5), None),
            ("1,23,4", None, None),
            ("01.02.2020", None, None),
            ("2020-01", None, None),
            ("--1", None, None),
            ("(1", None, None),
            ("1e999", None, None),
            ("1.2M", None, None),
            ("1 2", None, None),
        ] {
            let value = |mark| spelled(cell.as_bytes(), mark).map(|number| number.value);
            assert_eq!((value(Decimal::Point), value(Decimal::Comma)), (point, comma), "{cell}");
        }
        assert_eq!(spelled(b"-0,7 %", Decimal::Comma), Some(Written { value: -0.7, percent: true }));
    }
}
