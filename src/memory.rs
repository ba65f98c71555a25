//! How much memory the process may use.
use std::path::Path;

/// The share of memory that is left for the rest of the process and of the system.
const SPARED_ONE_PART_IN: usize = 8;

/// The limit that holds if none is given: seven eighths of the least of physical memory,
/// the control group's limit and the address-space limit.
pub fn default_memory_limit() -> usize {
    let physical = number_after("/proc/meminfo", "MemTotal:").map(|kibibytes| kibibytes << 10);
    let address_space =
        ["Max address space", "Max data size"].map(|label| number_after("/proc/self/limits", label));
    let groups = read(Path::new("/proc/self/cgroup"));
    let group_limits = groups.lines().filter_map(|line| line.splitn(3, ':').nth(2)).flat_map(|group| {
        Path::new(group.trim_start_matches('/')).ancestors().flat_map(|group| {
            let root = Path::new("/sys/fs/cgroup");
            [
                root.join(group).join("memory.max"),
                root.join("memory").join(group).join("memory.limit_in_bytes"),
            ]
        })
    });
    let group_limits = group_limits.map(|file| read(&file).trim().parse().ok());
    let least = group_limits.chain(address_space).chain([physical]).flatten().min();
    least.map_or(usize::MAX, |bytes| bytes - bytes / SPARED_ONE_PART_IN)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

fn number_after(file: &str, label: &str) -> Option<usize> {
    read(Path::new(file))
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}
