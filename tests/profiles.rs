//! The release profile optimises crates by name, so a lost line makes the program many times slower in silence.

const MANIFEST: &str = include_str!("../Cargo.toml");

/// The crates that a profile's `package` table names.
fn crates_named_in(profile: &str) -> Vec<&'static str> {
    let heading = format!("[profile.{profile}.package]");
    let table = MANIFEST.lines().skip_while(|line| *line != heading).skip(1);
    let mut names = Vec::new();
    for line in table {
        let Some((name, _level)) = line.split_once(".opt-level") else {
            break;
        };
        names.push(name);
    }
    names
}

#[test]
fn a_release_build_optimises_our_own_code_and_what_draws_a_frame() {
    let optimised = crates_named_in("release");
    for name in ["tagscope", "egui", "epaint"] {
        assert!(optimised.contains(&name), "{name} is built unoptimised");
    }
}

#[test]
fn a_package_raises_every_level_that_it_inherits() {
    let raised = crates_named_in("packaged");
    for name in crates_named_in("release") {
        let is_at_full_level = name == "tagscope" || raised.contains(&name);
        assert!(is_at_full_level, "{name} keeps the quick profile's level");
    }
}
