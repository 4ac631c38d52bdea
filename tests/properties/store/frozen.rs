//! The files in `tests/stored/`, which releases wrote and which every later one must open whole.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use tailrisk::RiskMeasures;
use tailrisk::store::{from_json, to_json};
use tailrisk::tailforecast::TailRiskFit;

/// Names a folder that gets every value which the tests store, to choose a new type's lines from.
const FREEZE: &str = "TAILRISK_FREEZE";

/// `SeriesFits-GevFit.jsonl` for `SeriesFits<GevFit>`.
fn file_name<T>() -> String {
    let paths = std::any::type_name::<T>().split(['<', '>', ',', ' ']).filter(|path| !path.is_empty());
    paths.filter_map(|path| path.rsplit("::").next()).collect::<Vec<_>>().join("-") + ".jsonl"
}

/// A stored value on each line.
fn lines<T>() -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/version-1").join(file_name::<T>());
    fs::read_to_string(&path).unwrap_or_else(|_| panic!("{} is missing; see {FREEZE}", path.display()))
}

/// Opens each frozen value of the type of `fresh`.
pub(super) fn assert_opens<T: Serialize + DeserializeOwned>(fresh: &T) {
    if let Some(folder) = std::env::var_os(FREEZE) {
        let file =
            fs::File::options().create(true).append(true).open(PathBuf::from(folder).join(file_name::<T>()));
        return file.unwrap().write_all((to_json(fresh).unwrap() + "\n").as_bytes()).unwrap();
    }
    for line in lines::<T>().lines() {
        let (mut frozen, loaded): (Value, T) = (line.parse().unwrap(), from_json(line).unwrap());
        // A later release may add fields, and so write another checksum or version.
        if let Some(seal) = frozen.get_mut("stored").and_then(Value::as_object_mut) {
            seal.retain(|key, _| key == "type" || key == "exact");
        }
        assert!(holds_all_of(&serde_json::to_value(loaded).unwrap(), &frozen), "{}", file_name::<T>());
    }
}

fn holds_all_of(whole: &Value, part: &Value) -> bool {
    match (whole, part) {
        (Value::Object(whole), Value::Object(part)) => {
            part.iter().all(|(key, field)| whole.get(key).is_some_and(|kept| holds_all_of(kept, field)))
        }
        (Value::Array(whole), Value::Array(part)) => {
            whole.len() == part.len() && whole.iter().zip(part).all(|(kept, item)| holds_all_of(kept, item))
        }
        _ => whole == part,
    }
}

#[test]
fn frozen_fits_still_give_the_measures_that_they_were_stored_with() {
    let fits: Vec<TailRiskFit> =
        lines::<TailRiskFit>().lines().map(|line| from_json(line).unwrap()).collect();
    let one_day: Vec<_> = fits.iter().filter(|fit| fit.horizon == 1.0).collect();
    assert!(one_day.len() >= 8);
    for fit in one_day {
        approx::assert_relative_eq!(fit.fit.value_at_risk(fit.p).unwrap(), fit.var, max_relative = 1e-12);
        approx::assert_relative_eq!(fit.fit.expected_shortfall(fit.p).unwrap(), fit.es, max_relative = 1e-12);
    }
}
