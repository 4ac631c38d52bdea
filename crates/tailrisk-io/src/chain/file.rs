//! The days of one file.

use super::columns::Columns;
use super::day::{Built, Day};
use super::parser::Parser;
use super::{ChainReader, stamp};
use crate::limits::{self, MAX_QUOTES};
use crate::loaded::{Loaded, counted};
use crate::source::Input;
use crate::table::{Dates, Numbers, Table};
use evt_core::{Date, Error, Result, Warning, WarningKind, check};
use optionimplied::OptionChain;
use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;

/// One day's result, with what is needed to check it against the other files.
pub(super) struct Entry<T> {
    pub date: Option<Date>,
    pub underlying: Option<String>,
    pub outcome: Result<Loaded<T>>,
}

impl<T> Entry<T> {
    pub(super) fn failure(error: Error, file: &str) -> Self {
        Self { date: None, underlying: None, outcome: Err(error.within(file)) }
    }
}

/// The days of one file, each given as soon as its last row is read.
pub(super) struct Days {
    name: String,
    table: Table,
    parser: Parser,
    reader: ChainReader,
    dates: Dates,
    /// The day of a table that has no column for it, and where it was found.
    stated: Option<(Date, &'static str)>,
    title_spot: Option<f64>,
    /// The day being read.
    current: Option<(Date, Day)>,
    /// The days with rows still to come, and the quotes that they hold.
    waiting: (BTreeMap<Date, Day>, usize),
    /// The last line of each day. It is looked up only once a second day appears.
    last_lines: Option<HashMap<Date, usize>>,
    exhausted: bool,
    given: usize,
}

const FROM_NAME: &str = "the file's name";

impl Days {
    pub(super) fn open(input: &Input, reader: &ChainReader) -> Result<Self> {
        let format = &reader.format;
        format.strike_divisor.map(|divisor| check::positive("--strike-divisor", divisor)).transpose()?;
        let table = Table::open(input, format)?;
        let columns = Columns::find(&table, format)?;
        let prices = columns.sides.iter().flat_map(|side| [side.bid, side.ask]);
        let numeric: Vec<usize> = prices.chain(columns.strike).chain(columns.spot).collect();
        let numbers = Numbers::decide(&table, &numeric, format)?;
        let dated: Vec<usize> = columns.date.into_iter().chain(columns.expiry).collect();
        let dates = Dates::decide(&table, &dated, format)?;
        let stated = match columns.date {
            Some(_) => None,
            None => Some(
                (reader.date.map(|date| (date, "--date")))
                    .or_else(|| Some((stamp::title_date(&table, &dates)?, "the title")))
                    .or_else(|| Some((stamp::name_date(input.stem())?, FROM_NAME)))
                    .ok_or_else(|| {
                        Error::unusable(
                            "nothing says on which day the options were quoted; give --date or --date-column",
                        )
                    })?,
            ),
        };
        Ok(Self {
            name: input.name.clone(),
            title_spot: stamp::title_spot(&table).filter(|_| columns.spot.is_none()),
            parser: Parser::new(columns, numbers, dates.clone(), reader.underlying.as_deref()),
            table,
            reader: reader.clone(),
            dates,
            stated,
            current: None,
            waiting: Default::default(),
            last_lines: None,
            exhausted: false,
            given: 0,
        })
    }

    /// Reads on until a day is complete.
    fn next_day(&mut self) -> Result<Option<(Date, Day)>> {
        while !self.exhausted {
            let Some(row) = self.table.next_row()? else {
                self.exhausted = true;
                self.waiting.0.extend(self.current.take());
                break;
            };
            let date = match (self.stated, self.parser.columns.date) {
                (Some((date, _)), _) => date,
                (None, column) => self.dates.read(&row, column.unwrap_or(0))?,
            };
            if !self.reader.wants(date) {
                continue;
            }
            let left = self.current.take_if(|(current, _)| *current != date);
            let (_, day) = self.current.get_or_insert_with(|| {
                let day = self.waiting.0.remove(&date).unwrap_or_default();
                self.waiting.1 -= day.len();
                (date, day)
            });
            self.parser.read(&row, day)?;
            limits::at_most(
                "the number of quotes held at once",
                (self.waiting.1 + day.len()) as u64,
                MAX_QUOTES,
            )?;
            let line = row.line;
            if let Some((date, day)) = left {
                if self.last_line(date)? < line {
                    return Ok(Some((date, day)));
                }
                self.waiting.1 += day.len();
                self.waiting.0.insert(date, day);
            }
        }
        Ok(self.waiting.0.pop_first())
    }

    /// A file that is sorted by contract comes back to each day; giving one out early would lose quotes.
    fn last_line(&mut self, date: Date) -> Result<usize> {
        if self.last_lines.is_none() {
            let (mut lines, mut dates) = (HashMap::new(), self.dates.clone());
            let column = self.parser.columns.date.unwrap_or(0);
            let mut run: Option<(Date, usize)> = None;
            self.table.scan(|row| {
                if let Ok(date) = dates.read(&row, column) {
                    lines.extend(run.replace((date, row.line)).filter(|(previous, _)| *previous != date));
                }
                ControlFlow::<()>::Continue(())
            })?;
            lines.extend(run);
            self.last_lines = Some(lines);
        }
        Ok(self.last_lines.as_ref().and_then(|lines| lines.get(&date).copied()).unwrap_or(0))
    }

    fn finish(&mut self, date: Date, mut day: Day) -> Result<Loaded<OptionChain>> {
        let thousandths = || self.parser.columns.option_metrics && day.strikes_are_thousandths();
        let divisor =
            self.reader.format.strike_divisor.unwrap_or_else(|| if thousandths() { 1000.0 } else { 1.0 });
        day.see_spot(self.title_spot.unwrap_or(f64::NAN));
        let Built { chain, notes, warnings } = day.build(date, divisor)?;
        if self.stated.is_some_and(|(_, origin)| origin == FROM_NAME)
            && chain.quotes().iter().all(|quote| quote.expiry <= date)
        {
            return Err(Error::unusable(
                "the date in the file's name is an expiry, not the day of the quotes; give --date",
            ));
        }
        let mut warnings: Vec<_> = warnings.iter().map(|warning| warning.within(date)).collect();
        warnings.extend(self.table.take_warnings());
        if let Some((_, FROM_NAME)) = self.stated {
            warnings.push(Warning::new(
                WarningKind::DataQuality,
                format_args!("the day, {date}, is taken from the file's name; --date overrides it"),
            ));
        }

        let layout =
            if self.parser.columns.sides.len() == 1 { "long layout" } else { "calls and puts side by side" };
        let on = self.parser.underlying.as_ref().map_or(String::new(), |name| format!(" on {name}"));
        let origin = self.stated.map_or(String::new(), |(_, origin)| format!(", from {origin}"));
        let mut parts =
            vec![layout.to_owned(), counted(chain.quotes().len(), "quote") + &on, format!("{date}{origin}")];
        parts.push(chain.spot().map_or("no spot".into(), |spot| format!("spot {spot}")));
        parts.extend(
            self.table
                .notes()
                .into_iter()
                .chain(self.parser.numbers.note())
                .chain(self.dates.note())
                .chain(notes),
        );
        parts.push(counted(self.table.skipped(), "line") + " skipped");
        Ok(Loaded {
            data: chain,
            understood: vec![format!("{}: {}", self.name, parts.join("; "))],
            warnings: warnings.iter().map(|warning| warning.within(&self.name)).collect(),
        })
    }
}

impl Iterator for Days {
    type Item = Entry<OptionChain>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.next_day() {
                // All its rows were on other underlyings.
                Ok(Some((_, day))) if day.len() == 0 && day.fault.is_none() => {}
                Ok(Some((date, day))) => {
                    self.given += 1;
                    let outcome =
                        self.finish(date, day).map_err(|error| error.within(date).within(&self.name));
                    return Some(Entry {
                        date: Some(date),
                        underlying: self.parser.underlying.clone(),
                        outcome,
                    });
                }
                Ok(None) if self.given == 0 && !self.reader.selects() => {
                    self.given += 1;
                    return Some(Entry::failure(Error::too_few("quotes", 0, 1), &self.name));
                }
                Ok(None) => return None,
                Err(error) => {
                    // The unfinished days may lack quotes, so they go with the rest of the file.
                    (self.exhausted, self.current, self.waiting) = (true, None, Default::default());
                    let lost = if self.given > 0 { ", from here to its end" } else { "" };
                    self.given += 1;
                    return Some(Entry::failure(error, &format!("{}{lost}", self.name)));
                }
            }
        }
    }
}
