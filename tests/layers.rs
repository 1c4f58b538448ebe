//! Imports follow the layers in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 8] = ["field", "ndef", "tag", "file", "reader", "workbench", "gui", "cli"];
/// These stand side by side, not one above the other.
const PEERS: [(&str, &str); 2] = [("reader", "file"), ("cli", "gui")];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        _ if path.file_stem().is_some_and(|name| name == "tests" || name == "snapshots") => Vec::new(),
        Ok(entries) => entries.flatten().flat_map(|entry| sources(&entry.path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn no_module_uses_one_above_or_beside_it() {
    for (height, layer) in LAYERS.into_iter().enumerate() {
        for path in sources(&Path::new("src").join(layer)) {
            let source = fs::read_to_string(&path).unwrap();
            assert!(!source.contains("crate::{"), "{} hides its imports in braces", path.display());
            for (other_height, other) in LAYERS.into_iter().enumerate() {
                let is_allowed = other_height <= height && !PEERS.contains(&(layer, other));
                assert!(is_allowed || !source.contains(&format!("crate::{other}")), "{} uses {other}", path.display());
            }
        }
    }
}

/// The names of families, and of their modules, in lower case.
const FAMILIES: [&str; 6] = ["type1", "type2", "type3", "type4", "type5", "classic"];
const BARE_LAYOUTS: [&str; 4] = ["Layout::Tlv", "Layout::Message", "Layout::Unknown", "bare::"];

/// A line without its comment and its strings, which speak to people and may name what they like.
fn code_of(line: &str) -> String {
    let outside_strings: String = line.split('"').step_by(2).collect();
    outside_strings.split("//").next().unwrap_or_default().to_owned()
}

fn names_a_family(code: &str) -> bool {
    let lower_case = code.to_lowercase();
    FAMILIES.iter().any(|name| lower_case.contains(name)) || BARE_LAYOUTS.iter().any(|name| code.contains(name))
}

#[test]
fn only_its_folder_and_the_table_name_a_family() {
    let mut paths = sources(Path::new("src/tag"));
    paths.push("src/reader/session.rs".into());
    for path in paths {
        let is_in_family_folder = path.ancestors().skip(2).any(|folder| folder == Path::new("src/tag/family"));
        if is_in_family_folder || path == Path::new("src/tag/layout.rs") {
            continue;
        }
        for line in fs::read_to_string(&path).unwrap().lines() {
            let code = code_of(line);
            let declares_module = code.contains("mod ");
            assert!(declares_module || !names_a_family(&code), "{} names a family: {line}", path.display());
        }
    }
}
