//! The page in short, for the terminal and for JSON.

use super::{Missing, Page, Section};
use crate::output::terminal::printable;
use serde::Serialize;
use std::fmt;
use std::path::Path;
use tailrisk::tailforecast::TailRiskFit;
use tailrisk::{Named, Warned, Warning};

#[derive(Serialize)]
pub(in crate::report) struct Summary<'a> {
    output: Option<String>,
    sections: &'a [Section],
    missing: &'a [Missing],
    series: &'a [Named<TailRiskFit>],
    warnings: &'a [Warning],
}

impl Page {
    /// `output` is where the page goes, if anywhere.
    pub(in crate::report) fn summary<'a>(
        &'a self,
        output: Option<&Path>,
        series: &'a [Named<TailRiskFit>],
    ) -> Summary<'a> {
        Summary {
            output: output.map(|path| path.display().to_string()),
            sections: &self.sections,
            missing: &self.missing,
            series,
            warnings: &self.warnings,
        }
    }
}

impl Warned for Summary<'_> {
    fn warnings(&self) -> &[Warning] {
        self.warnings
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for section in self.sections.iter().filter(|section| section.leads) {
            writeln!(f, "{}. {}\n", section.name, printable(&section.finding))?;
        }
        if !self.missing.is_empty() {
            let names: Vec<_> = self.missing.iter().map(|missing| missing.name).collect();
            writeln!(f, "Not shown: {}. The page says why.", names.join("; "))?;
        }
        if let Some(output) = &self.output {
            write!(f, "Wrote {}", printable(output))?;
        }
        Ok(())
    }
}
