//! The page: findings first, then the sections, then what could not be shown and the warnings.

mod summary;

use super::chart::Chart;
use crate::output::html::Html;
use crate::output::table::Table;
use crate::spelling::as_flags;
use serde::Serialize;
use std::collections::HashSet;
use std::fmt;
use tailrisk::{Result, Warned, Warning};

const TERMS: &str = "Value at risk (VaR) is the loss that is exceeded with a given small probability, and expected \
    shortfall (ES) is the mean loss beyond it. An exceedance is a loss above the VaR. The tail index, alpha, says \
    how fast large losses become rare: a smaller one is a heavier tail.";

#[derive(Default)]
pub(super) struct Page {
    headline: Vec<KeyFigure>,
    sections: Vec<Section>,
    missing: Vec<Missing>,
    warnings: Vec<Warning>,
    seen: HashSet<String>,
}

/// A number that opens the page.
pub(super) struct KeyFigure {
    pub(super) label: String,
    pub(super) value: String,
    pub(super) note: String,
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
    pub(super) fn headline(&mut self, figures: Vec<KeyFigure>) {
        self.headline = figures;
    }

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
        self.missing.push(Missing { name, reason: as_flags(&reason.to_string()) });
    }

    /// Keeps the warnings that are new.
    pub(super) fn note(&mut self, fit: &impl Warned) {
        self.keep(fit.warnings().iter().cloned());
    }

    /// The same, and names what they concern.
    pub(super) fn note_within(&mut self, subject: &str, fit: &impl Warned) {
        self.keep(fit.warnings().iter().map(|warning| warning.within(subject)));
    }

    fn keep(&mut self, warnings: impl Iterator<Item = Warning>) {
        self.warnings.extend(warnings.filter(|warning| self.seen.insert(warning.message().to_owned())));
    }

    /// Passes a fit on, and keeps its warnings.
    pub(super) fn noted<T: Warned>(&mut self, fit: Result<T>) -> Result<T> {
        fit.inspect(|fit| self.note(fit))
    }

    /// The whole page. `understood` and `read_warnings` are what the readers said of the input.
    pub(super) fn render(&self, understood: &[String], read_warnings: &[Warning]) -> String {
        let warnings: Vec<_> =
            read_warnings.iter().chain(&self.warnings).map(|warning| as_flags(warning.message())).collect();
        let mut body = vec![
            Html::leaf("h1", "Tail risk report"),
            inputs(understood),
            Html::element("p", "guide", [Html::text(TERMS)]),
            self.key_figures(),
            self.findings(),
            self.contents(warnings.len()),
        ];
        for (index, section) in self.sections.iter().enumerate() {
            let parts =
                [heading(index, section.name), Html::leaf("p", &section.finding), section.body.clone()];
            body.push(Html::element("section", "", parts));
        }
        body.extend([heading(self.sections.len(), "Warnings"), self.not_shown(), warning_list(&warnings)]);
        format!(
            "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
             <title>Tail risk report</title><style>{}</style></head>\n<body>{}</body></html>\n",
            include_str!("style.css"),
            Html::join(body).into_string()
        )
    }

    fn key_figures(&self) -> Html {
        if self.headline.is_empty() {
            return Html::default();
        }
        let tile = |KeyFigure { label, value, note }: &KeyFigure| {
            Html::element(
                "div",
                "",
                [Html::leaf("span", label), Html::leaf("b", value), Html::leaf("span", note)],
            )
        };
        Html::element("div", "figures", self.headline.iter().map(tile))
    }

    fn findings(&self) -> Html {
        let leading = self.sections.iter().enumerate().filter(|(_, section)| section.leads);
        let card = |(index, section): (usize, &Section)| {
            link(index, Html::join([Html::leaf("b", section.name), Html::text(&section.finding)]))
        };
        Html::element("div", "findings", leading.map(card))
    }

    fn contents(&self, warnings: usize) -> Html {
        let mut names: Vec<_> = self.sections.iter().map(|section| section.name.to_owned()).collect();
        names.push(match self.missing.len() {
            0 => format!("Warnings ({warnings})"),
            missing => format!("Warnings ({warnings}) and parts not shown ({missing})"),
        });
        Html::element("nav", "", names.iter().enumerate().map(|(index, name)| link(index, Html::text(name))))
    }

    fn not_shown(&self) -> Html {
        if self.missing.is_empty() {
            return Html::default();
        }
        let title = Html::leaf("b", "Not shown, because the input does not support it");
        Html::element("div", "missing", [title, Html::list(&self.missing)])
    }
}

fn link(section: usize, content: Html) -> Html {
    Html::trusted(format!("<a href=\"#s{section}\">{}</a>", content.into_string()))
}

fn heading(section: usize, name: &str) -> Html {
    Html::trusted(format!("<h2 id=\"s{section}\">{}</h2>", Html::text(name).into_string()))
}

fn inputs(understood: &[String]) -> Html {
    const MOST_OPEN: usize = 3;
    let lines = understood.iter().map(|line| as_flags(line));
    let content = if understood.len() > MOST_OPEN {
        Html::folded(format_args!("How the {} inputs were read", understood.len()), Html::list(lines))
    } else {
        Html::join(lines.map(|line| Html::leaf("p", line)))
    };
    Html::element("div", "input", [content])
}

fn warning_list(warnings: &[String]) -> Html {
    const MOST_OPEN: usize = 12;
    let (first, rest) = warnings.split_at(warnings.len().min(MOST_OPEN));
    let rest =
        (!rest.is_empty()).then(|| Html::folded(format_args!("The other {}", rest.len()), Html::list(rest)));
    let first = if first.is_empty() { Html::leaf("p", "No warnings.") } else { Html::list(first) };
    Html::element("div", "guide", [first].into_iter().chain(rest))
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}.", self.name, self.reason)
    }
}
