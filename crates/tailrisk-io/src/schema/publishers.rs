//! The publishers whose files have conventions of their own. To support another, add an entry to
//! [`PUBLISHERS`] and a test to `tests/files/publishers.rs`.
//!
//! Lists of headers are parted by spaces, and spelled as [`key`] leaves them.

use crate::cell::words::{Field, Vocabulary, fold, key};
use crate::table::Table;
use std::sync::LazyLock;

/// One publisher's files.
#[derive(Debug)]
pub(crate) struct Publisher {
    /// A file is the publisher's if it shows every sign of one of these lists.
    signs: &'static [&'static [Sign]],
    /// The publisher's own headers. They mean the same in any file.
    headers: &'static [(Field, &'static str)],
    /// The columns that contain simple returns.
    simple_returns: Headers,
    pub unit: Unit,
    /// The numbers that stand for a missing return.
    pub missing_codes: &'static [f64],
    /// Whether a capital letter stands for a missing value.
    pub letter_codes: bool,
    /// Whether a minus marks a price that is the midpoint of bid and ask, and 0 a missing one.
    pub signed_prices: bool,
    /// Whether the returns are read rather than the prices, which lack dividends and splits.
    pub prefers_returns: bool,
    /// Columns that belong into another.
    pub companions: &'static [Companion],
}

/// How a file shows its publisher.
#[derive(Debug)]
enum Sign {
    /// A column has one of these headers.
    Header(&'static str),
    /// A column has this header, letter for letter.
    Exactly(&'static str),
    Column(Field),
    /// The lines above the header contain these letters.
    Title(&'static str),
    /// The first column has one of these headers, letter for letter.
    First(&'static [&'static str]),
    /// Every later header is a series' code, such as `DTB3`. A home-made `RATE` is none.
    Codes,
}

#[derive(Debug)]
enum Headers {
    All,
    These(&'static str),
}

/// What the publisher gives in percent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unit {
    Fractions,
    /// The returns, unless the size of those under this header shows that someone has divided them.
    PercentReturns {
        witness: &'static str,
    },
    PercentRates,
}

/// A column, `header`, that completes the values under one of the headers `of`.
#[derive(Debug)]
pub(crate) struct Companion {
    pub of: &'static str,
    pub header: &'static str,
    pub role: Role,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// The return from the last price to what holders got after a delisting, to be compounded with the last return.
    Delisting,
    /// A cumulative factor that divides the price.
    SplitFactor,
}

/// The first that fits is taken.
const PUBLISHERS: [&Publisher; 6] = [&FRENCH, &FRENCH_FACTORS, &CRSP, &CSMAR, &COMPUSTAT, &FRED];

/// Any other file.
pub(super) const UNKNOWN: Publisher = Publisher {
    signs: &[],
    headers: &[],
    simple_returns: Headers::These(""),
    unit: Unit::Fractions,
    missing_codes: &[],
    letter_codes: false,
    signed_prices: false,
    prefers_returns: false,
    companions: &[],
};

/// Kenneth French's data library. The title lines of each file state the codes.
const FRENCH: Publisher = Publisher {
    signs: &[
        &[Sign::Title("missingdataareindicatedby")],
        &[Sign::Title("thisfilewascreated"), Sign::Title("crspdatabase")],
        &[Sign::Title("thisfilewascreated"), Sign::Title("bloombergdatabase")],
        &[Sign::First(&[""]), Sign::Title("crspdatabase")],
        &[Sign::First(&[""]), Sign::Title("bloombergdatabase")],
        &[Sign::First(&[""]), Sign::Title("kennethrfrench")],
    ],
    simple_returns: Headers::All,
    unit: Unit::PercentReturns { witness: "mktrf" },
    missing_codes: &[-99.99, -999.0],
    ..UNKNOWN
};

/// French's factors without his title lines. The file may have been merged with others, so only they count.
const FRENCH_FACTORS: Publisher = Publisher {
    signs: &[&[Sign::Header("mktrf")]],
    simple_returns: Headers::These("mktrf mkt smb hml rmw cma rf mom umd wml strev ltrev"),
    ..FRENCH
};

/// CRSP's US stock files, in the legacy and the CIZ format; its Data Descriptions Guide defines each variable.
/// CIZ returns already include the delisting return.
const CRSP: Publisher = Publisher {
    signs: &[
        &[Sign::Column(Field::PermanentId)],
        &[Sign::Exactly("RET"), Sign::Column(Field::Ticker)],
        &[Sign::Header("dlret dlretx cfacpr dlycumfacpr mthcumfacpr")],
    ],
    headers: &[
        (Field::PermanentId, "permno lpermno"),
        (Field::Date, "caldt dlycaldt mthcaldt"),
        (Field::Price, "dlyprc mthprc"),
        (Field::Return, "dlyret mthret"),
        (Field::Open, "openprc"),
        (Field::High, "askhi"),
        (Field::Low, "bidlo"),
        (Field::Other, "dlret dlretx dlstcd cfacpr dlycumfacpr mthcumfacpr"),
    ],
    simple_returns: Headers::These(
        "ret retx dlret dlretx dlyret dlyretx mthret mthretx vwretd vwretx ewretd ewretx sprtrn",
    ),
    missing_codes: &[-44.0, -55.0, -66.0, -77.0, -88.0, -99.0],
    letter_codes: true,
    signed_prices: true,
    prefers_returns: true,
    companions: &[
        Companion { of: "ret", header: "dlret", role: Role::Delisting },
        Companion { of: "retx", header: "dlretx", role: Role::Delisting },
        Companion { of: "prc", header: "cfacpr", role: Role::SplitFactor },
        Companion { of: "dlyprc dlyclose", header: "dlycumfacpr", role: Role::SplitFactor },
        Companion { of: "mthprc", header: "mthcumfacpr", role: Role::SplitFactor },
    ],
    ..UNKNOWN
};

/// CSMAR's Chinese stock files. `wd` means with dividends reinvested, and `nd` without.
const CSMAR: Publisher = Publisher {
    signs: &[&[Sign::Header("stkcd dretwd mretwd")]],
    headers: &[
        (Field::Ticker, "stkcd"),
        (Field::Date, "trddt trdmnt"),
        (Field::Adjusted, "adjprcwd"),
        (Field::Close, "clsprc mclsprc"),
        (Field::Return, "dretwd mretwd"),
        (Field::Open, "opnprc"),
        (Field::High, "hiprc"),
        (Field::Low, "loprc"),
    ],
    simple_returns: Headers::These("dretwd dretnd mretwd mretnd"),
    prefers_returns: true,
    ..UNKNOWN
};

/// Compustat's security files, of which only the headers are special.
const COMPUSTAT: Publisher =
    Publisher { headers: &[(Field::Date, "datadate"), (Field::Close, "prccd prccm")], ..UNKNOWN };

/// Downloads from FRED, where each series' page gives its unit.
const FRED: Publisher = Publisher {
    signs: &[&[Sign::First(&["DATE", "observation_date"]), Sign::Codes]],
    unit: Unit::PercentRates,
    ..UNKNOWN
};

/// What a header means, if it is some publisher's own.
pub(super) fn field(header: &str) -> Option<Field> {
    static WORDS: LazyLock<Vocabulary<Field>> =
        LazyLock::new(|| Vocabulary::new(&PUBLISHERS.map(|publisher| publisher.headers).concat()));
    WORDS.find(header)
}

/// Whether a header is in a list.
pub(super) fn lists(headers: &str, header: &str) -> bool {
    let header = key(header);
    headers.split_whitespace().any(|word| word == header)
}

impl Publisher {
    pub(super) fn of(table: &Table, fields: &[Option<Field>]) -> &'static Self {
        let titles = fold(&table.titles.concat().concat());
        let keys: Vec<String> = table.names.iter().map(|name| key(name)).collect();
        let shows = |sign: &Sign| match *sign {
            Sign::Header(words) => words.split(' ').any(|word| keys.iter().any(|key| key == word)),
            Sign::Exactly(header) => table.names.iter().any(|name| name == header),
            Sign::Column(field) => fields.contains(&Some(field)),
            Sign::Title(letters) => titles.contains(letters),
            Sign::First(headers) => table.names.first().is_some_and(|name| headers.contains(&name.as_str())),
            Sign::Codes => table.names.iter().skip(1).all(|name| is_code(name)),
        };
        let fits = |publisher: &&Self| publisher.signs.iter().any(|signs| signs.iter().all(shows));
        PUBLISHERS.into_iter().find(fits).unwrap_or(&UNKNOWN)
    }

    pub(crate) fn has_simple_returns_under(&self, header: &str) -> bool {
        match self.simple_returns {
            Headers::All => true,
            Headers::These(headers) => !headers.is_empty() && lists(headers, header),
        }
    }
}

fn is_code(name: &str) -> bool {
    name.bytes().all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit())
        && (name.contains(|c: char| c.is_ascii_digit())
            || ["DFF", "EFFR", "FEDFUNDS", "SOFR"].contains(&name))
}
