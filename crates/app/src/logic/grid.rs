//! The plan's grid: what stands where, and what each cell shows.

use std::ops::{Range, RangeInclusive};

use tiercast_spec::OverTime;
use tiercast_spec::plan::{GridPage, GridRow, SortBy};

use super::figures::{ABSENT, decimals_for, fixed, growth, with_sign};
use super::titles::capitalised;

/// The columns before the periods.
pub const NAME: usize = 0;
pub const NEXT: usize = 1;
pub const LAST: usize = 2;
pub const CHANGE: usize = 3;
pub const FIRST_PERIOD: usize = 4;

/// One of the lines that a series can have.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Layer {
    /// The series' own line, which has its final forecast.
    Main,
    LastYear,
    Statistical,
    Override,
    Final,
    Budget,
    Gap,
    Scenario,
}

/// A cell, by its line on the screen.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Place {
    pub line: usize,
    pub column: usize,
}

/// A rectangle of cells, from where it was begun to where it ends.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Block {
    pub from: Place,
    pub to: Place,
}

impl Block {
    pub fn at(place: Place) -> Self {
        Self { from: place, to: place }
    }

    pub fn lines(self) -> RangeInclusive<usize> {
        self.from.line.min(self.to.line)..=self.from.line.max(self.to.line)
    }

    pub fn columns(self) -> RangeInclusive<usize> {
        self.from.column.min(self.to.column)..=self.from.column.max(self.to.column)
    }
}

/// The row that is opened into its layers, whose lines then follow its own.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Opened {
    pub series: Option<u32>,
    pub row: usize,
    pub layers: Vec<Layer>,
}

impl Opened {
    pub fn of(row: &GridRow, position: usize) -> Self {
        let mut layers = vec![Layer::LastYear, Layer::Statistical, Layer::Override, Layer::Final];
        layers.extend(row.budget.iter().flat_map(|_| [Layer::Budget, Layer::Gap]));
        layers.extend(row.scenario.as_ref().map(|_| Layer::Scenario));
        Self { series: Some(row.series), row: position, layers }
    }

    pub fn line_of(&self, row: usize) -> usize {
        if row > self.row { row + self.layers.len() } else { row }
    }

    /// The position of the row that a line belongs to, and which of its lines it is.
    pub fn on_line(&self, line: usize) -> (usize, Layer) {
        match line.checked_sub(self.row + 1).map(|below| self.layers.get(below)) {
            None => (line, Layer::Main),
            Some(Some(layer)) => (self.row, *layer),
            Some(None) => (line - self.layers.len(), Layer::Main),
        }
    }
}

/// The rows that the page holds, by their lines.
#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub page: &'a GridPage,
    pub opened: &'a Opened,
}

impl<'a> Sheet<'a> {
    pub fn n_lines(self) -> usize {
        self.page.total + self.opened.layers.len()
    }

    pub fn n_columns(self) -> usize {
        FIRST_PERIOD + self.page.columns.len()
    }

    pub fn line(self, line: usize) -> Option<Line<'a>> {
        let (position, layer) = self.opened.on_line(line);
        Some(Line {
            page: self.page,
            row: self.page.rows.get(position.checked_sub(self.page.offset)?)?,
            layer,
        })
    }

    /// The position of a series' row in the whole list.
    pub fn row_of(self, series: u32) -> Option<usize> {
        Some(self.page.offset + self.page.rows.iter().position(|row| row.series == series)?)
    }

    /// Where a key takes the cursor. With `is_far`, as under Ctrl, it goes as far as it can.
    pub fn moved(self, Place { line, column }: Place, key: &str, is_far: bool) -> Option<Place> {
        const PAGE: usize = 10;
        let step = if is_far { usize::MAX } else { 1 };
        let (line, column) = match key {
            "ArrowDown" => (line.saturating_add(step), column),
            "ArrowUp" => (line.saturating_sub(step), column),
            "ArrowRight" => (line, column.saturating_add(step)),
            "ArrowLeft" => (line, column.saturating_sub(step)),
            "PageDown" => (line + PAGE, column),
            "PageUp" => (line.saturating_sub(PAGE), column),
            "Home" => (if is_far { 0 } else { line }, NAME),
            "End" => (if is_far { usize::MAX } else { line }, usize::MAX),
            _ => return None,
        };
        Some(self.clamped(Place { line, column }))
    }

    pub fn clamped(self, Place { line, column }: Place) -> Place {
        Place { line: line.min(self.n_lines().saturating_sub(1)), column: column.min(self.n_columns() - 1) }
    }

    /// `last_title` is the headline's, and names what the `horizon` periods ahead are compared with.
    pub fn heading(self, column: usize, horizon: usize, last_title: &str) -> String {
        match (column, column.checked_sub(FIRST_PERIOD).and_then(|idx| self.page.columns.get(idx))) {
            (_, Some(period)) if period.is_partial => format!("Part of {}", period.label),
            (_, Some(period)) => period.label.clone(),
            (NAME, _) => "Series".to_owned(),
            (NEXT, _) if self.page.over_time == OverTime::Mean => "Mean".to_owned(),
            (NEXT, _) if self.page.over_time == OverTime::Last => "At the end".to_owned(),
            (NEXT, _) => format!("Next {horizon}"),
            (LAST, _) if self.page.over_time == OverTime::Last => capitalised(last_title),
            (LAST, _) if last_title.ends_with("earlier") => "Earlier".to_owned(),
            (LAST, _) if last_title.starts_with("the last") => format!("Last {horizon}"),
            (LAST, _) => "Last year".to_owned(),
            _ => "Change".to_owned(),
        }
    }

    /// The number of letters that a column of numbers needs.
    pub fn letters(self) -> usize {
        let sums =
            self.page.rows.iter().map(|row| Line { page: self.page, row, layer: Layer::Main }.text(NEXT));
        let headings =
            (FIRST_PERIOD..self.n_columns()).chain([NEXT]).map(|column| self.heading(column, 0, ""));
        sums.chain(headings).map(|text| text.chars().count()).max().unwrap_or(0).max(8)
    }

    /// A block as a spreadsheet takes it. Nothing unless all its rows are held.
    pub fn copied(self, block: Block) -> Option<String> {
        let line = |line| {
            let line = self.line(line)?;
            let cell = |column| match line.text(column) {
                // A spreadsheet would run a label that starts as a formula does.
                text if column == NAME && text.starts_with(|first: char| !first.is_alphanumeric()) => {
                    format!("'{}", text.replace(char::is_control, " "))
                }
                text if column == NAME => text.replace(char::is_control, " "),
                text => text.replace([',', '+'], "").replace(ABSENT, "").replace('−', "-"),
            };
            Some(block.columns().map(cell).collect::<Vec<_>>().join("\t") + "\n")
        };
        block.lines().map(line).collect()
    }
}

/// One line of the grid.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub page: &'a GridPage,
    pub row: &'a GridRow,
    pub layer: Layer,
}

/// All that is shown of a line.
#[derive(Debug, Clone, PartialEq)]
pub struct Drawn {
    pub name: String,
    pub depth: usize,
    pub is_main: bool,
    pub is_total: bool,
    /// Whether its children are shown, if it has any.
    pub is_open: Option<bool>,
    /// Each with its column, its text and its tone.
    pub cells: Vec<(usize, String, &'static str)>,
}

impl Line<'_> {
    /// `open` has the series whose children are shown.
    pub fn drawn(self, columns: Range<usize>, open: &[u32]) -> Drawn {
        let (row, is_main) = (self.row, self.layer == Layer::Main);
        Drawn {
            name: self.text(NAME),
            depth: row.depth + usize::from(!is_main),
            is_main,
            is_total: is_main && row.keys.is_empty(),
            is_open: (is_main && row.has_children).then(|| open.contains(&row.series)),
            cells: columns.map(|column| (column, self.text(column), self.tone(column))).collect(),
        }
    }

    pub fn takes_changes(self, column: usize) -> bool {
        matches!(self.layer, Layer::Main | Layer::Override | Layer::Final)
            && (column == NEXT || column >= FIRST_PERIOD)
    }

    pub fn number(self, column: usize) -> Option<f64> {
        let row = self.row;
        let in_period = |idx: usize| {
            let of = |values: &[f64]| values.get(idx).copied().filter(|value| value.is_finite());
            match self.layer {
                Layer::Main | Layer::Final => of(&row.values),
                Layer::LastYear => of(&row.last_year),
                Layer::Statistical => of(&row.statistical),
                Layer::Override => of(&row.overrides),
                Layer::Budget => of(row.budget.as_ref()?),
                Layer::Gap => Some(of(&row.values)? - of(row.budget.as_ref()?)?),
                Layer::Scenario => of(row.scenario.as_ref()?),
            }
        };
        let GridPage { over_time, columns, .. } = self.page;
        // A column's mean counts once for each of its periods.
        let weight = |idx: usize| if *over_time == OverTime::Mean { columns[idx].periods } else { 1 };
        let all = (0..row.values.len()).flat_map(|idx| std::iter::repeat_n(in_period(idx), weight(idx)));
        match (column, self.layer) {
            (NEXT, Layer::Main | Layer::Final) => Some(row.next),
            (NEXT, Layer::Budget | Layer::Gap) if *over_time != OverTime::Last => {
                all.clone().any(|value| value.is_some()).then(|| over_time.of(all.flatten()))
            }
            (NEXT, _) => {
                Some(over_time.of(all.map(|value| value.unwrap_or(f64::NAN)))).filter(|it| it.is_finite())
            }
            (LAST, Layer::Main) => row.last,
            _ => in_period(column.checked_sub(FIRST_PERIOD)?),
        }
    }

    /// The size of the series' usual number in one column.
    pub fn usual(self) -> f64 {
        let sizes = self.row.statistical.iter().map(|value| value.abs()).filter(|size| size.is_finite());
        sizes.sum::<f64>() / self.row.values.len().max(1) as f64
    }

    pub fn decimals(self) -> usize {
        decimals_for(self.usual(), 3).min(if self.usual() < 0.01 { 6 } else { 2 })
    }

    pub fn text(self, column: usize) -> String {
        let row = self.row;
        let title = match self.layer {
            _ if column != NAME => "",
            Layer::Main => return row.label.clone(),
            Layer::Override if !row.reasons.is_empty() => {
                return format!("Override: {}", row.reasons.join(", "));
            }
            Layer::Override => "Override",
            Layer::LastYear => "Last year",
            Layer::Statistical => "Statistical",
            Layer::Final => "Final",
            Layer::Budget => "Budget",
            Layer::Gap => "Against budget",
            Layer::Scenario => "Scenario",
        };
        let text = self.number(column).map(|number| fixed(number, self.decimals()));
        match (column, self.layer) {
            (NAME, _) => title.to_owned(),
            (CHANGE, Layer::Main) => {
                row.change.and_then(|it| growth(1.0 + it, 1.0)).unwrap_or(ABSENT.to_owned())
            }
            (LAST | CHANGE, layer) if layer != Layer::Main => String::new(),
            (_, Layer::Override) if self.number(column) == Some(0.0) => String::new(),
            (_, Layer::Override | Layer::Gap) => text.map(with_sign).unwrap_or_default(),
            _ => text.unwrap_or(ABSENT.to_owned()),
        }
    }

    /// The style sheet's name for how a cell stands out.
    pub fn tone(self, column: usize) -> &'static str {
        let period = column.checked_sub(FIRST_PERIOD);
        let is_set = period.and_then(|idx| self.row.is_set.get(idx)) == Some(&true);
        let is_moved =
            period.and_then(|idx| self.row.overrides.get(idx)).is_some_and(|amount| *amount != 0.0);
        match (column, self.layer) {
            (NEXT, Layer::Main) => "next",
            (LAST, _) => "muted",
            (CHANGE, _) if self.row.change.is_some_and(|change| change >= 0.0005) => "good",
            (CHANGE, _) if self.row.change.is_some_and(|change| change <= -0.0005) => "refusal",
            (_, Layer::Main | Layer::Override) if is_set => "set",
            (_, Layer::Main | Layer::Final) if is_moved => "shifted",
            _ => "",
        }
    }
}

pub fn sorts_by(column: usize) -> SortBy {
    match column {
        NAME => SortBy::Name,
        NEXT => SortBy::Next,
        LAST => SortBy::Last,
        CHANGE => SortBy::Change,
        _ => SortBy::Column(column - FIRST_PERIOD),
    }
}

#[cfg(test)]
pub(super) mod tests {
    use tiercast_spec::Numbers;
    use tiercast_spec::plan::GridColumn;

    use super::*;

    /// A total and its two parts, over two months. North has an override of +50 in the first.
    pub fn page() -> GridPage {
        let row = |(series, label, values): (u32, &str, [f64; 2])| GridRow {
            series,
            name: label.into(),
            label: label.into(),
            keys: (series > 0).then(|| ("region".into(), label.into())).into_iter().collect(),
            next: values[0] + values[1],
            values: Numbers(values.into()),
            statistical: Numbers(values.into()),
            last_year: Numbers(vec![900.0, f64::NAN]),
            overrides: Numbers(vec![if series < 2 { 50.0 } else { 0.0 }, 0.0]),
            ..GridRow::default()
        };
        let column =
            |date: &str| GridColumn { date: date.into(), label: date.into(), ..GridColumn::default() };
        let rows =
            [(0, "Total", [3000.4, 3300.0]), (1, "North", [1000.4, 1100.0]), (2, "=South", [2000.0, 2200.0])];
        GridPage {
            total: 3,
            columns: ["01", "02"].map(column).into(),
            rows: rows.map(row).into(),
            ..GridPage::default()
        }
    }

    #[test]
    fn the_layers_of_a_level_are_not_summed_over_time() {
        let mut page = page();
        (page.columns[0].periods, page.columns[1].periods) = (3, 1);
        for (over_time, expected) in
            [(OverTime::Mean, [Some(2050.0), Some(900.0)]), (OverTime::Last, [Some(2200.0), None])]
        {
            page.over_time = over_time;
            page.rows[2].budget = Some(Numbers(vec![900.0, f64::NAN]));
            let next = |layer| Line { page: &page, row: &page.rows[2], layer }.number(NEXT);
            assert_eq!([Layer::Statistical, Layer::Budget].map(next), expected);
            assert_eq!(next(Layer::LastYear), None);
        }
    }

    #[test]
    fn an_opened_row_pushes_the_later_ones_down_and_all_is_copied_as_plain_numbers() {
        let page = page();
        let opened = Opened::of(&page.rows[1], 1);
        let sheet = Sheet { page: &page, opened: &opened };
        assert_eq!(
            (opened.line_of(2), opened.on_line(6), opened.on_line(4)),
            (6, (2, Layer::Main), (1, Layer::Override))
        );
        let end = sheet.moved(Place::default(), "End", true).unwrap();
        let copied = sheet.copied(Block { from: Place { line: 2, column: NAME }, to: end }).unwrap();
        let expected = "Last year||||900|\nStatistical|2100|||1000|1100\nOverride|50|||50|\n\
                        Final|2100|||1000|1100\n'=South|4200|||2000|2200\n";
        assert_eq!(copied.replace('\t', "|"), expected);
        assert_eq!(sheet.copied(Block::at(Place { line: 7, column: NEXT })), None);
    }
}
