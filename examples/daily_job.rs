//! A risk service's daily job: load yesterday's fit, take in the new returns, forecast, and store the fit.
//!
//! It runs once for each of the last 25 days of the sample data. Only the file passes from one run to the next.

use serde::{Deserialize, Serialize};
use std::path::Path;
use std::{fs, io};
use tailrisk::tailforecast::{Model, TailRisk, TailRiskFit};
use tailrisk::{Date, FitSlice, Result, Warned, store};

/// An update moves only the volatility, so the parameters are estimated afresh about once a month.
const UPDATES_BETWEEN_FITS: usize = 20;

/// What the job keeps overnight.
#[derive(Serialize, Deserialize)]
struct Saved {
    last_date: Date,
    fit: TailRiskFit,
}

impl Saved {
    fn is_fresh(&self) -> bool {
        self.fit.fit.volatility().is_some_and(|garch| garch.updates() < UPDATES_BETWEEN_FITS)
    }
}

fn main() -> Result<()> {
    let panel = tailrisk::io::read_returns("examples/data/prices.csv")?.data;
    let (dates, losses) = (panel.dates()?, panel.losses("SP500")?.to_vec());
    let file = std::env::temp_dir().join(format!("tailrisk-daily-job-{}.json", std::process::id()));
    for known in dates.len() - 24..=dates.len() {
        run(&file, &dates[..known], &losses[..known])?;
    }
    Ok(fs::remove_file(file)?)
}

/// One evening's run, on the history up to that day.
fn run(file: &Path, dates: &[Date], losses: &[f64]) -> Result<()> {
    let (fit, how) = match load(file)?.filter(Saved::is_fresh) {
        Some(Saved { last_date, mut fit }) => {
            // Going by the date makes up for a missed run, and makes a repeated one harmless.
            for loss in &losses[dates.partition_point(|&date| date <= last_date)..] {
                fit.update(-loss)?;
            }
            (fit, "updated")
        }
        None => (TailRisk::new().model(Model::Recommended).fit_slice(losses)?, "fitted"),
    };
    let last_date = dates[dates.len() - 1];
    println!("{last_date}  {how:7}  next 1% VaR {:.2}%, ES {:.2}%", 100.0 * fit.var, 100.0 * fit.es);
    for warning in fit.warnings() {
        eprintln!("warning: {warning}");
    }
    save(file, &Saved { last_date, fit })
}

fn load(file: &Path) -> Result<Option<Saved>> {
    match fs::read_to_string(file) {
        Ok(text) => store::from_json(&text).map(Some),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error.into()),
    }
}

/// Renaming replaces the file at once, so a crash leaves yesterday's whole.
fn save(file: &Path, saved: &Saved) -> Result<()> {
    let draft = file.with_extension("draft");
    fs::write(&draft, store::to_json(saved)?)?;
    Ok(fs::rename(draft, file)?)
}
