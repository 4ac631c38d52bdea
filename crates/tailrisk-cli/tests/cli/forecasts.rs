//! `tail` and `fit garch`.

use crate::support::Folder;
use serde_json::Value;

fn first_series(folder: &Folder, call: &str) -> Value {
    folder.json(&format!("{call} prices.csv --columns A"))["series"][0].take()
}

#[test]
fn tail_allows_for_clustering_unless_told_not_to() {
    let folder = Folder::usual();
    for (options, errors) in [("", "clustered"), (" --errors independent", "independent")] {
        let hill = first_series(&folder, &format!("tail{options}"));
        let gpd = first_series(&folder, &format!("tail --method gpd{options}"));
        assert_eq!([&hill["errors"], &gpd["errors"]], [errors; 2]);
    }
}

#[test]
fn every_method_sets_the_root_rules_beside_the_var_over_a_horizon() {
    let folder = Folder::usual();
    for method in ["historical", "normal", "hill", "gpd", "garch-gpd", "garch", "ewma", "recommended"] {
        let day = first_series(&folder, &format!("tail --method {method}"));
        let week = first_series(&folder, &format!("tail --method {method} --horizon 4 --paths 2000"));
        let number = |fit: &Value, field: &str| fit[field].as_f64().unwrap();
        assert_eq!(number(&week, "var_square_root"), 2.0 * number(&day, "var"), "{method}");
        assert!(
            number(&week, "var_alpha_root") > number(&day, "var") && week["var"] != week["var_square_root"]
        );
    }
    assert!(folder.refusal("tail prices.csv --columns A --horizon 250", 1).contains("periods of 250 days"));
}

#[test]
fn fit_garch_gives_the_shape_of_its_innovations() {
    let folder = Folder::usual();
    for (innovations, shape) in [("normal", [false, false]), ("t", [true, false]), ("skew-t", [true, true])] {
        let fit = first_series(&folder, &format!("fit garch --innovations {innovations}"));
        assert_eq!([fit["degrees"].is_f64(), fit["skew"].is_f64()], shape);
    }
    assert!(folder.refusal("fit garch prices.csv --columns A --degrees 5", 1).contains("--innovations t"));
}
