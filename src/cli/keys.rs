//! The commands for an NTAG 424 DNA's keys and signed links.

use super::args::{self, GivenKeys, Writing};
use super::perform::perform;
use super::terminal::{self, say};
use super::{Done, Error};
use crate::reader::{Credentials, Failure};
use crate::tag::aes::OwnKeys;
use crate::tag::plan::{Consent, Job, KeyChange};
use crate::workbench::input;
use crate::workbench::signing::{self, KeyFile, Verification};

pub(super) fn credentials(given: &GivenKeys) -> Result<Credentials, Error> {
    let mut credentials = Credentials::default();
    for typed in &given.key {
        if typed.contains('=') {
            input::add_aes_key(&mut credentials.aes, typed).map_err(Error::Other)?;
        } else {
            let key = input::key(typed).map_err(|problem| format!("{problem} An AES key is given as N=HEX."));
            credentials.keys.push(key.map_err(Error::Other)?);
        }
    }
    if let Some(path) = &given.key_file {
        credentials.aes.filed = Some(KeyFile::open(path)?.keys());
    }
    Ok(credentials)
}

pub(super) fn run(command: &args::Keys) -> Result<(), Error> {
    match command {
        args::Keys::New { output, key } => {
            let mut given = OwnKeys::default();
            for typed in key {
                input::add_aes_key(&mut given, typed).map_err(Error::Other)?;
            }
            KeyFile::create(output, &given)?;
            say("Keep a copy in a safe place: without it, the tags that get these keys cannot be written or reset.");
            terminal::print_line(format!("Saved five keys in {}.", output.display()))
        }
        args::Keys::Set { new, yes, writing } => change(KeyFile::open(new)?.setting(), Consent::SetKeys, *yes, writing),
        args::Keys::Reset { yes, writing } => {
            change(signing::resetting(&credentials(&writing.reach.keys)?.aes), Consent::ResetKeys, *yes, writing)
        }
    }
}

fn change(change: KeyChange, consent: Consent, is_agreed: bool, writing: &Writing) -> Result<(), Error> {
    if !is_agreed && !writing.dry_run {
        return Err(Failure::NeedsConsent(vec![consent]).into());
    }
    perform(Job::ChangeKeys(change), vec![consent], None, writing)
}

pub(super) fn verify(args: &args::Verify) -> Result<Done, Error> {
    let verification = Verification::of(&args.link, &credentials(&args.keys)?.aes);
    if args.json {
        terminal::print_line(verification.json())?;
    } else {
        terminal::print_line(verification.verdict())?;
        terminal::print_lines(verification.particulars().iter().map(|(label, value)| format!("{label:<9}{value}")))?;
        terminal::print_lines(verification.remarks())?;
    }
    Ok(if verification.is_genuine() { Done::Cleanly } else { Done::WithFindings })
}
