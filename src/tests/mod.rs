//! Tests that compare whole pipelines with the dense interpreter, and so need the crate's insides.

pub(crate) mod case;
mod editor;
mod engines;
mod formatting;
mod generator;
mod random;
mod robustness;
mod schedules;
mod survivors;
mod templates;
mod theory;
mod variants;
mod work;
mod written;

/// The seeds of a random test: `usual` many, or that times `GRAPHALG_TEST_SCALE`.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    let scale =
        std::env::var("GRAPHALG_TEST_SCALE").map_or(1, |text| text.parse().expect("it is a whole number"));
    0..usual * scale
}
