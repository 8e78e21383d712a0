//! Sets of integers, kept as runs.

use std::collections::BTreeMap;

/// The integers from `.0` up to, but not including, `.1`.
pub(crate) type Span = (i64, i64);

/// A set of integers: spans in increasing order, none empty and no two touching.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Spans(Vec<Span>);

impl Spans {
    pub fn one(from: i64, to: i64) -> Self {
        Self::from_iter([(from, to)])
    }

    /// Adds a span that starts no earlier than any already there.
    #[inline]
    pub fn push(&mut self, from: i64, to: i64) {
        if from < to {
            match self.0.last_mut() {
                Some(last) if from <= last.1 => last.1 = last.1.max(to),
                _ => self.0.push((from, to)),
            }
        }
    }

    /// How many integers the set holds.
    pub fn measure(&self) -> i64 {
        self.iter().map(|(from, to)| to - from).sum()
    }

    pub fn contains(&self, at: i64) -> bool {
        !self.meeting(at, at + 1).is_empty()
    }

    /// Every integer in the set.
    pub fn members(&self) -> impl Iterator<Item = usize> {
        self.iter().flat_map(|&(from, to)| from as usize..to as usize)
    }

    /// The spans that overlap `from..to`, uncut.
    pub fn meeting(&self, from: i64, to: i64) -> &[Span] {
        let rest = &self.0[self.partition_point(|span| span.1 <= from)..];
        &rest[..rest.iter().take_while(|span| span.0 < to).count()]
    }

    pub fn union(&self, other: &Self) -> Self {
        let (mut a, mut b, mut all) = (&self.0[..], &other.0[..], Self::with_capacity(self.len() + other.len()));
        while let Some(&(from, to)) = a.first().or(b.first()) {
            if a.is_empty() || b.first().is_some_and(|span| span.0 < from) {
                std::mem::swap(&mut a, &mut b);
                continue;
            }
            all.push(from, to);
            a = &a[1..];
        }
        all
    }

    /// Each set in turn leaps to where the other is, so the work is little where they seldom meet.
    pub fn intersection(&self, other: &Self) -> Self {
        let (mut a, mut b, mut both) = (&self.0[..], &other.0[..], Self::default());
        while let (Some(&first), Some(&second)) = (a.first(), b.first()) {
            if second.1 < first.1 {
                std::mem::swap(&mut a, &mut b);
                continue;
            }
            both.push(first.0.max(second.0), first.1);
            a = &a[1 + leading(&a[1..], |span| span.1 <= second.0)..];
        }
        both
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut rest = Self::default();
        for &(mut from, to) in self.iter() {
            for span in other.meeting(from, to) {
                rest.push(from, span.0);
                from = span.1;
            }
            rest.push(from, to);
        }
        rest
    }

    /// Whether all of `other` is in this set.
    pub fn holds(&self, other: &Self) -> bool {
        let mut rest = &other.0[..];
        while let Some(&(from, _)) = rest.first() {
            let within = self.meeting(from, from + 1).first().map_or(0, |own| leading(rest, |span| span.1 <= own.1));
            if within == 0 {
                return false;
            }
            rest = &rest[within..];
        }
        true
    }

    pub fn with_capacity(spans: usize) -> Self {
        Self(Vec::with_capacity(spans))
    }

    /// The set as seen from `end`, looking back at zero.
    pub fn mirrored(mut self, end: i64) -> Self {
        self.0.reverse();
        self.0.iter_mut().for_each(|span| *span = (end - span.1, end - span.0));
        self
    }
}

impl std::ops::Deref for Spans {
    type Target = [Span];

    fn deref(&self) -> &[Span] {
        &self.0
    }
}

/// The union of spans in any order.
impl FromIterator<Span> for Spans {
    fn from_iter<I: IntoIterator<Item = Span>>(spans: I) -> Self {
        let mut spans: Vec<Span> = spans.into_iter().filter(|span| span.0 < span.1).collect();
        spans.sort_unstable_by_key(|span| span.0);
        spans.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1;
            if joins {
                kept.1 = kept.1.max(next.1);
            }
            joins
        });
        spans.shrink_to_fit();
        Self(spans)
    }
}

/// How many items pass a test that only the first few do. The cost grows with that count alone.
#[inline]
pub(crate) fn leading<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    let mut reach = 1;
    while reach <= items.len() && passes(&items[reach - 1]) {
        reach *= 2;
    }
    reach / 2 + items[reach / 2..(reach - 1).min(items.len())].partition_point(passes)
}

/// A set that is worn away a little at a time, at a cost that does not grow with its size.
pub(crate) struct Remainder(BTreeMap<i64, i64>, i64);

impl Remainder {
    pub fn new(spans: &Spans) -> Self {
        Self(spans.iter().copied().collect(), spans.measure())
    }

    /// How many integers are left.
    pub fn measure(&self) -> i64 {
        self.1
    }

    /// The first span, or the last.
    pub fn end(&self, last: bool) -> Option<Span> {
        let entry = if last { self.0.last_key_value() } else { self.0.first_key_value() };
        entry.map(|(&from, &to)| (from, to))
    }

    /// The spans that overlap `from..to`, uncut, last first.
    fn meeting(&self, from: i64, to: i64) -> impl Iterator<Item = Span> {
        self.0.range(..to).rev().map(|(&a, &b)| (a, b)).take_while(move |span| span.1 > from)
    }

    /// The parts of `spans`, which are in order, that are still here.
    fn shared(&self, spans: &[Span], mut visit: impl FnMut(Span)) {
        let mut rest = spans;
        // One look-up serves for all the spans that fall in one of ours, or in the gap after it.
        while let Some(&(_, end)) = rest.last() {
            let Some((&from, &to)) = self.0.range(..end).next_back() else { return };
            let before = rest.partition_point(|span| span.1 <= from);
            rest[before..]
                .iter()
                .take_while(|span| span.0 < to)
                .for_each(|span| visit((span.0.max(from), span.1.min(to))));
            if let Some(&(start, _)) = rest.get(before).filter(|span| span.0 < from) {
                self.meeting(start, from).for_each(|span| visit((span.0.max(start), span.1)));
            }
            rest = &rest[..before];
        }
    }

    /// How many integers of `spans` are still here.
    pub fn overlap(&self, spans: &[Span]) -> i64 {
        let mut count = 0;
        self.shared(spans, |(from, to)| count += to - from);
        count
    }

    pub fn remove(&mut self, spans: &[Span]) {
        let mut doomed = Vec::new();
        self.shared(spans, |span| doomed.push(span));
        for (from, to) in doomed {
            let Some((&start, end)) = self.0.range_mut(..to).next_back() else { continue };
            let end = std::mem::replace(end, from);
            self.1 -= to - from;
            if start == from {
                self.0.remove(&start);
            }
            if end > to {
                self.0.insert(to, end);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bits(spans: &[Span]) -> u64 {
        spans.iter().flat_map(|&(from, to)| from..to).fold(0, |bits, at| bits | 1 << at)
    }

    #[test]
    fn set_operations_match_bit_masks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut draw = || -> Vec<Span> {
                (0..rng.usize(0..8))
                    .map(|_| rng.i64(0..54))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|from| (from, from + rng.i64(0..10)))
                    .collect()
            };
            let (raw_a, raw_b) = (draw(), draw());
            let (x, y) = (bits(&raw_a), bits(&raw_b));
            let (a, b) = (Spans::from_iter(raw_a), Spans::from_iter(raw_b));
            assert!(a.windows(2).all(|pair| pair[0].1 < pair[1].0));
            assert_eq!(bits(&a.union(&b)), x | y);
            assert_eq!(bits(&a.intersection(&b)), x & y);
            assert_eq!(a.holds(&b), x & y == y);
            assert_eq!(bits(&a.minus(&b)), x & !y);
            assert_eq!(bits(&a.clone().mirrored(64)), x.reverse_bits());
            let mut rest = Remainder::new(&a);
            assert_eq!(rest.overlap(&b), i64::from((x & y).count_ones()));
            rest.remove(&b);
            assert_eq!(bits(&rest.0.into_iter().collect::<Vec<_>>()), x & !y);
        }
    }
}
