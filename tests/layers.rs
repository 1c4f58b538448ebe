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
