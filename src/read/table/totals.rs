//! Tells a row of sums from a row of data.
//!
//! A tower may be named Total, and a stretch may start at the sum of those before it. So a row is left out only if both
//! its label and its numbers suggest a total.

/// A row of sums has one of these labels, in any case.
const LABELS: [&str; 16] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "sums",
    "summe",
    "gesamt",
    "zwischensumme",
    "totaal",
    "totale",
    "somme",
    "suma",
    "average",
    "mean",
    "mittelwert",
    "ergebnis",
];

#[derive(Default)]
pub(super) struct TotalsDetector {
    /// This is the index of the row after the last row of sums.
    group_start: usize,
    /// This many consecutive rows, up to the latest, have had one of [`LABELS`].
    labelled: usize,
    /// This many rows have had any name.
    named: usize,
}

impl TotalsDetector {
    /// Returns whether the row `cells` is a row of sums. `values` gives the row's numbers, and `above` has the columns
    /// so far.
    pub fn is_total(&mut self, cells: &[&str], values: impl Fn() -> Vec<Option<f64>>, above: &[Vec<f64>]) -> bool {
        let mut names = cells.iter().filter(|cell| cell.starts_with(char::is_alphabetic)).peekable();
        let is_named = names.peek().is_some();
        let is_labelled = names.any(|name| is_label(name));
        let rows = above.first().map_or(0, Vec::len);
        // A line that is named Total has many rows.
        let is_marked =
            if is_labelled { self.labelled == 0 && rows > 0 } else { !is_named && self.named == rows && rows > 1 };
        let is_total = is_marked && {
            let values = values();
            let sums_up = |(value, column): (&Option<f64>, &Vec<f64>)| value.map(|value| self.sums_up(value, column));
            let verdicts: Vec<bool> = values.iter().zip(above).filter_map(sums_up).collect();
            let all_sum_up = !verdicts.is_empty() && !verdicts.contains(&false);
            all_sum_up || (is_labelled && values[0].is_none())
        };
        if is_total {
            self.group_start = rows;
        } else {
            self.labelled = if is_labelled { self.labelled + 1 } else { 0 };
            self.named += usize::from(is_named);
        }
        is_total
    }

    /// Returns whether `value` is the sum or the mean of `column`, or of its last group, allowing for a spreadsheet's
    /// rounding.
    fn sums_up(&self, value: f64, column: &[f64]) -> bool {
        const LONGEST_LIST: usize = 100_000;
        let lists = [column, &column[self.group_start..]].into_iter().filter(|list| list.len() <= LONGEST_LIST);
        lists.filter(|list| !list.is_empty()).any(|list| {
            let sum: f64 = list.iter().filter(|value| !value.is_nan()).sum();
            [sum, sum / list.len() as f64].iter().any(|total| (value - total).abs() <= 1e-4 * total.abs())
        })
    }
}

fn is_label(cell: &str) -> bool {
    cell.len() < 30
        && cell.split([' ', ':', '-']).any(|word| LABELS.iter().any(|label| word.eq_ignore_ascii_case(label)))
}
