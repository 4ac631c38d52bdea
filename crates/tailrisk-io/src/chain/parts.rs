//! The parts of a quote, and the headers that name them.

use super::publishers::{PUBLISHERS, Publisher};
use crate::cell::words::{Vocabulary, fold, key};
use optionimplied::OptionKind;
use std::sync::LazyLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Date,
    /// A word that names the day of the quotes only where no other does.
    Stamp,
    Expiry,
    DaysToExpiry,
    Kind,
    Strike,
    Bid,
    Ask,
    Settlement,
    Mid,
    Close,
    /// A word that names the option's price only where no other does.
    Price,
    Spot,
    /// The price of the underlying for delivery at the expiry.
    Future,
    Underlying,
    Root,
    /// 1 for a contract that delivers something other than the usual amount of the underlying.
    SpecialSettlement,
    /// 1 for a contract that settles at the open, and 0 at the close.
    Morning,
}

/// The prices that stand in for a missing bid and ask, the best first.
pub(super) const SINGLE_PRICES: [Part; 4] = [Part::Settlement, Part::Mid, Part::Close, Part::Price];

const COMMON: [(Part, &str); 15] = [
    (
        Part::Date,
        "date quotedate datadate tradedate tradingdate tradingday sessiondate businessdate spotdate asof asofdate \
        snapshotdate valuationdate pricingdate pricedate observationdate downloaddate fetchdate tdate datum data \
        fecha handelstag",
    ),
    (Part::Stamp, "quotedatetime quotetime quotereadtime datetime timestamp snapshottime time day"),
    (
        Part::Expiry,
        "expiry expiration expirydate expirationdate expiredate expirdate expdate exp expires expirydatetime \
        expirationdatetime expirytimestamp expirationtimestamp optionexpiration maturity maturitydate verfall \
        verfallstag verfallsdatum falligkeit echeance vencimiento vencimento scadenza",
    ),
    (
        Part::DaysToExpiry,
        "dte dtm days daystoexpiry daystoexpiration daystoexp daystomaturity daysleft restlaufzeit",
    ),
    (
        Part::Kind,
        "type optiontype opttype cp callput putcall callorput pc right optionright kind flag contracttype side \
        optionkind typ tipo",
    ),
    (
        Part::Strike,
        "strike strikes strikeprice exerciseprice k basispreis ausubungspreis prixdexercice preciodeejercicio",
    ),
    (Part::Bid, "bid bestbid bidprice bidpx pxbid pricebid closebid geld geldkurs"),
    (
        Part::Ask,
        "ask offer bestoffer bestask askprice offerprice askpx pxask priceask closeask brief briefkurs",
    ),
    (
        Part::Settlement,
        "settle settlement settleprice settlementprice dailysettlementprice pxsettle abrechnungspreis",
    ),
    (Part::Mid, "mid midprice midpoint mark markprice optionprice premium"),
    (Part::Close, "close closeprice closingprice optionclose last lastprice lastsale ltp pxlast schlusskurs"),
    (Part::Price, "price"),
    (
        Part::Spot,
        "spot s s0 spotprice underlyinglast underlyingprice underlyingclose underlyinglastprice underlyingspot \
        underlyingvalue stockprice stockpriceclose stkpx indexlevel",
    ),
    (Part::Underlying, "underlying underlyingsymbol underlyingticker symbol ticker actsymbol basiswert"),
    (Part::Root, "root optionroot rootsymbol"),
];

/// Where a publisher gives a common word its own meaning, the common one comes later and so prevails.
static KNOWN: LazyLock<Vocabulary<Part>> = LazyLock::new(|| {
    let published = PUBLISHERS.iter().flat_map(|publisher| publisher.columns).copied();
    Vocabulary::new(&published.chain(COMMON).collect::<Vec<_>>())
});

impl Part {
    /// The part that a header names in this publisher's files. pandas writes a second `Bid` as `Bid.1`.
    pub(super) fn of(header: &str, publisher: &Publisher) -> Option<Self> {
        let header = header.strip_suffix(".1").unwrap_or(header);
        let word = key(header);
        let own = publisher.columns.iter().find(|(_, words)| words.split(' ').any(|known| known == word));
        own.map(|&(part, _)| part).or_else(|| KNOWN.find(header))
    }

    /// The kind and the part that a header such as `call_bid`, `P_ASK` or `Close (put)` names.
    /// A bare `call` or `put` names its price.
    pub(super) fn sided(header: &str) -> Option<(OptionKind, Self)> {
        let word = fold(header);
        ["calls", "call", "puts", "put", "c", "p"].iter().find_map(|side| {
            let rest = word.strip_prefix(side).or_else(|| word.strip_suffix(side))?;
            let part = if rest.is_empty() { Self::Price } else { KNOWN.find(rest)? };
            Some((option_kind(side.as_bytes())?, part))
        })
    }
}

pub(super) fn option_kind(cell: &[u8]) -> Option<OptionKind> {
    let is = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    if is(&["call", "c", "calls", "ce"]) {
        Some(OptionKind::Call)
    } else if is(&["put", "p", "puts", "pe"]) {
        Some(OptionKind::Put)
    } else {
        None
    }
}
