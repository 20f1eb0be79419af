//! The summing matrix as a chart.

use tiercast_spec::words::grouped;
use tiercast_spec::{LevelSummary, MatrixPicture};

use super::lines::{Axis, Figure, Line, Steps, Stroke, stretch};

/// The share of the height that the levels get alike, so that the total's one row can be seen and named.
const EVEN_SHARE: f64 = 0.7;

/// The top and the bottom of something, as shares of the picture's height.
pub type Rows = (f64, f64);

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Picture {
    /// Each level's title and place.
    pub levels: Vec<(String, Rows)>,
    /// The runs of ones.
    pub blocks: Vec<(Steps, Rows)>,
}

/// The first and the last of `count` things, numbered from one, that fall in one of `parts` equal parts.
fn share(part: usize, parts: usize, count: usize) -> (usize, usize) {
    ((part * count).div_ceil(parts) + 1, ((part + 1) * count).div_ceil(parts))
}

/// A figure whose steps are the columns. Its lines give the rows of each level that hold their ones.
pub fn matrix(matrix: &MatrixPicture, levels: &[LevelSummary]) -> Option<Figure> {
    let (width, n_bottom) = (Some(matrix.width).filter(|&width| width > 0)?, levels.last()?.series);
    let n_rows: usize = matrix.level_heights.iter().sum();
    let mut rows = matrix.pixels.chunks(width);
    let (mut picture, mut lines) = (Picture::default(), Vec::new());
    let (mut top, mut n_above) = (0.0, 0);
    for (level, &level_rows) in levels.iter().zip(&matrix.level_heights) {
        let height =
            EVEN_SHARE / levels.len() as f64 + (1.0 - EVEN_SHARE) * level_rows as f64 / n_rows as f64;
        let edge = |row: usize| top + height * row as f64 / level_rows as f64;
        let (mut firsts, mut lasts) = (vec![f64::NAN; width], vec![f64::NAN; width]);
        for (row, pixels) in rows.by_ref().take(level_rows).enumerate() {
            let (first, last) = share(row, level_rows, level.series);
            let mut column = 0;
            for run in pixels.chunk_by(PartialEq::eq) {
                if run[0] != 0 {
                    picture.blocks.push(((column, column + run.len() - 1), (edge(row), edge(row + 1))));
                    for column in column..column + run.len() {
                        firsts[column] = firsts[column].min((n_above + first) as f64);
                        lasts[column] = (n_above + last) as f64;
                    }
                }
                column += run.len();
            }
        }
        let line = Line::new(&format!("{}: row", level.title), "--accent", Stroke::Band(1), lasts);
        lines.push(Line { floor: firsts, keeps_whole_numbers: true, ..line });
        picture.levels.push((level.title.clone(), (top, top + height)));
        (top, n_above) = (top + height, n_above + level.series);
    }
    let label = |column| {
        let (first, last) = share(column, width, n_bottom);
        format!("Column {}", stretch(&grouped(first), &grouped(last)))
    };
    Some(Figure {
        name: format!("Summing matrix: {} by {}", grouped(n_above), grouped(n_bottom)),
        file: "summing-matrix",
        value_name: "All series, by level".into(),
        step_name: "Bottom series".into(),
        labels: (0..width).map(label).collect(),
        axis: Axis::Counts(n_bottom),
        lines,
        picture: Some(picture),
        ..Figure::default()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn levels(sizes: &[usize]) -> Vec<LevelSummary> {
        sizes
            .iter()
            .map(|&series| LevelSummary { name: String::new(), title: String::new(), series })
            .collect()
    }

    fn rows_of(figure: &Figure, column: usize) -> Vec<String> {
        figure.lines.iter().filter_map(|line| line.text((column, column))).collect()
    }

    #[test]
    fn each_column_names_the_rows_that_sum_it() {
        let pixels = [[1, 1, 1], [1, 1, 0], [0, 0, 1], [1, 0, 0], [0, 1, 0], [0, 0, 1]].concat();
        let picture = MatrixPicture { width: 3, level_heights: vec![1, 2, 3], pixels };
        let figure = matrix(&picture, &levels(&[1, 2, 3])).unwrap();
        assert_eq!([1, 2].map(|column| rows_of(&figure, column)), [["1", "2", "5"], ["1", "3", "6"]]);
        let blocks = figure.picture.unwrap().blocks;
        assert_eq!(blocks.iter().map(|block| block.0).collect::<Vec<_>>()[..3], [(0, 2), (0, 1), (2, 2)]);
        assert!((blocks[5].1.1 - 1.0).abs() < 1e-12);
    }

    #[test]
    fn a_shrunken_picture_gives_stretches() {
        let picture = MatrixPicture { width: 2, level_heights: vec![1, 2], pixels: vec![1, 1, 1, 0, 0, 1] };
        let figure = matrix(&picture, &levels(&[1, 10])).unwrap();
        assert_eq!(figure.labels[1], "Column 6 to 10");
        assert_eq!(rows_of(&figure, 1), ["1", "7 to 11"]);
    }
}
