//! Holds the imports of the library to the table in `docs/architecture.md`, and keeps circles out.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use regex_lite::Regex;

/// The names from the crate's root down to a module or an item.
type Route = Vec<String>;

struct File {
    module: Route,
    /// What it names through `crate`, `super` or one of its own modules, outside its tests.
    imports: Vec<Route>,
}

struct Row {
    module: String,
    never_imports: Vec<String>,
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The rows of the table of modules, from the top.
fn table() -> Vec<Row> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let quoted = |cell: &str| cell.split('`').skip(1).step_by(2).map(String::from).collect::<Vec<_>>();
    let lines = page.lines().skip_while(|line| !line.starts_with("| module |")).skip(2);
    let mut rows = Vec::new();
    for line in lines.take_while(|line| line.starts_with('|')) {
        let cells: Vec<&str> = line.split('|').collect();
        rows.push(Row { module: quoted(cells[1]).remove(0), never_imports: quoted(cells[3]) });
    }
    rows
}

/// `a::{b, c::{d, e}}` as `a::b`, `a::c::d` and `a::c::e`.
fn flattened(tree: &str) -> Vec<String> {
    let Some(close) = tree.find('}') else {
        return tree.split(',').map(|path| path.trim().to_string()).collect();
    };
    let open = tree[..close].rfind('{').unwrap();
    let start = tree[..open].rfind([',', '{']).map_or(0, |at| at + 1);
    let stem = &tree[start..open];
    let leaves = tree[open + 1..close].split(',').map(str::trim).filter(|leaf| !leaf.is_empty());
    let paths: Vec<String> = leaves.map(|leaf| format!("{stem}{leaf}")).collect();
    flattened(&format!("{}{}{}", &tree[..start], paths.join(","), &tree[close + 1..]))
}

/// Where `path` leads from within `module`, whose own modules are `children`. Other crates give nothing.
fn route(module: &[String], children: &[&str], path: &str) -> Option<Route> {
    let names: Vec<&str> = path.split("::").collect();
    let ups = names.iter().take_while(|&&name| name == "super").count();
    let (base, rest) = match names[0] {
        "crate" => (&module[..0], &names[1..]),
        "super" => (&module[..module.len() - ups], &names[ups..]),
        first if children.contains(&first) => (module, &names[..]),
        _ => return None,
    };
    Some(base.iter().cloned().chain(rest.iter().map(|name| name.to_string())).collect())
}

/// Reads the file of `module`, and those of its modules. Those that only tests have are left out.
fn read(path: PathBuf, module: Route, files: &mut Vec<File>) {
    let text = fs::read_to_string(&path).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = Regex::new(r"(?m)^\s*//.*|#\[cfg\(test\)\]\n.*;").unwrap().replace_all(code, "");
    let found = |pattern: &str| -> Vec<&str> {
        Regex::new(pattern)
            .unwrap()
            .captures_iter(&code)
            .map(|groups| groups.get(1).unwrap().as_str())
            .collect()
    };
    let children = found(r"\bmod (\w+);");
    let trees =
        [found(r"(?m)^\s*(?:pub\S* )?use ([^;]+);"), found(r"\b((?:crate|super)(?:::\w+)+)")].concat();
    let paths = trees.into_iter().flat_map(flattened);
    let imports = paths.filter_map(|path| route(&module, &children, &path)).collect();

    for child in children {
        let folder = if child == "passes" { root() } else { path.parent().unwrap() };
        let plain = folder.join(format!("{child}.rs"));
        let file = if plain.exists() { plain } else { folder.join(child).join("mod.rs") };
        read(file, [&module[..], &[child.to_string()]].concat(), files);
    }
    files.push(File { module, imports });
}

fn library() -> Vec<File> {
    let mut files = Vec::new();
    read(root().join("src/lib.rs"), Route::new(), &mut files);
    files
}

/// Follows `import` through the modules that only pass it on.
fn defined_at<'a>(import: &'a Route, files: &'a [File]) -> &'a Route {
    let Some((item, parent)) = import.split_last() else { return import };
    let owner = files.iter().find(|file| file.module == parent);
    let passes_on =
        |own: &&Route| own.len() > import.len() && own.starts_with(parent) && own.last() == Some(item);
    match owner.and_then(|file| file.imports.iter().find(passes_on)) {
        Some(further) => defined_at(further, files),
        None => import,
    }
}

#[test]
fn the_table_lists_every_module() {
    let files = library();
    let mut modules: BTreeSet<&str> =
        files.iter().filter_map(|file| file.module.first()).map(|name| &**name).collect();
    modules.insert("bin");
    let table = table();
    assert_eq!(table.iter().map(|row| &*row.module).collect::<BTreeSet<_>>(), modules);
    for name in table.iter().flat_map(|row| &row.never_imports) {
        assert!(modules.contains(&**name), "`{name}` is no module");
    }
}

#[test]
fn imports_point_down_the_table() {
    let table = table();
    let place = |module: &str| table.iter().position(|row| row.module == module);
    let files = library();
    for file in &files {
        let Some(own) = file.module.first().and_then(|module| place(module)) else { continue };
        for import in &file.imports {
            let Some(imported) = defined_at(import, &files).first() else { continue };
            let is_allowed = place(imported) >= Some(own) && !table[own].never_imports.contains(imported);
            assert!(is_allowed, "{} imports {}", file.module.join("::"), import.join("::"));
        }
    }
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let files = library();
    let mut edges: Vec<(String, String)> = Vec::new();
    for file in &files {
        for import in &file.imports {
            let import = defined_at(import, &files);
            let shared = file.module.iter().zip(import).take_while(|(own, other)| own == other).count();
            // A folder's own file holds what its files share, so only those side by side are compared.
            if let (Some(from), Some(to)) = (file.module.get(..=shared), import.get(..=shared)) {
                edges.push((from.join("::"), to.join("::")));
            }
        }
    }
    assert!(edges.len() > files.len(), "only {} imports were found", edges.len());
    let graph: DiGraphMap<&str, ()> = edges.iter().map(|(from, to)| (&**from, &**to)).collect();
    let circles: Vec<Vec<&str>> = tarjan_scc(&graph).into_iter().filter(|group| group.len() > 1).collect();
    assert!(circles.is_empty(), "{circles:?}");
}

#[test]
fn the_commands_use_only_the_public_api() {
    let files = library();
    let is_of_commands = |route: &Route| route.first().is_some_and(|module| module == "commands");
    let is_private_module =
        |name: &String| name != "text" && files.iter().any(|file| file.module == [name.clone()]);
    for file in files.iter().filter(|file| is_of_commands(&file.module)) {
        for import in file.imports.iter().filter(|import| !is_of_commands(import)) {
            assert!(
                !is_private_module(&import[0]),
                "{} imports {}",
                file.module.join("::"),
                import.join("::")
            );
        }
    }
}
