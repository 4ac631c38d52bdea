//! Small files that stand for vast data are refused; large honest ones are read.

use super::*;
use evt_core::Error;
use tailrisk_io::limits::{MAX_COLUMNS, MAX_LINE_BYTES};

#[track_caller]
fn assert_exceeds(content: impl Into<Vec<u8>>, words: &str) {
    let error = read(content).expect_err("the input must be refused");
    assert!(
        matches!(error.root_cause(), Error::LimitExceeded { .. }) && error.to_string().contains(words),
        "{error}"
    );
}

#[test]
fn bombs() {
    let mut bomb = gzip(b"x\n");
    bomb.extend(gzip(format!("1.5{}\n", " ".repeat(1020)).repeat(1024).as_bytes()).repeat(40));
    assert_exceeds(bomb, "expands");
    assert_exceeds(xlsx(&[("S", &" ".repeat(20 << 20))]), "expands");
    let far_right: String =
        (1..2000).map(|row| format!(r#"<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>"#)).collect();
    assert_exceeds(xlsx(&[("S", &far_right)]), "expands");
}

#[test]
fn long_lines() {
    assert_exceeds("1".repeat(MAX_LINE_BYTES as usize + 1), "bytes in line 1");
    assert_exceeds(format!("x\n{}\n", "1,".repeat(MAX_COLUMNS as usize)), "cells in line 2");
}

#[test]
fn a_diagonal_does_not_become_a_vast_panel() {
    let rows: String =
        weekdays().zip(0..30_000).map(|(day, asset)| format!("{day},S{asset},1.5\n")).collect();
    assert_exceeds(format!("date,ticker,close\n{rows}"), "cells for each value");

    let header: String = (0..30_000).map(|asset| format!(",S{asset}")).collect();
    let full = ",1.5".repeat(30_000);
    let rows: String = weekdays()
        .zip(0..30_000)
        .map(|(day, row)| format!("{day}{}\n", if row < 12 { &full } else { "" }))
        .collect();
    assert_exceeds(format!("date{header}\n{rows}"), "cells for each value");
}

#[test]
fn thirty_thousand_assets() {
    let header: String = (0..30_000).map(|asset| format!(",S{asset}")).collect();
    let rows: String = weekdays()
        .zip(10..13)
        .map(|(day, price)| format!("{day}{}\n", format!(",{price}.5").repeat(30_000)))
        .collect();
    assert_prices(&read(format!("date{header}\n{rows}")).unwrap().data, "S29999", &[10.5, 11.5, 12.5]);
}
