#![no_main]

use graphalg::Layout;

const LAYOUTS: [Layout; 3] = [Layout::Grid, Layout::AdjacencyList, Layout::Edges];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| graphalg_fuzz::read(bytes, "csv", &LAYOUTS));
