//! A price panel, a firm table and a chain must each give the clean file's result, however they are saved.

use super::*;
use tailrisk_io::{ChainReader, DateOrder, Decimal, FirmReader, Format, InputKind, Separator};

pub(crate) const PANEL: &str = "date,Nestlé,Index
2020-01-10,101.25,3265.35
2020-01-13,102.5,3288.13
2020-01-14,,3283.15
2020-01-15,99.875,3289.29
";

pub(crate) const FIRMS: &str = "ticker,size,leverage
Nestlé,1250.5,0.41
B,10.25,
C,9.125,-1.5
";

pub(crate) const CHAIN: &str = "date,expiry,type,strike,bid,ask,spot,note
2020-01-13,2020-02-21,put,3000,8.1,8.4,3288.13,née
2020-01-13,2020-02-21,call,3402.5,10.25,10.5,3288.13,x
2020-01-14,2020-02-21,put,3000,0,0.05,3283.15,x
";

fn map_cells(table: &str, separator: &str, change: impl Fn(&str) -> String) -> String {
    table
        .lines()
        .map(|line| line.split(',').map(&change).collect::<Vec<_>>().join(separator) + "\n")
        .collect()
}

fn map_dates(table: &str, spell: fn(Date) -> String) -> Vec<u8> {
    map_cells(table, ",", |cell| cell.parse().map_or(cell.into(), spell)).into()
}

/// Respells each number of 1000 or more with `group`, and each point with `mark`.
fn map_numbers(
    table: &str,
    separator: &str,
    group: &str,
    mark: &str,
    dress: fn(String) -> String,
) -> Vec<u8> {
    let respell = |cell: &str| match cell.parse::<f64>() {
        Ok(value) if value >= 1000.0 => {
            dress(format!("{}{group}{}", &cell[..1], cell[1..].replace('.', mark)))
        }
        Ok(_) => dress(cell.replace('.', mark)),
        Err(_) => cell.into(),
    };
    map_cells(table, separator, respell).into()
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

pub(crate) fn forms(clean: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, body) = clean.split_once('\n').unwrap();
    let commas = ",".repeat(header.matches(',').count());
    let reversed: String =
        clean.lines().map(|line| line.rsplit(',').collect::<Vec<_>>().join(",") + "\n").collect();
    vec![
        ("byte-order mark", format!("\u{feff}{clean}").into()),
        ("UTF-16", utf16(&format!("\u{feff}{}", clean.replace(',', "\t")), u16::to_le_bytes)),
        ("UTF-16, big-endian, no mark", utf16(clean, u16::to_be_bytes)),
        ("code page", encoding_rs::WINDOWS_1252.encode(clean).0.into()),
        ("Windows line ends", clean.replace('\n', "\r\n").into()),
        ("old Mac line ends", clean.replace('\n', "\r").into()),
        ("no last line end", clean.trim_end().into()),
        ("semicolons", clean.replace(',', ";").into()),
        ("bars", clean.replace(',', "|").into()),
        (
            "aligned",
            map_cells(clean, " \t ", |cell| format!("{:>12}", if cell.is_empty() { "NA" } else { cell }))
                .replace('\t', " ")
                .into(),
        ),
        ("sep line", format!("sep=;\n{}", clean.replace(',', ";")).into()),
        ("quotes", map_cells(clean, ",", |cell| format!("\"{cell}\"")).into()),
        ("spaces", clean.replace(',', " , ").into()),
        ("trailing separator", clean.replace('\n', ",\n").into()),
        ("decimal comma", map_numbers(clean, ";", "", ",", |number| number)),
        ("grouped by points", map_numbers(clean, ";", ".", ",", |number| number)),
        ("grouped by spaces", map_numbers(clean, "\t", "\u{a0}", ",", |number| number + " €")),
        ("grouped by commas", map_numbers(clean, ",", ",", ".", |number| format!("\"${number}\""))),
        ("quoted decimal comma", map_numbers(clean, ",", ".", ",", |number| format!("\"{number}\""))),
        (
            "exponents",
            map_cells(clean, ",", |cell| cell.parse::<f64>().map_or(cell.into(), |x| format!("{x:E}")))
                .into(),
        ),
        ("missing words", clean.replace(",,", ",null,").replace(",\n", ",#N/A\n").into()),
        ("American dates", map_dates(clean, |d| format!("{}/{}/{}", d.month(), d.day(), d.year()))),
        ("dotted dates", map_dates(clean, |d| format!("{:02}.{:02}.{}", d.day(), d.month(), d.year()))),
        ("compact dates", map_dates(clean, |d| d.to_string().replace('-', ""))),
        (
            "named months",
            map_dates(clean, |d| format!("\"{} {}, 2020\"", ["Jan", "Feb"][d.month() as usize - 1], d.day())),
        ),
        ("zones", map_dates(clean, |d| format!("{d} 00:00:00-05:00"))),
        ("serial dates", map_dates(clean, |d| d.days_since(date("1899-12-30")).to_string())),
        ("title", format!("Export, all rights reserved\nCreated,2024-03-01\n\n{clean}").into()),
        ("padded title", format!("Export{commas}\n{commas}\n{clean}{commas}\n").into()),
        ("group row", format!("Key{}\n{clean}", commas.replace(',', ",Figures")).into()),
        ("footer", format!("{clean}\nSource: our own 2020 records\n").into()),
        ("empty rows", format!("\n{header}\n\n{}", body.replace('\n', "\n  \n")).into()),
        ("comment", format!("# by hand\n{header}\n{}", body.replacen('\n', "\n# checked\n", 1)).into()),
        ("repeated header", format!("{header}\n{}", body.replacen('\n', &format!("\n{header}\n"), 1)).into()),
        ("capitals", format!("{}\n{body}", header.to_uppercase()).into()),
        (
            "row numbers",
            format!(
                ",{header}\n{}",
                (0..).zip(body.lines()).map(|(n, line)| format!("{n},{line}\n")).collect::<String>()
            )
            .into(),
        ),
        ("reversed columns", reversed.into()),
        ("gzip", gzip(clean.as_bytes())),
        ("zip", zip(&[("inner.csv", clean)])),
        ("xlsx", xlsx(&[("Notes", &sheet("Read me")), ("Data", &sheet(&format!("Title\n\n{clean}")))])),
    ]
}

fn assert_all_forms_agree(clean: &str, digest: impl Fn(Source) -> Result<String>) {
    let expected = digest(file(clean)).unwrap();
    let differs = |(form, bytes)| {
        Some((form, digest(file(bytes)))).filter(|(_, found)| found.as_ref() != Ok(&expected))
    };
    let wrong: Vec<_> = forms(clean).into_iter().filter_map(differs).collect();
    assert!(wrong.is_empty(), "expected {expected}, but found {wrong:#?}");
}

#[test]
fn a_panel_in_every_form() {
    assert_prices(&read(PANEL).unwrap().data, "Nestlé", &[101.25, 102.5, 99.875]);
    assert_all_forms_agree(PANEL, |source| {
        let panel = ReturnsReader::new().read([source])?.data;
        Ok(format!(
            "{} {:?} {:?}",
            panel.names().len(),
            panel.dates()?,
            panel.select(["Nestlé", "Index"])?.values()
        ))
    });
}

#[test]
fn firms_in_every_form() {
    assert_all_forms_agree(FIRMS, |source| {
        let firms = FirmReader::new().read(source)?.data;
        let column = |name: &str| {
            firms
                .names()
                .iter()
                .position(|c| c.eq_ignore_ascii_case(name))
                .map(|at| firms.values().column(at).to_vec())
        };
        Ok(format!(
            "{:?} {} {:?} {:?}",
            firms.firms().to_vec(),
            firms.names().len(),
            column("size"),
            column("leverage")
        ))
    });
}

#[test]
fn a_chain_in_every_form() {
    assert_all_forms_agree(CHAIN, |source| {
        Ok(format!(
            "{:?}",
            ChainReader::new().days([source])?.map(|day| Ok(day?.data)).collect::<Result<Vec<_>>>()?
        ))
    });
}

fn read_as(format: Format, content: &str) -> Panel {
    ReturnsReader::new().format(format).read([file(content)]).unwrap().data
}

#[test]
fn the_date_order_comes_from_the_whole_file() {
    // Only the last row, far past the first buffer, has a day above 12.
    let days = (1990..2020)
        .flat_map(|year| (1..=12).flat_map(move |month| (1..=12).map(move |day| (year, month, day))));
    let body: String =
        days.map(|(year, month, day)| format!("{day:02}/{month:02}/{year},100.{day:02}00000\n")).collect();
    let panel = read(format!("date,A\n{body}13/12/2019,100.5\n")).unwrap().data;
    assert_eq!(panel.dates().unwrap()[0], date("1990-01-02"));

    let open = format!("date,A\n{body}");
    assert_refused(read(&*open), &["data.csv", "line 3, column 1", "`date_order"]);
    assert_eq!(
        read_as(Format::new().date_order(DateOrder::MonthFirst), &open).dates().unwrap()[0],
        date("1990-01-02")
    );
    assert_refused(read("date,A\n13/01/2020,1\n01/14/2020,2\n"), &["line 3", "day first"]);
}

#[test]
fn two_digit_years() {
    for body in ["14/01/20,1\n15/01/20,2\n", "19/11/29,1\n20/01/15,2\n", "1/14/20,1\n1/15/20,2\n"] {
        assert_eq!(
            read(format!("date,A\n{body}")).unwrap().data.dates().unwrap(),
            [date("2020-01-15")],
            "{body}"
        );
    }
    assert_eq!(read("date,A\n12/28/62,1\n12/31/62,2\n").unwrap().data.dates().unwrap(), [date("1962-12-31")]);
    // Two days of 2031, or two year ends.
    assert_refused(read("date,A\n31/12/08,1\n31/12/09,2\n"), &["`date_order"]);
    assert_refused(read("date,A\n12/29/39,1\n01/15/40,2\n"), &["two-digit years"]);
}

#[test]
fn the_decimal_mark_comes_from_the_whole_file() {
    let body: String = weekdays().take(6000).map(|day| format!("{day};1.002\n")).collect();
    let settled = read(format!("date;A\n{body}2050-01-03;999,5\n")).unwrap().data;
    approx::assert_abs_diff_eq!(
        settled.returns("A").unwrap()[5999],
        (999.5_f64 / 1002.0).ln(),
        epsilon = 1e-15
    );

    let open = "date;A\n2020-01-02;998\n2020-01-03;1.002\n";
    assert_refused(read(open), &["line 3, column 2", "`decimal"]);
    assert_refused(read(open.replace(';', "\t")), &["`decimal"]);
    assert_prices(&read_as(Format::new().decimal(Decimal::Comma), open), "A", &[998.0, 1002.0]);
    assert_refused(read("date;A\n2020-01-02;1,5\n2020-01-03;1.6\n"), &["line 3", "decimal comma"]);
    assert_refused(read("Datum,Kurs\n2020-01-02,4.907,29\n2020-01-03,4.836,99\n"), &["line 2", "decimal"]);
}

#[test]
fn a_bare_column_with_decimal_commas() {
    assert_prices(&read("x\n10,5\n11\n12,25\n").unwrap().data, "x", &[10.5, 11.0, 12.25]);
    assert_prices(&read("a,b\n10,5\n11,6\n").unwrap().data, "b", &[5.0, 6.0]);
    assert_refused(read("10,5\n11,25\n"), &["`decimal = comma`", "`separator = comma`"]);
    assert_prices(&read_as(Format::new().decimal(Decimal::Comma), "10,5\n11,25\n"), "data", &[10.5, 11.25]);
}

#[test]
fn code_pages_are_told_by_their_words() {
    for (label, header) in [
        ("cp1251", "Дата;Откр.;Цена"),
        ("cp1250", "Data;Otwarcie;Zamknięcie"),
        ("shift_jis", "日付;始値;終値"),
        ("gbk", "日期;开盘价;收盘价"),
    ] {
        let text = format!("{header}\n2020-01-02;1;10\n2020-01-03;1;11\n");
        let loaded =
            read(encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(&text).0).unwrap();
        assert_prices(&loaded.data, "data", &[10.0, 11.0]);
        assert!(loaded.warnings.is_empty(), "{label}");
    }
    let polish = encoding_rs::WINDOWS_1250.encode("date,Łódź\n2020-01-02,1\n2020-01-03,2\n").0;
    assert_warned(&read(&*polish).unwrap(), &["`encoding"]);
    let reader = ReturnsReader::new().format(Format::new().encoding("windows-1250"));
    assert_eq!(reader.read([file(polish)]).unwrap().data.names(), ["Łódź"]);
}

#[test]
fn damaged_rows_are_never_passed_over_in_silence() {
    let with = |row: &str| read(format!("date,A,B\n2020-01-02,1,2\n{row}\n2020-01-06,1.1,2.1\n"));
    assert_refused(with("2020-01-32,1,2"), &["line 3, column 1", "not a date"]);
    assert_refused(with(",1,2"), &["line 3", "not a date"]);
    assert_refused(with("Subtotal,1,2"), &["line 3", "Subtotal"]);
    assert_refused(with("2020-01-03,1,2x"), &["line 3, column 3", "2x"]);
    assert_refused(with("2020-01-03,1,inf"), &["not a number"]);
    assert_refused(with("2020-01-03,\"1,2"), &["line 3", "quote"]);
    assert_refused(with("2020-01-02,1,2.5"), &["line 3, column 3", "line 2", "repeats"]);
    assert_prices(&with("2020-01-02,1.0,").unwrap().data, "B", &[2.0, 2.1]);
    assert_warned(&with("2020-01-03,1").unwrap(), &["line 3", "too few cells"]);
    assert_refused(read("date,A\n2020-13-01,1\n2020-01-02,1\n2020-01-03,2\n"), &["line 2", "not a date"]);

    let cut = read("date,A,B\n2020-01-02,101,2\n2020-01-03,102,2.1\n2020-01-06,10").unwrap();
    assert_prices(&cut.data, "A", &[101.0, 102.0]);
    assert_warned(&cut, &["line 4"]);
    assert_warned(&read("date,A\n2020-01-02,1\n2020-01-03,1.1\nTotal,2.1\n").unwrap(), &["line 4", "footer"]);
}

#[test]
fn rows_that_straddle_the_buffer_are_whole() {
    let prices: Vec<f64> = (0..9000).map(|row| 100.0 + f64::from(row % 97) / 8.0).collect();
    for (quote, end) in [("", "\r\n"), ("\"", "\r\n"), ("\"", "\r")] {
        let note = format!("{quote}a{}b{quote}", if quote.is_empty() { " " } else { "\"\",\n" });
        let rows =
            weekdays().zip(&prices).map(|(day, price)| format!("{day},{quote}{price}{quote},{note}{end}"));
        let text = format!("date,A,note{end}{}", rows.collect::<String>());
        assert_prices(&read(&*text).unwrap().data, "A", &prices);
        let line = 2 + prices.len() * (1 + quote.len());
        assert_refused(read(text + "2070-01-01,x,y\n"), &[&format!("line {line}, column 2")]);
    }
}

#[test]
fn overrides_parse_and_apply() {
    assert_eq!(";".parse(), Ok(Separator::Semicolon));
    assert_eq!("Losses".parse(), Ok(InputKind::Losses));
    assert_refused("dym".parse::<DateOrder>(), &["dmy, mdy, ymd"]);
    let two = "when;A;B\nnow;x;y\n2020-01-02;1;4\n2020-01-03;2;5\n";
    let format =
        Format::new().separator(Separator::Semicolon).header_line(1).date_column("1").value_column("b");
    assert_prices(&read_as(format, two), "data", &[4.0, 5.0]);
}
