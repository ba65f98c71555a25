//! Each way that a kernel can run, against the dense interpreter. A suite is a program with random
//! parts, and the variants that must run in some of its cases. No variant is without a suite.

mod suites;

use std::collections::BTreeSet;

use strum::VariantArray;

use super::seeds;
use super::templates::case_of_sizes;
use crate::executable::Backend;
use crate::mechanism::{Mechanism, Mechanisms};
use crate::passes::{Context, OPTIMIZING};
use crate::semiring::Semiring;
use crate::sparse::Variant;

/// Equalities of a column and a row, which the SQL engines join too.
pub(super) const EQUALITIES: &str = suites::JOINS.template;

/// Large enough that a few entries are a small share of a vector.
const SIZES: [usize; 6] = [1, 2, 9, 24, 40, 40];

struct Suite {
    template: &'static str,
    rings: &'static [Semiring],
    /// What runs the variants, if they can be left out.
    mechanism: Option<Mechanism>,
    /// Those that must run, and must not without the mechanism.
    variants: &'static [Variant],
}

impl Suite {
    fn check(&self) {
        let mut ran = BTreeSet::new();
        for seed in seeds(200) {
            let case = case_of_sizes(self.template, self.rings, &SIZES, seed);
            // Without the e-graph, the kernels meet the program as it is written.
            let passes = if seed % 3 == 0 { &["licm", "fixpoint"][..] } else { &OPTIMIZING };
            let tally = case.check(passes, Backend::Sparse, case.context(false)).tally;
            ran.extend(Variant::VARIANTS.iter().copied().filter(|&variant| tally.of(variant) > 0));

            let Some(mechanism) = self.mechanism.filter(|_| seed % 4 == 0) else { continue };
            let mechanisms = Mechanisms::default().without(mechanism);
            let tally =
                case.check(passes, Backend::Sparse, Context { mechanisms, ..case.context(false) }).tally;
            for &variant in self.variants {
                assert_eq!(tally.of(variant), 0, "{variant:?} ran without {mechanism:?}");
            }
        }
        let missing: Vec<&Variant> = self.variants.iter().filter(|variant| !ran.contains(variant)).collect();
        assert!(missing.is_empty(), "{missing:?} never ran, only {ran:?}");
    }
}

macro_rules! suites {
    ($($test:ident: $suite:ident,)*) => {
        const SUITES: &[Suite] = &[$(suites::$suite),*];

        $(
            #[test]
            fn $test() {
                suites::$suite.check();
            }
        )*
    };
}

suites! {
    vector_kernels: VECTORS,
    matrix_kernels: MATRICES,
    facts_of_matrices: FACTS,
    triangles_of_each_edge: TRIANGLES,
    joins_on_equal_values: JOINS,
    dense_matrices: DENSE,
    few_rows: FEW_ROWS,
    rounds_that_follow_changes: INCREMENTAL,
    vectors_that_only_lose_entries: REMOVALS,
    thresholds_and_best_values: THRESHOLDS,
    equalities_in_loops: LOOKUPS,
    independent_rows: ROWS,
    independent_columns: COLUMNS,
    streamed_products: STREAMING,
    searches_that_depend_on_the_round: SEARCHES,
    closures_whose_conditions_are_checked: CLOSURES,
    closures_that_must_settle: DIVERGENCE,
    labels_whose_rounds_are_checked: LABELS,
}

#[test]
fn every_variant_has_a_suite() {
    for variant in Variant::VARIANTS {
        assert!(SUITES.iter().any(|suite| suite.variants.contains(variant)), "{variant:?}");
    }
}
