//! The `report` command: everything that the input allows, as one HTML page.

mod axis;
mod chart;
mod html;
mod page;
mod sections;

use crate::commands::Analysis;
use crate::input::Inputs;
use crate::options::Options;
use crate::output::{Answer, file, terminal};
use crate::values;
use page::Page;
use sections::Study;
use std::path::{Path, PathBuf};
use tailrisk::{Result, TailSize};

/// Everything that the input allows, as one HTML page
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk report prices.csv --market SP500 -o risk.html",
    mut_arg("files", |files| files.required(false).required_unless_present("chains"))
)]
pub(crate) struct Report {
    /// The market's column
    #[arg(long)]
    market: Option<String>,
    /// Firm characteristics, for the drivers of the tail scale
    #[arg(long, value_name = "FILE")]
    firms: Option<PathBuf>,
    /// Option chains: a file or a folder; repeat it for more
    #[arg(long = "options", value_name = "PATH")]
    chains: Vec<PathBuf>,
    /// The losses in each tail: a count or a share
    #[arg(long, value_name = "N|P%", default_value = "3.5%")]
    k: TailSize,
    /// The tail probability of VaR and ES
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    #[command(flatten)]
    options: Options,
}

impl Analysis for Report {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.firms.iter().chain(&self.chains).collect()
    }

    fn writes_page(&self) -> bool {
        true
    }

    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let output = self.options.output.as_deref().unwrap_or(Path::new("report.html"));
        inputs.protect_from(output)?;
        let panel =
            (!self.options.files.is_empty()).then(|| inputs.returns(self.market.as_ref())).transpose()?;
        let firms = self.firms.as_deref().map(|path| inputs.characteristics(path)).transpose()?;
        let mut page = Page::default();
        let study = panel
            .as_ref()
            .map(|panel| Study::new(panel, self.market.as_deref(), self.k, self.p, self.options.seed))
            .transpose()?;
        match &study {
            Some(study) => study.write(&mut page, firms, &terminal::progress("writing the report")),
            None => page.lacks("Everything about returns", "no price or return file was given"),
        }
        file::write_whole(output, &page.render(&inputs.understood, &inputs.warnings))?;

        let summary =
            page.summary(output, study.as_ref().map(|study| &study.tails.series[..]).unwrap_or_default());
        let mut answer = Answer::new(&summary, &["series"])?.meaning(summary.to_string());
        if let Some(study) = &study {
            answer = answer.table(study.riskiest_table());
        }
        Ok(answer)
    }
}
