//! Readers are stored like estimators, and their errors carry their cause.

use super::*;
use evt_core::{Cancel, Error, ReturnKind, store};
use tailrisk_io::{
    ColumnsReader, DateOrder, FirmReader, Format, InputKind, LevelsReader, PositionsReader, Separator,
};

#[test]
fn stored_readers_load_as_they_were() {
    fn assert_survives<T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + Debug>(reader: T) {
        assert_eq!(store::from_json::<T>(&store::to_json(&reader).unwrap()).unwrap(), reader);
    }
    let format = || {
        Format::new()
            .separator(Separator::Tab)
            .date_order(DateOrder::DayFirst)
            .day_zero(date("1960-01-01"))
            .percent(true)
    };
    let reader =
        ReturnsReader::new().input(InputKind::Losses).returns(ReturnKind::Simple).columns(["A"]).market("M");
    assert_survives(reader.from(date("2020-01-06")).format(format()));
    assert_survives(LevelsReader::new().rates(true).format(format()));
    assert_survives(FirmReader::new().columns(["size"]).format(format()));
    assert_survives(ColumnsReader::new().to(date("2020-01-06")).format(format()));
    assert_survives(PositionsReader::new().format(format()));
}

#[test]
fn errors_give_their_cause_and_the_setting_that_settles_it() {
    let details = |content: &str| read(content).unwrap_err().details().unwrap().clone();
    for (content, cause, setting) in [
        ("date,A\n01/02/2020,1\n02/03/2020,2\n", Cause::Ambiguous, Some("date_order")),
        ("date;A\n2020-01-02;998\n2020-01-03;1.002\n", Cause::Ambiguous, Some("decimal")),
        ("r\n0.5\n-2.5\n", Cause::WrongUnits, Some("input")),
        ("date,A\n2020-01-06,1\n2020-01-07,2\n2020-01-08,x\n", Cause::Unreadable, None),
        ("quarter,A\n2020Q2,1\n2020Q1,2\n", Cause::Undated, Some("date_column")),
        ("", Cause::Empty, None),
    ] {
        assert_eq!((details(content).cause, details(content).setting), (cause, setting), "{content}");
    }
    let repeat = details("date,A\n2020-01-06,1\n2020-01-06,2\n");
    assert_eq!((repeat.cause, repeat.name.as_deref()), (Cause::Repeated, Some("A")));
    assert_eq!((repeat.date, repeat.value), (Some(date("2020-01-06")), Some(2.0)));
}

#[test]
fn a_read_stops_when_it_is_cancelled() {
    let (cancel, mut inner) = (Cancel::new(), None);
    let outcome = cancel.run_on(1, || {
        cancel.cancel();
        inner = read(forms::PANEL).err();
        Ok(())
    });
    assert_eq!(outcome, Err(Error::Cancelled));
    assert_eq!(inner.unwrap().root_cause(), &Error::Cancelled);
}
