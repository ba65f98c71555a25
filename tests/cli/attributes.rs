//! The ends, the value and the direction of an edge are chosen by the same rules in every format.

use crate::folder::Folder;
use crate::identity;

/// The attributes of the edges from `a` to `b`, and from `b` to `c`.
type Attributes<'a> = [&'a [(&'a str, &'a str)]; 2];

const ENDS: [[&str; 2]; 2] = [["a", "b"], ["b", "c"]];

fn csv(attributes: Attributes) -> String {
    let names: String = attributes[1].iter().map(|(name, _)| format!(",{name}")).collect();
    let mut text = format!("source,target{names}\n");
    for ([from, to], own) in ENDS.into_iter().zip(attributes) {
        let cell = |name| own.iter().find(|(own, _)| own == name).map_or("", |&(_, value)| value);
        let cells: String = attributes[1].iter().map(|(name, _)| format!(",{}", cell(name))).collect();
        text += &format!("{from},{to}{cells}\n");
    }
    text
}

fn graphml(attributes: Attributes) -> String {
    let mut text = "<graphml>".to_string();
    for (name, _) in attributes[1] {
        text += &format!("<key id=\"k_{name}\" for=\"edge\" attr.name=\"{name}\"/>");
    }
    text += "<graph edgedefault=\"directed\">";
    for ([from, to], own) in ENDS.into_iter().zip(attributes) {
        let data: String =
            own.iter().map(|(name, value)| format!("<data key=\"k_{name}\">{value}</data>")).collect();
        text += &format!("\n<edge source=\"{from}\" target=\"{to}\">{data}</edge>");
    }
    text + "</graph></graphml>"
}

fn gml(attributes: Attributes) -> String {
    let mut text = "graph [ directed 1 node [ id \"a\" ] node [ id \"b\" ] node [ id \"c\" ]".to_string();
    for ([from, to], own) in ENDS.into_iter().zip(attributes) {
        let pairs: String = own.iter().map(|(name, value)| format!(" {name} \"{value}\"")).collect();
        text += &format!("\nedge [ source \"{from}\" target \"{to}\"{pairs} ]");
    }
    text + " ]"
}

fn pajek(attributes: Attributes) -> String {
    let mut text = "*Vertices 3\n1 a\n2 b\n3 c\n*Arcs\n".to_string();
    for (ends, own) in ["1 2", "2 3"].into_iter().zip(attributes) {
        let pairs: String = own.iter().map(|(name, value)| format!(" {name} \"{value}\"")).collect();
        text += &format!("{ends}{pairs}\n");
    }
    text
}

fn dicts(attributes: Attributes) -> String {
    let mut text = String::new();
    for ([from, to], own) in ENDS.into_iter().zip(attributes) {
        let items: Vec<String> = own.iter().map(|(name, value)| format!("'{name}': '{value}'")).collect();
        text += &format!("{from} {to} {{{}}}\n", items.join(", "));
    }
    text
}

/// The formats in which the order of attributes means nothing. The second edge must have all attributes.
fn in_graph_formats(attributes: Attributes) -> Vec<Folder> {
    [graphml, gml, pajek, dicts].iter().map(|write| Folder::new().with("g", write(attributes))).collect()
}

fn in_all_formats(attributes: Attributes) -> Vec<Folder> {
    let mut folders = in_graph_formats(attributes);
    folders.push(Folder::new().with("g", csv(attributes)));
    folders
}

fn distances(to_b: f64, to_c: f64) -> String {
    format!("a\t0.0\nb\t{to_b:?}\nc\t{to_c:?}\n")
}

const SSSP: &str = "graphalg run sssp g source=a";
const BFS: &str = "graphalg run bfs g source=a";
const HOPS: &str = "a\t0\nb\t1\nc\t2\n";

#[test]
fn the_caller_chooses_a_value_or_none() {
    for folder in
        in_all_formats([&[("length", "30"), ("minutes", "3")], &[("length", "10"), ("minutes", "1")]])
    {
        assert_eq!(folder.ok(SSSP), distances(30.0, 40.0));
        assert_eq!(folder.ok(&format!("{SSSP} --columns ,,minutes")), distances(3.0, 4.0));
        assert_eq!(folder.ok(&format!("{SSSP} --columns ,")), distances(1.0, 2.0));
        assert_eq!(folder.ok("graphalg run sssp g source=b --columns 2,1,Minutes"), "a\t3.0\nb\t0.0\n");
        folder.fails(&format!("{SSSP} --columns ,,hours"), 1, &["`hours`", "minutes"]);
    }
}

#[test]
fn two_candidates_are_refused_where_the_value_is_read() {
    for folder in in_all_formats([&[("cost", "2")], &[("capacity", "30"), ("cost", "5")]]) {
        folder.fails(SSSP, 1, &["`cost`", "`capacity`", "--columns"]);
        assert_eq!(folder.ok(BFS), HOPS);
    }
}

#[test]
fn weight_goes_before_other_names_and_numbers_before_text() {
    let cases: [Attributes; 2] = [
        [&[("value", "9"), ("weight", "2")], &[("value", "9"), ("weight", "3")]],
        [&[("rank", "high"), ("cost", "2")], &[("rank", "low"), ("cost", "3")]],
    ];
    for folder in cases.into_iter().flat_map(in_all_formats) {
        assert_eq!(folder.ok(SSSP), distances(2.0, 5.0));
    }
}

#[test]
fn one_attribute_is_the_value_of_all_edges() {
    for folder in in_all_formats([&[("length", "7")], &[("length", "9"), ("weight", "3")]]) {
        let done = folder.sh(SSSP);
        assert!(done.out == distances(1.0, 4.0) && done.err.contains("missing"), "{done:?}");
    }
}

#[test]
fn numbers_that_were_not_chosen_are_named_to_a_program_that_reads_weights() {
    for folder in in_graph_formats([&[], &[("minutes", "3"), ("road", "A7"), ("lanes", "2"), ("key", "0")]]) {
        let done = folder.sh(SSSP);
        assert!(
            done.out == distances(1.0, 2.0) && done.err.contains("in `minutes`, `lanes`, and"),
            "{done:?}"
        );
        assert_eq!(folder.sh(BFS).err, "");
        assert_eq!(folder.sh(&format!("{SSSP} --columns ,")).err, "");
    }
    let folder = Folder::new().with("g", "who,whom,travel_time,road\na,b,3,A7\n");
    assert!(folder.sh(SSSP).err.contains("numbers in `travel_time`"));
}

#[test]
fn a_value_that_is_not_read_is_not_checked() {
    for odd in ["nan", "NULL", "high"] {
        for folder in in_all_formats([&[("weight", odd)], &[("weight", "2")]]) {
            assert_eq!(folder.ok(BFS), HOPS);
            folder.fails(SSSP, 1, &[odd]);
        }
    }
    let count = "func F(graph: Matrix<n, n, int>) -> int { return graph.nvals; }";
    let market = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 nan\n2 3 0.5\n";
    for text in [market, "1 2 nan\n2 3 NA\n", "1 2 high\n2 3 low\n", "p sp 3 2\na 1 2 nan\na 2 3 1\n"] {
        let folder = Folder::new().with("g", text).with("count.gr", count);
        assert_eq!(folder.ok("graphalg run bfs g source=1"), "1\t0\n2\t1\n3\t2\n");
        assert_eq!(folder.ok("graphalg run count.gr g"), "2\n");
    }
}

#[test]
fn a_third_word_that_may_be_an_end_is_still_refused() {
    for text in ["a knows b\nb knows c\n", "a likes tea\n", "a b\nb c\nNew York a\n", "a b c\nb c a\n"] {
        Folder::new().with("g", text).fails(BFS, 1, &["g:", "is not"]);
    }
    Folder::new().with("g", "who,whom,how\na,b,well\nb,c,badly\n").fails(BFS, 1, &["--header"]);
}

#[test]
fn an_edge_says_that_it_goes_both_ways() {
    let cases: [Attributes; 4] = [
        [&[("direction", "undirected")], &[("direction", "directed")]],
        [&[("type", "road"), ("direction", "Both")], &[("type", "road"), ("direction", "")]],
        [&[("Type", "Undirected")], &[("Type", "Directed")]],
        [&[("directed", "0")], &[("directed", "1")]],
    ];
    for folder in cases.into_iter().flat_map(in_all_formats) {
        let folder = folder.with("f.gr", identity("int"));
        assert_eq!(folder.ok("graphalg run f.gr g"), "a\tb\t1\nb\ta\t1\nb\tc\t1\n");
        assert_eq!(folder.ok("graphalg run f.gr g --directed"), "a\tb\t1\nb\tc\t1\n");
    }
}

#[test]
fn a_relation_or_a_key_is_neither_an_end_nor_a_weight() {
    let read =
        |text: &str| Folder::new().with("f.gr", identity("int")).with("g", text).ok("graphalg run f.gr g");
    for text in [
        "head,relation,tail\n1,5,2\n2,5,3\n",
        "s,predicate,o\n1,knows,2\n2,knows,3\n",
        "head_id,relation_id,tail_id\n1,5,2\n2,5,3\n",
        "source,target,edge_type\n1,2,5\n2,3,6\n",
        "u,v,key\n1,2,0\n2,3,4\n",
        "source,target,key\n1,2,0\n2,3,4\n",
    ] {
        assert_eq!(read(text), "1\t2\t1\n2\t3\t1\n", "{text}");
    }
    assert_eq!(read("subject,predicate,object\na,likes,tea\n"), "a\ttea\t1\n");
    assert_eq!(read("head,tail,relation\na,tea,likes\n"), "a\ttea\t1\n");
    assert_eq!(read("u,v,key,minutes\n1,2,0,7\n"), "1\t2\t7\n");
    assert_eq!(read("u,v,key,osmid,lanes,length\n1,2,0,901,2,7\n"), "1\t2\t7\n");
    assert_eq!(read("user,key,uses\n1,2,7\n"), "1\t2\t7\n", "a key that is an end");
}

#[test]
fn a_header_may_start_as_a_comment_does() {
    let read = |text: &str, flags: &str| {
        let done = Folder::new().with("g", text).sh(&format!("{SSSP} --header {flags}"));
        assert!(!done.err.contains("comment"), "{done:?}");
        done.out
    };
    let rows = "a\tb\t9\t2\nb\tc\t9\t3\n";
    assert_eq!(read(&format!("#node1\tnode2\tx\ty\n{rows}"), "--columns 1,2,4"), distances(2.0, 5.0));
    assert_eq!(read(&format!("# v3\n# one\tother\tx\ty\n{rows}"), "--columns 1,2,y"), distances(2.0, 5.0));
    for text in [
        "#who,whom\na,b\nb,c\n",
        "# who whom\na b\nb c\n",
        "# my friends\nwho whom\na b\nb c\n",
        "#friends,2020\nfrom,to\na,b\nb,c\n",
    ] {
        assert_eq!(read(text, ""), distances(1.0, 2.0), "{text}");
    }
}

#[test]
fn a_format_with_one_value_gives_that_or_none() {
    let market = "%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n";
    let array = "%%MatrixMarket matrix array real general\n2 2\n0\n0\n5\n0\n";
    for text in [market, array, "p sp 2 1\na 1 2 5\n"] {
        let folder = Folder::new().with("g", text);
        let run = |flags: &str| folder.sh(&format!("graphalg run sssp g source=1 --columns {flags}"));
        assert_eq!(run(",,weight").out, "1\t0.0\n2\t5.0\n");
        assert_eq!(run(",").out, "1\t0.0\n2\t1.0\n");
        assert!(run(",,cost").err.contains("no attribute `cost`"));
    }
    let grid = Folder::new().with("g", ",a,b,c\na,0,5,0\nb,0,0,7\nc,0,0,0\n");
    assert_eq!(grid.ok(&format!("{SSSP} --columns ,")), distances(1.0, 2.0));
}

#[test]
fn a_table_of_labels_is_read_as_people_write_it() {
    let graph = "from,to,km,minutes\na,b,1,1\nc,d,9,1\n";
    for labels in [
        "node,community\na,1\nb,1\nc,2\nd,2\n",
        "cluster,id\nx,a\nx,b\ny,c\ny,d\n",
        "name,club\na,red\nb,red\nc,blue\nd,blue\n",
        "person,group\na,0\nb,0\nc,1\nd,1\n",
        ",0\na,0\nb,0\nc,1\nd,1\n",
        "id,value\na,0\nb,0\nc,7\nd,7\n",
        "Id,Label,modularity_class\na,Ann,0\nb,Bo,0\nc,Cy,1\nd,Di,1\n",
    ] {
        let folder = Folder::new().with("g", graph).with("labels", labels);
        let command = "graphalg run modularity g communities=labels --undirected --columns ,,minutes";
        assert_eq!(folder.ok(command), "0.5\n", "{labels}");
    }
}
