//! Charts as inline SVG.

pub(super) mod axis;
pub(super) mod kinds;

use crate::output::html::Html;
use axis::{Axis, shortened};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use tailrisk::{Cause, Error, Result};

pub(crate) type Point = (f64, f64);

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub(crate) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(crate) const RED: RGBColor = RGBColor(213, 94, 0);
pub(crate) const GREY: RGBColor = RGBColor(140, 146, 154);
pub(crate) const PALETTE: [RGBColor; 7] = [
    BLUE,
    RED,
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(40, 40, 40),
];
const INK: RGBColor = RGBColor(51, 58, 66);

/// Plotters works in whole units, so it draws this much finer than the page shows.
const FINE: u32 = 3;

pub(crate) enum Mark {
    Line(Vec<Point>),
    Dots(Vec<Point>),
    /// Large dots, for estimates.
    Markers(Vec<Point>),
    Segments(Vec<[Point; 2]>),
    /// The area between a lower and an upper line, as (x, lower, upper).
    Band(Vec<(f64, f64, f64)>),
    /// Rectangles by two corners, each with a strength of colour from 0 to 1.
    Boxes(Vec<([Point; 2], f64)>),
}

impl Mark {
    fn points(&self) -> Vec<Point> {
        match self {
            Self::Line(points) | Self::Dots(points) | Self::Markers(points) => points.clone(),
            Self::Segments(segments) => segments.concat(),
            Self::Band(rows) => rows
                .iter()
                .map(|&(x, low, _)| (x, low))
                .chain(rows.iter().rev().map(|&(x, _, high)| (x, high)))
                .collect(),
            Self::Boxes(boxes) => boxes.iter().flat_map(|(corners, _)| *corners).collect(),
        }
    }
}

pub(crate) struct Chart {
    title: String,
    x: Axis,
    y: Axis,
    size: (u32, u32),
    marks: Vec<(Mark, RGBColor)>,
    legend: Vec<(String, RGBColor)>,
}

/// The sizes of a chart that shares the page's width with two others, with one, and with none.
pub(crate) const THIRD: (u32, u32) = (320, 230);
pub(crate) const HALF: (u32, u32) = (485, 300);
pub(crate) const FULL: (u32, u32) = (980, 300);

impl Chart {
    pub(crate) fn new(title: impl Into<String>, size: (u32, u32), x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, size, marks: Vec::new(), legend: Vec::new() }
    }

    pub(crate) fn mark(mut self, mark: Mark, colour: RGBColor) -> Self {
        self.marks.push((mark, colour));
        self
    }

    /// A mark that the legend names.
    pub(crate) fn named(self, name: impl Into<String>, mark: Mark, colour: RGBColor) -> Self {
        self.key(name, colour).mark(mark, colour)
    }

    /// An entry of the legend.
    pub(crate) fn key(mut self, name: impl Into<String>, colour: RGBColor) -> Self {
        self.legend.push((name.into(), colour));
        self
    }

    pub(crate) fn render(mut self) -> Result<Html> {
        let points: Vec<_> = self.marks.iter().flat_map(|(mark, _)| mark.points()).collect();
        self.x.fit(points.iter().map(|point| point.0));
        self.y.fit(points.iter().map(|point| point.1));
        let mut svg = String::new();
        self.draw(&mut svg).map_err(|error| {
            Error::because(Cause::Degenerate, format_args!("cannot draw a chart: {error}"))
        })?;
        let title = Html::leaf("b", &self.title);
        let keys = self.legend.iter().map(|(name, colour)| legend_key(name, *colour));
        let caption = Html::element("figcaption", "", std::iter::once(title).chain(keys));
        let class = match self.size.0 {
            width if width <= THIRD.0 => "third",
            width if width <= HALF.0 => "half",
            _ => "full",
        };
        // Plotters escapes the text that it draws.
        Ok(Html::element("figure", class, [caption, Html::trusted(svg.replace(" opacity=\"1\"", ""))]))
    }

    fn draw(&self, svg: &mut String) -> Drawn {
        let area = SVGBackend::with_string(svg, (self.size.0 * FINE, self.size.1 * FINE)).into_drawing_area();
        let mut chart = ChartBuilder::on(&area)
            .margin_top(6 * FINE)
            .margin_right(22 * FINE)
            .margin_left(2 * FINE)
            .margin_bottom(2 * FINE)
            .x_label_area_size(label_room(&self.x, 38))
            .y_label_area_size(label_room(&self.y, 60))
            .build_cartesian_2d(self.x.clone(), self.y.clone())?;
        let mut mesh = chart.configure_mesh();
        mesh.x_labels((self.size.0 / 80).clamp(5, 10) as usize)
            .y_labels(7)
            .max_light_lines(0)
            .bold_line_style(RGBColor(232, 235, 238).stroke_width(FINE))
            .axis_style(GREY.stroke_width(FINE))
            .set_all_tick_mark_size(3 * FINE)
            .label_style(font(14))
            .axis_desc_style(font(15))
            .x_desc(&self.x.title)
            .y_desc(&self.y.title);
        // Names along the bottom stand on end, which the mesh cannot anchor properly.
        let no_label = |_: &f64| String::new();
        if self.x.names().is_some() {
            mesh.x_label_formatter(&no_label).disable_mesh();
        }
        mesh.draw()?;
        for (index, name) in self.x.names().unwrap_or_default().iter().enumerate() {
            let (x, y) = chart.backend_coord(&(index as f64, f64::MIN));
            let style = font(14).transform(FontTransform::Rotate270).pos(Pos::new(HPos::Right, VPos::Center));
            area.draw_text(&shortened(name), &style, (x, y + 6 * FINE as i32))?;
        }
        for (mark, colour) in &self.marks {
            self.draw_mark(&mut chart, mark, *colour)?;
        }
        Ok(area.present()?)
    }

    fn draw_mark(&self, plot: &mut Plot<'_, '_>, mark: &Mark, colour: RGBColor) -> Drawn {
        let points = mark.points().into_iter();
        let inside = points.clone().filter(|&(x, y)| self.x.contains(x) && self.y.contains(y));
        match mark {
            Mark::Line(_) => {
                plot.draw_series([PathElement::new(Vec::from_iter(inside), colour.stroke_width(4))])
            }
            Mark::Dots(_) => plot.draw_series(inside.map(|point| Circle::new(point, 5, colour.filled()))),
            Mark::Markers(_) => plot.draw_series(inside.map(|point| Circle::new(point, 11, colour.filled()))),
            Mark::Segments(segments) => {
                plot.draw_series(segments.iter().map(|ends| PathElement::new(*ends, colour.stroke_width(5))))
            }
            Mark::Band(_) => {
                let outline = points.filter(|&(x, y)| self.x.can_show(x) && self.y.can_show(y));
                plot.draw_series([Polygon::new(Vec::from_iter(outline), colour.mix(0.16))])
            }
            Mark::Boxes(boxes) => plot.draw_series(
                boxes
                    .iter()
                    .map(|&(corners, strength)| Rectangle::new(corners, tint(colour, strength).filled())),
            ),
        }?;
        Ok(())
    }
}

type Plot<'area, 'svg> = ChartContext<'area, SVGBackend<'svg>, Cartesian2d<Axis, Axis>>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size * FINE).into_font().color(&INK)
}

/// The space beside an axis: `usual` for numbers, and for names enough for the longest.
fn label_room(axis: &Axis, usual: u32) -> u32 {
    let Some(names) = axis.names() else { return FINE * usual };
    let longest = names.iter().map(|name| shortened(name).chars().count() as u32).max().unwrap_or(0);
    FINE * (32 + 7 * longest)
}

fn legend_key(name: &str, RGBColor(red, green, blue): RGBColor) -> Html {
    let swatch = Html::trusted(format!("<i style=\"background:rgb({red},{green},{blue})\"></i>"));
    Html::element("span", "key", [swatch, Html::text(name)])
}

/// The colour at `strength` between white and `full`.
pub(crate) fn tint(full: RGBColor, strength: f64) -> RGBColor {
    let blend = |channel: u8| (255.0 - strength.clamp(0.0, 1.0) * f64::from(255 - channel)) as u8;
    RGBColor(blend(full.0), blend(full.1), blend(full.2))
}

/// About `most` of the items: all of the first ones, and then ever fewer, as suits a log axis.
pub(crate) fn thinned<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    let growth = (items.len().max(2) as f64).ln() / most as f64;
    std::iter::successors(Some(0), |&index| Some(index + 1 + (index as f64 * growth) as usize))
        .map_while(|index| items.get(index).copied())
        .collect()
}
