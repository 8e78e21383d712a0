//! This file keeps sets of whole numbers as runs, which it calls *spans*.

use std::collections::BTreeMap;

use super::memory;
use crate::error::Result;

/// A type that counts in whole numbers.
pub(crate) trait Whole: Copy + Ord {
    fn number(self) -> i64;
    fn from_number(number: i64) -> Self;

    fn next(self) -> Self {
        Self::from_number(self.number() + 1)
    }
}

impl Whole for u32 {
    fn number(self) -> i64 {
        self.into()
    }

    fn from_number(number: i64) -> Self {
        number as u32
    }
}

impl Whole for i64 {
    fn number(self) -> i64 {
        self
    }

    fn from_number(number: i64) -> Self {
        number
    }
}

/// The values from `.0` up to, but not including, `.1`.
pub(crate) type Span<T> = (T, T);

/// A set: spans in increasing order, none empty and no two touching.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Spans<T>(Vec<Span<T>>);

impl<T> Default for Spans<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Whole> Spans<T> {
    pub fn one(from: T, to: T) -> Self {
        Self::from_iter([(from, to)])
    }

    /// Returns the set of `values`, which may come in any order.
    pub fn of(values: impl IntoIterator<Item = T>) -> Self {
        values.into_iter().map(|value| (value, value.next())).collect()
    }

    /// Returns the values that any of `sets` holds.
    pub fn union_of<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Result<Self>
    where
        T: 'a,
    {
        Self::spans_of(sets).map(Self::from_iter)
    }

    /// Returns the spans of all of `sets`, in no order.
    pub fn spans_of<'a>(sets: impl IntoIterator<Item = &'a Self>) -> Result<Vec<Span<T>>>
    where
        T: 'a,
    {
        let mut spans = Vec::new();
        for set in sets {
            memory::reserve(&mut spans, set.len())?;
            spans.extend_from_slice(set);
        }
        Ok(spans)
    }

    /// Returns the same numbers, as another type.
    pub fn cast<U: Whole>(self) -> Spans<U> {
        let cast = |value: T| U::from_number(value.number());
        Spans(self.0.into_iter().map(|(from, to)| (cast(from), cast(to))).collect())
    }

    /// Adds a span that starts no earlier than any already there.
    #[inline]
    pub fn push(&mut self, from: T, to: T) {
        if from < to {
            match self.0.last_mut() {
                Some(last) if from <= last.1 => last.1 = last.1.max(to),
                _ => self.0.push((from, to)),
            }
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Returns how many values the set holds.
    pub fn measure(&self) -> i64 {
        self.iter().map(|(from, to)| to.number() - from.number()).sum()
    }

    pub fn contains(&self, at: T) -> bool {
        !self.meeting(at, at.next()).is_empty()
    }

    /// Returns every value in the set.
    pub fn members(&self) -> impl Iterator<Item = T> {
        self.iter().flat_map(|&(from, to)| from.number()..to.number()).map(T::from_number)
    }

    /// Returns the spans that overlap `from..to`, uncut.
    pub fn meeting(&self, from: T, to: T) -> &[Span<T>] {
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

    /// Returns the values that are in both sets. Each set in turn leaps to where the other is, so the work is little
    /// where they seldom meet.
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

    /// Returns whether all of `other` is in this set.
    pub fn holds(&self, other: &Self) -> bool {
        let mut rest = &other.0[..];
        while let Some(&(from, _)) = rest.first() {
            let within =
                self.meeting(from, from.next()).first().map_or(0, |holder| leading(rest, |span| span.1 <= holder.1));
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

    /// Returns the set as seen from `end`, looking back at zero.
    pub fn mirrored(mut self, end: T) -> Self {
        self.0.reverse();
        let mirror = |at: T| T::from_number(end.number() - at.number());
        self.0.iter_mut().for_each(|span| *span = (mirror(span.1), mirror(span.0)));
        self
    }
}

impl<T> std::ops::Deref for Spans<T> {
    type Target = [Span<T>];

    fn deref(&self) -> &[Span<T>] {
        &self.0
    }
}

/// The union of spans in any order.
impl<T: Whole> FromIterator<Span<T>> for Spans<T> {
    fn from_iter<I: IntoIterator<Item = Span<T>>>(spans: I) -> Self {
        let mut spans: Vec<Span<T>> = spans.into_iter().filter(|span| span.0 < span.1).collect();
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

/// Returns how many of `items` pass the test `passes`. Those that pass must come first. The cost grows with their count
/// alone.
#[inline]
pub(crate) fn leading<T>(items: &[T], passes: impl Fn(&T) -> bool) -> usize {
    let mut reach = 1;
    while reach <= items.len() && passes(&items[reach - 1]) {
        reach *= 2;
    }
    reach / 2 + items[reach / 2..(reach - 1).min(items.len())].partition_point(passes)
}

/// A set from which values are removed a few at a time, at a cost that hardly grows with its size.
pub(crate) struct Remainder<T>(BTreeMap<T, T>, i64);

impl<T: Whole> Remainder<T> {
    pub fn new(spans: &Spans<T>) -> Self {
        Self(spans.iter().copied().collect(), spans.measure())
    }

    /// Returns how many values are left.
    pub fn measure(&self) -> i64 {
        self.1
    }

    /// Returns the first span, or the last if `last` is set.
    pub fn end(&self, last: bool) -> Option<Span<T>> {
        let entry = if last { self.0.last_key_value() } else { self.0.first_key_value() };
        entry.map(|(&from, &to)| (from, to))
    }

    /// Returns the first span that reaches past `at`, uncut.
    pub fn first_past(&self, at: T) -> Option<Span<T>> {
        self.meeting(at, at.next()).next().or_else(|| self.0.range(at..).next().map(|(&from, &to)| (from, to)))
    }

    /// Returns the spans that overlap `from..to`, uncut, last first.
    fn meeting(&self, from: T, to: T) -> impl Iterator<Item = Span<T>> {
        self.0.range(..to).rev().map(|(&a, &b)| (a, b)).take_while(move |span| span.1 > from)
    }

    /// Calls `visit` with each part of `spans` that is still in the set. `spans` must be in order.
    fn shared(&self, spans: &[Span<T>], mut visit: impl FnMut(Span<T>)) {
        let mut rest = spans;
        // One look-up serves for all the spans that fall in one span of this set, or in the gap after it.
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

    /// Returns how many values of `spans` are still in the set.
    pub fn overlap(&self, spans: &[Span<T>]) -> i64 {
        let mut count = 0;
        self.shared(spans, |(from, to)| count += to.number() - from.number());
        count
    }

    pub fn remove(&mut self, spans: &[Span<T>]) {
        let mut doomed = Vec::new();
        self.shared(spans, |span| doomed.push(span));
        for (from, to) in doomed {
            let Some((&start, end)) = self.0.range_mut(..to).next_back() else { continue };
            let end = std::mem::replace(end, from);
            self.1 -= to.number() - from.number();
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

    fn bits(spans: &[Span<u32>]) -> u64 {
        spans.iter().flat_map(|&(from, to)| from..to).fold(0, |bits, at| bits | 1 << at)
    }

    #[test]
    fn set_operations_match_bit_masks() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut draw = || -> Vec<Span<u32>> {
                (0..rng.usize(0..8))
                    .map(|_| rng.u32(0..54))
                    .collect::<Vec<_>>()
                    .into_iter()
                    .map(|from| (from, from + rng.u32(0..10)))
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
