//! Which columns of a table hold each part of a quote.

use super::symbol::Symbol;
use crate::Format;
use crate::cell::Kind;
use crate::cell::date::Spelling;
use crate::cell::words::{Vocabulary, key};
use crate::loaded::a_few;
use crate::table::Table;
use evt_core::{Error, Result};
use optionimplied::OptionKind;
use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::LazyLock;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Part {
    Date,
    /// A word that names the day of the quotes only where no other does.
    Stamp,
    Expiry,
    Kind,
    Strike,
    Bid,
    Ask,
    Spot,
    Underlying,
    Root,
}

const PARTS: [(Part, &str); 10] = [
    (
        Part::Date,
        "date quotedate datadate tradedate tradingdate spotdate asof asofdate snapshotdate valuationdate \
        pricingdate pricedate observationdate downloaddate fetchdate tdate datum data fecha handelstag",
    ),
    (Part::Stamp, "quotedatetime quotetime quotereadtime datetime timestamp snapshottime time day"),
    (
        Part::Expiry,
        "expiry expiration exdate expirydate expirationdate expiredate expirdate expdate exp expires \
        optionexpiration maturity maturitydate verfall verfallstag verfallsdatum falligkeit echeance vencimiento vencimento scadenza",
    ),
    (
        Part::Kind,
        "type optiontype opttype cpflag cp callput putcall callorput pc right optionright kind flag contracttype \
        side optionkind typ tipo",
    ),
    (
        Part::Strike,
        "strike strikes strikeprice exerciseprice k basispreis ausubungspreis prixdexercice preciodeejercicio",
    ),
    (Part::Bid, "bid bestbid bidprice bidpx pxbid pricebid closebid bideod bid1545 geld geldkurs"),
    (
        Part::Ask,
        "ask offer bestoffer bestask askprice offerprice askpx pxask priceask closeask askeod ask1545 brief briefkurs",
    ),
    (
        Part::Spot,
        "spot s s0 spotprice underlyinglast underlyingprice underlyingclose underlyinglastprice underlyingspot \
        underlyingvalue stockprice stockpriceclose stkpx indexlevel activeunderlyingprice activeunderlyingprice1545",
    ),
    (
        Part::Underlying,
        "underlying underlyingsymbol underlyingticker symbol ticker actsymbol secid basiswert",
    ),
    (Part::Root, "root optionroot rootsymbol tradingclass"),
];

static VOCABULARY: LazyLock<Vocabulary<Part>> = LazyLock::new(|| Vocabulary::new(&PARTS));

/// The columns of one quote. A side-by-side table has two in each row.
#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    /// Known from the header; otherwise from the column of kinds, or from the symbol.
    pub kind: Option<OptionKind>,
    pub symbol: Option<usize>,
    pub bid: usize,
    pub ask: usize,
}

#[derive(Debug, Clone)]
pub(super) struct Columns {
    pub date: Option<usize>,
    pub expiry: Option<usize>,
    pub kind: Option<usize>,
    pub strike: Option<usize>,
    pub spot: Option<usize>,
    pub underlying: Option<usize>,
    pub root: Option<usize>,
    pub sides: Vec<Side>,
    /// Whether the headers are those of OptionMetrics, whose strikes are in thousandths.
    pub option_metrics: bool,
}

pub(super) fn option_kind(cell: &[u8]) -> Option<OptionKind> {
    let is = |words: &[&str]| words.iter().any(|word| cell.eq_ignore_ascii_case(word.as_bytes()));
    if is(&["call", "c", "calls", "ce"]) {
        Some(OptionKind::Call)
    } else {
        is(&["put", "p", "puts", "pe"]).then_some(OptionKind::Put)
    }
}

/// The kind and the part that a header such as `call_bid`, `P_ASK` or `Bid (put)` names.
fn sided(header: &str) -> Option<(OptionKind, Part)> {
    let word = crate::cell::words::fold(header);
    ["calls", "call", "puts", "put", "c", "p"].iter().find_map(|side| {
        let rest = word.strip_prefix(side).or_else(|| word.strip_suffix(side))?;
        Some((
            option_kind(side.as_bytes())?,
            VOCABULARY.find(rest).filter(|part| matches!(part, Part::Bid | Part::Ask))?,
        ))
    })
}

impl Columns {
    pub(super) fn find(table: &Table, format: &Format) -> Result<Self> {
        if table.header_line.is_none() {
            return Err(Error::unusable(
                "the table has no header, and a chain needs one that names its columns, such as date,expiry,type,strike,bid,ask,spot",
            ));
        }
        // pandas tells a second "Bid" from the first by writing "Bid.1".
        let parts: Vec<_> =
            table.names.iter().map(|name| VOCABULARY.find(name.strip_suffix(".1").unwrap_or(name))).collect();
        let all =
            |part: Part| (0..parts.len()).filter(|&column| parts[column] == Some(part)).collect::<Vec<_>>();
        let mostly = |column: usize, test: &dyn Fn(&[u8]) -> bool| {
            table.sample().filter(|row| test(row.cell(column))).count() * 2 > table.sample().count()
        };
        let text = (0..table.width()).filter(|&column| table.kind(column) == Kind::Text);
        let symbols: Vec<_> =
            text.clone().filter(|&column| mostly(column, &|cell| Symbol::of(cell).is_some())).collect();
        let is_kind = |&column: &usize| mostly(column, &|cell| option_kind(cell).is_some());
        let kind = all(Part::Kind)
            .into_iter()
            .find(is_kind)
            .or_else(|| text.clone().find(is_kind).filter(|_| symbols.is_empty()));
        let label = |part| {
            all(part)
                .into_iter()
                .find(|column| !symbols.contains(column) && table.kind(*column) != Kind::Missing)
        };
        // "underlying" heads the name in some files and the price in others.
        let is_price =
            |&column: &usize| table.kind(column) == Kind::Number && key(&table.names[column]) == "underlying";
        let names =
            all(Part::Underlying).into_iter().filter(|column| !symbols.contains(column) && !is_price(column));
        let named = |words: &[&str]| table.names.iter().any(|name| words.contains(&&*key(name)));
        let option_metrics = named(&["strikeprice"]) && named(&["bestoffer", "exdate", "cpflag"]);

        let expiry = all(Part::Expiry).into_iter().min_by_key(|&column| table.kind(column) != Kind::Date);
        let stamp = || {
            let contract: Vec<_> =
                expiry.into_iter().chain(kind).chain(all(Part::Strike)).chain(symbols.clone()).collect();
            let dates_quotes = |&column: &usize| {
                table.kind(column) == Kind::Date && !dates_last_trades(table, column, &contract)
            };
            all(Part::Stamp).into_iter().find(dates_quotes)
        };
        let columns = Self {
            date: (table.stated(&format.date_column)?).or(all(Part::Date).first().copied()).or_else(stamp),
            expiry,
            kind,
            strike: all(Part::Strike).first().copied(),
            spot: all(Part::Spot).first().copied().or(all(Part::Underlying).into_iter().find(is_price)),
            underlying: (table.stated(&format.asset_column)?).or(names.min_by_key(|&column| {
                match table.kind(column) {
                    // OptionMetrics' old symbols, such as SXB.LA, name contracts.
                    Kind::Text if option_metrics && key(&table.names[column]) == "symbol" => 2,
                    Kind::Text => 0,
                    Kind::Number => 1,
                    _ => 3,
                }
            })),
            // Its old roots divide one expiry by strike, and are no different products.
            root: label(Part::Root).filter(|_| !option_metrics),
            sides: sides(table, &all(Part::Bid), &all(Part::Ask), &symbols)?,
            option_metrics,
        };
        let first = columns.sides[0];
        let by_symbol = columns.sides.iter().all(|side| side.symbol.is_some());
        for (found, what) in [
            (columns.expiry.is_some(), "expiry"),
            (columns.strike.is_some(), "strike"),
            (first.kind.or(columns.kind.map(|_| OptionKind::Call)).is_some(), "type (call or put)"),
        ] {
            if !found && !by_symbol {
                return Err(lacks(table, what));
            }
        }
        Ok(columns)
    }
}

/// Whether the column has several days while no contract has two rows: one snapshot, with each last trade's time.
fn dates_last_trades(table: &Table, column: usize, contract: &[usize]) -> bool {
    /// More than any underlying has on one day.
    const MOST_CONTRACTS: usize = 200_000;
    let (mut seen, mut first_day, mut several_days) = (HashSet::new(), None, false);
    let history = table.scan(|row| {
        let Some(day) = Spelling::of(row.cell(column)) else { return ControlFlow::Continue(()) };
        several_days |= *first_day.get_or_insert(day) != day;
        let name: Vec<_> = contract.iter().map(|&part| row.cell(part)).collect();
        if seen.insert(name.join(&b',')) && seen.len() < MOST_CONTRACTS {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    several_days && matches!(history, Ok(None))
}

fn lacks(table: &Table, what: &str) -> Error {
    let reason = format!(
        "no column is known as the {what} among {}; a chain needs expiry, type, strike, bid and ask",
        a_few(&table.names)
    );
    Error::parse(table.header_line.unwrap_or(1), None, reason)
}

fn sides(table: &Table, bids: &[usize], asks: &[usize], symbols: &[usize]) -> Result<Vec<Side>> {
    const KINDS: [OptionKind; 2] = [OptionKind::Call, OptionKind::Put];
    let symbol_kind =
        |column: usize| table.sample().find_map(|row| Symbol::of(row.cell(column))).map(|symbol| symbol.kind);
    let symbol_of = |kind| symbols.iter().copied().find(|&column| symbol_kind(column) == Some(kind));
    let named = |kind, part| table.names.iter().position(|name| sided(name) == Some((kind, part)));
    let by_name = |kind| {
        Some(Side {
            kind: Some(kind),
            symbol: symbol_of(kind),
            bid: named(kind, Part::Bid)?,
            ask: named(kind, Part::Ask)?,
        })
    };
    if let Some(both) = KINDS.into_iter().map(by_name).collect() {
        return Ok(both);
    }
    let same_word = |a: usize, b: usize| {
        key(&table.names[a]).trim_end_matches('1') == key(&table.names[b]).trim_end_matches('1')
    };
    match (bids, asks) {
        ([], _) => Err(lacks(table, "bid")),
        (_, []) => Err(lacks(table, "ask")),
        (&[left, right], &[_, _]) if same_word(left, right) => {
            // The symbols, or else the words "Calls" and "Puts" in or above the header, tell the sides apart.
            let rows =
                || std::iter::once(&table.names).chain(&table.other_headers).chain(table.titles.last());
            let heading = |kind| {
                rows().find_map(|row| {
                    row.iter().position(|cell| cell.len() > 2 && option_kind(cell.as_bytes()) == Some(kind))
                })
            };
            let [Some(calls), Some(puts)] = KINDS.map(|kind| symbol_of(kind).or_else(|| heading(kind)))
            else {
                let reason = "the table has two bids and two asks, and nothing says which are the calls; name them call_bid, call_ask, put_bid and put_ask";
                return Err(Error::parse(table.header_line.unwrap_or(1), None, reason));
            };
            let side = |(kind, at): (OptionKind, bool)| Side {
                kind: Some(kind),
                symbol: symbol_of(kind),
                bid: bids[usize::from(at)],
                ask: asks[usize::from(at)],
            };
            Ok(KINDS.into_iter().zip([calls > puts, calls < puts]).map(side).collect())
        }
        _ => Ok(vec![Side { kind: None, symbol: symbols.first().copied(), bid: bids[0], ask: asks[0] }]),
    }
}
