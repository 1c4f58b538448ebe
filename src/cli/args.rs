//! The commands and their flags. They are a contract: add to them, never change one.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};

use crate::field::Secrets;
use crate::file::Format;
use crate::reader::demo::tags::DEMO_TAGS;
use crate::tag::{Chip, Layout};
use crate::workbench::input;

/// Inspect, repair, design and write NFC tags.
#[derive(Parser)]
#[command(name = "tagscope-cli", version)]
#[command(
    after_help = "Exit status: 0 done; 1 done, with an error finding (inspect, read), a difference (diff), a failed step (selftest) or a link that is not genuine (verify); 2 not done."
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Explain a dump, a design, a message or pasted hex
    Inspect(Inspect),
    /// Build a message from a design, URIs and texts
    Encode(Encode),
    /// Save a file in another format
    Convert(Convert),
    /// Compare two files, by field and by byte
    Diff(Diff),
    /// Apply every repair whose intent is clear, and list them
    Repair(Repair),
    /// Save a report as text, JSON or HTML, without keys and passwords
    Report(Report),
    /// List the chips, and the largest message that each holds
    Chips,
    /// List the readers
    Readers(Reach),
    /// Read and explain the tag on the reader
    Read(Read),
    /// Print a line for each tag that is placed, and write nothing
    Scan(Scan),
    /// Write the message that a file holds, and verify it
    Write(Write),
    /// Leave the tag with an empty message
    Erase(Erase),
    /// Make a Type 2 tag read-only for good
    Lock(Lock),
    /// Set or clear the password of an NTAG21x or Ultralight EV1
    #[command(subcommand)]
    Password(Password),
    /// Make, set or reset the keys of an NTAG 424 DNA
    #[command(subcommand)]
    Keys(Keys),
    /// Check the MAC of a signed link, with no tag
    Verify(Verify),
    /// List the backups that were made before writes
    History,
    /// Write a backup's data back to the tag that it came from
    Restore(Restore),
    /// Write one tag, or one file, for each row of a table
    Batch(Batch),
    /// Take a spare tag through all that Tagscope relies on, and show what the reader can do
    Selftest(Selftest),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    #[command(hide = true)]
    Manual { folder: PathBuf },
}

#[derive(Args)]
pub(super) struct Input {
    /// Any dump, design, message or hex listing; - is standard input
    pub file: PathBuf,
    /// Take the bytes as this: type1, type2, classic, type3, type4, type5, tlv, message or raw
    #[arg(long = "as", value_name = "KIND", value_parser = layout)]
    pub layout: Option<Layout>,
}

#[derive(Args)]
pub(super) struct Saving {
    /// The format, where the name's ending does not say: dump, design, flipper, proxmark-json, proxmark-eml,
    /// proxmark-bin, mct, raw, hex or ndef
    #[arg(long, value_name = "FORMAT", value_parser = format)]
    pub to: Option<Format>,
    /// The byte, in hex, that stands for unknown bytes in a format that cannot mark them
    #[arg(long, value_name = "BYTE", value_parser = fill)]
    pub fill: Option<u8>,
}

#[derive(Args)]
pub(super) struct Showing {
    /// Show keys and passwords
    #[arg(long)]
    show_secrets: bool,
}

impl Showing {
    pub fn secrets(&self) -> Secrets {
        if self.show_secrets { Secrets::Shown } else { Secrets::Hidden }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Reaching a tag")]
pub(super) struct Reach {
    /// Use the reader whose name holds this text
    #[arg(long, value_name = "TEXT")]
    pub reader: Option<String>,
    /// Use the simulated reader
    #[arg(long, conflicts_with = "reader")]
    pub demo: bool,
    /// The simulated tag that lies on it
    #[arg(long, value_name = "NAME", requires = "demo", value_parser = PossibleValuesParser::new(DEMO_TAGS.iter().map(|tag| tag.key)))]
    pub demo_tag: Option<String>,
    /// How long to wait for a tag, and how long it may be away during a job [default: 15; a batch and a scan wait
    /// for ever for their next tag]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub wait: Option<Duration>,
    #[command(flatten)]
    pub keys: GivenKeys,
    /// The tag's password, as 8 hex digits; it is tried once, and only if the tag needs one
    #[arg(long, value_name = "HEX")]
    pub password: Option<String>,
    /// Print each APDU on standard error, with keys and passwords masked
    #[arg(long)]
    pub trace: bool,
    /// Record all that is exchanged in this file, with keys and passwords masked
    #[arg(long, value_name = "FILE")]
    pub capture: Option<PathBuf>,
    /// Run against a capture, with no reader, and say where the run departs from it
    #[arg(long, value_name = "FILE", conflicts_with_all = ["capture", "demo", "reader"])]
    pub replay: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct GivenKeys {
    /// A key of yours: 12 hex digits for a MIFARE Classic, or N=HEX for AES key N of an NTAG 424 DNA; may be repeated
    #[arg(long, value_name = "HEX")]
    pub key: Vec<String>,
    /// A file from `keys new`, with all five keys of an NTAG 424 DNA
    #[arg(long = "keys", value_name = "FILE")]
    pub key_file: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Keys {
    /// Make a private key file; it never replaces a file
    New {
        /// The file to make
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        /// Take this for key N, in place of a random one; may be repeated
        #[arg(long, value_name = "N=HEX")]
        key: Vec<String>,
    },
    /// Give the tag a file's keys, and close it to strangers' writes; run it again to finish a tag that was lifted
    Set {
        /// The new keys, from `keys new`
        #[arg(value_name = "FILE")]
        new: PathBuf,
        /// Agree that the tag can be written only with this file
        #[arg(long)]
        yes: bool,
        #[command(flatten)]
        writing: Writing,
    },
    /// Give the tag the factory's keys and settings, and an empty message
    Reset {
        /// Agree to that
        #[arg(long)]
        yes: bool,
        #[command(flatten)]
        writing: Writing,
    },
}

#[derive(Args)]
pub(super) struct Verify {
    /// The link that a tap opened
    pub link: String,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub keys: GivenKeys,
}

#[derive(Args)]
pub(super) struct Selftest {
    /// Agree to a write: the tag is backed up, 16 bytes of ordinary data are changed, and they are put back
    #[arg(long)]
    pub yes: bool,
    #[command(flatten)]
    pub reach: Reach,
}

#[derive(Args)]
pub(super) struct Scan {
    /// Stop after this many tags
    #[arg(long, value_name = "N")]
    pub count: Option<usize>,
    /// Add the lines to this table too
    #[arg(short, long, value_name = "FILE.csv")]
    pub output: Option<PathBuf>,
    /// Print a JSON object for each tag, in place of CSV
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub reach: Reach,
}

#[derive(Args)]
pub(super) struct Writing {
    /// Print the plan, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Keep no copy of what is overwritten
    #[arg(long)]
    pub no_backup: bool,
    #[command(flatten)]
    pub reach: Reach,
}

#[derive(Args)]
pub(super) struct Inspect {
    #[command(flatten)]
    pub input: Input,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub(super) struct Encode {
    /// A file whose records come first
    pub design: Option<PathBuf>,
    /// Add a URI record; may be repeated
    #[arg(long)]
    pub uri: Vec<String>,
    /// Add a Text record in language en; may be repeated
    #[arg(long, allow_hyphen_values = true)]
    pub text: Vec<String>,
    /// The chip that the message must fit, and whose image a dump format gets
    #[arg(long, value_parser = chip)]
    pub chip: Option<&'static Chip>,
    /// The file to save; - is standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub saving: Saving,
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    pub input: Input,
    /// The file to save; - is standard output
    pub out: PathBuf,
    #[command(flatten)]
    pub saving: Saving,
}

#[derive(Args)]
pub(super) struct Diff {
    /// The old file
    pub a: PathBuf,
    /// The new file
    pub b: PathBuf,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub(super) struct Repair {
    #[command(flatten)]
    pub input: Input,
    /// The file to save
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub saving: Saving,
}

#[derive(Args)]
pub(super) struct Report {
    #[command(flatten)]
    pub input: Input,
    /// The file to save: .html, .json, or text with any other ending
    #[arg(short, long, value_name = "OUT")]
    pub output: PathBuf,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub(super) struct Read {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Also save what was read
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Read no further than the message
    #[arg(long)]
    pub message_only: bool,
    #[command(flatten)]
    pub saving: Saving,
    #[command(flatten)]
    pub showing: Showing,
    #[command(flatten)]
    pub reach: Reach,
}

#[derive(Args)]
pub(super) struct Write {
    #[command(flatten)]
    pub input: Input,
    /// Write the message even if it has errors
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub erase: Erase,
}

#[derive(Args)]
pub(super) struct Erase {
    /// Agree to format the tag if it is not formatted; that may not be reversible
    #[arg(long)]
    pub format: bool,
    /// Also zero the rest of the data area
    #[arg(long)]
    pub wipe: bool,
    /// Switch off a UID or counter mirror that the message does not ask for
    #[arg(long)]
    pub no_mirror: bool,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub(super) struct Lock {
    /// Agree that the tag can never be written again
    #[arg(long)]
    pub yes: bool,
    /// Lock the tag even if it has errors
    #[arg(long)]
    pub force: bool,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Subcommand)]
pub(super) enum Password {
    /// Guard the tag with a password
    Set {
        /// The new password, as 8 hex digits
        #[arg(value_name = "HEX")]
        new: String,
        /// Guard reading too, so that phones can no longer read the tag
        #[arg(long)]
        protect_reads: bool,
        #[command(flatten)]
        writing: Writing,
    },
    /// Remove the password, which --password must give
    Clear(Writing),
}

#[derive(Args)]
pub(super) struct Restore {
    /// A backup, or any dump of the same tag
    pub file: PathBuf,
    #[command(flatten)]
    pub writing: Writing,
}

#[derive(Args)]
pub(super) struct Batch {
    /// A design or any file with a message, whose texts may hold {column}, {uid} and {row}
    pub template: PathBuf,
    /// CSV, TSV or xlsx; without one, every tag gets the same design
    pub table: Option<PathBuf>,
    /// Save a .ndef for each row here, and use no reader
    #[arg(long, value_name = "DIR", conflicts_with_all = ["log", "lock", "redo"])]
    pub out_dir: Option<PathBuf>,
    /// The CSV log; a run resumes from one that exists
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// The chip that every row must fit [default: the template's]
    #[arg(long, value_parser = chip)]
    pub chip: Option<&'static Chip>,
    /// With no table, stop after this many
    #[arg(long, value_name = "N", conflicts_with = "table")]
    pub count: Option<usize>,
    /// The number that {row} starts at; {row:04} pads it to four digits
    #[arg(long, value_name = "N", default_value_t = 1)]
    pub start: u64,
    /// The workbook's sheet [default: the one whose header fits best]
    #[arg(long, value_name = "NAME", requires = "table")]
    pub sheet: Option<String>,
    /// The table's code page, such as windows-1250 or cp949 [default: detected]
    #[arg(long, value_name = "LABEL", requires = "table")]
    pub encoding: Option<String>,
    /// Leave a tag alone if it already holds something else
    #[arg(long)]
    pub only_empty: bool,
    /// Check and list the rows, and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Leave out the rows that are invalid or too big, instead of refusing to start
    #[arg(long)]
    pub skip_invalid: bool,
    /// Leave out this row; may be repeated
    #[arg(long, value_name = "ROW", value_parser = row)]
    pub skip: Vec<usize>,
    /// Write this row of the log again; may be repeated
    #[arg(long, value_name = "ROW", value_parser = row, requires = "log")]
    pub redo: Vec<usize>,
    /// Agree to format tags that are not formatted
    #[arg(long)]
    pub format: bool,
    /// Lock each tag for good once it is written; needs --yes
    #[arg(long, requires = "yes")]
    pub lock: bool,
    /// Give each NTAG 424 DNA the keys in this file once it is written; needs --yes
    #[arg(long, value_name = "FILE", requires = "yes", conflicts_with = "out_dir")]
    pub set_keys: Option<PathBuf>,
    /// Agree that locked tags can never be written again, and those with keys only with their file
    #[arg(long)]
    pub yes: bool,
    #[command(flatten)]
    pub reach: Reach,
}

fn layout(name: &str) -> Result<Layout, String> {
    let name = name.to_ascii_lowercase();
    if name == "ndef" {
        return Ok(Layout::Message);
    }
    let keys = Layout::ALL.map(Layout::key);
    Layout::from_key(&name).ok_or_else(|| format!("the kinds are {}", keys.join(", ")))
}

fn format(name: &str) -> Result<Format, String> {
    let keys = Format::WRITABLE.map(|(_, key, _)| key);
    Format::named(name).ok_or_else(|| format!("the formats are {}", keys.join(", ")))
}

fn chip(name: &str) -> Result<&'static Chip, &'static str> {
    Chip::named(name).ok_or("no such chip; `tagscope-cli chips` lists them")
}

fn fill(typed: &str) -> Result<u8, String> {
    input::byte(if typed == "0" { "00" } else { typed })
}

fn seconds(typed: &str) -> Result<Duration, &'static str> {
    const ADVICE: &str = "give a number of seconds, 0 or more";
    let seconds = typed.parse().map_err(|_| ADVICE)?;
    Duration::try_from_secs_f64(seconds).map_err(|_| ADVICE)
}

/// People count rows from 1.
fn row(typed: &str) -> Result<usize, &'static str> {
    match typed.parse::<usize>() {
        Ok(number) if number > 0 => Ok(number - 1),
        _ => Err("rows count from 1"),
    }
}
