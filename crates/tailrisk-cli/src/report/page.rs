//! The page: findings first, then the sections, then what could not be shown and the warnings.

use super::chart::Chart;
use super::html::Html;
use crate::output::table::Table;
use serde::Serialize;
use std::collections::HashSet;
use std::fmt;
use std::path::Path;
use tailrisk::tailforecast::TailRiskFit;
use tailrisk::{Named, Result, Warned, Warning};

#[derive(Default)]
pub(super) struct Page {
    sections: Vec<Section>,
    missing: Vec<Missing>,
    warnings: Vec<Warning>,
    seen: HashSet<String>,
}

#[derive(Serialize)]
struct Section {
    name: &'static str,
    /// The answer in a sentence or two.
    finding: String,
    /// Whether the finding opens the page.
    #[serde(skip)]
    leads: bool,
    #[serde(skip)]
    body: Html,
}

#[derive(Serialize)]
struct Missing {
    name: &'static str,
    reason: String,
}

/// What a section says, and shows.
pub(super) struct Content {
    pub(super) finding: String,
    pub(super) body: Vec<Html>,
}

/// Charts side by side, over a sentence on how to read them.
pub(super) fn exhibit(charts: impl IntoIterator<Item = Chart>, guide: impl fmt::Display) -> Result<Html> {
    let figures = charts.into_iter().map(Chart::render).collect::<Result<Vec<_>>>()?;
    Ok(Html::element(
        "div",
        "exhibit",
        [Html::element("div", "charts", figures), Html::element("p", "guide", [Html::text(guide)])],
    ))
}

/// A table over a sentence on how to read it.
pub(super) fn tabulate(table: &Table, guide: impl fmt::Display) -> Html {
    Html::join([Html::table(table), Html::element("p", "guide", [Html::text(guide)])])
}

impl Page {
    /// Adds the section, or says why the input could not support it.
    pub(super) fn section(
        &mut self,
        name: &'static str,
        leads: bool,
        write: impl FnOnce(&mut Self) -> Result<Content>,
    ) {
        match write(self) {
            Ok(Content { finding, body }) => {
                self.sections.push(Section { name, finding, leads, body: Html::join(body) })
            }
            Err(error) => self.lacks(name, error),
        }
    }

    /// A part of a section that may fail on its own.
    pub(super) fn part(&mut self, name: &'static str, write: impl FnOnce(&mut Self) -> Result<Html>) -> Html {
        write(self).unwrap_or_else(|error| {
            self.lacks(name, error);
            Html::default()
        })
    }

    pub(super) fn lacks(&mut self, name: &'static str, reason: impl fmt::Display) {
        self.missing.push(Missing { name, reason: reason.to_string() });
    }

    /// Keeps the warnings that are new.
    pub(super) fn note(&mut self, fit: &impl Warned) {
        self.warnings.extend(
            fit.warnings().iter().filter(|warning| self.seen.insert(warning.message().to_owned())).cloned(),
        );
    }

    /// Passes a fit on, and keeps its warnings.
    pub(super) fn noted<T: Warned>(&mut self, fit: Result<T>) -> Result<T> {
        fit.inspect(|fit| self.note(fit))
    }

    pub(super) fn render(&self, understood: &[String], read_warnings: &[Warning]) -> String {
        let link = |index: usize, content: Html| {
            Html::trusted(format!("<a href=\"#s{index}\">{}</a>", content.into_string()))
        };
        let sections = || self.sections.iter().enumerate();
        let finding = |(index, section): (usize, &Section)| {
            link(index, Html::join([Html::leaf("b", section.name), Html::text(&section.finding)]))
        };
        let warnings: Vec<_> = read_warnings.iter().chain(&self.warnings).collect();
        let mut contents: Vec<_> =
            sections().map(|(index, section)| link(index, Html::text(section.name))).collect();
        contents.push(link(self.sections.len(), Html::text(format_args!("Warnings ({})", warnings.len()))));
        let input = match understood {
            [_, _, _, _, ..] => Html::folded(
                format_args!("How the {} inputs were read", understood.len()),
                Html::list(understood),
            ),
            few => Html::join(few.iter().map(|line| Html::leaf("p", line))),
        };
        let mut body = vec![
            Html::leaf("h1", "Tail risk report"),
            Html::element("div", "input", [input]),
            Html::element("div", "findings", sections().filter(|(_, section)| section.leads).map(finding)),
            Html::element("nav", "", contents),
        ];
        if !self.missing.is_empty() {
            body.push(Html::element(
                "div",
                "missing",
                [
                    Html::leaf("b", "Not shown, because the input does not support it"),
                    Html::list(&self.missing),
                ],
            ));
        }
        let heading = |index: usize, name: &str| {
            Html::trusted(format!("<h2 id=\"s{index}\">{}</h2>", Html::text(name).into_string()))
        };
        for (index, section) in sections() {
            body.push(Html::element(
                "section",
                "",
                [heading(index, section.name), Html::leaf("p", &section.finding), section.body.clone()],
            ));
        }
        let (first, rest) = warnings.split_at(warnings.len().min(12));
        let rest = (!rest.is_empty())
            .then(|| Html::folded(format_args!("The other {}", rest.len()), Html::list(rest)));
        let first = if first.is_empty() { Html::leaf("p", "None.") } else { Html::list(first) };
        body.extend([
            heading(self.sections.len(), "Warnings"),
            Html::element("div", "guide", [first].into_iter().chain(rest)),
        ]);
        format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
             <title>Tail risk report</title><style>{}</style></head>\n<body>{}</body></html>\n",
            include_str!("style.css"),
            Html::join(body).into_string()
        )
    }

    pub(super) fn summary<'a>(&'a self, output: &Path, series: &'a [Named<TailRiskFit>]) -> Summary<'a> {
        Summary {
            output: output.display().to_string(),
            sections: &self.sections,
            missing: &self.missing,
            series,
            warnings: &self.warnings,
        }
    }
}

/// The page in short, for the terminal and for JSON.
#[derive(Serialize)]
pub(super) struct Summary<'a> {
    output: String,
    sections: &'a [Section],
    missing: &'a [Missing],
    series: &'a [Named<TailRiskFit>],
    warnings: &'a [Warning],
}

impl Warned for Summary<'_> {
    fn warnings(&self) -> &[Warning] {
        self.warnings
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}.", self.name, self.reason)
    }
}

impl fmt::Display for Summary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |text: String| crate::output::terminal::printable(&text).into_owned();
        for section in self.sections.iter().filter(|section| section.leads) {
            writeln!(f, "{}\n", line(format!("{}. {}", section.name, section.finding)))?;
        }
        if !self.missing.is_empty() {
            writeln!(
                f,
                "Not shown: {}. The page says why.",
                self.missing.iter().map(|missing| missing.name).collect::<Vec<_>>().join("; ")
            )?;
        }
        write!(f, "{}", line(format!("Wrote {}", self.output)))
    }
}
