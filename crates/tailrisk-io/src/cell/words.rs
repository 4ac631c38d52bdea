//! What the words in a header mean, in the languages of the usual vendors.

/// What a column of a price file contains.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Date,
    /// A word that names the dates only where no column is plainly called so.
    Time,
    /// A publisher's number for a security, which outlasts its tickers.
    PermanentId,
    Ticker,
    Name,
    /// A running number, or an identifier.
    Id,
    Adjusted,
    Close,
    Price,
    Return,
    Value,
    Open,
    High,
    Low,
    Volume,
    /// Another of a vendor's usual columns.
    Other,
}

/// The spellings, as [`key`] leaves them.
const FIELDS: [(Field, &str); 15] = [
    (
        Field::Date,
        "date dates datetime timestamp tradedate tradingdate tradingday pricedate observationdate \
        asofdate asof dtyyyymmdd yyyymmdd yyyymm exchangedate effectivedate navdate \
        datum data fecha dato datoen paivamaara paiva pvm tarih tanggal ngay handelstag seance дата \
        日期 交易日期 日付 年月日 날짜 일자 ημερομηνια",
    ),
    (
        Field::Time,
        "time day month period timeperiod week year dt ds opentime windowstart localtime gmttime unix unixtime epoch ts zeit tag \
        monat jahr jour mois annee dia mes ano giorno время 时间",
    ),
    (
        Field::Ticker,
        "ticker tickers tickersymbol symbol symbols sym tic asset assets stock security instrument \
        ric code stockcode tscode secid isin cusip sedol wkn gvkey symbole simbolo simbol kurzel codigo ativo activo \
        titolo valeur aktie walor тикер 代码 股票代码 证券代码 コード 銘柄コード 종목코드",
    ),
    (
        Field::Name,
        "name names company companyname comnam conm firm fund country variable firma unternehmen nom nombre \
        nome naam namn navn nazwa empresa societe название 名称 銘柄 銘柄名 종목명",
    ),
    (Field::Id, "id index unnamed no nr row obs rownames"),
    (
        Field::Adjusted,
        "adjclose adjustedclose closeadj closeadjusted adjusted adjprice adjustedprice priceadjusted \
        adjcloseprice adjustedcloseprice adjustedclosingprice adjclosingprice adjschluss adjschlusskurs \
        bereinigterschlusskurs berschluss clotureajustee coursdeclotureajuste clotureajuste cierreajustado \
        cierreajus cierreajust chiusuraaggiustata chiusuraagg fechamentoajustado fechajustado aangepasteslotkoers \
        調整後終値 終値調整値 复权收盘价 后复权收盘价 수정종가",
    ),
    (
        Field::Close,
        "close closing closelast closeprice closingprice priceclose closevalue officialclose pxlast \
        clot schluss schlusskurs cloture coursdecloture fermeture cierre preciodecierre chiusura fechamento \
        fecho slot slotkoers slutkurs stangningskurs sluttkurs lukkekurs paatoskurssi zamkniecie kurszamkniecia \
        kapanis zaver zaroar закрытие ценазакрытия 收盘 收盘价 收盤 收盤價 終値 종가",
    ),
    (
        Field::Price,
        "price prices last lastprice lasttradedprice ltp prc trdprc1 nav navpershare settle settlement kurs \
        letzter zuletzt preis dernier cours prix ultimo precio prezzo preco cotacao laatste koers senaste senast \
        siste sidste viimeisin ostatnio cena simdi fiyat terakhir цена 价格 最新价 基準価額 현재가",
    ),
    (
        Field::Return,
        "ret return returns dailyreturn logreturn logret rendite rendement retorno \
        rendimento rendimiento доходность 收益率",
    ),
    (Field::Value, "value values obsvalue level indexvalue indexlevel wert valor valore waarde значение"),
    (
        Field::Open,
        "open opening openprice openingprice pxopen adjopen erster eroffnung eroffnungskurs \
        ouverture ouv apertura abertura oppning otwarcie acilis откр открытие 开盘 开盘价 開盤 開盤價 始値 시가",
    ),
    (
        Field::High,
        "high high1 highprice pxhigh adjhigh hoch hochst tageshoch haut plushaut maximo maxima massimo \
        hoog hogst hogsta najwyzszy max yuksek макс максимум 最高 最高价 最高價 高 高値 고가",
    ),
    (
        Field::Low,
        "low low1 lowprice pxlow adjlow tief tiefst tagestief bas plusbas minimo minima laag lagst \
        lagsta najnizszy min dusuk мин минимум 最低 最低价 最低價 低 安値 저가",
    ),
    (
        Field::Volume,
        "volume vol totalvolume adjvolume acvoluns pxvolume volumen volumi volym wolumen stucke stuck hacim hac \
        объем объём 成交量 交易量 出来高 거래량",
    ),
    (
        Field::Other,
        "change chg changepercent pctchange bid ask turnover trades averageprice vwap dividend \
        dividends dividendamount stocksplits splitratio splitcoefficient capitalgains openint openinterest \
        marketcap prevclose chgpct1d transactions exdividends sharesoutstanding totalnetassets decimals unitmult \
        umsatz variation var zmiana изм 涨跌幅 成交额 前日比",
    ),
];

impl Field {
    pub(crate) fn of(header: &str) -> Option<Self> {
        static SORTED: std::sync::LazyLock<Vocabulary<Field>> =
            std::sync::LazyLock::new(|| Vocabulary::new(&FIELDS));
        SORTED.find(header)
    }

    /// The meaning of each name of a header.
    pub(crate) fn of_each(names: &[String]) -> Vec<Option<Self>> {
        // Price feeds abbreviate to small letters. As capitals, the same letters are tickers.
        let abbreviated = ["o", "h", "l", "c"].iter().all(|letter| names.iter().any(|name| name == letter));
        let meaning = |name: &String| match name.as_str() {
            _ if !abbreviated => Self::of(name),
            "t" => Some(Self::Time),
            "o" => Some(Self::Open),
            "h" => Some(Self::High),
            "l" => Some(Self::Low),
            "c" => Some(Self::Close),
            _ => Self::of(name),
        };
        names.iter().map(meaning).collect()
    }

    /// Whether a vendor's file for one asset would have such a column of numbers.
    pub(crate) fn is_quote(self) -> bool {
        self >= Self::Adjusted
    }
}

/// Spellings and their meanings, ready to search.
pub(crate) struct Vocabulary<T>(std::collections::HashMap<&'static str, T>);

impl<T: Copy> Vocabulary<T> {
    pub(crate) fn new(meanings: &[(T, &'static str)]) -> Self {
        let pairs =
            meanings.iter().flat_map(|&(meaning, words)| words.split(' ').map(move |word| (word, meaning)));
        Self(pairs.collect())
    }

    pub(crate) fn find(&self, header: &str) -> Option<T> {
        self.0.get(key(header).as_str()).copied()
    }
}

/// A header without case, accents, punctuation, a number in front or a remark in brackets.
pub(crate) fn key(header: &str) -> String {
    let header = header
        .split_once(". ")
        .filter(|(number, _)| number.parse::<u8>().is_ok())
        .map_or(header, |(_, rest)| rest);
    match header.find(['(', '[', '（']) {
        // "Close (adjusted)" is not the close.
        Some(at) if at > 0 && !fold(&header[at..]).contains("adj") => fold(&header[..at]),
        _ => fold(header),
    }
}

/// The letters and digits, in lower case and without accents.
pub(crate) fn fold(text: &str) -> String {
    const ACCENTED: &str = "àáâãäåąæçćčďèéêëęěğìíîïıłñńňòóôõöøőřśšşßťùúûüůűýźżžί";
    const BARE: &str = "aaaaaaaacccdeeeeeegiiiiilnnnooooooorsssstuuuuuuyzzzι";
    let bare = |c: char| match c.is_ascii() {
        true => c,
        false => ACCENTED.chars().zip(BARE.chars()).find(|pair| pair.0 == c).map_or(c, |pair| pair.1),
    };
    text.chars().flat_map(char::to_lowercase).filter(|c| c.is_alphanumeric()).map(bare).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_are_known_however_they_are_dressed() {
        for (header, field) in [
            ("Adj Close**", Field::Adjusted),
            ("5. adjusted close", Field::Adjusted),
            ("Close (adjusted)", Field::Adjusted),
            ("<CLOSE>", Field::Close),
            ("Close (USD)", Field::Close),
            ("Zamknięcie", Field::Close),
            ("CLÔTURE", Field::Close),
            ("Kapanış", Field::Close),
            ("Дата", Field::Date),
        ] {
            assert_eq!(Field::of(header), Some(field), "{header}");
        }
    }

    #[test]
    fn every_spelling_has_one_meaning_and_can_be_found() {
        for (field, words) in FIELDS {
            for word in words.split(' ') {
                assert_eq!(Field::of(word), Some(field), "{word}");
            }
        }
    }
}
