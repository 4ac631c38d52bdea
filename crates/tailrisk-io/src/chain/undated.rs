//! The day of a table that has no column for it.

use super::columns::Expiry;
use super::stamp;
use crate::schema::Dates;
use crate::source::Input;
use crate::table::Table;
use evt_core::{Cause, Date, Error, Result, Warning, WarningKind};
use optionimplied::OptionChain;

#[derive(Clone, Copy)]
pub(super) struct StatedDay {
    pub date: Date,
    origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Setting,
    Title,
    Name,
}

impl StatedDay {
    /// A name that gives the expiry cannot give the day too.
    pub(super) fn find(
        setting: Option<Date>,
        input: &Input,
        table: &Table,
        dates: &Dates,
        expiry: Expiry,
    ) -> Result<Self> {
        let named = stamp::name_date(input.stem()).filter(|_| !matches!(expiry, Expiry::Fixed(_)));
        let found = [
            (setting, Origin::Setting),
            (stamp::title_date(table, dates), Origin::Title),
            (named, Origin::Name),
        ];
        found.into_iter().find_map(|(date, origin)| Some(Self { date: date?, origin })).ok_or_else(|| {
            undated("nothing says on which day the options were quoted; give `date` or `date_column`")
        })
    }

    /// A date in a file's name is doubtful, and wrong if no option outlasts it.
    pub(super) fn check(self, chain: &OptionChain) -> Result<Option<Warning>> {
        if self.origin != Origin::Name {
            return Ok(None);
        }
        if chain.quotes().iter().all(|quote| quote.expiry <= self.date) {
            return Err(undated(
                "the date in the file's name is an expiry, not the day of the quotes; give `date`",
            ));
        }
        let message = format!("the day, {}, is taken from the file's name; `date` overrides it", self.date);
        Ok(Some(Warning::new(WarningKind::DataQuality, message)))
    }

    pub(super) fn note(self) -> &'static str {
        match self.origin {
            Origin::Setting => ", as given",
            Origin::Title => ", from the title",
            Origin::Name => ", from the file's name",
        }
    }
}

fn undated(reason: &str) -> Error {
    Error::because(Cause::Undated, reason).settled_by("date")
}
