//! The names of guards.

use std::collections::HashSet;

use super::{Options, Site};

/// A given name that is a number under this is taken as one of a series, which new guards go on with.
const SERIES: usize = 10_000;

/// Gives each guard that came with no name a number that no given site has. Where none has a name, that is its id.
pub(crate) struct Namer<'a> {
    taken: HashSet<&'a str>,
    last: usize,
}

impl<'a> Namer<'a> {
    pub fn new(guards: &'a [Site], options: &'a Options) -> Self {
        let others = [&options.sites, &options.gateway].into_iter().flatten().flatten();
        let all = guards.iter().chain(&options.existing).chain(others);
        let taken = HashSet::from_iter(all.filter_map(|site| site.name.as_deref()));
        let last = taken.iter().filter_map(|name| name.parse().ok()).filter(|&number| number < SERIES).max();
        Self { taken, last: last.unwrap_or(0) }
    }

    /// It is asked in the order of the ids.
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
