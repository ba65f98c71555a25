//! How much memory the process may use, and amounts of memory as people write them.

use std::fmt;
use std::path::Path;

/// The least of physical memory, the control group's limit and the address-space limit, less a
/// share for the rest of the process and of the system.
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
    least.map_or(usize::MAX, |bytes| bytes / 8 * 7)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_default()
}

fn number_after(file: &str, label: &str) -> Option<usize> {
    read(Path::new(file))
        .lines()
        .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
}

pub(crate) fn peak_resident() -> Option<usize> {
    number_after("/proc/self/status", "VmHWM:").map(|kibibytes| kibibytes << 10)
}

/// `512M`, `1.5GiB` or plain bytes. All units are powers of 1024.
pub(crate) fn parse_bytes(text: &str) -> Result<usize, String> {
    let lowercase = text.trim().to_lowercase();
    let (number, unit) = lowercase.split_at(lowercase.find(char::is_alphabetic).unwrap_or(lowercase.len()));
    let power = ["", "k", "m", "g", "t"]
        .iter()
        .position(|name| *name == unit.trim_end_matches('b').trim_end_matches('i'));
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected an amount such as 512M or 8G".to_string()),
    }
}

pub struct Bytes(pub u128);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
        match (self.0.max(1).ilog2() as usize / 10).min(units.len() - 1) {
            0 => write!(f, "{} bytes", self.0),
            power => write!(f, "{:.1} {}", self.0 as f64 / 1024f64.powi(power as i32), units[power]),
        }
    }
}
