//! The conventions of the sources that have their own.

use crate::cell::number;
use crate::cell::words::{Field, fold, key};
use crate::table::{Row, Table};

/// A source whose conventions are known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Publisher {
    #[default]
    Unknown,
    /// Simple returns; letters and -44 to -99 for missing ones; a minus on a price that is a midpoint.
    Crsp,
    /// Simple returns, in percent unless someone has divided them; -99.99 and -999 for missing ones.
    /// Without his title lines the file may have been merged with others, so only his factors count.
    French { percent: bool, titled: bool },
    /// Rates in percent.
    Fred,
}

impl Publisher {
    pub(super) fn of(table: &Table) -> Self {
        let named = |word: &str| table.names.iter().position(|name| name.len() <= 8 && key(name) == word);
        let titles = fold(&table.titles.concat().concat());
        let titled = ["crspdatabase", "kennethrfrench", "missingdataareindicatedby", "bloombergdatabase"]
            .iter()
            .any(|words| titles.contains(words))
            && table.names.first().is_some_and(String::is_empty);
        if let Some(market) = named("mktrf") {
            // The market moves by about 0.7 a day in percent, and by under 0.15 a month as a fraction.
            let size = |row: Row<'_>| {
                [b'.', b','].iter().find_map(|&mark| number::plain(row.cell(market), mark)).map(f64::abs)
            };
            let sizes: Vec<_> = table.sample().filter_map(size).collect();
            let yearly =
                table.sample().all(|row| row.cell(0).len() == 4) && sizes.iter().all(|&size| size < 1.0);
            return Self::French {
                percent: sizes.is_empty()
                    || (evt_core::internal::numerics::stats::mean(&sizes) > 0.15 && !yearly),
                titled,
            };
        }
        // A series' code, such as DTB3 or SOFR; a home-made RATE may hold fractions.
        let is_code = |name: &String| {
            name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
                && (name.contains(|c: char| c.is_ascii_digit())
                    || ["DFF", "EFFR", "FEDFUNDS", "SOFR"].contains(&&**name))
        };
        if titled {
            Self::French { percent: true, titled }
        } else if table.first_of(&[Field::Permno]).is_some()
            || table.names.iter().any(|name| name == "RET") && table.first_of(&[Field::Ticker]).is_some()
        {
            Self::Crsp
        } else if table.names.split_first().is_some_and(|(date, rest)| {
            ["DATE", "observation_date"].contains(&date.as_str()) && rest.iter().all(is_code)
        }) {
            Self::Fred
        } else {
            Self::Unknown
        }
    }

    pub(super) fn of_column(self, header: &str) -> Self {
        const FACTORS: [&str; 12] =
            ["mktrf", "mkt", "smb", "hml", "rmw", "cma", "rf", "mom", "umd", "wml", "strev", "ltrev"];
        match self {
            Self::French { titled: false, .. } if !FACTORS.contains(&&*key(header)) => Self::Unknown,
            _ => self,
        }
    }

    /// Applies the publisher's conventions, and says whether they make the column one of simple returns.
    pub(super) fn clear_codes(self, values: &mut [f64], header: &str, field: Option<Field>) -> bool {
        let mut clear = |codes: &[f64]| {
            values.iter_mut().filter(|value| codes.contains(value)).for_each(|value| *value = f64::NAN)
        };
        match self {
            Self::French { .. } => clear(&[-99.99, -999.0]),
            Self::Crsp if field == Some(Field::Price) => {
                clear(&[0.0]);
                values.iter_mut().for_each(|value| *value = value.abs());
                return false;
            }
            Self::Crsp
                if [
                    "ret", "retx", "dlret", "dlyret", "mthret", "vwretd", "vwretx", "ewretd", "ewretx",
                    "sprtrn",
                ]
                .contains(&&*key(header)) =>
            {
                clear(&[-44.0, -55.0, -66.0, -77.0, -88.0, -99.0]);
            }
            _ => return false,
        }
        true
    }
}
