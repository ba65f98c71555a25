#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| graphalg_fuzz::parse(text));
