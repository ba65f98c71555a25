#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| graphalg_fuzz::read(bytes, "sif", &[]));
