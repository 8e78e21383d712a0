//! Advice for revising a siting: the order in which to build, how far each guard may move (its *leeway*), and where
//! else it could stand.

mod alternatives;
mod build_order;
mod leeway;
mod mover;

use super::candidates::Candidate;
use super::evaluate::layout::Layout;
use crate::error::Result;
use crate::results::SitedGuard;
use crate::support::progress::Control;

impl Layout {
    /// Gives `guards`, which are this layout's, their order of building. If the job asks for leeway, each guard also
    /// gets its leeway, and its alternatives among `candidates`.
    pub fn advise(&self, guards: &mut [SitedGuard], candidates: &[Candidate], control: &Control) -> Result<()> {
        let options = &self.visibility.job.options;
        self.bare().order_building(guards, control)?;
        if options.leeway { self.find_leeway(guards, candidates, options, control) } else { Ok(()) }
    }
}
