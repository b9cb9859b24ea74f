use super::Plane;

/// The share of a grid of points in the cube that lies behind `plane`, after `moved` has moved them.
fn counted(plane: Plane, moved: impl Fn([f64; 3]) -> [f64; 3]) -> f64 {
    const N: usize = 60;
    let point = |n: usize| [n % N, n / N % N, n / N / N].map(|index| (index as f64 + 0.5) / N as f64 - 0.5);
    (0..N.pow(3)).filter(|&n| super::dot(plane.normal, moved(point(n))) < plane.offset).count() as f64 / N.pow(3) as f64
}

fn normals() -> impl Iterator<Item = [f64; 3]> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut component = move || (random.f64() - 0.5) * random.choice([1.0, 1.0, 1.0, 1e-9, 0.0]).unwrap();
    std::iter::repeat_with(move || [component(), component(), component()]).filter(|normal| *normal != [0.0; 3])
}

#[test]
fn a_plane_holds_the_share_that_it_was_made_for() {
    for normal in normals().take(3000) {
        for share in [1e-12, 1e-6, 0.01, 0.1, 0.2, 0.3, 0.45, 0.5, 0.8, 1.0 - 1e-6] {
            let held = Plane::holding(normal, share).share();
            assert!((held - share).abs() < 1e-14, "{normal:?} {share} {held}");
        }
    }
}

#[test]
fn shares_and_their_growth_are_those_of_the_cube() {
    for (n, normal) in normals().take(30).enumerate() {
        let plane = Plane::holding(super::unit(normal), (n as f64 + 0.5) / 30.0);
        assert!((counted(plane, |point| point) - plane.share()).abs() < 0.01, "{plane:?}");
        let [low, high] = [-1e-7, 1e-7].map(|step| Plane { offset: plane.offset + step, ..plane }.share());
        assert!(((high - low) / 2e-7 - plane.growth()).abs() < 1e-5, "{plane:?}");

        let travel = [0.3, -0.2, 0.1];
        let swept = |[s, y, z]: [f64; 3]| [0, 1, 2].map(|axis| [0.5, y, z][axis] - (s + 0.5) * travel[axis]);
        assert!((counted(plane, swept) - plane.swept_share(0, 1, travel)).abs() < 0.01, "{plane:?}");
    }
}
