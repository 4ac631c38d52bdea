//! The `report` command: the main analyses of the input, as one HTML page.

mod chart;
mod page;
mod sections;

use crate::arguments::Options;
use crate::arguments::holdings::{HoldingsOptions, StressOptions};
use crate::arguments::values;
use crate::commands::Analysis;
use crate::commands::portfolio::tables;
use crate::input::Inputs;
use crate::input::chains::ChainOptions;
use crate::output::{Answer, terminal};
use page::Page;
use sections::Study;
use sections::options::Implied;
use sections::portfolio::Book;
use std::path::PathBuf;
use tailrisk::tailportfolio::Portfolio;
use tailrisk::{Cancel, Cause, Error, Estimator, Panel, Result, ReturnKind, TailSize};

/// Write the main analyses of the input as one HTML page
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  tailrisk report prices.csv --market SP500 -o risk.html\n  tailrisk report prices.csv --positions book.csv",
    mut_arg("files", |files| files.required(false).required_unless_present("chain_files")),
    mut_arg("output", |output| output.help("Write the page to this file, or - for standard output [default: report.html]")),
    mut_group("holdings", |holdings| holdings.requires("files"))
)]
pub(crate) struct Report {
    /// The market's column
    #[arg(long)]
    market: Option<String>,
    #[command(flatten)]
    holdings: HoldingsOptions,
    #[command(flatten)]
    stress: StressOptions,
    /// Firm characteristics, for the drivers of the tail scale
    #[arg(long, value_name = "FILE")]
    firms: Option<PathBuf>,
    /// Option chains: a file or a folder; repeat it for more
    #[arg(long = "options", value_name = "PATH")]
    chain_files: Vec<PathBuf>,
    #[command(flatten)]
    chains: ChainOptions,
    /// The number of losses in each tail: a count or a share
    #[arg(long, value_name = "N|P%", default_value = "3.5%")]
    k: TailSize,
    /// The tail probability of value at risk (VaR) and expected shortfall (ES); 0.01 for the 99% VaR
    #[arg(long, default_value = "0.01", value_parser = values::fraction)]
    p: f64,
    #[command(flatten)]
    options: Options,
}

/// The falls of the market that the stress table shows unless shocks are given.
const MARKET_SHOCKS: [f64; 2] = [-0.1, -0.2];

impl Report {
    /// The returns that the sections on single assets use, and the portfolio if one is held.
    fn returns(&self, inputs: &mut Inputs) -> Result<(Option<Panel>, Option<Book>)> {
        let Some(holdings) = self.holdings.read(inputs)? else {
            inputs.note_unused(&self.stress.given(), "neither --weights nor --positions");
            let panel = (!self.options.files.is_empty()).then(|| inputs.returns(self.market.as_ref()));
            return Ok((panel.transpose()?, None));
        };
        // A file of returns must mean here what it means to `portfolio`.
        let panel = inputs.returns_as(ReturnKind::Simple, self.market.as_ref())?;
        let mut portfolio =
            self.stress.add_to(Portfolio::new(holdings.clone())).p(self.p).seed(self.options.seed);
        if let Some(market) = self.market.as_ref().filter(|_| self.stress.shocked().is_empty()) {
            portfolio =
                MARKET_SHOCKS.iter().fold(portfolio, |portfolio, &fall| portfolio.shock(market, fall));
        }
        let book = Book::new(portfolio.fit(&panel)?, holdings.history(&panel)?, self.options.seed);
        // A total loss has no log, and then the assets' sections use simple returns too, as their text says.
        let panel = panel.to_kind(self.options.returns.unwrap_or(ReturnKind::Log)).unwrap_or(panel);
        Ok((Some(panel), Some(book)))
    }
}

impl Analysis for Report {
    fn options(&self) -> &Options {
        &self.options
    }

    fn side_files(&self) -> Vec<&PathBuf> {
        self.firms
            .iter()
            .chain(&self.holdings.positions)
            .chain(&self.chain_files)
            .chain(self.chains.side_files())
            .collect()
    }

    fn writes_page(&self) -> bool {
        true
    }

    /// The summary, which carries the page.
    fn run(&self, inputs: &mut Inputs) -> Result<Answer> {
        let (panel, book) = self.returns(inputs)?;
        let firms = self.firms.as_deref().map(|path| inputs.characteristics(path)).transpose()?;
        let implied = Implied::read(&self.chain_files, &self.chains, inputs)?;
        let study = panel
            .as_ref()
            .map(|panel| Study::new(panel, self.market.as_deref(), self.k, self.p, self.options.seed))
            .transpose()?;

        let mut page = Page::default();
        if let Some(book) = &book {
            book.write(&mut page);
        }
        let may_lead = book.is_none();
        match &study {
            Some(study) => study.write(&mut page, may_lead, firms, &terminal::progress("writing the report")),
            None => page.lacks("Everything about returns", "no price or return file was given"),
        }
        page.section("What option prices imply", may_lead, |page| {
            let reason = "no option chains were given with `options`";
            implied.ok_or_else(|| Error::because(Cause::MissingSetting, reason))?.write(page)
        });
        // A cancelled section would pass for one that the input does not support.
        Cancel::check()?;

        let summary = page
            .summary(inputs.page_file.as_deref(), study.as_ref().map_or(&[], |study| &study.tails.series));
        let mut answer = Answer::new(&summary, &["series"])?.meaning(summary.to_string());
        if let Some(book) = &book {
            answer = answer.with("portfolio", &book.fit)?.table(tables::totals(&book.fit));
        } else if let Some(study) = &study {
            answer = answer.table(study.riskiest_table());
        }
        answer.page = Some(page.render(&inputs.understood, &inputs.warnings));
        Ok(answer)
    }
}
