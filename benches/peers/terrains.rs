//! Seeded terrains, as distances and elevations.

pub type Terrain = (Vec<f64>, Vec<f64>);

/// A name, and how to make that terrain at any size.
pub type Family = (&'static str, fn(usize) -> Terrain);

pub fn shaped(count: usize, height: impl FnMut(f64) -> f64) -> Terrain {
    let x: Vec<f64> = (0..count).map(|index| index as f64).collect();
    let z = x.iter().copied().map(height).collect();
    (x, z)
}

/// Whole steps of up to 50 either way, as in TGPIL's walks, on top of a trend.
pub fn walk(count: usize, trend: impl Fn(f64) -> f64) -> Terrain {
    let (mut rng, mut level) = (fastrand::Rng::with_seed(1), 0.0);
    shaped(count, |x| {
        level += f64::from(rng.i32(-50..=50));
        level + trend(x).round()
    })
}

/// Bowls of a few vertices each between the vertices of a sparse walk, as in TGPIL's concave valleys.
pub fn valleys(count: usize) -> Terrain {
    let (mut rng, mut terrain, mut rim) = (fastrand::Rng::with_seed(2), Terrain::default(), (0.0, 0.0));
    while terrain.0.len() < count {
        let (rise, depth) = (600.0 * (rng.f64() - 0.5), 300.0 * rng.f64());
        let mut shares: Vec<f64> = (0..rng.usize(0..2) * rng.usize(5..30)).map(|_| rng.f64()).chain([0.0]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup_by(|next, kept| *next - *kept < 1e-4);
        terrain.extend(shares.into_iter().map(|t| (rim.0 + 36.0 * t, rim.1 + rise * t - 4.0 * depth * t * (1.0 - t))));
        rim = (rim.0 + 36.0, rim.1 + rise);
    }
    (terrain.0[..count].to_vec(), terrain.1[..count].to_vec())
}

/// Hill country at 1 m: octaves of smooth noise from 4 km down to 2 m, each 0.56 as high as the last.
pub fn hills(count: usize) -> Terrain {
    let mut rng = fastrand::Rng::with_seed(3);
    let octaves: Vec<(f64, f64, u64)> =
        (0..12).map(|k| (4096.0 / f64::from(1 << k), 260.0 * 0.56_f64.powi(k), rng.u64(..))).collect();
    shaped(count, |x| {
        let octave = |&(length, height, seed): &(f64, f64, u64)| {
            let at = x / length + (seed % 1000) as f64 / 1000.0;
            let [a, b] = [0, 1]
                .map(|k| fastrand::Rng::with_seed(seed ^ (at as u64 + k).wrapping_mul(0x9e37_79b9_7f4a_7c15)).f64());
            let t = at.fract();
            height * (a + (b - a) * t * t * (3.0 - 2.0 * t))
        };
        octaves.iter().map(octave).sum()
    })
}

pub fn smooth_hills(count: usize) -> Terrain {
    shaped(count, |x| 100.0 * (x / 900.0).sin() + 30.0 * (x / 211.0).sin() + 5.0 * (x / 47.0).sin())
}

/// A parabola: a bowl for 1, and a dome for -1.
pub fn parabola(count: usize, sign: f64) -> Terrain {
    shaped(count, |x| sign * (x - (count / 2) as f64).powi(2) / 1048576.0)
}
