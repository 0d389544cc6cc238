//! Charts as SVG, drawn with plotters.
//!
//! They are drawn in the light theme's colours, which suits an exported file. On screen, the
//! style sheet swaps each for its token.

use chrono::NaiveDate;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use crate::figures::{grouped, percent};

const NOW: RGBColor = RGBColor(0x0f, 0x6b, 0x5c);
const BEFORE: RGBColor = RGBColor(0x8f, 0x8d, 0x85);
const GRID: RGBColor = RGBColor(0xdc, 0xda, 0xd2);
const TEXT: RGBColor = RGBColor(0x56, 0x5d, 0x5a);
const MARK: RGBColor = RGBColor(0x7d, 0x52, 0x00);
const BAR_HEIGHT: u32 = 27;
const LONGEST_LABEL: usize = 18;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Unit {
    #[default]
    Count,
    Share,
    Millis,
}

impl Unit {
    pub fn write(self, value: f64) -> String {
        match self {
            Self::Count => grouped(value as u64),
            Self::Share => percent(value),
            Self::Millis => format!("{} ms", (value * 10.0).round() / 10.0),
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct Point {
    pub date: NaiveDate,
    /// `None` leaves a gap in the line.
    pub now: Option<f64>,
    pub before: Option<f64>,
    pub is_publish: bool,
    pub hours_heard: Option<f64>,
}

#[derive(Clone, PartialEq)]
pub struct Bar {
    pub label: String,
    pub now: u64,
    pub before: Option<u64>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Drawing {
    pub svg: String,
    pub size: (u32, u32),
    pub spots: Vec<Spot>,
}

/// An area that shows values on hover: left, top, width and height as shares of the drawing.
#[derive(Clone, PartialEq)]
pub struct Spot {
    pub area: [f64; 4],
    pub lines: Vec<String>,
}

type Drawn = Result<Vec<Spot>, Box<dyn std::error::Error>>;

fn draw(
    size: (u32, u32),
    paint: impl FnOnce(DrawingArea<SVGBackend, plotters::coord::Shift>) -> Drawn,
) -> Drawing {
    let mut svg = String::new();
    // Writing to a string cannot fail.
    let spots = paint(SVGBackend::with_string(&mut svg, size).into_drawing_area()).unwrap_or_default();
    Drawing { svg, size, spots }
}

fn font() -> TextStyle<'static> {
    ("sans-serif", 15).into_font().color(&TEXT)
}

fn spot(size: (u32, u32), (left, top): (i32, i32), (right, bottom): (i32, i32), lines: Vec<String>) -> Spot {
    let (width, height) = (f64::from(size.0), f64::from(size.1));
    Spot {
        area: [
            f64::from(left) / width,
            f64::from(top) / height,
            f64::from(right - left) / width,
            f64::from(bottom - top) / height,
        ],
        lines,
    }
}

pub fn lines(points: &[Point], unit: Unit) -> Drawing {
    let size = (700, 230);
    draw(size, |area| {
        let least = if unit == Unit::Count { 4.0 } else { 0.01 };
        let top =
            points.iter().flat_map(|point| [point.now, point.before]).flatten().fold(least, f64::max) * 1.12;
        let mut chart = ChartBuilder::on(&area)
            .margin(8)
            .margin_right(24)
            .x_label_area_size(24)
            .y_label_area_size(58)
            .build_cartesian_2d(-0.5..points.len() as f64 - 0.5, 0.0..top)?;
        let date_at = |x: &f64| {
            points
                .get(*x as usize)
                .filter(|_| x.fract() == 0.0)
                .map(|point| point.date.format("%-d %b").to_string())
                .unwrap_or_default()
        };
        let mut mesh = chart.configure_mesh();
        mesh.disable_x_mesh()
            .max_light_lines(0)
            .bold_line_style(GRID)
            .axis_style(GRID)
            .label_style(font())
            .x_labels(8)
            .y_labels(5);
        mesh.x_label_formatter(&date_at).y_label_formatter(&|value| unit.write(*value)).draw()?;

        let placed: Vec<_> = points.iter().enumerate().map(|(n, point)| (n as f64, point)).collect();
        for &(x, _) in placed.iter().filter(|(_, point)| point.is_publish) {
            chart.draw_series(DashedLineSeries::new([(x, 0.0), (x, top)], 3, 4, MARK.into()))?;
            chart.draw_series([TriangleMarker::new((x, 0.0), 6, MARK.filled())])?;
        }
        type Value = fn(&Point) -> Option<f64>;
        for (value, colour, width) in
            [((|point| point.before) as Value, BEFORE, 1), (|point| point.now, NOW, 2)]
        {
            for run in placed.split(|(_, point)| value(point).is_none()) {
                let run = run.iter().filter_map(|(x, point)| Some((*x, value(point)?)));
                // A day between two gaps would otherwise not show.
                let dot = if run.clone().count() == 1 { 3 } else { 0 };
                chart
                    .draw_series(LineSeries::new(run, colour.filled().stroke_width(width)).point_size(dot))?;
            }
        }
        let partial =
            placed.iter().filter_map(|(x, point)| point.hours_heard.and(point.now).map(|value| (*x, value)));
        chart.draw_series(partial.map(|at| Circle::new(at, 5, NOW.stroke_width(1))))?;

        let hover = |&(x, point): &(f64, &Point)| {
            let lines = [
                Some(point.date.format("%a %-d %b %Y").to_string()),
                Some(point.now.map_or("No figures".into(), |value| unit.write(value))),
                point.before.map(|value| format!("Period before: {}", unit.write(value))),
                point.hours_heard.map(|hours| format!("Listened for only {hours:.1} hours")),
                point.is_publish.then(|| "Rules were published".into()),
            ];
            spot(
                size,
                chart.backend_coord(&(x - 0.5, top)),
                chart.backend_coord(&(x + 0.5, 0.0)),
                lines.into_iter().flatten().collect(),
            )
        };
        Ok(placed.iter().map(hover).collect())
    })
}

pub fn bars(bars: &[Bar]) -> Drawing {
    let size = (360, BAR_HEIGHT * bars.len().max(1) as u32);
    draw(size, |area| {
        let most =
            bars.iter().flat_map(|bar| [Some(bar.now), bar.before]).flatten().max().unwrap_or(1) as f64;
        let chart = ChartBuilder::on(&area)
            .margin_left(132)
            .margin_right(6)
            .build_cartesian_2d(0.0..most, bars.len() as f64..0.0)?;
        let mut spots = Vec::new();
        for (bar, row) in bars.iter().zip((0..).map(f64::from)) {
            let band = |value: u64, from, to, colour: RGBColor| {
                Rectangle::new([(0.0, row + from), (value as f64, row + to)], colour.filled())
            };
            chart.plotting_area().draw(&band(
                bar.now,
                0.16,
                if bar.before.is_some() { 0.64 } else { 0.82 },
                NOW,
            ))?;
            bar.before
                .iter()
                .filter(|before| **before > 0)
                .try_for_each(|before| chart.plotting_area().draw(&band(*before, 0.7, 0.82, BEFORE)))?;

            let (top, bottom) = (chart.backend_coord(&(0.0, row)), chart.backend_coord(&(most, row + 1.0)));
            let mut label: String = bar.label.chars().take(LONGEST_LABEL).collect();
            label.extend((label.len() < bar.label.len()).then_some('…'));
            area.draw(&Text::new(
                label,
                (top.0 - 8, (top.1 + bottom.1) / 2),
                font().pos(Pos::new(HPos::Right, VPos::Center)),
            ))?;
            let lines = [bar.label.clone(), grouped(bar.now)]
                .into_iter()
                .chain(bar.before.map(|before| format!("Period before: {}", grouped(before))));
            spots.push(spot(size, (0, top.1), bottom, lines.collect()));
        }
        Ok(spots)
    })
}
