use super::{NDEF_FILE, Right, Settings, furnish, looks_signed, sdm, set_settings, settings, verify};
use crate::field::text;
use crate::ndef::tests::{bytes, link};
use crate::tag::aes::{AesKey, OwnKeys};
use crate::tag::plan::{Job, Plan, Refusal, WriteOptions};
use crate::tag::tests::{blank, holding};
use crate::tag::{Fact, FileRole, Image};

const BOLT_TAP: &str = "https://a.io/?p=0DBF3C59B59B0638D60B5842A997D4D1&c=CC61660C020B4D96";
const BOLT_KEYS: [&str; 2] = ["0C3B25D92B38AE443229DD59AD34B85D", "B45775776CB224C75BCDE7CA3704E933"];

/// As keys 1 and 2.
fn keys(digits: [&str; 2]) -> OwnKeys {
    let [first, second] = digits.map(|digits| bytes(digits).try_into().ok().map(AesKey));
    OwnKeys { typed: [None, first, second, None, None], ..OwnKeys::default() }
}

fn fresh() -> Image {
    let mut image = blank("NTAG 424 DNA");
    furnish(&mut image);
    image
}

fn plan(image: &Image, address: &str) -> Result<Plan, Refusal> {
    Plan::new(image, &Job::Write(link(address), WriteOptions::default()))
}

/// A tag with a tap that NXP's AN12196 publishes, under the factory's keys.
pub(crate) fn tapped() -> Image {
    let mut image = plan(&fresh(), "https://a.io/?e={mirror-encrypted}&c={mirror-mac}").unwrap().target;
    let start = image.file(FileRole::Ndef).unwrap().start;
    image.memory.write(start + 15, b"EF963FF7828658A599F3041510671E88&c=94EED9EE65337086");
    image
}

/// From NXP's AN12196, sdm-backend's tests, a TagInfo scan and Bolt Card's vectors, under names of our own.
#[test]
fn published_taps_verify_whatever_their_parts_are_called() {
    let other_keys = ["42AFF114F2CB3B6141BE6DC95DFC5416", "B62A9BAF092439BD43C62AEE96B970C5"];
    let taps = [
        ("?sig=4B00064004B0B3D3&n=000006&tag=041E3C8A2D6B80", ["", ""], "041e3c8a2d6b80", 6, ""),
        ("049F50824F13900000012446E527C37E073A", ["", ""], "049f50824f1390", 1, ""),
        ("ef963ff7828658a599f3041510671e88/94eed9ee65337086", ["", ""], "04de5f1eacc040", 61, ""),
        (
            "?a=FDE4AFA99B5C820A2C1BB0F1C792D0EB&amp;b=94592FDE69FA06E8E3B6CA686A22842B&amp;cmac=C48B89C17A233B2C",
            ["", ""],
            "04958caa5c5e80",
            1,
            "xxxxxxxxxxxxxxxx",
        ),
        (
            "?d=8ACADDEF0A9B62CDAE39A16B83FC14DEB8436E11F627BB7F543FCC0C1E0D1A89238B2543A8DEBAD8",
            other_keys,
            "041d3c8a2d6b80",
            291,
            "NTXXqno_oBFpwy-V",
        ),
        (&BOLT_TAP["https://a.io/".len()..], BOLT_KEYS, "04996c6a926980", 7, ""),
    ];
    for (end, digits, uid, counter, data) in taps {
        let link = format!("https://a.io/{end}");
        let genuine = verify(&link, &keys(digits)).unwrap_or_else(|doubt| panic!("{link}: {doubt:?}"));
        assert_eq!((text::hex(&genuine.identity.uid.unwrap()), genuine.identity.counter), (uid.into(), Some(counter)));
        assert_eq!(genuine.data.unwrap_or_default(), data.as_bytes(), "{link}");
        assert!(looks_signed(&link) && verify(&link.replace('6', "7"), &keys(digits)).is_err(), "{link}");
    }
    assert!(!looks_signed("https://a.io/commit/0123456789abcdef0123456789abcdef01234567?page=2"));
}

#[test]
fn a_link_that_does_not_verify_is_told_its_likely_slip() {
    let [first, second] = BOLT_KEYS;
    let by_factory = "https://a.io/?e=EF963FF7828658A599F3041510671E88&c=94EED9EE65337086";
    let table = [
        (BOLT_TAP, ["", ""], "Give the tag's keys"),
        (BOLT_TAP, [second, first], "signs with your key 1, and hides its UID with your key 2"),
        (BOLT_TAP, [first, ""], "key 2 is wrong"),
        (&BOLT_TAP[..BOLT_TAP.len() - 3], BOLT_KEYS, "cut off"),
        (by_factory, BOLT_KEYS, "signs with the factory's key"),
        ("https://a.io/?u=00000000000000&n=000000&c=0000000000000000", ["", ""], "did not fill in"),
    ];
    for (link, digits, slip) in table {
        let doubt = verify(link, &keys(digits)).unwrap_err();
        assert!(doubt.likely_slip.contains(slip), "{link}: {doubt:?}");
    }
}

/// AN12196, table 8.
#[test]
fn published_settings_are_read_and_written_back() {
    let answer = bytes("00 40 EEEE 000100 D1 FE00 1F0000 440000 440000 200000 6A0000");
    let settings = Settings::parse(&answer).unwrap();
    assert_eq!(settings.answer(), answer);
    let sdm = settings.sdm.unwrap();
    assert_eq!(
        (sdm.encrypted_at, sdm.data, sdm.signed, sdm.mac_right),
        (Some(31), Some(68..100), Some(68..106), Right::Key(0))
    );
    assert_eq!(Settings::parse(&answer[..answer.len() - 3]), None);
    assert_eq!(Settings::factory(NDEF_FILE).answer(), bytes("00 00 E0EE 000100"));
}

#[test]
fn offsets_follow_the_link_as_it_lies_in_the_file() {
    let target = plan(&fresh(), "https://a.io/{mirror-mac}?n={mirror-counter}&u={mirror-uid}").unwrap().target;
    let sdm = sdm(&target).unwrap();
    assert_eq!((sdm.signed, sdm.counter_at, sdm.uid_at), (Some(12..12), Some(31), Some(40)));
}

#[test]
fn what_no_chip_would_fill_in_is_refused_by_name() {
    let mut frozen = fresh();
    frozen.set_fact(Fact::FileSettings2, &Settings { change: Right::Nobody, ..Settings::factory(NDEF_FILE) }.answer());
    let long = format!("{}{{mirror-encrypted}}{{mirror-mac}}", "a".repeat(200));
    let table = [
        (fresh(), "{mirror-uid}{mirror-cmac}", "No chip fills in {mirror-cmac}"),
        (fresh(), "{mirror-uid}{mirror-uid}", "No chip fills in {mirror-uid}"),
        (fresh(), "{mirror-mac}", "a MAC needs"),
        (fresh(), "{mirror-uid}{mirror-encrypted}", "not both ways"),
        (fresh(), &long, "has 258 bytes"),
        (frozen, "{mirror-uid}", "Nobody may change"),
        (holding("NTAG215", &[]), "{mirror-uid}{mirror-mac}", "needs an NTAG 424 DNA, and this is an NTAG215"),
        (holding("DESFire 2K", &[]), "{mirror-encrypted}", "needs an NTAG 424 DNA"),
    ];
    for (image, end, cause) in table {
        let refusal = plan(&image, &format!("https://a.io/{end}")).unwrap_err().to_string();
        assert!(refusal.contains(cause), "{refusal}");
    }
}

#[test]
fn a_tap_goes_back_to_its_template_even_with_another_address() {
    let tapped_link = "/?e=EF963FF7828658A599F3041510671E88&c=94EED9EE65337086";
    let template = tapped().as_template(&link(&format!("https://longer.example{tapped_link}")));
    assert_eq!(template, link("https://longer.example/?e={mirror-encrypted}&c={mirror-mac}"));
    assert_eq!(tapped().as_template(&link("tel:1")), link("tel:1"));
}

#[test]
fn a_link_verifies_inside_another_and_after_a_letter_that_is_a_hex_digit() {
    let escaped = BOLT_TAP.replace('=', "%3D").replace('&', "%26");
    for link in [format!("https://go.example/?to={escaped}"), BOLT_TAP.replace("p=", "FE")] {
        assert_eq!(verify(&link, &keys(BOLT_KEYS)), verify(BOLT_TAP, &keys(BOLT_KEYS)));
    }
}

#[test]
fn data_that_the_chip_encrypts_is_never_replaced_by_what_a_read_gave() {
    let address = format!("https://a.io/{{mirror-encrypted}}/{}/{{mirror-mac}}", "x".repeat(32));
    let mut tag = plan(&fresh(), &address).unwrap().target;
    let mut file = settings(&tag, NDEF_FILE).unwrap();
    let mirrors = file.sdm.as_mut().unwrap();
    let mac = mirrors.signed.clone().unwrap().end;
    mirrors.data = Some(mac - 33..mac - 1);
    mirrors.signed = Some(mac - 33..mac);
    set_settings(&mut tag, NDEF_FILE, &file.answer());
    let inside = tag.file(FileRole::Ndef).unwrap().start + mac - 9;
    let mut earlier_tap = tag.clone();
    earlier_tap.memory.write(inside, b"0F");

    assert!(Plan::new(&tag, &Job::Restore(earlier_tap.into())).unwrap().is_empty());
    assert!(matches!(Plan::new(&tag, &Job::Raw(vec![(inside, b'1')])), Err(Refusal::Forbidden(..))));
    let replaced = plan(&tag, &format!("https://a.io/{}", "y".repeat(70))).unwrap();
    assert!(replaced.cautions.iter().any(|caution| caution.contains("only encrypted")));
}
