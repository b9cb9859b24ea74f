//! Allocation that fails with an error, before the system would kill the host.

use std::path::Path;

/// The grid does not fit.
#[derive(Clone, Copy, Debug)]
pub struct OutOfMemory {
    /// Bytes asked for up to the failure; a lower bound on the need.
    pub needed: f64,
    /// Bytes that the system offers, unless it was the allocator that refused.
    pub available: Option<u64>,
}

/// Hands out zeroed buffers against a budget.
///
/// Linux grants requests that it cannot back and kills the process on first use, so success of an
/// allocation proves nothing. Zeroed pages are not touched here, which keeps a refusal instant.
#[derive(Default)]
pub struct Allocator {
    granted: f64,
    available: Option<u64>,
}

/// Below this many bytes the system is not asked, so that small solvers are created quickly.
const UNCHECKED_BYTES: f64 = 16e6;

impl Allocator {
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty list that can grow to `capacity` without allocating.
    pub fn reserved<T>(&mut self, capacity: usize) -> Result<Vec<T>, OutOfMemory> {
        let (needed, mut list) = (self.grant(capacity as f64 * size_of::<T>() as f64)?, Vec::new());
        list.try_reserve_exact(capacity).map_err(|_| OutOfMemory { needed, available: None })?;
        Ok(list)
    }

    /// Returns the bytes granted so far.
    fn grant(&mut self, bytes: f64) -> Result<f64, OutOfMemory> {
        self.granted += bytes;
        let needed = self.granted;
        if needed > UNCHECKED_BYTES {
            let available = *self.available.get_or_insert_with(available_bytes);
            if needed > available as f64 {
                return Err(OutOfMemory { needed, available: Some(available) });
            }
        }
        Ok(needed)
    }

    /// A buffer whose length is the product of `factors`, plus `extra`.
    pub fn zeroed<T: bytemuck::Pod>(&mut self, factors: &[usize], extra: usize) -> Result<Vec<T>, OutOfMemory> {
        let estimate = factors.iter().map(|&factor| factor as f64).product::<f64>() + extra as f64;
        let needed = self.grant(estimate * size_of::<T>() as f64)?;
        let length = factors.iter().product::<usize>() + extra;
        let mut buffer = bytemuck::try_zeroed_vec(length).map_err(|()| OutOfMemory { needed, available: None })?;
        prefer_huge_pages(bytemuck::cast_slice_mut(&mut buffer));
        Ok(buffer)
    }
}

/// A kernel walks dozens of rows at once, and with small pages each of them misses the TLB.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(buffer: &mut [u8]) {
    const HUGE_PAGE: usize = 2 << 20;
    let aligned = buffer.get_mut(buffer.as_ptr().addr().wrapping_neg() % HUGE_PAGE..).unwrap_or_default();
    if aligned.len() >= HUGE_PAGE {
        // SAFETY: the range lies inside `buffer`, and the advice changes no contents. It may be declined.
        unsafe {
            libc::madvise(aligned.as_mut_ptr().cast(), aligned.len() / HUGE_PAGE * HUGE_PAGE, libc::MADV_HUGEPAGE)
        };
    }
}

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_: &mut [u8]) {}

/// The least of the free memory, the limit of the control group and the address space.
fn available_bytes() -> u64 {
    [free_memory(), control_group_limit()].into_iter().flatten().fold(isize::MAX as u64 / 2, u64::min)
}

fn free_memory() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = |name| {
        let rest = table.lines().find_map(|line| line.strip_prefix(name))?;
        rest.split_whitespace().next()?.parse::<u64>().ok()
    };
    Some((kibibytes("MemAvailable:")? + kibibytes("SwapFree:").unwrap_or(0)) * 1024)
}

/// Containers and batch schedulers limit memory in this way.
fn control_group_limit() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let limits = groups.lines().filter_map(|line| {
        let (root, file, group) = match line.split_once("::/") {
            Some((_, group)) => ("/sys/fs/cgroup", "memory.max", group),
            None => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", line.split_once(":memory:/")?.1),
        };
        let limit = |folder: &Path| {
            std::fs::read_to_string(Path::new(root).join(folder).join(file)).ok()?.trim().parse::<u64>().ok()
        };
        Path::new(group).ancestors().filter_map(limit).min()
    });
    limits.min()
}
