//! Numbers for the sites that a plan may choose from, and sets of those numbers.

use crate::support::spans::{Spans, Whole};

/// A site's index in the list of candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SiteId(pub u32);

pub(crate) type SiteSet = Spans<SiteId>;

impl SiteId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Whole for SiteId {
    fn number(self) -> i64 {
        self.0.into()
    }

    fn from_number(number: i64) -> Self {
        Self(number as u32)
    }
}
