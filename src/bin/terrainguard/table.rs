//! Lays out rows of text in columns, cut to what fits on a screen.

/// A table for the terminal, which keeps its first rows and counts the rest.
pub struct TextTable {
    titles: Vec<String>,
    rows: Vec<Vec<String>>,
    count: usize,
}

/// The most rows that a table shows.
const MAX_ROWS: usize = 20;

impl TextTable {
    pub fn new(titles: &[&str]) -> Self {
        Self { titles: titles.iter().map(|&title| title.into()).collect(), rows: Vec::new(), count: 0 }
    }

    pub fn of<T>(titles: &[&str], items: impl IntoIterator<Item = T>, row: impl Fn(T) -> Vec<String>) -> Self {
        let mut table = Self::new(titles);
        items.into_iter().for_each(|item| table.add(|| row(item)));
        table
    }

    pub fn add(&mut self, row: impl FnOnce() -> Vec<String>) {
        self.count += 1;
        self.rows.extend((self.count <= MAX_ROWS).then(row));
    }

    /// Returns the table as right-aligned columns and a blank line, in at most `lines` lines. Columns that are empty
    /// throughout are left out.
    pub fn within(&self, lines: usize) -> String {
        let room = lines.saturating_sub(2).clamp(2, MAX_ROWS);
        let rows = &self.rows[..if self.count > room { room - 1 } else { self.count }];
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let shown = Vec::from_iter((0..self.titles.len()).filter(|&column| width(column) > 0));
        let line = |cell: &dyn Fn(usize) -> String| {
            let padded = |&column: &usize| {
                format!("  {:>1$}", cell(column), width(column).max(self.titles[column].chars().count()))
            };
            shown.iter().map(padded).collect::<String>().trim_end().to_owned() + "\n"
        };
        if rows.is_empty() {
            return String::new();
        }
        let mut text = line(&|column| self.titles[column].clone());
        text.extend(rows.iter().map(|row| line(&|column| row[column].clone())));
        let more = self.count - rows.len();
        text.extend((more > 0).then(|| format!("  and {more} more; --report, -o or --json gives them all\n")));
        text + "\n"
    }
}
