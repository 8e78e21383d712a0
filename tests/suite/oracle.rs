//! The model of a profile, written from its definitions in exact rationals, and solved by trying every
//! subset. It shares nothing with the library.

use num_rational::Ratio;
use terrainguard::{Cover, Looks, Options, Plan, Profile, Side, Sides, Site, Status, Zone};

pub type Exact = Ratio<i128>;

pub fn exact(value: i64) -> Exact {
    Exact::from_integer(value.into())
}

pub fn float(value: Exact) -> f64 {
    *value.numer() as f64 / *value.denom() as f64
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Post {
    pub x: i64,
    pub mast: i64,
    pub cost: i64,
}

#[derive(Clone, Debug, Default)]
pub struct Case {
    /// `None` is a void.
    pub ground: Vec<(i64, Option<i64>)>,
    pub sides: Sides,
    pub cover: Cover,
    pub mast: i64,
    pub target: i64,
    pub range: Option<i64>,
    pub min_range: i64,
    pub existing: Vec<Post>,
    pub sites: Option<Vec<Post>>,
    pub forbid: Vec<(i64, i64)>,
    pub ignore: Vec<(i64, i64)>,
    pub spacing: Option<i64>,
}

impl Case {
    /// The paper's problem, on few enough levels that many points are collinear.
    pub fn random_ground(rng: &mut fastrand::Rng, most: usize) -> Self {
        let (count, levels, widest, mut x) = (rng.usize(2..=most), rng.i64(1..9), rng.i64(1..4), rng.i64(-5..5));
        let sample = |_| {
            x += rng.i64(1..=widest);
            (x, Some(rng.i64(0..=levels)))
        };
        Self { ground: (0..count).map(sample).collect(), ..Self::default() }
    }

    /// Any options, but no site rules.
    pub fn random_model(rng: &mut fastrand::Rng, most: usize) -> Self {
        Self {
            sides: [Sides::Both, Sides::Forward, Sides::Backward, Sides::Any][rng.usize(0..4)],
            cover: if rng.u8(0..3) == 0 { Cover::Samples } else { Cover::Line },
            mast: rng.i64(0..4),
            target: rng.i64(-2..3).max(0),
            range: rng.bool().then(|| rng.i64(2..12)),
            min_range: rng.i64(-8..3).max(0),
            ..Self::random_ground(rng, most)
        }
    }

    /// Any options, voids and site rules.
    pub fn random(rng: &mut fastrand::Rng) -> Self {
        let mut case = Self::random_model(rng, 9);
        if rng.u8(0..5) == 0 {
            let sample = rng.usize(..case.ground.len());
            case.ground[sample].1 = None;
        }
        let (start, end) = (case.ground[0].0, case.ground[case.ground.len() - 1].0);
        let posts = |rng: &mut fastrand::Rng, count| {
            Vec::from_iter((0..count).map(|_| Post {
                x: rng.i64(start..=end),
                mast: rng.i64(0..5),
                cost: rng.i64(0..6),
            }))
        };
        let stretches = |rng: &mut fastrand::Rng| {
            Vec::from_iter(
                (0..rng.i8(-3..3))
                    .map(|_| (rng.i64(start - 1..=end), rng.i64(0..5)))
                    .map(|(from, length)| (from, from + length)),
            )
        };
        let counts = [rng.i8(-3..3), rng.i8(0..10)];
        case.existing = posts(rng, counts[0]);
        case.sites = (rng.u8(0..3) == 0).then(|| posts(rng, counts[1]));
        (case.forbid, case.ignore) = (stretches(rng), stretches(rng));
        case.spacing = (rng.u8(0..6) == 0).then(|| rng.i64(1..6));
        case
    }

    pub fn arrays(&self) -> (Vec<f64>, Vec<f64>) {
        self.ground.iter().map(|&(x, z)| (x as f64, z.map_or(f64::NAN, |z| z as f64))).unzip()
    }

    /// The case for the library. `length` turns each length into its number, and `place` each distance.
    pub fn scaled(&self, length: impl Fn(i64) -> f64, place: impl Fn(i64) -> f64) -> (Profile, Options) {
        let (x, z) = self.ground.iter().map(|&(x, z)| (place(x), z.map_or(f64::NAN, &place))).unzip();
        let site =
            |post: &Post| Site::at_distance(place(post.x))?.with_mast(length(post.mast))?.with_cost(post.cost as f64);
        let sites = |posts: &Vec<Post>| posts.iter().map(|post| site(post).unwrap()).collect();
        let zones = |stretches: &[(i64, i64)]| {
            stretches.iter().map(|&(from, to)| Zone::stretch(place(from), place(to)).unwrap()).collect()
        };
        let mut options = Options::default();
        (options.sides, options.cover, options.mast, options.target) =
            (self.sides, self.cover, length(self.mast), length(self.target));
        (options.range, options.min_range, options.site_spacing) =
            (self.range.map(&length), length(self.min_range), self.spacing.map(&length));
        (options.existing, options.sites) = (sites(&self.existing), self.sites.as_ref().map(sites));
        (options.forbid, options.ignore) = (zones(&self.forbid), zones(&self.ignore));
        (Profile::with_voids(x, z).unwrap(), options)
    }

    pub fn inputs(&self) -> (Profile, Options) {
        self.scaled(|length| length as f64, |place| place as f64)
    }

    pub fn height(&self, x: Exact) -> Option<Exact> {
        if let Some(&(_, z)) = self.ground.iter().find(|vertex| exact(vertex.0) == x) {
            return z.map(exact);
        }
        let edge = self.ground.windows(2).find(|edge| exact(edge[0].0) < x && x < exact(edge[1].0))?;
        Some(exact(edge[0].1?) + exact(edge[1].1? - edge[0].1?) * (x - exact(edge[0].0)) / exact(edge[1].0 - edge[0].0))
    }

    /// Whether the segment between two heights above the ground is nowhere under it.
    pub fn is_clear(&self, (a, above_a): (Exact, i64), (b, above_b): (Exact, i64)) -> bool {
        let Some((p, q)) = self.height(a).zip(self.height(b)) else { return false };
        let (p, q) = (p + exact(above_a), q + exact(above_b));
        let mut between = self.ground.iter().filter(|vertex| a.min(b) < exact(vertex.0) && exact(vertex.0) < a.max(b));
        between.all(|&(x, z)| z.is_some_and(|z| exact(z) <= p + (q - p) * (exact(x) - a) / (b - a)))
    }

    pub fn sees(&self, post: Post, x: Exact, side: Side) -> bool {
        let ahead = x - exact(post.x);
        let apart = ahead.max(-ahead);
        let on_side = side == Side::Any || ahead == exact(0) || (ahead > exact(0)) == (side == Side::Forward);
        on_side
            && apart >= exact(self.min_range)
            && self.range.is_none_or(|range| apart <= exact(range))
            && self.is_clear((exact(post.x), post.mast), (x, self.target))
    }

    fn samples(&self) -> Vec<i64> {
        let given = self.existing.iter().chain(self.sites.iter().flatten()).map(|post| post.x);
        let mut all: Vec<i64> = self.ground.iter().map(|vertex| vertex.0).chain(given).collect();
        all.sort();
        all.dedup();
        all
    }

    pub fn candidates(&self) -> Vec<Post> {
        let samples = self.samples();
        let mut posts = self
            .sites
            .clone()
            .unwrap_or_else(|| samples.iter().map(|&x| Post { x, mast: self.mast, cost: 1 }).collect());
        posts.retain(|post| {
            self.height(exact(post.x)).is_some() && !self.forbid.iter().any(|&(from, to)| (from..=to).contains(&post.x))
        });
        posts.sort_by_key(|post| post.x);
        let is_inner = |x: i64| {
            samples.windows(3).any(|three| three[1] == x && three.iter().all(|&x| self.height(exact(x)).is_some()))
        };
        let mut kept: Vec<Post> = Vec::new();
        for post in posts {
            let has_room =
                kept.last().is_none_or(|last| last.x == post.x || post.x - last.x >= self.spacing.unwrap_or(0));
            if has_room || (self.sites.is_none() && !is_inner(post.x)) {
                kept.push(post);
            }
        }
        kept
    }

    /// One point from each piece of the line on which no guard's view changes.
    pub fn points(&self) -> Vec<Exact> {
        let mut cuts: Vec<Exact> = self.samples().into_iter().map(exact).collect();
        if self.cover == Cover::Line {
            cuts.extend(self.ignore.iter().flat_map(|&(from, to)| [exact(from), exact(to)]));
            for post in self.candidates().iter().chain(&self.existing) {
                cuts.extend(
                    [self.range.unwrap_or(0), self.min_range]
                        .into_iter()
                        .flat_map(|reach| [exact(post.x - reach), exact(post.x + reach)]),
                );
                let Some(eye) = self.height(exact(post.x)).map(|z| z + exact(post.mast)) else { continue };
                let slopes = self
                    .ground
                    .iter()
                    .filter(|vertex| vertex.0 != post.x)
                    .filter_map(|&(x, z)| Some((exact(z?) - eye) / exact(x - post.x)));
                for (slope, edge) in slopes.flat_map(|slope| self.ground.windows(2).map(move |edge| (slope, edge))) {
                    let above =
                        |(x, z): (i64, Option<i64>)| Some(exact(z? + self.target) - eye - slope * exact(x - post.x));
                    if let Some((a, b)) = above(edge[0]).zip(above(edge[1])).filter(|(a, b)| a * b < exact(0)) {
                        cuts.push(exact(edge[0].0) + exact(edge[1].0 - edge[0].0) * a / (a - b));
                    }
                }
            }
            cuts.retain(|&x| exact(self.ground[0].0) <= x && x <= exact(self.ground[self.ground.len() - 1].0));
            cuts.sort();
            cuts.dedup();
            cuts = cuts.windows(2).map(|pair| (pair[0] + pair[1]) / 2).collect();
        }
        cuts.retain(|&x| !self.ignore.iter().any(|&(from, to)| exact(from) <= x && x <= exact(to)));
        cuts
    }

    fn each_side(&self) -> Vec<Side> {
        match self.sides {
            Sides::Both => vec![Side::Forward, Side::Backward],
            Sides::Forward => vec![Side::Forward],
            Sides::Backward => vec![Side::Backward],
            _ => vec![Side::Any],
        }
    }

    /// For each point, and each side, the posts that see it, as bits.
    fn seers(&self, posts: &[Post], points: &[Exact]) -> Vec<Vec<u32>> {
        let bits =
            |x, side| posts.iter().enumerate().map(|(index, &post)| u32::from(self.sees(post, x, side)) << index).sum();
        points.iter().map(|&x| self.each_side().into_iter().map(|side| bits(x, side)).collect()).collect()
    }

    /// The sides of one point that some posts serve, and whether two of them stand apart.
    fn served(posts: &[Post], seers: &[u32], chosen: u32) -> (u32, bool) {
        let sides = seers.iter().enumerate().map(|(side, bits)| u32::from(bits & chosen != 0) << side).sum();
        let places = || {
            (0..posts.len())
                .filter(|index| seers.iter().any(|bits| (bits & chosen) >> index & 1 == 1))
                .map(|index| posts[index].x)
        };
        (sides, sides == 3 && places().min() != places().max())
    }

    /// The least cost of seeing all that can be seen, and every set of places that has it.
    pub fn optimum(&self) -> (i64, Vec<Vec<i64>>) {
        let candidates = self.candidates();
        let posts = [&candidates[..], &self.existing].concat();
        let mut rows = self.seers(&posts, &self.points());
        rows.sort();
        rows.dedup();
        let built = u32::MAX << candidates.len();
        let complete = |&chosen: &u32| {
            rows.iter().all(|row| Self::served(&posts, row, chosen | built) == Self::served(&posts, row, u32::MAX))
        };
        let members = |chosen: u32| {
            candidates.iter().enumerate().filter(move |(index, _)| chosen >> index & 1 == 1).map(|(_, post)| post)
        };
        let cost = |chosen: u32| members(chosen).map(|post| post.cost).sum::<i64>();
        let plans: Vec<u32> = (0..1 << candidates.len()).filter(complete).collect();
        let least = plans.iter().map(|&chosen| cost(chosen)).min().unwrap();
        (
            least,
            plans
                .into_iter()
                .filter(|&chosen| cost(chosen) == least)
                .map(|chosen| members(chosen).map(|post| post.x).collect())
                .collect(),
        )
    }

    /// Holds everything that a plan says against the definitions.
    pub fn assert_valid_plan(&self, plan: &Plan) {
        let (points, candidates) = (self.points(), self.candidates());
        let posts: Vec<Post> = plan
            .guards
            .iter()
            .map(|guard| Post { x: guard.distance as i64, mast: guard.mast as i64, cost: guard.cost as i64 })
            .collect();
        let everyone = [&candidates[..], &self.existing].concat();
        assert!(posts.is_sorted_by_key(|post| post.x), "{self:?}");
        assert_eq!(plan.cost, posts.iter().map(|post| post.cost).sum::<i64>() as f64, "{self:?}");
        for (guard, post) in plan.guards.iter().zip(&posts) {
            assert_eq!(plan.profile.distances()[guard.index], guard.distance);
            assert!(
                guard.existing || plan.status == Status::Checked || candidates.contains(post),
                "{post:?} is not allowed in {self:?}"
            );
            assert!(
                guard.existing || plan.status == Status::Checked || !guard.alone.is_empty(),
                "{post:?} has nothing of its own in {self:?}"
            );
        }
        for ((&x, seers), possible) in
            points.iter().zip(self.seers(&posts, &points)).zip(self.seers(&everyone, &points))
        {
            let served = Self::served(&posts, &seers, u32::MAX);
            assert!(
                plan.status == Status::Checked || served == Self::served(&everyone, &possible, u32::MAX),
                "{x} is missed in {self:?}"
            );
            let holds = |from: f64, to: f64| from <= float(x) && float(x) <= to;
            let reported = Vec::from_iter(
                self.each_side()
                    .into_iter()
                    .map(|side| plan.blind.iter().any(|blind| blind.side == side && holds(blind.from, blind.to))),
            );
            if served == (3, false) {
                assert!(reported[0] != reported[1], "{x} has one guard in {self:?}");
                continue;
            }
            for (side, (bits, blind)) in self.each_side().into_iter().zip(seers.into_iter().zip(reported)) {
                assert_eq!(blind, bits == 0, "{x} {side} in {self:?}: {:?}", plan.blind);
                let mut watched = false;
                for (index, guard) in plan.guards.iter().enumerate() {
                    let claims = |stretches: &[terrainguard::Stretch]| {
                        stretches.iter().any(|stretch| stretch.side == side && holds(stretch.from, stretch.to))
                    };
                    let faces =
                        guard.looks == Looks::Both || (guard.looks == Looks::Forward) == (side == Side::Forward);
                    assert!(
                        !claims(&guard.watches) || (bits >> index & 1 == 1 && faces),
                        "guard {index} does not see {x} in {self:?}"
                    );
                    assert!(
                        !claims(&guard.alone) || bits == 1 << index,
                        "guard {index} is not alone at {x} in {self:?}"
                    );
                    watched |= claims(&guard.watches);
                }
                assert_eq!(watched, !blind, "{x} {side} in {self:?}");
            }
        }
    }
}
