//! Workbooks, archives, Parquet and what is no table at all.

use super::forms::PANEL;
use super::*;
use tailrisk_io::Format;

#[test]
fn sheets_and_members_can_be_chosen() {
    let other = "date,Z\n2020-01-06,1.125\n2020-01-07,1.250\n";
    for bytes in
        [xlsx(&[("One", &sheet(PANEL)), ("Two", &sheet(other))]), zip(&[("one", PANEL), ("two", other)])]
    {
        let choose = |sheet| ReturnsReader::new().format(Format::new().sheet(sheet)).read([file(&*bytes)]);
        assert_prices(&choose("two").unwrap().data, "Z", &[1.125, 1.25]);
        assert_prices(&choose("2").unwrap().data, "Z", &[1.125, 1.25]);
        assert_refused(choose("three"), &["three"]);
    }
    assert_refused(read(zip(&[("one", PANEL), ("two", other)])), &["--sheet"]);
}

#[test]
fn messages_count_lines_as_the_sheet_does() {
    let rows = sheet("Title\n\ndate,A\n2020-01-06,1\n2020-01-07,2\n2020-01-08,x");
    assert_refused(read(xlsx(&[("S", &rows)])), &["line 6, column 2"]);
}

#[test]
fn a_label_merged_down_holds_for_each_of_its_rows() {
    let merged = |table: &str, ranges: &[&str]| {
        let ranges: String = ranges.iter().map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
        read(xlsx(&[("S", &format!("{}<mergeCells>{ranges}</mergeCells>", sheet(table)))]))
    };
    let by_date = "date,ticker,close\n2020-01-06,A,4\n,B,1\n2020-01-07,A,5\n,B,2";
    let by_ticker = "ticker,date,close\nA,2020-01-06,4\n,2020-01-07,5\nB,2020-01-06,1\n,2020-01-07,2";
    for table in [by_date, by_ticker] {
        let panel = merged(table, &["A2:A3", "A4:A5"]).unwrap().data;
        assert_prices(&panel, "A", &[4.0, 5.0]);
        assert_prices(&panel, "B", &[1.0, 2.0]);
    }
    let unquoted = "date,ticker,close\n2020-01-06,B,\n,C,\n,A,4\n2020-01-07,A,5";
    assert_prices(&merged(unquoted, &["A2:A4"]).unwrap().data, "A", &[4.0, 5.0]);
    let past_the_end = "date,ticker,close\n2020-01-06,A,4\n,B,1\n,C,7\n2020-01-07,A,5";
    assert_refused(merged(past_the_end, &["A2:A3"]), &["line 4"]);
    let gap = "date,A,B\n2020-01-06,4,1\n2020-01-07,,2\n2020-01-08,5,3";
    assert_prices(&merged(gap, &["B2:B3"]).unwrap().data, "A", &[4.0, 5.0]);
}

#[test]
fn what_is_no_table_is_named() {
    let packed = gzip(PANEL.as_bytes());
    for (bytes, word) in [
        (&b""[..], "empty"),
        (b"date,A\n", "no row"),
        (b"<!DOCTYPE html><p>Sign in, 1</p>", "web page"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
        (b"PK\x03\x04junk", "damaged"),
        (&packed[..packed.len() - 9], "cut short"),
        (b"PAR1\x15\x04junk", if cfg!(feature = "parquet") { "Parquet" } else { "--features parquet" }),
    ] {
        assert_refused(read(bytes), &["data.csv", word]);
    }
}

#[cfg(feature = "parquet")]
#[test]
fn parquet() {
    use parquet::data_type::{DoubleType, Int64Type};
    use parquet::file::writer::SerializedFileWriter;
    let schema =
        "message prices { optional double A; required int64 __index_level_0__ (TIMESTAMP(NANOS,false)); }";
    let schema = parquet::schema::parser::parse_message_type(schema).unwrap();
    let mut writer = SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let mut group = writer.next_row_group().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column.typed::<DoubleType>().write_batch(&[1.125, 1.0 / 0.9], Some(&[1, 0, 1]), None).unwrap();
    column.close().unwrap();
    let mut column = group.next_column().unwrap().unwrap();
    column
        .typed::<Int64Type>()
        .write_batch(&[-3, -2, -1].map(|days| days * 86_400_000_000_000), None, None)
        .unwrap();
    column.close().unwrap();
    group.close().unwrap();

    let panel = read(writer.into_inner().unwrap()).unwrap().data;
    assert_eq!(panel.dates().unwrap(), [date("1969-12-31")]);
    assert_prices(&panel, "A", &[1.125, 1.0 / 0.9]);
}
