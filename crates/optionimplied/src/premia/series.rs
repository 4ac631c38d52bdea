//! One asset's daily returns, and the stretches of time that they cover.

use evt_core::internal::calendar::Cadence;
use evt_core::{Cause, Date, Error, Panel, Result, ReturnKind, Warning, WarningKind, check};
use std::ops::Range;

/// Up to this many trading days in a row without a return are holidays, as at Easter.
const LONGEST_HOLIDAY: usize = 2;
/// No market has more holidays than this share of its trading days. Beyond it, days are missing.
const MOST_HOLIDAYS: f64 = 0.1;
/// The most calendar days that one return may span: where the options were not quoted either, as in the
/// closures of China's new year, and where they were.
const LONGEST_CLOSURE: i32 = 14;
const LONGEST_OMISSION: i32 = 7;
/// A day of the week is a trading day if it has this share of the returns.
const LEAST_WEEKDAY_SHARE: f64 = 0.05;

/// The dated log returns of one asset, without its missing days.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Series {
    pub(super) name: String,
    dates: Vec<Date>,
    returns: Vec<f64>,
    week: TradingWeek,
    gaps: Vec<Gap>,
}

/// Whether the market trades on each day from Monday to Sunday.
#[derive(Debug, Clone, Copy, PartialEq)]
struct TradingWeek([bool; 7]);

/// Days without a return that may have been trading days, so the price on them is unknown.
#[derive(Debug, Clone, PartialEq)]
struct Gap {
    /// From the first such day to the date of the next return.
    days: Range<Date>,
    /// Whether the next return can be trusted to span the whole move.
    bridged: bool,
}

impl TradingWeek {
    fn of(dates: &[Date]) -> Self {
        let mut counts = [0.0; 7];
        for date in dates {
            counts[date.weekday() as usize - 1] += 1.0;
        }
        Self(counts.map(|count| count >= LEAST_WEEKDAY_SHARE * dates.len() as f64))
    }

    fn trades_on(self, date: Date) -> bool {
        self.0[date.weekday() as usize - 1]
    }

    fn next(self, date: Date) -> Date {
        (1..7).map(|days| date.add_days(days)).find(|&day| self.trades_on(day)).unwrap_or(date.add_days(7))
    }

    /// The trading days strictly between two dates.
    fn between(self, before: Date, after: Date) -> usize {
        (1..after.days_since(before)).filter(|&days| self.trades_on(before.add_days(days))).count()
    }
}

/// `quoted` are the days on which the options are known to have traded.
fn gaps(dates: &[Date], week: TradingWeek, quoted: &[Date]) -> Vec<Gap> {
    let missed: usize = dates.windows(2).map(|pair| week.between(pair[0], pair[1])).sum();
    let holidays_explain =
        missed <= LONGEST_HOLIDAY || missed as f64 <= MOST_HOLIDAYS * (dates.len() + missed) as f64;
    let mut gaps = Vec::new();
    for pair in dates.windows(2) {
        let (before, after) = (pair[0], pair[1]);
        let inside =
            &quoted[quoted.partition_point(|&day| day <= before)..quoted.partition_point(|&day| day < after)];
        let was_open = inside.iter().any(|&day| week.trades_on(day));
        let allowed = if holidays_explain && !was_open { LONGEST_HOLIDAY } else { 0 };
        if week.between(before, after) > allowed {
            let longest = if was_open { LONGEST_OMISSION } else { LONGEST_CLOSURE };
            gaps.push(Gap { days: week.next(before)..after, bridged: after.days_since(before) <= longest });
        }
    }
    gaps
}

impl Series {
    /// Every column of the panel. `quoted` are the days of the indicators.
    pub(super) fn all(panel: &Panel, quoted: &[Date]) -> Result<Vec<Self>> {
        let (panel, mut all) = (panel.to_kind(ReturnKind::Log)?, Vec::new());
        for (name, column) in panel.names().iter().zip(panel.values().columns()) {
            let (dates, returns) =
                panel.dates()?.iter().zip(column).filter(|(_, r)| !r.is_nan()).map(|(&d, &r)| (d, r)).unzip();
            all.push(Self::new(name, dates, returns, quoted).map_err(|error| error.within(name))?);
        }
        Ok(all)
    }

    pub(super) fn new(name: &str, dates: Vec<Date>, returns: Vec<f64>, quoted: &[Date]) -> Result<Self> {
        for (date, &value) in dates.iter().zip(&returns) {
            check::within("the log return", value, -50.0..=50.0).map_err(|error| error.within(date))?;
        }
        let cadence = Cadence::of(&dates);
        if cadence != Cadence::Daily {
            let reason = format!("the returns are {cadence}, but must be daily");
            return Err(Error::because(Cause::WrongFrequency, reason).about(name));
        }
        let week = TradingWeek::of(&dates);
        Ok(Self { name: name.to_owned(), gaps: gaps(&dates, week, quoted), dates, returns, week })
    }

    /// The rows of the returns after `start` up to `end`, if the prices at both times and the move between are known.
    pub(super) fn rows(&self, start: Date, end: Date) -> Option<Range<usize>> {
        let [from, to] = [start, end].map(|limit| self.dates.partition_point(|&date| date <= limit));
        let starts_early = from == 0 && *self.dates.first()? > self.week.next(start);
        let ends_late = to == self.dates.len() && end >= self.week.next(*self.dates.last()?);
        if from == to || starts_early || ends_late {
            return None;
        }
        let later_gaps = &self.gaps[self.gaps.partition_point(|gap| gap.days.end <= start)..];
        let mut met = later_gaps.iter().take_while(|gap| gap.days.start <= end);
        met.all(|gap| gap.bridged && !gap.days.contains(&start) && !gap.days.contains(&end))
            .then_some(from..to)
    }

    pub(super) fn between(&self, start: Date, end: Date) -> Option<&[f64]> {
        Some(&self.returns[self.rows(start, end)?])
    }

    /// Dates the gaps that lie between `start` and `end`.
    pub(super) fn report_gaps(&self, start: Date, end: Date) -> Option<Warning> {
        let met: Vec<_> =
            self.gaps.iter().filter(|gap| gap.days.end > start && gap.days.start <= end).collect();
        let longest = met.iter().max_by_key(|gap| gap.days.end.days_since(gap.days.start))?;
        let others = match met.len() {
            1 => String::new(),
            count => format!(", the longest of {count} gaps"),
        };
        let message = format!(
            "{} has no return from {} until {}{others}; a swap that starts or ends in a gap, or spans a long one, is left out",
            self.name, longest.days.start, longest.days.end
        );
        Some(Warning::new(WarningKind::LeftOut, message))
    }
}
