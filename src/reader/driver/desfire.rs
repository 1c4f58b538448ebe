//! DESFire's own commands: its version, and creating the NDEF application on a fresh card.

use crate::reader::Failure;
use crate::reader::link::{Command, Envelope, Link, Outcome, Status};
use crate::tag::plan::Refusal;

const GET_VERSION: u8 = 0x60;
const NEXT_PART: u8 = 0xaf;
const SELECT_APPLICATION: u8 = 0x5a;
const CREATE_APPLICATION: u8 = 0xca;
const CREATE_FILE: u8 = 0xcd;
const WRITE_DATA: u8 = 0x3d;

const EXISTS: Status = [0x91, 0xde];
const CARD_LEVEL: [u8; 3] = [0, 0, 0];
const APPLICATION_ID: [u8; 3] = [1, 0, 0];
const CC_FILE: u8 = 1;
const NDEF_FILE: u8 = 2;
const NOT_FRESH: Refusal =
    Refusal::Unformattable("the card is not as it left the factory: it is full, in use, or needs its master key");

/// A native command in an ISO wrapper.
pub(super) fn command(meaning: &str, code: u8, data: &[u8]) -> Command {
    let mut apdu = vec![0x90, code, 0, 0];
    if !data.is_empty() {
        apdu.push(data.len() as u8);
        apdu.extend(data);
    }
    apdu.push(0);
    Command::new(Envelope::Card, meaning, apdu)
}

/// Empty if the card does not know the question.
pub(super) fn version(link: &mut Link<'_>) -> Result<Vec<u8>, Failure> {
    const PARTS: usize = 3;
    let mut version = Vec::new();
    let mut next = command("GetVersion", GET_VERSION, &[]);
    for _ in 0..PARTS {
        let Some(part) = link.establish(&next)?.answer() else { break };
        version.extend(part);
        next = command("GetVersion", NEXT_PART, &[]).after(next);
    }
    Ok(version)
}

fn size(bytes: usize) -> Vec<u8> {
    bytes.to_le_bytes()[..3].to_vec()
}

fn create_file(meaning: &str, number: u8, id: [u8; 2], bytes: usize) -> Command {
    command(meaning, CREATE_FILE, &[vec![number, id[1], id[0], 0, 0xee, 0xee], size(bytes)].concat())
}

fn write_file(meaning: &str, number: u8, bytes: &[u8]) -> Command {
    command(meaning, WRITE_DATA, &[&[number, 0, 0, 0], &size(bytes.len())[..], bytes].concat())
}

/// NXP's sequence. The card itself turns down a second creation, so each step can be sent again.
pub(super) fn create_application(
    link: &mut Link<'_>,
    name: &[u8],
    select_by_name: &Command,
    cc: &[u8],
    file_size: usize,
) -> Result<(), Failure> {
    let settings = [&APPLICATION_ID[..], &[0x0f, 0x21, 0x05, 0xe1], name].concat();
    let create = command("Create application", CREATE_APPLICATION, &settings).after(command(
        "Select card",
        SELECT_APPLICATION,
        &CARD_LEVEL,
    ));
    match link.ask(&create)? {
        Outcome::Answered(_) => {}
        // Only an application that already answers to the NDEF name is ours to finish.
        Outcome::Refused(Some(EXISTS)) if link.establish(select_by_name)?.is_answered() => {}
        _ => return Err(NOT_FRESH.into()),
    }
    // The CC goes last: until it is there, the card is plainly unformatted and this can be run again.
    let steps = [
        create_file("Create CC file", CC_FILE, [0xe1, 0x03], cc.len()),
        create_file("Create NDEF file", NDEF_FILE, [0xe1, 0x04], file_size),
        write_file("Write NLEN", NDEF_FILE, &[0, 0]),
        write_file("Write CC", CC_FILE, cc),
    ];
    for step in steps {
        match link.ask(&step.after(command("Select application", SELECT_APPLICATION, &APPLICATION_ID)))? {
            Outcome::Answered(_) | Outcome::Refused(Some(EXISTS)) => {}
            _ => return Err(NOT_FRESH.into()),
        }
    }
    Ok(())
}
