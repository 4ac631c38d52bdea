//! Known values on data that may not be redistributed. `.ci/run` runs these where the data are.

use crate::goodness_of_fit::against_uniform;
use approx::assert_abs_diff_eq;
use tailrisk::optionimplied::{OptionChain, OptionKind, Quote, Vix};
use tailrisk::{Date, Estimator};

fn read(file: &str) -> String {
    let folder = std::env::var("TAILRISK_REFERENCE_DATA").expect("TAILRISK_REFERENCE_DATA names the folder");
    std::fs::read_to_string(std::path::Path::new(&folder).join(file)).unwrap()
}

#[test]
#[ignore = "needs the reference data"]
fn the_sample_of_25_gives_its_anderson_darling_values() {
    let test = against_uniform(
        &read("samples/uniform_25.csv").lines().skip(1).map(|line| line.parse().unwrap()).collect(),
    );
    assert_abs_diff_eq!(test.statistic, 0.417_540_38, epsilon = 1e-8);
    assert_abs_diff_eq!(test.p_value, 0.830, epsilon = 0.004);
}

#[test]
#[ignore = "needs the reference data"]
fn cboes_worked_example_gives_its_vix() {
    let (today, mut quotes, mut vix) = (Date::new(2014, 1, 6).unwrap(), Vec::new(), Vix::new());
    for (term, days, minutes, rate) in [("near", 25, 35_924.0, 0.000_305), ("next", 32, 46_394.0, 0.000_286)]
    {
        let expiry = today.add_days(days);
        vix = vix.term(expiry, minutes, rate);
        for line in read(&format!("options/vendors/vix_example_{term}.tsv")).lines() {
            let row: Vec<f64> = line.split_whitespace().map(|cell| cell.parse().unwrap()).collect();
            quotes.push(Quote::new(expiry, OptionKind::Call, row[0], row[1], row[2]));
            quotes.push(Quote::new(expiry, OptionKind::Put, row[0], row[3], row[4]));
        }
    }
    assert_abs_diff_eq!(
        vix.fit(&OptionChain::new(today, quotes).unwrap()).unwrap().vix,
        13.6858,
        epsilon = 5e-5
    );
}
