//! What scripts and saved files rely on.

mod common;

use std::fs;

use common::run;

fn folder_with(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().expect("a scratch folder");
    for (name, bytes) in files {
        fs::write(folder.path().join(name), bytes).expect("a scratch file");
    }
    folder
}

#[test]
fn frozen_dumps_give_their_bytes() {
    for dump in [include_str!("frozen/dump-1-type4.ron"), include_str!("frozen/dump-1-type5.ron")] {
        let folder = folder_with(&[("old.ron", dump.as_bytes())]);
        let json: serde_json::Value = serde_json::from_str(&run(folder.path(), "inspect old.ron --json").text).unwrap();
        assert_eq!(json["records"][0]["uri"], "tel:1");
        let memory = dump.split("memory:").nth(1).unwrap().split('"').skip(1).step_by(2).collect::<String>();
        assert_eq!(json["memory"], memory.replace(' ', "").to_lowercase());
        assert_eq!(json["facts"].as_object().unwrap().len(), 2);
    }
}

#[test]
fn the_frozen_capture_gives_its_tag() {
    let folder = folder_with(&[("old.ron", include_bytes!("frozen/capture-1.ron"))]);
    let json: serde_json::Value = serde_json::from_str(&run(folder.path(), "inspect old.ron --json").text).unwrap();
    assert_eq!(json["records"][0]["uri"], "https://example.com/door");
}

#[test]
fn a_replay_repeats_a_command_and_leaves_no_backup() {
    let folder = folder_with(&[("one", b"D1 01 02 55 05 31"), ("two", b"D1 01 02 55 05 32")]);
    run(folder.path(), "write one --demo --no-backup --capture c.ron");
    assert!(run(folder.path(), "write one --replay c.ron").text.contains("Done and verified"));
    assert!(run(folder.path(), "write two --replay c.ron").text.contains("departs from the capture at step"));
    assert!(run(folder.path(), "read --replay one").text.contains("This is no capture"));
    assert!(run(folder.path(), "history").text.contains("no backups yet"));
}

/// Keys 1 and 2 are those of Bolt Card's published taps. Tags that were given keys show these versions for ever.
#[test]
fn the_frozen_key_file_gives_its_keys_and_their_versions() {
    let folder = folder_with(&[("old.ron", include_bytes!("frozen/keys-1.ron"))]);
    let tap = "https://a.io/?p=00F48C4F8E386DED06BCDC78FA92E2FE&c=66B4826EA4C155B4";
    assert!(run(folder.path(), &format!("verify {tap} --keys old.ron --json")).text.contains("\"counter\":5"));
    run(folder.path(), "keys set old.ron --yes --demo --demo-tag signed --capture c.ron");
    assert!(run(folder.path(), "inspect c.ron --json").text.contains("\"key_versions\":\"7d9e61ba61\""));
}

#[test]
fn a_key_file_is_private_and_is_never_replaced_or_shown() {
    let folder = folder_with(&[]);
    run(folder.path(), "keys new -o keys.ron --key 3=303132333435363738393A3B3C3D3E3F");
    let path = folder.path().join("keys.ron");
    let saved = fs::read_to_string(&path).unwrap();
    for command in ["keys new -o keys.ron", "encode --uri tel:1 -o keys.ron", "inspect keys.ron"] {
        let outcome = run(folder.path(), command);
        assert!(
            outcome.status == Some(2) && outcome.text.contains("key file") && !outcome.text.contains("3031"),
            "{command}"
        );
    }
    assert!(saved.contains("303132") && fs::read_to_string(&path).unwrap() == saved);
    #[cfg(unix)]
    assert_eq!(std::os::unix::fs::PermissionsExt::mode(&fs::metadata(path).unwrap().permissions()) & 0o077, 0);
}

#[test]
fn the_frozen_design_gives_the_frozen_message() {
    let folder = folder_with(&[("old.ron", include_bytes!("frozen/design-1.ron"))]);
    run(folder.path(), "encode old.ron -o new.ndef");
    assert_eq!(fs::read(folder.path().join("new.ndef")).unwrap(), include_bytes!("frozen/design-1.ndef"));
}

#[test]
fn exit_statuses_tell_done_from_faulty_from_not_done() {
    let folder =
        folder_with(&[("good", b"D1 01 02 55 05 31"), ("bad", b"\xd1\x01\x09\x55\x05\x31"), ("prose", b"hello")]);
    let table = [
        ("inspect good", 0, "tel:1"),
        ("inspect bad", 1, "payload-overrun"),
        ("inspect prose", 2, "No hex bytes"),
        ("inspect absent", 2, "Cannot read absent"),
        ("diff good good", 0, ""),
        ("diff good bad", 1, "differing byte"),
        ("read --demo --demo-tag broken", 1, "length-too-short"),
        ("write bad --demo", 2, "--force"),
        ("write good --demo --demo-tag ultralight", 2, "--format"),
        ("write good --demo --demo-tag ultralight --format", 0, "verified"),
        ("write good --demo --demo-tag bank-card", 2, "does not write"),
        ("lock --demo", 2, "--yes"),
        ("batch good --demo --lock", 2, "--yes"),
        ("erase --demo --password 12", 2, "8 hex digits"),
    ];
    for (command, status, words) in table {
        let outcome = run(folder.path(), command);
        assert!(outcome.status == Some(status) && outcome.text.contains(words), "{command}: {}", outcome.text);
    }
}

#[test]
fn the_json_keeps_its_keys() {
    let folder = folder_with(&[("tag", b"D1 01 09 54 02 65 6E 78")]);
    let json: serde_json::Value = serde_json::from_str(&run(folder.path(), "inspect tag --json").text).unwrap();
    let promised = [
        (&json, "chip uid layout capacity memory message records findings phones assumptions facts withheld tree"),
        (&json["records"][0], "tnf type id payload text language"),
        (&json["findings"][0], "severity code text ranges repair"),
        (&json["phones"], "iphone android"),
        (&json["tree"][0]["children"][0]["children"][0], "label value ranges mask children"),
    ];
    for (object, keys) in promised {
        assert_eq!(keys.split(' ').find(|key| object.get(key).is_none()), None);
    }
}

#[test]
fn a_dry_run_leaves_no_backup_and_a_write_leaves_one_that_restores() {
    let folder = folder_with(&[("good", b"D1 01 02 55 05 31")]);
    run(folder.path(), "write good --demo --dry-run");
    assert!(!folder.path().join("home/backups").exists());
    run(folder.path(), "write good --demo");
    assert!(run(folder.path(), "history").text.contains("URI: https://example.com"));
    let backup = fs::read_dir(folder.path().join("home/backups")).unwrap().next().unwrap().unwrap().file_name();
    assert_eq!(run(folder.path(), &format!("restore home/backups/{} --demo", backup.display())).status, Some(0));
}
