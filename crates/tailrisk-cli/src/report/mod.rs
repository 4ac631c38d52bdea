//! The `report` command: everything that the input allows, as one HTML page.

mod axis;
mod chart;
mod html;
mod page;
mod sections;

use crate::chains::ChainOptions;
use crate::commands::{Analysis, options::dated_warnings};
use crate::input::Inputs;
use crate::options::Options;
use crate::output::{Answer, file, terminal};
use crate::values;
use page::Page;
use sections::Study;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use tailrisk::optionimplied::{OptionChain, OptionTails, OptionTailsFit};
use tailrisk::{Error, Estimator, Result, TailSize};

/// Everything that the input allows, as one HTML page
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk report prices.csv --market SP500 -o risk.html",
    mut_arg("files", |files| files.required(false).required_unless_present("chain_files"))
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
    chain_files: Vec<PathBuf>,
    #[command(flatten)]
    chains: ChainOptions,
    /// The losses in each tail: a count or a share
    #[arg(long, value_name = "N|P%", default_value = "3.5%")]
    k: TailSize,
    /// The tail probability of VaR and ES
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    #[command(flatten)]
    options: Options,
}

impl Report {
    /// Each day's indicators, and the last day's chain.
    fn implied(&self, inputs: &mut Inputs) -> Result<Option<(Vec<OptionTailsFit>, OptionChain)>> {
        if self.chain_files.is_empty() {
            return Ok(None);
        }
        let (source, latest) = (self.chains.source(inputs)?, Mutex::new(None::<OptionChain>));
        let fit_day = |chain: OptionChain| {
            let fit = OptionTails::new().fit(&chain)?;
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            if latest.as_ref().is_none_or(|latest| latest.date() < chain.date()) {
                *latest = Some(chain);
            }
            Ok(fit)
        };
        let days = inputs.side(|format| source.map(&self.chain_files, format, fit_day))?;
        inputs.warnings.extend(dated_warnings(&days));
        Ok(latest.into_inner().unwrap_or_else(PoisonError::into_inner).map(|latest| (days, latest)))
    }
}

impl Analysis for Report {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.firms.iter().chain(&self.chain_files).chain(self.chains.side_files()).collect()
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
        let implied = self.implied(inputs)?;
        let mut page = Page::default();
        let study = panel
            .as_ref()
            .map(|panel| Study::new(panel, self.market.as_deref(), self.k, self.p, self.options.seed))
            .transpose()?;
        match &study {
            Some(study) => study.write(&mut page, firms, &terminal::progress("writing the report")),
            None => page.lacks("Everything about returns", "no price or return file was given"),
        }
        page.section("What option prices imply", true, |page| {
            let (days, latest) =
                implied.ok_or_else(|| Error::unusable("no option chains were given with --options"))?;
            sections::options::write(&days, &latest, page)
        });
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
