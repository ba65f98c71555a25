//! What users stored with a release must open in every later one. The files in `tests/stored/` were
//! printed in format 1, and are never to be changed.

use crate::folder::Folder;

#[test]
fn stored_ir_still_runs() {
    let stored = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored")).unwrap();
    let folder = Folder::new().with("g", "1 2\n2 3\n3 1\n3 4\n5 6\n");
    let run = |program: &str, name: &str| {
        let arguments = match name {
            "bfs" => "source=1",
            "sssp" | "paths" => "source=1 --missing 2",
            "msf" | "matching" => "--missing 2",
            "cdlp" => "rounds=3",
            "pagerank" => "rounds=3 damping=0.5",
            _ => "",
        };
        folder.ok(&format!("graphalg run '{program}' graph=g {arguments}"))
    };
    let mut count = 0;
    for path in stored.map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().split('-').next().unwrap();
        assert_eq!(run(path.to_str().unwrap(), name), run(name, name), "{}", path.display());
        count += 1;
    }
    assert!(count >= 10);
}
