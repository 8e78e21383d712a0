//! Makes names for the guards that were given none.

use std::collections::HashSet;

use super::{Options, Site};

/// A given name that is a number under this limit is taken as part of a series, which new guards continue.
const SERIES: usize = 10_000;

/// If guards are kept, the series continues from the next multiple of this number. The last guards of the earlier plan
/// may have been rejected, and their names must not come to mean other places.
const ROUND: usize = 100;

/// Returns the number that `name` is, if it is one of the series that new guards continue.
pub(crate) fn number_in(name: &str) -> Option<usize> {
    name.parse().ok().filter(|&number| number < SERIES)
}

/// A source of names for unnamed guards. Each name is a number that no given site has as its name. If no site has a
/// name, the number is the guard's id.
pub(crate) struct Namer<'a> {
    taken: HashSet<&'a str>,
    last: usize,
}

impl<'a> Namer<'a> {
    pub fn new(guards: &'a [Site], options: &'a Options) -> Self {
        let all = guards.iter().chain(options.given_guards()).chain(options.listed_sites());
        let all = all.chain(&options.history.rejected);
        let taken = HashSet::from_iter(all.filter_map(|site| site.name.as_deref()));
        let last = taken.iter().filter_map(|name| number_in(name)).fold(options.history.last_name, usize::max);
        let round = if options.keep.is_empty() && options.reject.is_empty() { 1 } else { ROUND };
        // A plan with no job has no history. A guard that is kept a second time still shows that there was a second round.
        let least = if options.keep.iter().any(|site| site.was_kept) { 2 * ROUND } else { 0 };
        Self { taken, last: last.next_multiple_of(round).max(least) }
    }

    /// Returns a name for the guard `id`. Calls must come in the order of the ids.
    pub fn new_name(&mut self, id: usize) -> String {
        loop {
            self.last = id.max(self.last + 1);
            let name = self.last.to_string();
            if !self.taken.contains(name.as_str()) {
                return name;
            }
        }
    }
}
