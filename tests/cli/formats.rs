//! The formats of graph tools, compressed files, and formats that are only named.

use crate::folder::Folder;
use crate::identity;

fn folder(name: &str, content: impl AsRef<[u8]>) -> Folder {
    Folder::new().with("f.gr", identity("int")).with(name, content)
}

#[track_caller]
fn read(name: &str, content: &str) -> String {
    folder(name, content)
        .ok(&format!("graphalg run f.gr A={name}"))
        .trim()
        .replace('\t', " ")
        .replace('\n', "; ")
}

#[track_caller]
fn is_refused(name: &str, content: impl AsRef<[u8]>, parts: &[&str]) {
    folder(name, content).fails(&format!("graphalg run f.gr A={name}"), 1, parts);
}

#[test]
fn graphml() {
    let file = |graph: &str| {
        format!(
            "<?xml version=\"1.0\"?>\n<graphml>\n<key id=\"n\" for=\"node\" attr.name=\"weight\"/>\
             <key id=\"w\" for=\"edge\" attr.name=\"weight\"><default>9</default></key>\n{graph}\n</graphml>"
        )
    };
    let edges = r#"<graph edgedefault="undirected"><node id="R&amp;D"><data key="n">5</data></node>
        <edge source="R&amp;D" target="b"><data key="w"> 2 </data></edge>
        <edge source="b" target="c" directed="true"/></graph>"#;
    assert_eq!(read("g", &file(edges)), "R&D b 2; b R&D 2; b c 9");
    is_refused("g", file("<graph><edge source=\"a\"/></graph>"), &["g:4", "`target`"]);
    is_refused("g", file("<graph/><graph/>"), &["more than one graph"]);
    is_refused("g", file(edges).replace("</graph>\n</graphml>", ""), &["ends before"]);
}

#[test]
fn graphml_data_is_known_by_its_name_whatever_its_key() {
    let file = r#"<g:graphml xmlns:g="http://graphml.graphdrawing.org/xmlns">
        <g:key id="long" for="edge" attr.name="weight"/><g:key id="double" for="edge" attr.name="weight"/>
        <g:key id="of_nodes" for="node" attr.name="weight"/><g:key id="unused" for="edge" attr.name="Weight"/>
        <g:graph edgedefault="directed">
        <g:edge source="a" target="b"><g:data key="long">2</g:data></g:edge>
        <g:edge source="b" target="c"><g:data key="double">3.0</g:data></g:edge>
        <g:edge source="c" target="d"><g:data key="of_nodes">4</g:data></g:edge>
        <g:edge source="d" target="e"><g:data key="weight">5</g:data></g:edge></g:graph></g:graphml>"#;
    assert_eq!(read("g", file), "a b 2; b c 3; c d 4; d e 5");
    let twice = file.replace("2</g:data>", r#"2</g:data><g:data key="double">9</g:data>"#);
    is_refused("g", twice, &["g:5", "`weight` is both `2` and `9`"]);
}

#[test]
fn ids_may_be_in_an_attribute() {
    let file = |second: &str| {
        let graph = format!(
            r#"<graphml><key id="v" for="node" attr.name="name"/><graph edgedefault="directed">
            <node id="n0"><data key="v">R&amp;D</data></node><node id="n1">{second}</node>
            <edge source="n0" target="n1"/></graph></graphml>"#
        );
        folder("g", graph)
    };
    let named = file(r#"<data key="v">bo</data>"#);
    let done = named.sh("graphalg run f.gr g");
    assert!(done.out == "n0\tn1\t1\n" && done.err.contains("`--id-attribute name`"), "{done:?}");
    let by_name = "graphalg run f.gr g --id-attribute name";
    assert_eq!(named.ok(by_name), "R&D\tbo\t1\n");
    named.fails("graphalg run f.gr g --id-attribute title", 1, &["`title`", "id, name"]);
    file("").fails(by_name, 1, &["`n1` has no `name`"]);
    file(r#"<data key="v">R&amp;D</data>"#).fails(by_name, 1, &["two vertices", "`R&D`"]);

    let gml =
        folder("g", "graph [ directed 1 node [ id 7 label \"a\" code 3.0 ] edge [ source 7 target 7 ] ]");
    assert_eq!(gml.ok("graphalg run f.gr g --id-attribute id"), "7\t7\t1\n");
    assert_eq!(gml.ok("graphalg run f.gr g --id-attribute code"), "3\t3\t1\n");
    assert!(folder("g", "1 2\n").sh(by_name).err.contains("does nothing"));
}

#[test]
fn gml() {
    let nodes = "node [ id 0 label \"Jos&#233;\" graphics [ id 5 ] ]\nnode [ id 1 label \"b\" ]\n";
    let file =
        |start: &str, edge: &str| format!("Creator \"x\"\ngraph\n[ {start}\n{nodes}edge [ {edge} ]\n]");
    assert_eq!(read("g", &file("", "source 0 target 1 value 3")), "José b 3; b José 3");
    assert_eq!(read("g", &file("directed 1 node [ id 2 label \"b\" ]", "source 0 target 2")), "0 2 1");
    is_refused("g", file("", "source 0 target 7"), &["g:6", "`7`"]);
    assert_eq!(read("g", &file("", "source 0 target 1 directed 1")), "José b 1");

    let nodes = "node [ id 0 label \"R&D&eacute;&amp;\" ] node [ id 1 ]";
    let late = format!("Title \"x\" Tool [ v 2 ] graph [ {nodes} edge [ source 0 target 1 ] directed 1 ]");
    assert_eq!(read("g", &late), "R&Dé& 1 1");
}

#[test]
fn pajek() {
    let start = "*Network x\n*Vertices 3\n1 \"a b\" 0.1 0.2\n2 c\n";
    assert_eq!(read("g", &format!("{start}*Arcs\n1 2 5 c Blue\n*Edges\n2 3\n")), "3 c 1; a b c 5; c 3 1");
    assert_eq!(read("g", &format!("{start}*Arcslist\n3 1 2\n")), "3 a b 1; 3 c 1");
    assert_eq!(read("g", "*vertices 2\n*matrix\n0 4\n0 0\n"), "1 2 4");
    assert_eq!(read("g", "# saved\n*Description \"x\"\n*Vertices 2\n# arcs\n*Arcs\n1 2 c Blue\n"), "1 2 1");
    is_refused("g", format!("{start}*Arcs\n1 2 inf\n"), &["g:6", "no value `inf`"]);
    is_refused("g", format!("{start}*Arcs\n1 4\n"), &["g:6", "1 to 3"]);
    is_refused("g", "*Vertices 99999999999\n", &["g:1", "past the limit"]);
}

#[test]
fn dimacs() {
    assert_eq!(read("g", "c roads\np sp 3 2\na 1 2 4\na 3 1 5\n"), "1 2 4; 3 1 5");
    assert_eq!(read("g", "p edge 2 1\ne 1 2\n"), "1 2 1; 2 1 1");
    assert_eq!(read("g", "c-----\np sp 2 1\ncomment\na 1 2 4\n"), "1 2 4");
    is_refused("g", "p sp 3 2\na 1 2 4\n", &["g:2", "declares 2"]);
}

#[test]
fn metis() {
    assert_eq!(read("g.graph", "% weights\n3 1 11\n9 3 7\n9\n9 1 7\n"), "1 3 7; 3 1 7");
    assert_eq!(read("g", "3 2\n2 3\n1\n1\n"), "1 2 1; 1 3 1; 2 1 1; 3 1 1");
    assert_eq!(read("g.graph", "1 2\n2 3\n3 1\n"), "1 2 1; 2 3 1; 3 1 1", "an edge list with that ending");
    for name in ["g.metis", "g.graph", "g"] {
        assert_eq!(read(name, "2 2\n2\n1 2\n"), "1 2 1; 2 1 1; 2 2 1", "a self-loop, as NetworKit writes it");
    }
    is_refused("g.graph", "4 3\n2 3\n1\n1\n", &["g.graph:4", "4 neighbours"]);
}

#[test]
fn sif() {
    assert_eq!(read("g.sif", "a pp b c\na pp b\na pd b\nd\n"), "a b 2; a c 1");
    assert_eq!(read("g.sif", "gene a\tbinds to\tgene b\r\n"), "gene a gene b 1");
    assert_eq!(folder("g.sif", "a pp b\nc\n").ok("graphalg run wcc g.sif").lines().count(), 3);
    assert_eq!(folder("g.sif", "a 7 b\n").ok("graphalg run f.gr g.sif --columns 1,3,2"), "a\tb\t7\n");
    is_refused("g.sif", "a pp b\nb c\n", &["g.sif:2", "`b c`"]);
}

#[test]
fn a_result_is_not_written_under_the_ending_of_another_format() {
    let folder = folder("g", "1 2\n");
    for name in ["out.png", "out.XLSX", "out.graphml.gz"] {
        folder.fails(&format!("graphalg run f.gr A=absent -o {name}"), 1, &[name, ".csv"]);
        assert!(!folder.path(name).exists());
    }
    for output in ["out.txt", "out", "out.2024", "out.net --format tsv"] {
        let name = output.split(' ').next().unwrap();
        assert_eq!(folder.ok(&format!("graphalg run f.gr g -o {output}; cat {name}")), "1\t2\t1\n");
    }
}

#[test]
fn each_compression_is_written_and_read() {
    let folder = folder("g", "a b 2\nb c 3\n");
    for (ending, signature) in
        [("gz", &b"\x1f\x8b"[..]), ("zst", b"\x28\xb5"), ("bz2", b"BZh"), ("xz", b"\xfd7z"), ("zip", b"PK")]
    {
        let name = format!("out.csv.{ending}");
        let again = folder.ok(&format!("graphalg run f.gr A=g -o {name}; graphalg run f.gr A=- <{name}"));
        assert_eq!(again, "a\tb\t2\nb\tc\t3\n");
        assert!(std::fs::read(folder.path(&name)).unwrap().starts_with(signature), "{name}");
        folder.fails(&format!("head -c -9 {name} >cut; graphalg run f.gr A=cut"), 1, &["cannot read cut"]);
    }
    assert!(folder.ok("gzip -dc out.csv.gz").starts_with("row,col,value\n"));
}

#[test]
fn other_formats_are_named_and_no_flag_is_advised() {
    let tar = [&[b'a'; 257][..], b"ustar\0"].concat();
    for (content, name) in [
        (&b"// made by hand\nstrict digraph \"my graph\" { a -> b }\n"[..], "DOT"),
        (b"{\"nodes\": [], \"links\": []}", "JSON"),
        (b"<?xml version=\"1.0\"?>\n<gexf>", "GEXF"),
        (b"PAR1\x15\x04\0", "Parquet"),
        (b"\x93NUMPY\x01\0", "NumPy"),
        (&tar, "tar archive"),
    ] {
        let done = folder("g", content).sh("graphalg run f.gr A=g");
        assert!(done.code == Some(1) && done.err.contains(name) && !done.err.contains("--"), "{done:?}");
    }
}
