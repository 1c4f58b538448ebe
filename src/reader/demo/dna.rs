//! A simulated NTAG 424 DNA: its keys, its sessions, and the link that it fills in. Its settings and key versions are
//! the image's facts, and the memory is the template as it is stored.

use super::model::Model;
use crate::field::text;
use crate::ndef::placeholder::Mirror;
use crate::reader::secure::{self, Channel, Handshake, MAC};
use crate::tag::aes::{AesKey, BLOCK, KEY_COUNT, NO_IV};
use crate::tag::family::type4::dna::{self, Identity, MASTER_KEY, Mode, Right, Settings};
use crate::tag::{Fact, FileRole};

const DONE: u8 = 0x00;
const MORE: u8 = 0xaf;
const BAD_CHECK: u8 = 0x1e;
const BAD_VALUE: u8 = 0x9e;
const NEVER_ALLOWED: u8 = 0x9d;
const WRONG_KEY: u8 = 0xae;

pub(super) struct Dna {
    pub keys: [AesKey; KEY_COUNT],
    counter: u32,
    /// Stands in for random numbers.
    draws: u8,
    challenge: Option<(u8, [u8; BLOCK])>,
    session: Option<(u8, Channel)>,
    /// The file as this tap shows it, until a command other than a read.
    pub tap: Option<Vec<u8>>,
}

impl Default for Dna {
    fn default() -> Self {
        Self { keys: [AesKey::FACTORY; KEY_COUNT], counter: 0, draws: 0, challenge: None, session: None, tap: None }
    }
}

impl Dna {
    pub fn end_session(&mut self) {
        self.challenge = None;
        self.session = None;
        self.tap = None;
    }

    pub fn is_in_session(&self) -> bool {
        self.session.is_some()
    }

    fn key(&self, number: u8) -> Result<AesKey, u8> {
        self.keys.get(usize::from(number)).copied().ok_or(BAD_VALUE)
    }

    fn draw(&mut self) -> [u8; BLOCK] {
        self.draws = self.draws.wrapping_add(1);
        AesKey::FACTORY.iv_from(&[self.draws])
    }

    /// The data of a command whose header has `header` bytes, if the session has the right to it.
    fn unprotect(&self, right: Right, mode: Mode, code: u8, body: &[u8], header: usize) -> Result<Vec<u8>, u8> {
        let channel = match (right, &self.session) {
            (Right::Nobody, _) => return Err(NEVER_ALLOWED),
            (Right::Key(wanted), Some((number, channel))) if wanted == *number && mode != Mode::Plain => channel,
            (Right::Key(wanted), session) if session.as_ref().is_none_or(|(number, _)| wanted != *number) => {
                return Err(WRONG_KEY);
            }
            _ => return Ok(body[header..].to_vec()),
        };
        let (signed, mac) = body.split_last_chunk::<MAC>().ok_or(BAD_CHECK)?;
        let data = signed.get(header..).filter(|_| channel.mac(code, signed) == *mac).ok_or(BAD_CHECK)?;
        if mode == Mode::Full { channel.decrypt(data).ok_or(BAD_CHECK) } else { Ok(data.to_vec()) }
    }

    fn acknowledge(&mut self, mode: Mode) -> Vec<u8> {
        self.session.as_mut().map(|(_, channel)| channel.acknowledgement(mode)).unwrap_or_default()
    }
}

impl Model {
    /// `None` for a command that it shares with a DESFire.
    pub fn dna_command(&mut self, code: u8, body: &[u8]) -> Option<Vec<u8>> {
        self.image.fact(Fact::KeyVersions).filter(|_| self.in_application)?;
        let challenge = self.dna.challenge.take();
        let answer = match (code, body) {
            (0x71, &[number, ..]) => self.challenge(number),
            (MORE, response) => self.check_response(challenge?, response),
            (0xf5, &[file]) => dna::settings(&self.image, file).map(|settings| settings.answer()).ok_or(BAD_VALUE),
            (0x64, &[number]) => self
                .image
                .fact(Fact::KeyVersions)?
                .get(usize::from(number))
                .map(|version| vec![*version])
                .ok_or(BAD_VALUE),
            (0x3c, _) => self.image.fact(Fact::Signature).map(<[u8]>::to_vec).ok_or(NEVER_ALLOWED),
            (0x8d, &[file, _, _, _, _, _, _, ..]) => self.write_data(file, body),
            (0x5f, &[file, ..]) => self.change_settings(file, body),
            (0xc4, &[number, ..]) => self.change_key(number, body),
            _ => return None,
        };
        Some(match answer {
            Ok(answer) => [&answer[..], &[0x91, if code == 0x71 { MORE } else { DONE }]].concat(),
            Err(status) => {
                self.dna.end_session();
                vec![0x91, status]
            }
        })
    }

    fn challenge(&mut self, number: u8) -> Result<Vec<u8>, u8> {
        let nonce = self.dna.draw();
        self.dna.session = None;
        self.dna.challenge = Some((number, nonce));
        Ok(self.dna.key(number)?.encrypt(NO_IV, &nonce))
    }

    fn check_response(&mut self, (number, theirs): (u8, [u8; BLOCK]), response: &[u8]) -> Result<Vec<u8>, u8> {
        const ID: [u8; 4] = *b"demo";
        let key = self.dna.key(number)?;
        let clear = key.decrypt(NO_IV, response);
        let Some((&ours, _)) = clear.split_first_chunk().filter(|(_, echo)| **echo == secure::turned(theirs)) else {
            self.wrong_passwords += 1;
            return Err(WRONG_KEY);
        };
        self.dna.session = Some((number, Handshake { key, ours, theirs }.channel(ID)));
        Ok(key.encrypt(NO_IV, &[&ID[..], &secure::turned(ours), &[0; 12]].concat()))
    }

    fn write_data(&mut self, file: u8, body: &[u8]) -> Result<Vec<u8>, u8> {
        let settings = dna::settings(&self.image, file).ok_or(BAD_VALUE)?;
        let data = self.dna.unprotect(settings.writer(), settings.mode, 0x8d, body, 7)?;
        let role = if file == dna::CC_FILE { FileRole::Capabilities } else { FileRole::Ndef };
        let offset = text::little_endian(&body[1..4]);
        let place = self.image.file(role).filter(|place| offset + data.len() <= place.len()).ok_or(BAD_VALUE)?;
        self.image.memory.write(place.start + offset, &data);
        Ok(self.dna.acknowledge(settings.mode))
    }

    fn change_settings(&mut self, file: u8, body: &[u8]) -> Result<Vec<u8>, u8> {
        let old = dna::settings(&self.image, file).ok_or(BAD_VALUE)?;
        let data = self.dna.unprotect(old.change, Mode::Full, 0x5f, body, 1)?;
        let (head, sdm) = data.split_at_checked(3).ok_or(BAD_VALUE)?;
        let answer = [&[0], head, &old.size.to_le_bytes()[..3], sdm].concat();
        if Settings::parse(&answer).ok_or(BAD_VALUE)?.sdm.is_some() {
            self.dna.counter = 0;
        }
        dna::set_settings(&mut self.image, file, &answer);
        Ok(self.dna.acknowledge(Mode::Full))
    }

    fn change_key(&mut self, number: u8, body: &[u8]) -> Result<Vec<u8>, u8> {
        let data = self.dna.unprotect(Right::Key(MASTER_KEY), Mode::Full, 0xc4, body, 1)?;
        let old = self.dna.key(number)?;
        let Some((sent, &[version, ..])) = data.split_first_chunk::<BLOCK>() else { return Err(BAD_VALUE) };
        let new = AesKey(std::array::from_fn(|at| sent[at] ^ if number == MASTER_KEY { 0 } else { old.0[at] }));
        if secure::key_change(number, old, new, version) != data {
            return Err(BAD_CHECK);
        }
        self.dna.keys[usize::from(number)] = new;
        dna::set_key_version(&mut self.image, number, version);
        self.dna.session.take_if(|_| number == MASTER_KEY);
        Ok(self.dna.acknowledge(Mode::Full))
    }

    /// The NDEF file with its mirrors filled in, if it has any.
    pub fn tapped_file(&mut self) -> Option<&[u8]> {
        if self.dna.tap.is_none() {
            self.dna.tap = Some(self.fill_in()?);
        }
        self.dna.tap.as_deref()
    }

    fn fill_in(&mut self) -> Option<Vec<u8>> {
        let sdm = dna::sdm(&self.image)?;
        let mut file = self.image.memory.get(self.image.file(FileRole::Ndef)?)?.to_vec();
        self.dna.counter += 1;
        let uid = self.image.uid()?;
        let identity = Identity {
            uid: uid.clone().try_into().ok().filter(|_| sdm.has_uid),
            counter: sdm.has_counter.then_some(self.dna.counter),
        };
        for (mirror, place) in sdm.mirrors() {
            let value = match mirror {
                Mirror::Uid | Mirror::Both => uid.clone(),
                Mirror::Counter => self.dna.counter.to_be_bytes()[1..].to_vec(),
                Mirror::Encrypted => identity.encrypt(self.dna.key(sdm.identity_right.key()?).ok()?, &self.dna.draw()),
                Mirror::Mac => {
                    let key = identity.mac_key(self.dna.key(sdm.mac_right.key()?).ok()?);
                    key.short_mac(file.get(sdm.signed.clone()?)?).into()
                }
            };
            file.get_mut(place)?.copy_from_slice(text::hex_with(&value, "").as_bytes());
        }
        Some(file)
    }
}
