//! The hops among some masts, and who reaches whom by them.

/// Masts are named by their places in its lists. Each question leaves out those that are `gone`.
#[derive(Clone, Default)]
pub(crate) struct Mesh {
    pub neighbours: Vec<Vec<usize>>,
    pub is_gateway: Vec<bool>,
}

impl Mesh {
    /// Those that `from` reach and that are not yet `met`, the fewest hops away first.
    fn spread(&self, from: impl Iterator<Item = usize>, met: &mut [bool]) -> Vec<usize> {
        let mut found = Vec::from_iter(from.filter(|&mast| !std::mem::replace(&mut met[mast], true)));
        let mut done = 0;
        while let Some(&mast) = found.get(done) {
            found.extend(self.neighbours[mast].iter().filter(|&&other| !std::mem::replace(&mut met[other], true)));
            done += 1;
        }
        found
    }

    fn gateways(&self) -> impl Iterator<Item = usize> {
        (0..self.is_gateway.len()).filter(|&mast| self.is_gateway[mast])
    }

    /// The groups of masts that reach each other. The gateways are all in one, which comes first.
    pub fn groups(&self, gone: &[bool]) -> Vec<Vec<usize>> {
        let mut met = gone.to_vec();
        let mut groups = vec![self.spread(self.gateways(), &mut met)];
        groups.extend((0..gone.len()).map(|mast| self.spread([mast].into_iter(), &mut met)));
        groups.retain(|group| !group.is_empty());
        groups
    }

    /// The masts that reach a gateway, or the largest group if there never was one. The fewest hops away come first.
    pub fn connected(&self, gone: &[bool]) -> Vec<usize> {
        match self.gateways().next() {
            Some(_) => self.spread(self.gateways(), &mut gone.to_vec()),
            None => self.groups(gone).into_iter().rev().max_by_key(Vec::len).unwrap_or_default(),
        }
    }

    /// How many others would be cut off if one more mast went. All that are not gone must be connected.
    pub fn cut_off_by(&self, mast: usize, gone: &[bool]) -> usize {
        let mut gone = gone.to_vec();
        gone[mast] = true;
        gone.iter().filter(|gone| !**gone).count() - self.connected(&gone).len()
    }
}
