//! Option chains, one day at a time.

mod blocks;
mod columns;
mod day;
mod entry;
mod file;
mod listings;
mod parallel;
mod parser;
mod parts;
mod publishers;
mod roots;
mod shortcut;
mod sides;
mod stamp;
mod symbol;
mod undated;
mod unfinished;

use crate::source::{self, Input, Source};
use crate::{Format, Loaded};
use entry::{Entry, Ledger};
use evt_core::internal::Stored;
use evt_core::{Cause, Date, Error, Progress, Result};
use file::Days;
use optionimplied::OptionChain;

/// Reads option quotes into an [`OptionChain`] for each day.
///
/// It takes long tables with a row for each option, and tables with calls and puts side by side, with bids
/// and asks or with closing prices. It knows the conventions of OptionMetrics, Cboe, Interactive Brokers,
/// thinkorswim, NSE India and Deribit. Options on different underlyings are never mixed.
///
/// ```
/// use tailrisk_io::{ChainReader, Source};
///
/// let file = "date,expiry,type,strike,bid,ask,spot
/// 2024-01-02,2024-02-16,put,95,1.1,1.2,100
/// 2024-01-02,2024-02-16,call,105,0.9,1.0,100
/// 2024-01-03,2024-02-16,put,95,1.4,1.5,99
/// ";
/// let source = Source::bytes("chain.csv", file);
/// for day in ChainReader::new().days([source.clone()])? {
///     println!("{}", day?.understood[0]);
/// }
///
/// let counts = ChainReader::new().map([source], |chain| Ok(chain.quotes().len()))?;
/// assert_eq!(counts.data, [2, 1]);
/// # Ok::<(), evt_core::Error>(())
/// ```
#[derive(Debug, Clone, Default, Stored)]
#[stored(settings)]
#[must_use]
pub struct ChainReader {
    date: Option<Date>,
    from: Option<Date>,
    to: Option<Date>,
    underlying: Option<String>,
    format: Format,
    #[serde(skip)]
    progress: Progress,
}

impl ChainReader {
    /// Every day, with everything guessed.
    pub fn new() -> Self {
        Self::default()
    }

    /// The day of the quotes in a file that has no column for it; from a file that has one, the only day
    /// to read.
    pub fn date(self, date: Date) -> Self {
        Self { date: Some(date), ..self }
    }

    /// The first day to read.
    pub fn from(self, date: Date) -> Self {
        Self { from: Some(date), ..self }
    }

    /// The last day to read.
    pub fn to(self, date: Date) -> Self {
        Self { to: Some(date), ..self }
    }

    /// The underlying to read, where the files have several.
    pub fn underlying(self, name: impl Into<String>) -> Self {
        Self { underlying: Some(name.into()), ..self }
    }

    /// Overrides for the guesses about each file.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Where [`map`](Self::map) reports the files that it has finished.
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// The days of the sources, read on demand: file by file, a folder's in order of name.
    ///
    /// A day or a file that cannot be read gives one error, and the rest follow. So does a day that an
    /// earlier file has given, or one on another underlying. Files that follow each other and list different
    /// expiries or kinds for one day are joined.
    ///
    /// # Errors
    /// There is no source, or a folder or standard input cannot be read.
    pub fn days(&self, sources: impl IntoIterator<Item: Into<Source>>) -> Result<Chains> {
        Ok(Chains {
            reader: self.clone(),
            inputs: source::inputs(sources)?,
            opened: 0,
            days: None,
            ahead: None,
            ledger: Ledger::default(),
        })
    }

    /// Applies `work` to every day in parallel, with a few days in memory for each thread, and gives the results
    /// in order of date. A day or a file that fails, in the reading or in `work`, becomes a warning, and
    /// many like warnings become one with a count. Files that list different expiries or kinds for one day are
    /// joined; `work` then sees the parts first, and only its result on the whole day is kept.
    ///
    /// # Errors
    /// No day is left; the error is that of the first.
    pub fn map<T: Send>(
        &self,
        sources: impl IntoIterator<Item: Into<Source>>,
        work: impl Fn(OptionChain) -> Result<T> + Sync,
    ) -> Result<Loaded<Vec<T>>> {
        parallel::map(self, &source::inputs(sources)?, &work)
    }

    fn wants(&self, date: Date) -> bool {
        self.date.is_none_or(|only| date == only)
            && self.from.is_none_or(|from| date >= from)
            && self.to.is_none_or(|to| date <= to)
    }

    /// Whether a file may rightly give nothing.
    fn selects(&self) -> bool {
        self.date.or(self.from).or(self.to).is_some() || self.underlying.is_some()
    }

    fn nothing_selected(&self) -> Error {
        let dates = [("date", self.date), ("from", self.from), ("to", self.to)];
        let mut given: Vec<_> =
            dates.iter().filter_map(|(setting, date)| Some(format!("`{setting} = {}`", (*date)?))).collect();
        given.extend(self.underlying.as_ref().map(|name| format!("`underlying = {name}`")));
        Error::because(Cause::Empty, format_args!("no quote matches {}", given.join(" ")))
    }
}

/// The days of some files, from [`ChainReader::days`].
pub struct Chains {
    reader: ChainReader,
    inputs: Vec<Input>,
    opened: usize,
    days: Option<Days>,
    /// The entry that was read to see whether it continues the last day.
    ahead: Option<Entry<OptionChain>>,
    ledger: Ledger,
}

impl Chains {
    fn next_entry(&mut self) -> Option<Entry<OptionChain>> {
        loop {
            if let Some(entry) = self.days.as_mut().and_then(Days::next) {
                return Some(entry);
            }
            self.days = None;
            let file = self.opened;
            if file == self.inputs.len() {
                return None;
            }
            self.opened += 1;
            match Days::open(&self.inputs, file, &self.reader) {
                Ok(days) => self.days = Some(days),
                Err(error) => return Some(Entry::failure(file, error)),
            }
        }
    }
}

impl Iterator for Chains {
    type Item = Result<Loaded<OptionChain>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut entry = self.ahead.take().or_else(|| self.next_entry())?;
        self.ahead = self.next_entry();
        while let Some(part) = self.ahead.take_if(|next| entry.complements(next)) {
            entry = entry.joined(part);
            self.ahead = self.next_entry();
        }
        Some(self.ledger.admit(entry, &self.inputs))
    }
}

impl std::fmt::Debug for Chains {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Chains")
            .field("files", &self.inputs.len())
            .field("opened", &self.opened)
            .finish_non_exhaustive()
    }
}
