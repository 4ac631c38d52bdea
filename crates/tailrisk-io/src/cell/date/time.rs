//! Times of day, alone or after a date.

use super::whole;

/// The seconds since midnight of a time such as `9:30`, `16:00:00.5` or `4:00 PM`, alone or after a date.
pub(crate) fn time_of_day(cell: &[u8]) -> Option<f64> {
    let text = std::str::from_utf8(cell).ok()?;
    if let Some((_, clock)) = text.trim_end_matches('Z').rsplit_once([' ', 'T'])
        && let Some(clock) = whole(clock.as_bytes()).filter(|_| clock.len() == "hhmmss".len())
    {
        return Some(f64::from(clock / 10_000 * 3600 + clock / 100 % 100 * 60 + clock % 100));
    }
    let mut parts = text.split(':');
    // SAS puts a colon between the year and the hour.
    let hour = parts.find_map(|part| {
        let digits = &part[part.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
        whole(digits.as_bytes()).filter(|_| digits.len() <= 2)
    })?;
    let minute_part = parts.next()?;
    let minute = whole(minute_part.as_bytes().get(..2)?)?;
    // After `09:30-05` the next part belongs to the zone.
    let seconds = parts.next().filter(|_| minute_part.len() == 2).and_then(|part| {
        part[..part.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(part.len())].parse().ok()
    });
    let hour = match text.as_bytes().last_chunk() {
        Some(b"AM" | b"am") => hour % 12,
        Some(b"PM" | b"pm") => hour % 12 + 12,
        _ => hour,
    };
    Some(f64::from(3600 * hour + 60 * minute) + seconds.unwrap_or(0.0))
}

/// Whether what follows a date is nothing, a time or a zone.
pub(super) fn is_time(rest: &str) -> bool {
    let rest = rest.trim_start_matches([' ', '\u{a0}', '.', ',', '@', 'T', '_', ':', '日', '일', 'г']);
    let rest = rest.strip_prefix("at ").unwrap_or(rest);
    let clock = rest.trim_start_matches(['+', '-']).as_bytes();
    let digits = clock.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &clock[digits..] {
        _ if has_separator(clock) => false,
        [b':', ..] | [b'.', _, _, b'.', ..] | [b' ', b'A' | b'P', b'M', ..] => matches!(digits, 1 | 2),
        [] | [b'Z'] => matches!(digits, 0 | 6),
        zone => digits == 0 && (zone == b"UTC" || (zone.len() <= 4 && zone.ends_with(b"T"))),
    }
}

/// A time with a separator in it is several cells that have not been split.
pub(super) fn has_separator(time: &[u8]) -> bool {
    time.iter().any(|byte| matches!(byte, b',' | b';' | b'\t' | b'|'))
}
