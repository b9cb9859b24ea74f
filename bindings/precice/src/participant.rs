//! The part of preCICE's C API, version 3, that the adapter needs.
//!
//! preCICE keeps one participant per process, and ends the process on an error.

use rsimex_case::ranks::Ranks;
use std::ffi::{CStr, c_char, c_int};

unsafe extern "C" {
    fn precicec_createParticipant(name: *const c_char, config: *const c_char, rank: c_int, ranks: c_int);
    fn precicec_getMeshDimensions(mesh: *const c_char) -> c_int;
    fn precicec_getDataDimensions(mesh: *const c_char, data: *const c_char) -> c_int;
    fn precicec_setMeshVertices(mesh: *const c_char, count: c_int, coordinates: *const f64, ids: *mut c_int);
    fn precicec_requiresMeshConnectivityFor(mesh: *const c_char) -> c_int;
    fn precicec_setMeshEdges(mesh: *const c_char, count: c_int, ids: *const c_int);
    fn precicec_setMeshTriangles(mesh: *const c_char, count: c_int, ids: *const c_int);
    fn precicec_setMeshTetrahedra(mesh: *const c_char, count: c_int, ids: *const c_int);
    fn precicec_writeData(
        mesh: *const c_char,
        data: *const c_char,
        count: c_int,
        ids: *const c_int,
        values: *const f64,
    );
    fn precicec_readData(
        mesh: *const c_char,
        data: *const c_char,
        count: c_int,
        ids: *const c_int,
        time: f64,
        values: *mut f64,
    );
    safe fn precicec_requiresInitialData() -> c_int;
    safe fn precicec_initialize();
    safe fn precicec_isCouplingOngoing() -> c_int;
    safe fn precicec_requiresWritingCheckpoint() -> c_int;
    safe fn precicec_getMaxTimeStepSize() -> f64;
    safe fn precicec_advance(dt: f64);
    safe fn precicec_requiresReadingCheckpoint() -> c_int;
    safe fn precicec_isTimeWindowComplete() -> c_int;
    safe fn precicec_finalize();
}

/// Proof that the participant exists.
pub struct Participant(());

/// Vertices that preCICE knows.
pub struct Mesh<'a> {
    name: &'a CStr,
    ids: Vec<c_int>,
}

impl Participant {
    pub fn new(name: &CStr, config: &CStr, ranks: Ranks) -> Self {
        let [rank, size] = ranks.0.map_or([0, 1], |team| [team.rank(), team.size()].map(|n| n as c_int));
        // SAFETY: both strings end in a NUL.
        unsafe { precicec_createParticipant(name.as_ptr(), config.as_ptr(), rank, size) };
        Self(())
    }

    pub fn mesh_dimensions(&self, mesh: &CStr) -> usize {
        // SAFETY: the string ends in a NUL.
        unsafe { precicec_getMeshDimensions(mesh.as_ptr()) as usize }
    }

    /// None if there are more vertices than preCICE can count.
    pub fn add_vertices<'a>(&self, name: &'a CStr, coordinates: &[f64]) -> Option<Mesh<'a>> {
        let count = c_int::try_from(coordinates.len() / self.mesh_dimensions(name)).ok()?;
        let mut ids = vec![0; count as usize];
        // SAFETY: there are coordinates and room for `count` vertices.
        unsafe { precicec_setMeshVertices(name.as_ptr(), count, coordinates.as_ptr(), ids.as_mut_ptr()) };
        Some(Mesh { name, ids })
    }

    pub fn needs_initial_data(&self) -> bool {
        precicec_requiresInitialData() != 0
    }

    pub fn initialise(&self) {
        precicec_initialize();
    }

    pub fn is_ongoing(&self) -> bool {
        precicec_isCouplingOngoing() != 0
    }

    pub fn needs_saving(&self) -> bool {
        precicec_requiresWritingCheckpoint() != 0
    }

    pub fn rest_of_window(&self) -> f64 {
        precicec_getMaxTimeStepSize()
    }

    pub fn advance(&self, dt: f64) {
        precicec_advance(dt);
    }

    pub fn needs_restoring(&self) -> bool {
        precicec_requiresReadingCheckpoint() != 0
    }

    pub fn has_completed_window(&self) -> bool {
        precicec_isTimeWindowComplete() != 0
    }

    pub fn finalise(&self) {
        precicec_finalize();
    }
}

impl Mesh<'_> {
    pub fn vertices(&self) -> usize {
        self.ids.len()
    }

    pub fn needs_elements(&self) -> bool {
        // SAFETY: the string ends in a NUL.
        unsafe { precicec_requiresMeshConnectivityFor(self.name.as_ptr()) != 0 }
    }

    /// Edges, triangles and tetrahedra, by the places of their vertices in the mesh.
    pub fn add_elements(&self, elements: &[Vec<usize>]) {
        for (corners, add) in (2..).zip([precicec_setMeshEdges, precicec_setMeshTriangles, precicec_setMeshTetrahedra])
        {
            let ids: Vec<_> =
                elements.iter().filter(|element| element.len() == corners).flatten().map(|&n| self.ids[n]).collect();
            for ids in ids.chunks(corners << 20) {
                // SAFETY: the string ends in a NUL, and there is an id for each corner of each element.
                unsafe { add(self.name.as_ptr(), (ids.len() / corners) as c_int, ids.as_ptr()) };
            }
        }
    }

    /// The values per vertex.
    pub fn width(&self, data: &CStr) -> usize {
        // SAFETY: both strings end in a NUL.
        unsafe { precicec_getDataDimensions(self.name.as_ptr(), data.as_ptr()) as usize }
    }

    /// The data at `time` after the start of the step.
    pub fn read(&self, data: &CStr, time: f64) -> Vec<f64> {
        let (count, mut values) = (self.ids.len() as c_int, vec![0.0; self.ids.len() * self.width(data)]);
        // SAFETY: there is an id, and room for its values, for each of `count` vertices.
        unsafe {
            precicec_readData(self.name.as_ptr(), data.as_ptr(), count, self.ids.as_ptr(), time, values.as_mut_ptr())
        };
        values
    }

    pub fn write(&self, data: &CStr, values: &[f64]) {
        assert_eq!(values.len(), self.ids.len() * self.width(data));
        // SAFETY: there is an id, and its values, for each vertex.
        unsafe {
            precicec_writeData(
                self.name.as_ptr(),
                data.as_ptr(),
                self.ids.len() as c_int,
                self.ids.as_ptr(),
                values.as_ptr(),
            )
        };
    }
}
