//! The paper's problem.

use terrainguard::Sides;
use terrainguard::two_sided::{self, paper};

use crate::measure::{best_of, header, time};
use crate::terrains::{self, Family, Terrain};

/// Two monotone-chain passes in plain floating point, with no validation.
fn textbook(x: &[f64], z: &[f64]) -> Vec<usize> {
    fn pass(order: impl Iterator<Item = usize>, sign: f64, x: &[f64], z: &[f64], is_guard: &mut [bool]) {
        let (mut hull, mut last) = (Vec::<usize>::new(), usize::MAX);
        for i in order {
            while let [.., a, b] = hull[..] {
                if sign * ((z[b] - z[a]) * (x[i] - x[a]) - (z[i] - z[a]) * (x[b] - x[a])) > 0.0 {
                    break;
                }
                hull.pop();
            }
            if hull.last() == Some(&last) {
                is_guard[last] = true;
            }
            hull.push(i);
            last = i;
        }
    }
    let mut is_guard = vec![false; x.len()];
    pass(0..x.len(), 1.0, x, z, &mut is_guard);
    pass((0..x.len()).rev(), -1.0, x, z, &mut is_guard);
    (0..x.len()).filter(|&i| is_guard[i]).collect()
}

fn bare_read(x: &[f64], z: &[f64]) -> u64 {
    x.iter().zip(z).fold(0, |sum, (x, z)| sum.wrapping_add(x.to_bits() ^ z.to_bits()))
}

fn ours((x, z): &Terrain, threads: usize) -> Vec<usize> {
    let guards = two_sided::solve(x, z, Sides::Both, threads).unwrap();
    let mut indices = Vec::with_capacity(guards.count());
    guards.indices().for_each(|index| indices.push(index));
    indices
}

pub fn beside_textbook() {
    const COUNT: usize = 10_000_000;
    header(
        "10 million vertices | guards | ours | on one thread | textbook | times faster | on one thread | bare read | ours ÷ read | extra bytes a vertex",
    );
    let shapes: [Family; 5] = [
        ("random walk", |count| terrains::walk(count, |_| 0.0)),
        ("smooth hills", terrains::smooth_hills),
        ("flat", |count| terrains::shaped(count, |_| 7.0)),
        ("bowl", |count| terrains::parabola(count, 1.0)),
        ("dome", |count| terrains::parabola(count, -1.0)),
    ];
    for (name, make) in shapes {
        let terrain = make(COUNT);
        let (x, z) = &terrain;
        let solver = best_of(1, || two_sided::solve(x, z, Sides::Both, 0).unwrap().count());
        let (all, one, book, read) = (
            best_of(7, || ours(&terrain, 0)),
            best_of(5, || ours(&terrain, 1)),
            best_of(5, || textbook(x, z)),
            best_of(7, || bare_read(x, z)),
        );
        // The textbook takes rounding for a corner, so on smooth ground it may find a few more.
        assert!(
            all.value == one.value
                && all.value.len().abs_diff(book.value.len()) <= if name == "smooth hills" { 1000 } else { 0 }
        );
        let [a, o, b, r] = [all.seconds, one.seconds, book.seconds, read.seconds];
        let bytes = solver.mebibytes * 1048576.0 / COUNT as f64;
        println!(
            "| {name} | {} | {} | {} | {} | {:.1} | {:.1} | {} | {:.1} | {bytes:.1} |",
            solver.value,
            time(a),
            time(o),
            time(b),
            b / a,
            b / o,
            time(r),
            a / r
        );
    }
}

pub fn beside_paper() {
    header("random walk | ours | ns a vertex | the paper's pipeline | times faster");
    for count in [1_000, 10_000, 100_000, 1_000_000, 10_000_000] {
        let terrain = terrains::walk(count, |_| 0.0);
        let fast = best_of(9, || ours(&terrain, 0));
        let slow = (count <= paper::MAX_VERTICES)
            .then(|| best_of(1, || paper::solve(&terrain.0, &terrain.1, Sides::Both).unwrap()));
        assert!(slow.as_ref().is_none_or(|slow| slow.value.indices().eq(fast.value.iter().copied())));
        let peer = slow
            .map_or("refused | ".into(), |slow| format!("{} | {:.0}", time(slow.seconds), slow.seconds / fast.seconds));
        println!("| {count} | {} | {:.1} | {peer} |", time(fast.seconds), 1e9 * fast.seconds / count as f64);
    }
}
