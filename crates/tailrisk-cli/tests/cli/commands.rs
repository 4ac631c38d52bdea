//! Each command's three forms, and its refusals.

use crate::support::Folder;
use tailrisk::{Estimator, Hill};

/// A call, a number in its JSON, and a column of its CSV.
const CALLS: &[(&str, &str, &str)] = &[
    (
        "tail prices.csv --k auto --resamples 50 --horizon 10",
        "/series/6/var_square_root",
        "alpha_interval.lower",
    ),
    ("tail prices.csv --method gpd --k 10%", "/series/0/es_interval/lower", "shape"),
    ("tail prices.csv --method garch-gpd --gjr", "/series/0/garch/gamma", "tail.shape"),
    (
        "equal prices.csv --market market --draws 99 --alpha 3",
        "/windows/0/jansen_de_vries/p_value",
        "minmax_shape.p_value",
    ),
    ("equal prices.csv --draws 99 --window 4y --step 6m", "/windows/2/mean_tau", "period"),
    ("drivers prices.csv --firms firms.csv --market market", "/regression/coefficients/2/t", "estimate"),
    (
        "diversify prices.csv --market market --sizes 1,6 --loss 0.03,5%",
        "/rows/3/one_factor",
        "feller_scales",
    ),
    ("fit gev prices.csv", "/series/0/return_levels/1/loss_interval/upper", "location"),
    ("fit gpd prices.csv --clusters --method pwm", "/clusters/series/0/intervals", "threshold"),
    ("fit stable prices.csv --columns A --method mle", "/series/0/log_likelihood", "beta"),
    ("fit garch prices.csv --method gjr", "/series/0/gamma", "omega"),
    ("gof prices.csv --resamples 19 --tail right", "/series/0/weibull/p_value", "pareto.statistic"),
    ("rank prices.csv --resamples 20", "/spa/kurtosis/p_value", "rank_interval.upper"),
    (
        "chi prices.csv --market market --resamples 20 --joint --compare --robustness --columns A,B",
        "/robustness/shifts/20/chi/1",
        "joint.chi",
    ),
    (
        "sort prices.csv --market market --size 2 --portfolios 50 --test 2005-11:2005-12 --lowest",
        "/periods/1/low/chi",
        "long_short.raw",
    ),
    (
        "sort prices.csv --market market --size 2 --portfolios 50 --members members.csv",
        "/cumulative/low/raw",
        "assets",
    ),
    ("portfolio prices.csv --market market --shock market=-0.2", "/series/0/es_contribution", "name"),
    ("backtest prices.csv --columns A --refit 200", "/series/0/models/4/kupiec/p_value", "series"),
];

#[test]
fn every_command_answers_in_all_three_forms_on_any_number_of_threads() {
    let folder = Folder::usual();
    folder.write("firms.csv", "firm,size\nA,1\nB,3\nC,2\nD,5\nE,4\nF,7\n");
    folder.write("members.csv", "name,from,to\nA,2001,\nB,2001,2009\nC,,\nD,2001,2002\n");
    for (call, number, column) in CALLS {
        let json = folder.json(&format!("{call} --threads 1"));
        assert!(
            json.pointer(number).is_some_and(|value| value.is_number()) && json["warnings"].is_array(),
            "{call}"
        );
        assert_eq!(json, folder.json(&format!("{call} --threads 3")), "{call}");
        assert!(
            folder
                .text(&format!("{call} --csv"))
                .lines()
                .next()
                .unwrap()
                .split(',')
                .any(|head| head == *column),
            "{call}"
        );
        assert!(folder.text(call).ends_with(".\n"), "{call}");
    }
}

#[test]
fn the_binary_prints_what_the_library_gives() {
    let folder = Folder::usual();
    let panel = tailrisk::io::read_returns(folder.0.path().join("prices.csv")).unwrap().data;
    let printed = folder.text("tail prices.csv --columns C --k 50 --csv");
    assert!(
        printed.contains(&format!(",{},", Hill::new().k(50).fit(&panel.losses("C").unwrap()).unwrap().alpha))
    );
    let piped = folder
        .command("tail - --columns C --k 50 --csv")
        .stdin(std::fs::File::open(folder.0.path().join("prices.csv")).unwrap())
        .output()
        .unwrap();
    assert_eq!(piped.stdout, printed.as_bytes());
}

#[test]
fn unusable_input_exits_with_1_and_a_wrong_call_with_2() {
    let folder = Folder::usual();
    assert!(folder.refusal("tail prices.csv --columns Z", 1).contains("\"Z\"; choose from A, B"));
    assert!(
        folder
            .refusal("tail prices.csv --columns A --k 5000", 1)
            .contains("A: k is 5000, but must be from 1 to 1824")
    );
    assert!(folder.refusal("equal prices.csv --draws 99999999999", 1).contains("from 1 to 10000000"));
    assert!(folder.refusal("tail absent.csv", 1).contains("absent.csv"));
    for call in [
        "tail",
        "tail prices.csv --k many",
        "chi prices.csv",
        "tail prices.csv --json --csv",
        "sort prices.csv --market A --test 2005:2001",
        "report",
    ] {
        folder.refusal(call, 2);
    }
}

#[test]
fn one_failing_series_is_a_warning() {
    let folder = Folder::usual();
    folder.write(
        "two.csv",
        "date,good,flat\n2020-01-01,10,5\n2020-01-02,9,5\n2020-01-03,7,5\n2020-01-06,8,5\n2020-01-07,7.5,5\n",
    );
    let json = folder.json("tail two.csv --k 2");
    assert_eq!(json["series"].as_array().unwrap().len(), 1);
    assert!(json["warnings"].to_string().contains("flat: left out: the losses are constant"));
}

#[test]
fn every_help_has_an_example_and_the_completions_know_the_commands() {
    let (folder, mut names) = (Folder::usual(), vec!["fit gev", "fit gpd", "fit stable", "fit garch"]);
    let help = folder.text("--help");
    names.extend(
        help.lines()
            .skip_while(|line| *line != "Commands:")
            .skip(1)
            .map_while(|line| line.split_whitespace().next())
            .filter(|name| *name != "help"),
    );
    assert!(names.len() > 15);
    for name in names {
        assert!(
            folder.text(&format!("{name} --help")).contains(&format!("Example:\n  tailrisk {name}")),
            "{name}"
        );
    }
    assert!(folder.text("completions bash").contains("--calibration"));
}

#[test]
fn an_option_without_effect_gets_a_warning() {
    let folder = Folder::usual();
    for (options, unused) in [
        ("--resamples 50", Some("--resamples")),
        ("--resamples 50 --k auto --level 0.9", None),
        ("--method normal --level 0.9", Some("--level")),
        ("--method historical --k 50", Some("--k")),
    ] {
        let warnings = folder.json(&format!("tail prices.csv --columns A {options}"))["warnings"].to_string();
        let named = warnings.split_once(" has no effect").and_then(|(before, _)| before.rsplit('"').next());
        assert_eq!(named, unused, "{options}");
    }
}
