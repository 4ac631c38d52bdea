//! Which columns say when a row is.

use super::dates::{Dates, Notation};
use super::headed::Headed;
use crate::Format;
use crate::cell::date::{self, DAY_NUMBERS};
use crate::cell::words::{Field, Vocabulary, fold};
use crate::cell::{self, Kind, number, quoted};
use crate::table::Row;
use evt_core::{Date, Result};
use std::sync::LazyLock;

/// Where a table's dates and times stand.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Timeline {
    /// The column of dates, or of years if there is one of months.
    pub column: usize,
    month: Option<usize>,
    /// Whether the column of months counts quarters instead.
    by_quarter: bool,
    day: Option<usize>,
    /// A column of times of day.
    clock: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Part {
    Year,
    Quarter,
    Month,
    Day,
    Hour,
}

const PARTS: [(Part, &str); 5] = [
    (Part::Year, "year yr yyyy jahr annee ano anno jaar rok год 年 年份 년"),
    (Part::Quarter, "quarter qtr quartal trimestre"),
    (Part::Month, "month mon mm monat mois mes mese maand miesiac месяц 月 月份 월"),
    (Part::Day, "day dd tag jour dia giorno dag dzien день 日 일"),
    (Part::Hour, "hour stunde heure hora"),
];

impl Timeline {
    pub(super) fn find(table: &Headed<'_>, format: &Format) -> Result<Option<Self>> {
        let stated = table.stated(&format.date_column)?;
        let plain = if stated.is_some() { stated } else { plain_dates(table, format)? };
        let parts = Self::of_parts(table).filter(|parts| plain.is_none_or(|column| column == parts.column));
        let found = match (parts, plain) {
            (Some(parts), _) => Some(parts),
            (None, Some(column)) => Some(Self::of_column(column)),
            (None, None) => counted_dates(table, format)?.map(Self::of_column),
        };
        Ok(found.map(|found| Self { clock: found.find_clock(table), ..found }))
    }

    fn of_column(column: usize) -> Self {
        Self { column, month: None, by_quarter: false, day: None, clock: None }
    }

    /// `Year,Month,Price`, `year,quarter,A` or `year,month,day,close`.
    fn of_parts(table: &Headed<'_>) -> Option<Self> {
        let find = |part| table.columns().find(|&column| part_in(table, column) == Some(part));
        let (column, month) = (find(Part::Year)?, find(Part::Month));
        let by_quarter = month.is_none();
        let day = month.and(find(Part::Day));
        Some(Self { column, month: Some(month.or(find(Part::Quarter))?), by_quarter, day, clock: None })
    }

    fn find_clock(&self, table: &Headed<'_>) -> Option<usize> {
        let is_clock = |&column: &usize| match part_in(table, column) {
            Some(part) => part == Part::Hour,
            None => column != self.column && tells_time(table, column),
        };
        table.columns().find(is_clock)
    }

    /// The column that contains whole dates, if one does.
    pub(super) fn whole_dates(&self) -> Option<usize> {
        self.month.is_none().then_some(self.column)
    }

    #[inline]
    pub(crate) fn date(&self, dates: &mut Dates, row: &Row<'_>) -> Result<Date> {
        match self.month {
            None => dates.read(row, self.column),
            Some(month) => self.date_from_parts(row, month),
        }
    }

    fn date_from_parts(&self, row: &Row<'_>, month_column: usize) -> Result<Date> {
        let not_a = |column: usize, what: &str| {
            row.fault(column, format_args!("{} is not a {what}; correct it", quoted(row.cell(column))))
        };
        let year = year_in(row.cell(self.column)).ok_or_else(|| not_a(self.column, "year"))?;
        let month = match self.by_quarter {
            true => quarter_end_in(row.cell(month_column)).ok_or_else(|| not_a(month_column, "quarter"))?,
            false => month_in(row.cell(month_column)).ok_or_else(|| not_a(month_column, "month"))?,
        };
        match self.day {
            None => date::month_end(year, month).ok_or_else(|| not_a(month_column, "month")),
            Some(column) => (whole_in(row.cell(column)).and_then(|day| date::day(year, month, day)))
                .ok_or_else(|| not_a(column, "day of that month")),
        }
    }

    /// A number that orders the rows of one day. It is the same for all if they give no time.
    pub(crate) fn time(&self, dates: &Dates, row: &Row<'_>, date_column: usize) -> f64 {
        let clock = self.clock.map(|column| row.cell(column));
        let clock = clock.and_then(|cell| date::time_of_day(cell).or_else(|| number::rough(cell)));
        dates.time(row, date_column).unwrap_or(0.0) + clock.unwrap_or(0.0)
    }

    /// Whether a column is part of the date or repeats it, as `year` or `unix` beside `date` does.
    pub(super) fn includes(&self, table: &Headed<'_>, column: usize) -> bool {
        column == self.column || part_in(table, column).is_some() || tells_time(table, column)
    }
}

/// `09:30`, or whole numbers under a header such as `<TIME>`. With decimals, `TS` and `DAY` are tickers.
fn tells_time(table: &Headed<'_>, column: usize) -> bool {
    match table.kind(column) {
        Kind::Text => table.sample_of(column).all(|cell| date::time_of_day(cell).is_some()),
        Kind::Number => table.is_called(column, Field::Time) && table.is_whole(column),
        Kind::Date | Kind::Missing => false,
    }
}

/// The part of a date that both the header and the first cells of a column show.
fn part_in(table: &Headed<'_>, column: usize) -> Option<Part> {
    static WORDS: LazyLock<Vocabulary<Part>> = LazyLock::new(|| Vocabulary::new(&PARTS));
    let part = WORDS.find(&table.names[column])?;
    let fits = |cell: &[u8]| match part {
        Part::Year => year_in(cell).is_some(),
        Part::Quarter => quarter_end_in(cell).is_some(),
        Part::Month => month_in(cell).is_some(),
        Part::Day | Part::Hour => whole_in(cell).is_some_and(|number| number <= 31),
    };
    // One damaged cell must be refused by its line, not turn the column into prices.
    (table.sample_of(column).filter(|cell| fits(cell)).count() * 2 > table.sample().count()).then_some(part)
}

/// pandas writes `7.0` once a column has a gap.
fn whole_in(cell: &[u8]) -> Option<u32> {
    date::whole(cell.strip_suffix(b".0").unwrap_or(cell))
}

fn year_in(cell: &[u8]) -> Option<u32> {
    whole_in(cell).filter(|year| date::PLAUSIBLE_YEARS.contains(year))
}

/// The last month of the quarter `3` or `Q3`.
fn quarter_end_in(cell: &[u8]) -> Option<u32> {
    let quarter = whole_in(cell.strip_prefix(b"Q").unwrap_or(cell))?;
    (1..=4).contains(&quarter).then(|| 3 * quarter)
}

/// `7`, `M07` or `July`.
fn month_in(cell: &[u8]) -> Option<u32> {
    let number = whole_in(cell.strip_prefix(b"M").unwrap_or(cell)).filter(|month| (1..=12).contains(month));
    number.or_else(|| date::month_named(&fold(&cell::text(cell))))
}

/// Whether a column of numbers can be read as dates.
pub(super) fn counts_time(table: &Headed<'_>, column: usize, format: &Format) -> Result<bool> {
    Ok(match Notation::of(table, column, format)? {
        Notation::Spelled => table.sample_of(column).all(|cell| date::numeric(cell).is_some()),
        _ => true,
    })
}

/// The column that is called the date or is spelled as dates, best both.
fn plain_dates(table: &Headed<'_>, format: &Format) -> Result<Option<usize>> {
    let is_dated = |&column: &usize| table.kind(column) == Kind::Date;
    let called =
        || table.columns().filter(|&column| table.width() > 1 && table.is_called(column, Field::Date));
    if let Some(column) = called().find(is_dated) {
        return Ok(Some(column));
    }
    for column in called() {
        if counts_time(table, column, format)? {
            return Ok(Some(column));
        }
    }
    Ok(table.columns().find(is_dated).or_else(|| called().next()))
}

/// Numbers that are dates though no header says so plainly: under `time` or `unix`, or by their values.
fn counted_dates(table: &Headed<'_>, format: &Format) -> Result<Option<usize>> {
    if table.width() == 1 {
        return Ok(None);
    }
    for column in table.columns().filter(|&column| table.is_called(column, Field::Time)) {
        // A long count of rows runs up into the day numbers.
        let starts_as_counter =
            table.rough_numbers(column).first().is_some_and(|first| (0.0..=1.0).contains(first));
        if !(starts_as_counter && table.is_row_number(column)) && counts_time(table, column, format)? {
            return Ok(Some(column));
        }
    }
    for column in table.columns() {
        let is_candidate =
            is_steady_unix_time(table, column) || (column == 0 && leads_with_day_numbers(table));
        if is_candidate && counts_time(table, column, format)? {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

/// `1224028800` and onwards. Under an unknown header the steps must be days, since other clocks give such numbers too.
fn is_steady_unix_time(table: &Headed<'_>, column: usize) -> bool {
    let days: Option<Vec<Date>> =
        table.sample_of(column).map(|cell| date::numeric(cell).filter(|_| cell.len() > 8)).collect();
    days.is_some_and(|days| table.names[column].is_empty() || days.windows(2).all(|pair| pair[0] != pair[1]))
        && table.counts_steadily(column).is_some()
}

/// `39736` and onwards, in order, in a first column without a header.
fn leads_with_day_numbers(table: &Headed<'_>) -> bool {
    let counts = table.rough_numbers(0);
    table.names[0].is_empty()
        && table.is_whole(0)
        && counts.iter().all(|count| DAY_NUMBERS.contains(count))
        && (counts.is_sorted() || counts.iter().rev().is_sorted())
}
