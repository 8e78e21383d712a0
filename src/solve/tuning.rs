//! The constants of effort, each with what it trades, and two tolerances for shares. No effort can make a plan or a bound
//! wrong.
//!
//! *Work* is about a microsecond of one core, as for [`Limit::work`](crate::cover::Limit::work). The values were chosen
//! on the benchmark's jobs.

/// With no time limit, the work that a siting may take up to [`USUAL_LENGTH`] of line. Beyond that it is in proportion.
pub(crate) const USUAL_WORK: f64 = 3e7;
pub(crate) const USUAL_LENGTH: f64 = 400_000.0;

/// However short the time limit, so much work is done. A small job is then solved all the same.
pub(super) const GRACE: f64 = 2e4;

/// A plan for a budget is proven once no other could cover this much more. Less makes proofs far longer.
pub(crate) const SHARE_TOLERANCE: f64 = 1e-4;

/// `firm` only stands in for what the real ground will show. The last half point of it takes most of the time, and
/// changes little there.
pub(crate) const NEAR_ENOUGH_IN_FIRM: f64 = 0.005;

/// Shares that differ by less than this are the same.
pub(crate) const SAME_SHARE: f64 = 1e-6;

/// With radio and no gateway, the most networks that are planned. The others count only in the bound.
pub(crate) const MOST_NETWORKS: usize = 16;

/// Views and hops that are not in use are forgotten beyond so many. More saves taking them again, and costs memory.
pub(super) const SPANS_KEPT: usize = 8 << 20;
pub(super) const HOPS_KEPT: usize = 16 << 20;
pub(super) const CAMERA_OPTIONS_KEPT: usize = 96 << 20;

/// The work that each kind of step is counted as.
pub(super) mod work {
    /// A pass of an inner loop of the search.
    pub const STEP: f64 = 0.002;
    /// Visiting a span, and sorting one among others.
    pub const SPAN: f64 = 0.012;
    pub const SORTED_SPAN: f64 = 0.05;
    /// Cutting one sector from a view, and finding the bearings from one mast to a witness.
    pub const SECTOR: f64 = 0.06;
    pub const BEARINGS: f64 = 0.15;
    /// Judging a hop, and listing the masts near one.
    pub const HOP: f64 = 0.6;
    pub const MASTS_NEAR: f64 = 20.0;
    /// An entry of the linear program, in one iteration.
    pub const LP_ENTRY: f64 = 0.001;
    /// Starting HiGHS, and each entry that it is given.
    pub const PROGRAM: f64 = 5000.0;
    pub const PROGRAM_ENTRY: f64 = 0.5;
}

/// The questions of sight on a map.
pub(crate) mod sight {
    /// The work of any question, and what it grows by for each leg or mast in range.
    pub const QUESTION: f64 = 20.0;
    pub const LEG_IN_A_VIEW: f64 = 0.8;
    pub const LEG_IN_A_VIEW_BOUND: f64 = 0.25;
    pub const SIGHT_LINE: f64 = 0.15;
    /// The same for each point, or sample of an area, in range.
    pub const POINT_IN_A_VIEW: f64 = 0.25;
    pub const POINT_IN_A_VIEW_BOUND: f64 = 0.04;
    /// With a margin: what a view grows by for each checkpoint in range, and how many times dearer a view bound is.
    pub const CHECKPOINT_IN_A_VIEW: f64 = 0.3;
    pub const VIEW_BOUND_WITH_MARGINS: f64 = 2.0;
    /// What a leg in a view, and a sight line, grow by for each building on the way.
    pub const BUILDING_IN_A_VIEW: f64 = 0.3;
    pub const BUILDING_ON_A_SIGHT_LINE: f64 = 0.02;
    /// How far a group of masts may stretch, as a share of the range, and how many it has. Larger groups take fewer
    /// view bounds, and looser ones.
    pub const GROUP_WIDTH: f64 = 0.045;
    pub const GROUP_SIZES: std::ops::RangeInclusive<usize> = 4..=16;
    /// A view bound cuts no stretch shorter than this share of the range. Finer ones are tighter, and slower.
    pub const FINEST_VIEW_BOUND: f64 = 0.005;
}

/// How finely cameras of some models are aimed.
pub(crate) mod aims {
    /// The degrees between bearings and between tilts, from the finest grid on. Finer ones may save a little, and take longer.
    pub const STEPS: [[u16; 2]; 7] = [[1, 1], [2, 1], [3, 2], [5, 2], [5, 3], [10, 5], [15, 10]];
    /// A grid is taken if the camera options of all the masts take no more than this.
    pub const ALL_MASTS: f64 = 2e6;
    /// From this grid on, it is enough that one mast's takes no more than this.
    pub const USUAL_STEPS: [u16; 2] = [5, 2];
    pub const ONE_MAST: f64 = 3000.0;
    /// With no time limit, there is no bound from prices if all the camera options would take more than this.
    pub const MOST_FOR_ALL: f64 = 8e7;
    /// The work of cutting a chord by a picture, and of comparing a picture with those beside it.
    pub const CLIP: f64 = 0.012;
    pub const FOOTPRINT: f64 = 0.1;
}

/// How the work is shared among goals.
pub(super) mod goals {
    /// With no time limit, the search and the prices for a goal get this much for each mast of its plan, or the least.
    pub const WORK_FOR_EACH_MAST: f64 = 4e5;
    pub const LEAST_WORK: f64 = 7e6;
    /// Where the plain cover is only a start, it gets this share of the work, up to the most.
    pub const COVER_SHARE: f64 = 0.25;
    pub const MOST_COVER_WORK: f64 = 4e6;
    /// A point of the curve gets this much for each candidate, or more with cameras, within some limits.
    pub const GLANCE_FOR_EACH_MAST: f64 = 1.5;
    pub const GLANCE_WITH_CAMERAS: f64 = 12.0;
    pub const GLANCE: [f64; 2] = [5e3, 1e6];
    /// With no more candidates than this, each point of the curve is worked at until it is proven.
    pub const TINY_JOB: usize = 60;
    /// If masts or cameras are free, the cost gets this share of the work, and their number the rest. With more
    /// candidates than a small job, free cameras get only a multiple of the work that the cost took, up to the most.
    pub const COST_SHARE: f64 = 0.6;
    pub const SMALL_JOB: usize = 2000;
    pub const FREE_CAMERAS: f64 = 3.0;
    pub const MOST_FOR_FREE_CAMERAS: f64 = 2e6;
    /// If all have prices, a plan as cheap with fewer masts is looked for with this share of the work, and a little more.
    pub const TIES_SHARE: f64 = 0.15;
    pub const LEAST_WORK_FOR_TIES: f64 = 3e4;
}

/// How the work at one goal is shared among the search, the prices and the programs.
pub(super) mod rounds {
    /// The first search gets this much for each candidate, and each round so many times more than the last. Short
    /// rounds finish easy jobs soon, and long ones waste less on setting up.
    pub const FIRST_EFFORT_FOR_EACH_MAST: f64 = 3.0;
    pub const EFFORT: [f64; 2] = [3000.0, 1e6];
    pub const GROWTH: f64 = 1.5;
    /// As multiples of the search's effort: the new views that it may take; the prices for a budget or a share; and the
    /// closer looks at masts in each round of those.
    pub const NEW_VIEWS: f64 = 0.5;
    pub const CELL_PRICES: f64 = 3.0;
    pub const CLOSER_LOOKS: f64 = 0.15;
    /// How many of the masts that the prices favour are offered to the pool.
    pub const FAVOURED: usize = 6000;
    /// Programs get this many times the work so far: while the prices still move, and once they have settled. HiGHS starts
    /// over each time, so the latter is not stopped lightly.
    pub const EARLY_PROOF: f64 = 1.5;
    pub const PROOF: f64 = 4.0;
    pub const LEAST_PROOF: f64 = 2e6;
    /// With radio, programs wait for the prices to settle once so many in a row have not raised the bound.
    pub const EARLY_PROGRAMS_WITH_RADIO: usize = 2;
    /// Where each view has thousands of points, a proof is out of reach. With no time limit, the work on a budget or a share
    /// then ends once the prices have settled and so many rounds in a row, none longer than the last, have found no better
    /// plan.
    pub const IDLE_ROUNDS_FOR_AREAS: usize = 5;
    /// A program may have an entry for each so much work that has been done, or the entries of a small one.
    pub const WORK_FOR_AN_ENTRY: f64 = 50.0;
    pub const SMALL_PROGRAM: f64 = 30_000.0;
}

/// The plain cover, and the first plan.
pub(super) mod cover {
    /// The work that its first searches get for each hundred rows, and that HiGHS first gets.
    pub const FIRST_EFFORT: f64 = 1000.0;
    pub const FIRST_PROOF: f64 = 1e7;
    /// After so many rounds, a first plan is completed by adding to it.
    pub const FIRST_ROUNDS: usize = 6;
    /// With no time limit, a proof that has failed is not tried again for a gap under this share.
    pub const SMALL_GAP: f64 = 0.01;
    /// The first plans are made from about so many of the masts in range, and from at least one in so many.
    pub const SAMPLE: usize = 400;
    pub const WIDEST_STRIDE: usize = 12;
    /// The range is short if less than one candidate in so many is in range of a point.
    pub const SHORT_RANGE: usize = 100;
    /// A careful sweep takes the views of so many viewers of each place. A hurried one works at so many places at once.
    pub const SWEEP_TRIES: usize = 5;
    pub const HURRIED_SECTIONS: usize = 16;
    /// Among more candidates than a few, a chain of relays looks on from only so many at each number of hops.
    pub const FEW_MASTS: usize = 2000;
    pub const RELAY_BEAM: usize = 48;
}

/// Covers from a stock of installations.
pub(super) mod assembly {
    /// The stock has so many for each mast of the plan, and at least so many. More fit together better, and slow each step.
    pub const STOCK_FOR_EACH_MAST: usize = 100;
    pub const LEAST_STOCK: usize = 2000;
    /// The shares of its work that one search gets for a cheaper cover, and to mend one.
    pub const CHEAPEN: f64 = 0.01;
    pub const REPAIR: f64 = 0.005;
    /// The share of the local search's work that it takes over, once that is enough to be of use.
    pub const SHARE: f64 = 0.6;
    pub const LEAST_WORK_FOR_EACH_MAST: f64 = 5e3;
}

/// The local search.
pub(super) mod search {
    /// A pool has so many members for each mast of the plan, within some limits. More offer better moves, and slow each.
    pub const POOL_FOR_EACH_MAST: usize = 50;
    pub const POOL_WITH_RADIO: usize = 120;
    pub const POOL: [usize; 2] = [400, 4000];
    /// The shares of it that go to the masts that the prices favour, to those near the plan, and to the viewers of hard
    /// places. The rest are drawn by lot.
    pub const FAVOURED_SHARE: f64 = 0.5;
    pub const NEAR_SHARE: f64 = 0.25;
    pub const HARD_SHARE: f64 = 0.15;

    /// A view is cut into about so many buckets. The axis has no more than the most, and a bucket's segments are joined
    /// when there are more than theirs.
    pub const BUCKETS_IN_A_VIEW: usize = 24;
    pub const MOST_BUCKETS: usize = 200_000;
    pub const MOST_SEGMENTS: usize = 12;

    /// At each step a hole's price rises by this share of what one mast covers. Faster learns sooner, and more roughly.
    pub const RISE: f64 = 0.008;
    /// For a budget or a share, the loss that a move is typically kept with, as a share of what one mast could change.
    pub const TEMPERATURE: f64 = 0.05;
    /// What a start toward covering a tick is worth, for runs in turn. See `Shortfall::UntilCovered`.
    pub const PARTIAL_CREDITS: [f64; 3] = [0.6, 0.3, 0.05];

    /// The most masts that a rebuild takes down, and the most that it overlooks of the offers; and the same for a
    /// forced move.
    pub const MOST_TAKEN_DOWN: usize = 4;
    pub const SKIP_CHANCE: f64 = 0.5;
    pub const FORCED_SKIP_CHANCE: f64 = 0.3;
    /// For each offer of cameras, it aims the few best masts, and some drawn from those that come next.
    pub const AIMED_BY_GAIN: usize = 4;
    pub const AIMED_AT_RANDOM: usize = 8;
    pub const DRAWN_FROM: usize = 48;
    /// The most that a relay's price is cut by for what it sees, and the most of that which goes by lot instead.
    pub const RELAY_REBATE: f64 = 0.4;
    pub const REBATE_BY_LOT: f64 = 0.15;

    /// The chance that a move does each of these. All only vary the moves, so that the search does not go in circles.
    pub mod chance {
        /// It works at a hole, if there is one; and it is then a forced move.
        pub const AT_A_HOLE: f64 = 0.8;
        pub const FORCED: f64 = 0.3;
        /// A mast keeps standing, and loses only its cameras.
        pub const CAMERAS_ALONE: f64 = 0.4;
        /// Some of what was taken down may not come straight back.
        pub const BARRED: f64 = 0.7;
        /// The first thing to be put up is a mast, and not one more camera: in a rebuild, and in a forced move.
        pub const MAST_FIRST: f64 = 0.5;
        pub const FORCED_MAST: f64 = 0.3;
        /// With radio: a mast is put up before the plan is connected again; it may have no hop to the plan; and a
        /// neighbour is found by a hop, and not by sight.
        pub const BEFORE_RELAYS: f64 = 0.8;
        pub const STRANDED: f64 = 0.8;
        pub const BY_A_HOP: f64 = 0.7;
    }
}

/// The prices.
pub(super) mod bound {
    /// The iterations of the linear program in each round. More give steadier prices, for fewer rounds.
    pub const ITERATIONS_TO_RESTART: usize = 40;
    pub const RESTARTS: usize = 3;
    /// The prices have settled if so many rounds close under a share of the gap, or if the linear program is within a
    /// share of the gap of the bound.
    pub const PATIENCE: usize = 8;
    pub const STALLED: f64 = 0.03;
    pub const CONVERGED: f64 = 0.1;
    /// Prices on cells have also settled if many more rounds close next to nothing, whatever the linear program promises.
    pub const LONG_PATIENCE: usize = 40;
    pub const STUCK: f64 = 0.001;

    /// The columns that a round adds for each mast of the plan: on witnesses, on cells, and at least. Of a long run of
    /// neighbours it takes only one. A column that is not bought for some rounds is dropped.
    pub const WITNESS_COLUMNS: usize = 4;
    pub const CELL_COLUMNS: usize = 8;
    pub const LEAST_COLUMNS: usize = 100;
    pub const LONGEST_RUN: usize = 32;
    pub const IDLE_ROUNDS: usize = 3;
    /// Among so many neighbours, each is favoured this much less than a better one. All are shaken by up to the noise.
    pub const NEIGHBOURS: usize = 8;
    pub const HANDICAP: f32 = 0.02;
    pub const NOISE: f32 = 0.03;

    /// The witnesses that a round adds for each mast of the plan, and at least. A row is added only where the fractional
    /// plan falls short of it by so much.
    pub const ROWS: usize = 2;
    pub const LEAST_ROWS: usize = 48;
    pub const SHORTFALL: f64 = 0.05;
    /// The most bands of cuts; how many terminals a round grows layers from; and the most hops that a whole mast of the
    /// fractional plan delays those by.
    pub const MOST_BANDS: u32 = 400;
    pub const LAYERS: usize = 2;
    pub const MOST_DELAY: f64 = 3.0;
    /// Rings are drawn round the groups of the masts that the fractional plan has at least each of these amounts of.
    pub const RING_AMOUNTS: [f64; 3] = [0.02, 0.15, 0.4];
    /// Every hop is judged once that takes under this many times the work so far.
    pub const JUDGING_ALL: f64 = 2.0;

    /// The cells that are priced for each mast of the plan, within some limits. More give a tighter bound, more slowly.
    pub const CELLS_FOR_EACH_MAST: usize = 200;
    pub const CELLS: [usize; 2] = [512, 16384];
    /// The first rounds' prices are far off, so what they favour gets no closer look.
    pub const ROUGH_ROUNDS: usize = 3;
    /// A view bound is looked at if it comes within this share of paying. A group falls into so many, and so many view bounds
    /// are looked at together.
    pub const NEARLY_PAYING: f64 = 0.02;
    pub const GROUP_SPLIT: usize = 4;
    pub const VIEW_BOUNDS_AT_ONCE: usize = 64;
    /// Once the gap is under this share of what one mast does, all that could close it is looked at.
    pub const SMALL_GAP: f64 = 0.1;

    /// A mast's best cameras from a camera options are looked for in so many branches, and to within this share of its view's price.
    pub const CONFIGURATION_BRANCHES: usize = 200;
    pub const CONFIGURATION_GAP: f64 = 1e-3;
    /// With models, one round in so many looks at every mast. The others give no bound, and look at the best share of them.
    pub const FULL_ROUNDS: usize = 4;
    pub const PROMISING: f64 = 0.3;
    /// Their rounds are dearer, so the linear program gets more restarts, and this many times the columns.
    pub const RESTARTS_WITH_MODELS: usize = 5;
    pub const MORE_COLUMNS_WITH_MODELS: usize = 2;
    /// The stretches that a round adds for each mast of the plan, and at least. Each falls short by so much, passes no more
    /// than so many edges of pictures, and has an end that is further than this share of its length from that of any other.
    pub const STRETCHES: usize = 6;
    pub const LEAST_STRETCHES: usize = 60;
    pub const STRETCH_SHORTFALL: f64 = 0.02;
    pub const LONGEST_STRETCH: usize = 400;
    pub const SAME_STRETCH: f64 = 0.05;
    /// One that has had no price for so many rounds is dropped.
    pub const IDLE_STRETCH_ROUNDS: usize = 4;
    /// How many entries a program has for each witness that a mast with a camera options sees.
    pub const ENTRIES_FOR_A_WITNESS: f64 = 6.0;

    /// A program starts with so many even cells. With few spans in all, its cells are cut at the ends of every one.
    pub const CELLS_IN_A_PROGRAM: usize = 64;
    pub const FEW_SPANS: usize = 600;
    /// Before a program is written: about how many times fewer its entries come to be when needless masts are left out,
    /// and how many a span makes when it is cut into sectors.
    pub const THINNING: f64 = 30.0;
    pub const ENTRIES_FOR_A_SPAN: f64 = 20.0;
}
