//! The algorithms at each level, and their SQL. `cargo insta review` accepts changes.

use crate::folder::Folder;

const ALGORITHMS: [(&str, &str); 7] = [
    ("bfs", "source=1"),
    ("sssp", "source=1"),
    ("pagerank", ""),
    ("wcc", ""),
    ("cdlp", ""),
    ("lcc", ""),
    ("triangles", ""),
];

#[test]
fn each_level() {
    let levels =
        [("graphalg", ""), ("core", "--pass=desugar"), ("dec", "-O2 --without=plan"), ("kernel", "-O2")];
    for ((name, _), (level, flags)) in
        ALGORITHMS.iter().flat_map(|algorithm| levels.map(|level| (algorithm, level)))
    {
        let folder = Folder::new();
        let printed = folder.ok(&format!("graphalg-opt {name} {flags} | tee printed.gir"));
        assert_eq!(folder.ok("graphalg-opt printed.gir"), printed);
        insta::assert_snapshot!(format!("{name}-{level}"), printed);
    }
}

#[test]
fn sql() {
    for ((name, arguments), engine) in
        ALGORITHMS.iter().flat_map(|algorithm| ["postgres", "spark"].map(|engine| (algorithm, engine)))
    {
        let script = Folder::new().ok(&format!(
            "graphalg sql {name} --engine {engine} 'graph=edges(src,dst,weight)' {arguments} --into result"
        ));
        insta::assert_snapshot!(format!("{name}-{engine}"), script);
    }
}
