//! Who publishes option chains: how each is recognised, what it calls its columns, and its conventions.
//!
//! Every publisher's headers are known in any file. Its conventions apply only where its signs are seen.

use super::parts::Part;
use super::symbol::Symbol;
use crate::cell::words::key;
use crate::table::Table;

pub(super) struct Publisher {
    pub name: &'static str,
    /// The publisher is recognised when all the signs of one list are seen.
    signs: &'static [&'static [Sign]],
    /// Headers in small letters and without punctuation.
    pub columns: &'static [(Part, &'static str)],
    conventions: &'static [Convention],
}

enum Sign {
    Header(&'static str),
    /// The start of a line above the header.
    Title(&'static str),
    /// Contracts named like `BTC-26JAN24-40000-C`.
    DashedContracts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Convention {
    /// Strikes are in thousandths, unless someone has divided them.
    StrikesInThousandths,
    /// Roots, and symbols such as `SXB.LA`, name strikes' ranges and contracts, not products or underlyings.
    RootsAreNoProducts,
    /// A price of -1 means that there is none.
    MinusOneIsNoPrice,
    /// The expiry is the last trading day, so a morning settlement falls on the day after.
    ExpiryIsLastTradingDay,
    /// Prices are in units of the underlying, unless someone has converted them.
    PricesInCoins,
    /// Options settle at 08:00 UTC, and the quotes' times are in UTC.
    SettlesAtEightUtc,
    /// A file contains one expiry, and is named after it and the underlying.
    ExpiryInName,
    /// Each expiry is a block with its own title and header.
    BlockForEachExpiry,
}

use Convention::*;
use Sign::{DashedContracts, Header, Title};

/// The option price file of the IvyDB US reference manual.
const OPTION_METRICS: Publisher = Publisher {
    name: "OptionMetrics",
    signs: &[
        &[Header("strikeprice"), Header("bestoffer")],
        &[Header("strikeprice"), Header("exdate")],
        &[Header("strikeprice"), Header("cpflag")],
    ],
    columns: &[
        (Part::Expiry, "exdate"),
        (Part::Kind, "cpflag"),
        (Part::Underlying, "secid"),
        (Part::SpecialSettlement, "ssflag"),
        (Part::Morning, "amsettlement"),
    ],
    conventions: &[StrikesInThousandths, RootsAreNoProducts],
};

/// DataShop's end-of-day option summary.
const CBOE_DATASHOP: Publisher = Publisher {
    name: "Cboe DataShop",
    signs: &[&[Header("bideod")], &[Header("bid1545")]],
    columns: &[
        (Part::Bid, "bideod bid1545"),
        (Part::Ask, "askeod ask1545"),
        (Part::Spot, "activeunderlyingprice activeunderlyingprice1545"),
    ],
    conventions: &[],
};

/// The contract and tick fields of the TWS API.
const INTERACTIVE_BROKERS: Publisher = Publisher {
    name: "Interactive Brokers",
    signs: &[&[Header("lasttradedateorcontractmonth")], &[Header("undprice")]],
    columns: &[
        (Part::Expiry, "lasttradedateorcontractmonth"),
        (Part::Spot, "undprice"),
        (Part::Root, "tradingclass"),
    ],
    conventions: &[MinusOneIsNoPrice, ExpiryIsLastTradingDay],
};

/// The book summaries and tickers of Deribit's API, in which the "underlying" is each expiry's future.
const DERIBIT: Publisher = Publisher {
    name: "Deribit",
    signs: &[&[DashedContracts]],
    columns: &[
        (Part::Stamp, "creationtimestamp"),
        (Part::Bid, "bestbidprice"),
        (Part::Ask, "bestaskprice"),
        (Part::Spot, "indexprice estimateddeliveryprice"),
        (Part::Future, "underlying underlyingprice"),
    ],
    conventions: &[PricesInCoins, SettlesAtEightUtc],
};

/// The download of the option chain page, such as `option-chain-ED-NIFTY-26-Jan-2024.csv`.
const NSE_OPTION_CHAIN: Publisher = Publisher {
    name: "NSE India",
    signs: &[&[Header("chnginoi"), Header("ltp")]],
    columns: &[],
    conventions: &[ExpiryInName],
};

/// The daily derivatives file (bhavcopy), in its older form and in the common format that followed.
const NSE_BHAVCOPY: Publisher = Publisher {
    name: "NSE India",
    signs: &[&[Header("strikepr"), Header("optiontyp")], &[Header("strkpric"), Header("optntp")]],
    columns: &[
        (Part::Date, "traddt"),
        (Part::Expiry, "expirydt xprydt"),
        (Part::Kind, "optiontyp optntp"),
        (Part::Strike, "strikepr strkpric"),
        (Part::Settlement, "settlepr sttlmpric"),
        (Part::Spot, "undrlygpric"),
        (Part::Underlying, "tckrsymb"),
    ],
    conventions: &[],
};

/// The export of the Trade tab.
const THINKORSWIM: Publisher = Publisher {
    name: "thinkorswim",
    signs: &[&[Title("Stock quote and option quote for")]],
    columns: &[],
    conventions: &[BlockForEachExpiry],
};

pub(super) static PUBLISHERS: [Publisher; 7] = [
    THINKORSWIM,
    DERIBIT,
    OPTION_METRICS,
    CBOE_DATASHOP,
    INTERACTIVE_BROKERS,
    NSE_OPTION_CHAIN,
    NSE_BHAVCOPY,
];

/// Any other table.
static UNKNOWN: Publisher = Publisher { name: "", signs: &[], columns: &[], conventions: &[] };

impl Publisher {
    pub(super) fn of(table: &Table) -> &'static Self {
        let keys: Vec<_> = table.names.iter().map(|name| key(name)).collect();
        let is_seen = |signs: &&[Sign]| signs.iter().all(|sign| sign.is_in(table, &keys));
        PUBLISHERS.iter().find(|publisher| publisher.signs.iter().any(is_seen)).unwrap_or(&UNKNOWN)
    }

    pub(super) fn has(&self, convention: Convention) -> bool {
        self.conventions.contains(&convention)
    }
}

impl Sign {
    fn is_in(&self, table: &Table, keys: &[String]) -> bool {
        match self {
            Header(word) => keys.iter().any(|key| key == word),
            Title(start) => table.titles.iter().flatten().any(|cell| cell.starts_with(start)),
            DashedContracts => table
                .sample()
                .next()
                .is_some_and(|row| row.cells().any(|cell| Symbol::dashed(cell).is_some())),
        }
    }
}
