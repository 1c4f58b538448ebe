//! The release profile optimises crates by name, so a lost line makes the program many times slower in silence.

use std::collections::BTreeMap;

const MANIFEST: &str = include_str!("../Cargo.toml");

/// The level of each crate that a profile's `package` table names.
fn levels(profile: &str) -> BTreeMap<&'static str, u32> {
    let heading = format!("[profile.{profile}.package]");
    let table = MANIFEST.lines().skip_while(|line| *line != heading).skip(1);
    let mut levels = BTreeMap::new();
    for line in table.take_while(|line| !line.is_empty()) {
        if let Some((name, level)) = line.split_once(".opt-level = ") {
            levels.insert(name, level[..1].parse().expect("a level is a digit"));
        }
    }
    levels
}

#[test]
fn a_release_build_optimises_our_own_code_and_what_draws_a_frame() {
    let levels = levels("release");
    for name in ["tagscope", "egui", "epaint"] {
        assert!(levels.get(name).is_some_and(|level| *level > 0), "{name} is built unoptimised");
    }
}

#[test]
fn a_package_raises_every_level_that_it_inherits() {
    let mut inherited = levels("release");
    inherited.extend(levels("packaged"));
    for (name, level) in inherited {
        assert_eq!(level, 3, "{name} keeps the quick profile's level");
    }
}
