//! Stepping does not allocate. This is its own binary because it replaces the allocator.

mod cases;

use cases::paper::{SHEAR_LAYERS, kelvin_helmholtz};
use cases::{AIR, Case, WATER, coupled, fluids};
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    static ALLOCATED: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.set(ALLOCATED.get() + layout.size());
        // SAFETY: the caller's contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn bytes_allocated(work: impl FnOnce()) -> usize {
    let before = ALLOCATED.get();
    work();
    ALLOCATED.get() - before
}

#[test]
fn stepping_does_not_allocate() {
    let torn = Case::new(&[30, 4], [AIR, WATER]).bounded("x", "wall");
    let mut duct = coupled::busy(&[12, 9], &(cases::grids::all_wavy(&[12, 9]) + cases::grids::AXISYMMETRIC));
    cases::ducts::roughen(&mut duct, true);
    let mut stirred = coupled::busy(&[19, 17], &cases::viscous::with_all_physics()[5]);
    cases::bodies::stir(&mut stirred);
    // The lists of cut cells grow until they have their room.
    (0..3).for_each(|_| stirred.step(0.01).unwrap());
    cases::bodies::OneBody::put(&mut stirred, rsimex::When::Now, &[("velocity", &[-2.0, 1.0])]);
    let sea = cases::marine::tank::tank(2.0, [0.1; 2], ["height = 0.1, period = 1.5, zone = 1.0", "zone = 0"]);
    let mut spinning = fluids::dam(&[12, 11], "");
    cases::marine::frames::give(&mut spinning, rsimex::When::EndOfStep, &[("angular_velocity", &[0.1])]);
    let mut sinking = cases::marine::flooded(&cases::marine::basin(&[20, 20], &[1.0; 2]), 0.0, |_, _| 0.7);
    cases::marine::free::release(&mut sinking, "box", &cases::bodies::rectangle([0.3, 0.08], [0.6, 0.3]), 3.0);
    sinking.step(1.0).unwrap();
    let mut splash = fluids::dam(&[21, 18], &format!("{}\nphysics.surface_tension = 0.072", cases::sharp::SHARP));
    splash.step(0.2).unwrap();
    let solvers = [
        splash,
        sinking,
        stirred,
        spinning,
        cases::marine::flooded(&sea, 0.0, |_, _| 1.0),
        duct,
        cases::mixtures::beds::heap(6, [0.05]).1,
        cases::mixtures::dust::tube(50, 1.0),
        fluids::bubble_column(&[50]),
        coupled::busy(&[12, 9], ""),
        fluids::dam(&[150, 101], ""),
        coupled::busy(&[12, 9], cases::sharp::SHARP),
        coupled::busy(&[12, 9], &cases::viscous::with_all_physics()[5]),
        fluids::dam(&[9, 8, 7], "scheme.order = 1"),
        torn.start(["alpha1", "p", "T", "v_x"], |[x, ..]| [0.0, 1e5, 300.0, 10f64.copysign(x - 0.5)]),
        kelvin_helmholtz(&[32, 32], (1e4, 1.0), ""),
        kelvin_helmholtz(&[32, 32], SHEAR_LAYERS[0], "scheme.method = 'rs-imex-energy'"),
        kelvin_helmholtz(&[32, 32], SHEAR_LAYERS[0], "scheme.method = 'explicit'"),
    ];
    for mut solver in solvers {
        assert_eq!(bytes_allocated(|| solver.step(3.5 * solver.stable_dt().unwrap()).unwrap()), 0, "{solver:?}");
    }
}

#[test]
fn a_damaged_checkpoint_is_refused_before_any_large_allocation() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fluids::dam(&[400, 400], "").checkpoint(&file).unwrap();
    let mut bytes = std::fs::read(&file).unwrap();
    *bytes.iter_mut().nth_back(100).unwrap() ^= 1;
    std::fs::write(&file, bytes).unwrap();
    assert!(bytes_allocated(|| assert!(rsimex::Solver::restart(&file).is_err())) < 1 << 20);
}
