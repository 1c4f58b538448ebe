//! The manual's commands, files and links do what it says.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir("docs").expect("the manual").flatten().map(|entry| entry.path());
    let pages = docs.chain(["README.md".into()]).filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.map(|path| (path.clone(), fs::read_to_string(path).expect("a page"))).collect()
}

fn blocks<'t>(page: &'t str, language: &'t str) -> impl Iterator<Item = &'t str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// Results and remarks together, in the order in which a terminal shows them.
fn printed_by(folder: &Path, arguments: &str) -> String {
    let screen = folder.join("screen");
    let file = fs::File::create(&screen).expect("a file for the output");
    let mut command = Command::new(env!("CARGO_BIN_EXE_tagscope-cli"));
    command.current_dir(folder).env("TAGSCOPE_HOME", folder.join("home")).stdin(Stdio::null());
    command.args(arguments.split_whitespace().map(|word| word.trim_matches('"')));
    let status = command.stdout(file.try_clone().expect("a second handle")).stderr(file).status().expect("it starts");
    let printed = fs::read_to_string(screen).expect("its output is UTF-8");
    assert!(matches!(status.code(), Some(0 | 1)), "{arguments}\n{printed}");
    printed
}

/// Each `…` stands for any text, and nothing else may be left out.
fn is_as_shown(printed: &str, shown: &str) -> bool {
    let Some((first, rest)) = shown.split_once('…') else { return printed.trim() == shown.trim() };
    let (middle, last) = rest.rsplit_once('…').unwrap_or(("", rest));
    let Some(mut printed) = printed.strip_prefix(first) else { return false };
    for piece in middle.split('…') {
        let Some((_, after)) = printed.split_once(piece) else { return false };
        printed = after;
    }
    printed.trim_end().ends_with(last.trim_end())
}

#[test]
fn each_command_prints_the_lines_shown_under_it() {
    let mut commands = 0;
    for (path, page) in pages() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir_all(folder.path().join("assets/samples")).unwrap();
        for sample in fs::read_dir("assets/samples").unwrap().flatten() {
            fs::copy(sample.path(), folder.path().join(sample.path())).unwrap();
        }
        for example in blocks(&page, "console").flat_map(|block| block.split("$ tagscope-cli ").skip(1)) {
            let (command, shown) = example.split_once('\n').unwrap();
            let printed = printed_by(folder.path(), command);
            assert!(is_as_shown(&printed, shown), "{}: {command}\n{printed}", path.display());
            commands += 1;
        }
    }
    assert!(commands > 10);
}

#[test]
fn each_example_file_opens_without_an_error() {
    let page = fs::read_to_string("docs/formats.md").unwrap();
    let records = |example: &str| {
        let inspection = tagscope::Inspection::of_file(example.as_bytes()).unwrap();
        assert!(inspection.findings().iter().all(|finding| finding.severity() != tagscope::Severity::Error));
        inspection.records().count()
    };
    assert_eq!(blocks(&page, "ron").map(records).collect::<Vec<_>>(), [0, 9]);
}

#[test]
fn each_link_leads_to_a_file() {
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let target = path.parent().unwrap_or(Path::new("")).join(link);
            assert!(link.starts_with("https:") || target.exists(), "{}: {link}", path.display());
        }
    }
}
