//! Files with the blemishes of ordinary downloads.

use super::*;
use tailrisk_io::InputKind;

/// Thirty weekdays. `cells` gives the rest of each row.
fn table(header: &str, cells: impl Fn(usize) -> String) -> String {
    let rows = weekdays().take(30).enumerate().map(|(row, day)| format!("{day},{}\n", cells(row)));
    format!("{header}{}", rows.collect::<String>())
}

/// [`price`]s with `cell` in these rows.
fn blemished(rows: &[usize], cell: &str) -> String {
    table("date,A\n", |row| if rows.contains(&row) { cell.into() } else { price(row).to_string() })
}

#[test]
fn a_price_of_zero_is_missing() {
    for zeros in [vec![7, 8, 29], (0..20).collect()] {
        let loaded = read(blemished(&zeros, "0")).unwrap();
        let rest: Vec<f64> = (0..30).filter(|row| !zeros.contains(row)).map(price).collect();
        assert_prices(&loaded.data, "A", &rest);
        assert_warned(&loaded, &[&format!("A ({} dates)", zeros.len()), "zero"]);
    }
    let claims = table("date,claims\n", |row| [0.0, 3.5, 40.0, 0.0, 1.2][row % 5].to_string());
    assert_refused(read(claims), &["line 2", "`input = losses`"]);
}

#[test]
fn a_fault_outside_the_dates_requested_does_no_harm() {
    let days: Vec<_> = weekdays().take(30).collect();
    let repeated = blemished(&[], "") + "2020-01-08,5\n";
    for content in [blemished(&[3, 25], "-36.9"), blemished(&[3, 25], "oops"), repeated] {
        let reader = ReturnsReader::new().from(days[10]).to(days[20]);
        assert_prices(&reader.read([file(&*content)]).unwrap().data, "A", &prices(21)[9..]);
        assert_refused(ReturnsReader::new().to(days[20]).read([file(content)]), &["column 2"]);
    }
}

#[test]
fn a_calm_window_does_not_turn_percent_into_fractions() {
    let percent =
        table("date,A\n", |row| if row < 10 { [-2.5, 1.5] } else { [-0.5, 0.4] }[row % 2].to_string());
    assert_refused(
        ReturnsReader::new().from(date("2020-02-03")).read([file(percent)]),
        &["`percent = true`"],
    );
}

#[test]
fn a_column_that_holds_no_prices_is_left_out_beside_those_that_do() {
    let content =
        table("date,A,spread,yield,B\n", |row| format!("{0},{1},0,{0}", price(row), price(row) - 100.0));
    let loaded = read(&*content).unwrap();
    assert_eq!(loaded.data.names(), ["A", "B"]);
    assert_warned(&loaded, &["left out spread, yield"]);
    assert_refused(ReturnsReader::new().columns(["A", "spread"]).read([file(&*content)]), &["spread"]);
    assert_eq!(
        ReturnsReader::new().read([file(content.replace(",B", ",Volume"))]).unwrap().data.names(),
        ["A"]
    );
    // The calm column of a file in percent must not be read as fractions, nor its bill rate as a price.
    let percent = table("date,stock,bond,bill\n", |row| ["-2.5,-0.2,0.3", "1.5,0.1,0.31"][row % 2].into());
    assert_refused(read(percent), &["stock", "`percent = true`"]);
}

#[test]
fn an_exact_copy_of_a_column_counts_once() {
    let panel =
        read(table("date,A,B,A\n", |row| format!("{0},{1},{0}", price(row), price(row + 1)))).unwrap().data;
    assert_eq!(panel.names(), ["A", "B"]);
    assert_prices(&panel, "B", &prices(31)[1..]);
}

#[test]
fn bars_without_a_header_are_one_asset() {
    let bar = |row: usize| format!("{},104,96,{}", price(row + 1), price(row));
    for (before, after) in [("", ""), ("", ",900"), ("00:00,", ",900"), ("0,", ",900")] {
        let panel = read(table("", |row| format!("{before}{}{after}", bar(row)))).unwrap().data;
        assert_eq!(panel.names(), ["data"]);
        assert_prices(&panel, "data", &prices(30));
    }
    let adjusted = |row: usize| price(row) * if row < 15 { 0.49 } else { 0.5 };
    let yahoo = read(table("", |row| format!("{},{},900", bar(row), adjusted(row)))).unwrap().data;
    assert_prices(&yahoo, "data", &(0..30).map(adjusted).collect::<Vec<_>>());
    let assets = read(table("", |row| format!("{},300,20,{}", price(row + 1), price(row)))).unwrap();
    assert_eq!(assets.data.names().len(), 4);
}

#[test]
fn codes_for_missing_values_are_no_gains_or_losses() {
    let returns =
        |content: &str| ReturnsReader::new().input(InputKind::Returns).read([file(content)]).unwrap();
    let coded = returns("r\n0.01\n-999\n-0.02\n");
    assert_returns(&coded.data, "r", &[0.01, -0.02]);
    assert_warned(&coded, &["-999"]);
    assert_returns(&returns("r\n0.01\n-0.9999\n-0.02\n").data, "r", &[0.01, -0.02]);
    assert_returns(&returns("pnl\n-450\n-999\n300\n").data, "pnl", &[-450.0, -999.0, 300.0]);
}
