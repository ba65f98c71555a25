//! `graphalg explain`, up to the data in its page. `tests/page/` opens pages in a browser.

use serde_json::Value;

use crate::folder::Folder;

const WALKS: &str = "func Walks(A: Matrix<n, n, real>, walks: Vector<n, real>) -> Vector<n, real> {
    for round in 0:7 {
        walks = sqrt(walks) + A * A * walks;
    }
    return walks;
}";

fn data_of(page: &str) -> Value {
    let (_, rest) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

#[test]
fn each_stage_is_the_ir_that_its_pass_leaves() {
    let folder = Folder::new().with("walks.gr", WALKS);
    let data = data_of(&folder.ok("graphalg explain walks.gr"));
    let stages = items(&data["stages"]);
    let passes: Vec<&str> = stages[1..].iter().map(|stage| stage["pass"].as_str().unwrap()).collect();
    assert_eq!(passes.join(",") + "\n", folder.ok("graphalg-opt -O2 --print-pipeline"));

    let shown = items(&stages[stages.len() - 1]["lines"]).iter().filter(|line| line["change"] != "removed");
    let text: String = shown.map(|line| format!("{}\n", line["text"].as_str().unwrap())).collect();
    assert_eq!(text, folder.ok("graphalg-opt -O2 walks.gr"));
    assert!(stages.iter().any(|stage| stage["pass"] == "survivors" && stage["lines"].is_null()));
    assert!(data["run"].is_null());
}

#[test]
fn a_rule_has_its_line_its_formulas_and_their_costs() {
    let data = data_of(&Folder::new().with("walks.gr", WALKS).ok("graphalg explain walks.gr"));
    let derivation = &data["derivations"][0];
    assert!(derivation["cost_after"].as_f64() < derivation["cost_before"].as_f64());
    let step = items(&derivation["steps"]).iter().find(|step| step["rules"][0] == "associate-right").unwrap();
    assert_eq!((&step["place"], &step["before"]["text"]), (&2.into(), &"(A * A) * walks".into()));
    assert_eq!(step["after"]["text"], "A * (A * walks)");
    assert!(step["after"]["cost"].as_f64() < step["before"]["cost"].as_f64());
}

#[test]
fn a_search_is_charted_by_its_levels_and_a_plain_loop_by_its_rounds() {
    let folder = Folder::new().with("tree.txt", "1 2\n1 3\n2 4\n2 5\n3 6\n").with("walks.gr", WALKS);
    let search = data_of(&folder.ok("graphalg explain bfs tree.txt source=1"));
    assert_eq!(search["run"]["loops"][0]["schedule"], "frontier");
    // Each level's vertices, and the edges that leave them.
    assert_eq!(items(&search["run"]["loops"][0]["sums"]), [1 + 2, 2 + 3, 3]);

    let plain = data_of(&folder.ok("graphalg explain walks.gr tree.txt walks=4,5 --without=fixpoint"));
    assert_eq!(
        (&plain["run"]["loops"][0]["place"], &plain["run"]["loops"][0]["rounds"]),
        (&1.into(), &7.into())
    );
    assert!(plain["run"]["lines"]["2"]["seconds"].as_f64() > Some(0.0));
}

#[test]
fn a_run_that_fails_still_has_its_page() {
    let folder = Folder::new().with("cycle.txt", "1 2 1\n2 1 -3\n");
    folder.fails("graphalg explain sssp cycle.txt source=1 -o page.html", 1, &["cycle of negative length"]);
    assert!(
        data_of(&folder.ok("cat page.html"))["run"]["failure"].as_str().unwrap().contains("negative length")
    );
}

#[test]
fn a_wrong_program_or_argument_leaves_no_page() {
    let folder = Folder::new().with("bad.gr", "func F() -> int { return x; }").with("edge.txt", "1 2\n");
    folder.fails("graphalg explain bad.gr -o page.html", 1, &["bad.gr:1:26"]);
    folder.fails("graphalg explain sssp edge.txt -o page.html", 2, &["missing an argument for `source`"]);
    folder.fails("graphalg explain sssp --dim m=9 -o page.html", 2, &["`m` is no size symbol"]);
    assert!(!folder.path("page.html").exists());
}

#[test]
fn no_text_of_a_program_can_leave_the_data() {
    let comment = "// </script><script>alert(1)</script> <!-- /* style */ /* data */";
    let page = Folder::new().with("p.gr", format!("{comment}\n{WALKS}")).ok("graphalg explain p.gr");
    assert_eq!(data_of(&page)["files"][0]["lines"][0], comment);
    assert_eq!(page.matches("</script>").count(), 2);
}
