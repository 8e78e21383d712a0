//! Sets of real intervals, which stand for parts of a line.

/// Intervals in increasing order, none empty and no two touching.
#[derive(Clone, Debug, Default)]
pub(crate) struct Intervals(Vec<(f64, f64)>);

impl Intervals {
    pub fn one(from: f64, to: f64) -> Self {
        let mut all = Self::default();
        all.push(from, to);
        all
    }

    /// Adds an interval, which must start no earlier than any that is already in the set.
    pub fn push(&mut self, from: f64, to: f64) {
        match self.0.last_mut() {
            Some(last) if from <= last.1 => last.1 = last.1.max(to),
            _ if from < to => self.0.push((from, to)),
            _ => {}
        }
    }

    pub fn remove(&mut self, from: f64, to: f64) {
        let first = self.0.partition_point(|part| part.1 <= from);
        let end = self.0.partition_point(|part| part.0 < to);
        if first < end && from < to {
            let remnants = [(self.0[first].0, from), (to, self.0[end - 1].1)];
            self.0.splice(first..end, remnants.into_iter().filter(|part| part.0 < part.1));
        }
    }

    /// Returns the part of this set that is between `from` and `to`.
    pub fn within(&self, from: f64, to: f64) -> Self {
        Self(self.iter().map(|part| (part.0.max(from), part.1.min(to))).filter(|part| part.0 < part.1).collect())
    }
}

impl std::ops::Deref for Intervals {
    type Target = [(f64, f64)];

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
