//! Workbooks, archives, folders and what is no table at all.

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
    assert_refused(read(zip(&[("one", PANEL), ("two", other)])), &["`sheet"]);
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
        (b"<stata_dta><header>", "Stata"),
        (b"PK\x03\x04junk", "damaged"),
        (&packed[..packed.len() - 9], "cut short"),
        (b"PAR1\x15\x04junk", if cfg!(feature = "parquet") { "Parquet" } else { "feature \"parquet\"" }),
    ] {
        assert_refused(read(bytes), &["data.csv", word]);
    }
}

#[test]
fn hidden_files_and_padding_do_not_count() {
    let mut padded = gzip(PANEL.as_bytes());
    padded.extend([0; 512]);
    let archive =
        zip(&[(".DS_Store", "x"), ("__MACOSX/._a.csv", "x"), ("README.txt", "x"), ("a.csv", PANEL)]);
    for bytes in [padded, archive] {
        assert_prices(&read(bytes).unwrap().data, "Nestlé", &[101.25, 102.5, 99.875]);
    }
}

fn read_folder(files: &[(&str, String)]) -> Loaded<Panel> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    tailrisk_io::read_returns(folder.path()).unwrap()
}

#[test]
fn partitions_name_their_series_and_are_never_spliced() {
    for (first, second, header) in [
        ("ticker=A", "ticker=B", "date,close"),
        ("symbol=A", "symbol=B", "date,mid"),
        ("coin=A", "coin=B", "date,close"),
        ("A", "B", "date,close"),
    ] {
        let loaded = read_folder(&[
            (&format!("{first}/year=2019/part-0.csv"), format!("{header}\n2019-12-31,10\n")),
            (&format!("{first}/year=2020/part-1.csv"), format!("{header}\n2020-01-02,11\n")),
            (&format!("{second}/year=2020/part-1.csv"), format!("{header}\n2020-01-03,12\n2020-01-06,13\n")),
            (&format!("{second}/.part-1.csv"), "x".into()),
            ("_temporary/0/part-0.csv", format!("{header}\n2020-01-02,99\n")),
            ("_SUCCESS", String::new()),
        ]);
        assert_eq!(loaded.data.names(), ["A", "B"], "{first}");
        assert_prices(&loaded.data, "A", &[10.0, 11.0]);
        assert_prices(&loaded.data, "B", &[12.0, 13.0]);
        assert_eq!(loaded.warnings, []);
    }
}
