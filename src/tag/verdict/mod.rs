//! Whether a tag works, in one sentence, with the one thing to do next.

mod particulars;
#[cfg(test)]
mod tests;

pub(crate) use self::particulars::particulars;
use super::plan::Refusal;
use super::{Analysis, Image, Protection, State, TapCheck, factory};
use crate::field::{Code, Finding, Severity, text};
use crate::ndef::phone::Reaction;

/// What an image's unknown bytes mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// The tag was asked for them, and refused.
    AllThatItGives,
    /// The read ended before it came to them.
    CutShort,
    /// A file lacks them, for a reason that it does not give.
    File,
}

/// In the order in which a list sorts them: what needs attention first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Grade {
    Faulty,
    Doubtful,
    Protected,
    Unknown,
    Empty,
    /// It works, and can never be changed.
    Locked,
    Works,
}

impl Grade {
    const ALL: [Self; 7] =
        [Self::Faulty, Self::Doubtful, Self::Protected, Self::Unknown, Self::Empty, Self::Locked, Self::Works];

    /// Its name in JSON and in tables, which is a contract.
    pub fn key(self) -> &'static str {
        match self {
            Self::Faulty => "faulty",
            Self::Doubtful => "doubtful",
            Self::Protected => "protected",
            Self::Unknown => "unknown",
            Self::Empty => "empty",
            Self::Locked => "locked",
            Self::Works => "works",
        }
    }

    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|grade| grade.key() == key)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NextStep {
    Repair,
    EnterPassword,
    GiveKey,
    SetKeys,
    Format,
    ReadAgain,
}

impl NextStep {
    /// Its name in JSON, which is a contract.
    pub fn key(self) -> &'static str {
        match self {
            Self::Repair => "repair",
            Self::EnterPassword => "password",
            Self::GiveKey => "key",
            Self::SetKeys => "set-keys",
            Self::Format => "format",
            Self::ReadAgain => "read",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Repair => "Repair",
            Self::EnterPassword => "Enter the password",
            Self::GiveKey => "Give a key",
            Self::SetKeys => "Set keys",
            Self::Format => "Format",
            Self::ReadAgain => "Read again",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Verdict {
    pub grade: Grade,
    pub sentence: String,
    pub step: Option<NextStep>,
}

impl Verdict {
    pub fn new(grade: Grade, sentence: impl Into<String>) -> Self {
        Self { grade, sentence: sentence.into(), step: None }
    }

    fn then(self, step: NextStep) -> Self {
        Self { step: Some(step), ..self }
    }

    pub fn of(image: &Image, analysis: &Analysis, coverage: Coverage) -> Self {
        let verdict = Self::judge(image, analysis, coverage);
        // A password, a key or a format is for a tag on a reader.
        let is_possible = |step: &NextStep| coverage != Coverage::File || *step == NextStep::Repair;
        Self { step: verdict.step.filter(is_possible), ..verdict }
    }

    fn judge(image: &Image, analysis: &Analysis, coverage: Coverage) -> Self {
        let mut serious = analysis.findings.iter().filter(|finding| finding.severity() != Severity::Note);
        if let Some(finding) = serious.find(|finding| finding.code != Code::MessageUnread) {
            return of_finding(analysis, finding);
        }
        if let Some(data) = &analysis.vendor_data {
            return Self::new(Grade::Works, format!("It is sound, and is for an app or a printer to read. {data}."));
        }
        match analysis.state {
            State::Unread => of_unread(image, analysis, coverage),
            State::Blank => {
                let verdict = Self::new(Grade::Empty, "Phones do nothing: the tag is blank, and not formatted.");
                let can_be_formatted = image.layout.is_writable() && factory::formatted(image).is_ok();
                if can_be_formatted { verdict.then(NextStep::Format) } else { verdict }
            }
            State::NotFormatted => {
                Self::new(Grade::Empty, "Phones do nothing: it is not formatted for their messages.")
            }
            State::NoMessage => {
                Self::new(Grade::Empty, "Phones do nothing: it has no message where they look for one.")
            }
            State::Empty if analysis.is_locked() => {
                Self::new(Grade::Faulty, "Phones do nothing: it is empty, and locked.")
            }
            State::Empty => Self::new(Grade::Empty, "Phones do nothing yet: it is formatted, and ready to be written."),
            State::Message => of_sound_message(analysis),
        }
    }
}

/// A finding's first sentence, to follow a colon.
fn as_clause(finding: &Finding) -> String {
    let first = finding.text.split_once(". ").map_or(&*finding.text, |(first, _)| first).trim_end_matches('.');
    let (word, rest) = first.split_once(' ').unwrap_or((first, ""));
    let is_name = word == "Android" || word.chars().skip(1).any(char::is_uppercase);
    if is_name {
        first.replacen(": ", "; ", 1)
    } else {
        format!("{} {}", word.to_lowercase(), rest.replacen(": ", "; ", 1))
    }
}

fn of_finding(analysis: &Analysis, finding: &Finding) -> Verdict {
    match finding.code {
        Code::FactoryKeys => {
            let sentence = "This tap's MAC is good, but anyone can forge one: the tag still has the factory's keys.";
            return Verdict::new(Grade::Doubtful, sentence).then(NextStep::SetKeys);
        }
        Code::TapMacWrong => {
            let sentence = "This tap's MAC is not good under the keys that were given.";
            return Verdict::new(Grade::Doubtful, sentence).then(NextStep::GiveKey);
        }
        _ => {}
    }
    let is_error = finding.severity() == Severity::Error;
    let acts = |reaction: &Reaction| !matches!(reaction, Reaction::Nothing | Reaction::Unknown);
    let phones = &analysis.phones;
    let (grade, outcome) = match (&phones.android.reaction, &phones.iphone.reaction) {
        _ if finding.code == Code::ReadProtected => (Grade::Protected, "Phones cannot read it"),
        _ if finding.code == Code::PayloadSignature => (Grade::Doubtful, "It may be a copy"),
        _ if finding.code.is_beside_the_message() || analysis.state == State::Unread => {
            (if is_error { Grade::Faulty } else { Grade::Doubtful }, "Something is wrong with the tag")
        }
        (Reaction::DeadEnd, _) | (_, Reaction::DeadEnd) => (Grade::Faulty, "It leads nowhere"),
        (Reaction::Opens(_), _) if is_error => (Grade::Faulty, "Phones open the wrong link"),
        (android, iphone) if !acts(android) && !acts(iphone) => (Grade::Faulty, "Phones ignore it"),
        (Reaction::Nothing, _) => (Grade::Faulty, "Android ignores it"),
        _ if is_error => (Grade::Faulty, "Phones get a damaged message"),
        _ => (Grade::Doubtful, "It may not work as meant"),
    };
    let verdict = Verdict::new(grade, format!("{outcome}: {}.", as_clause(finding)));
    if finding.repair.is_some() { verdict.then(NextStep::Repair) } else { verdict }
}

fn of_unread(image: &Image, analysis: &Analysis, coverage: Coverage) -> Verdict {
    let unknown = |why: &str| Verdict::new(Grade::Unknown, format!("It is not known whether it works: {why}."));
    if coverage == Coverage::CutShort {
        return unknown("the read ended before the message was in").then(NextStep::ReadAgain);
    }
    let Some(missing) = analysis.missing else { return unknown("no message was found in what Tagscope can read") };
    let place = image.places(&missing.into());
    let closed = |why: String| Verdict::new(Grade::Protected, format!("Phones cannot read it: {why}."));
    match (Refusal::unread(image, missing), &analysis.protection) {
        (_, Protection::Sectors { unopened }) if !unopened.is_empty() => {
            let sectors = text::numbered("sector", unopened.iter().copied());
            if coverage == Coverage::File {
                return unknown(&format!("the file lacks {sectors}"));
            }
            closed(format!("no published key opens {sectors}")).then(NextStep::GiveKey)
        }
        _ if coverage == Coverage::File => unknown(&format!("the file lacks {place}, which the message needs")),
        (Refusal::KeyNeeded(_), _) => closed(format!("no published key reads {place}")).then(NextStep::GiveKey),
        (Refusal::Hidden(_), Protection::Unread { .. }) => {
            closed(format!("a password hides it from {place} on")).then(NextStep::EnterPassword)
        }
        (Refusal::Hidden(_), _) => {
            unknown(&format!("a password or the reader hides it from {place} on")).then(NextStep::EnterPassword)
        }
        (Refusal::KeyGuarded(_), _) => closed(format!("a key that Tagscope does not use hides it from {place} on")),
        _ => unknown(&format!("the tag refuses to give {place}")),
    }
}

fn of_sound_message(analysis: &Analysis) -> Verdict {
    let deed = |reaction: &Reaction| match reaction {
        Reaction::Opens(address) => Some(format!("open {address}")),
        Reaction::Acts(deed) => Some(deed.clone()),
        Reaction::NeedsApp | Reaction::DeadEnd | Reaction::Nothing | Reaction::Unknown => None,
    };
    let has_sectors = matches!(analysis.protection, Protection::Sectors { .. });
    let outcome = match (deed(&analysis.phones.android.reaction), deed(&analysis.phones.iphone.reaction)) {
        (Some(android), _) if has_sectors => format!("phones that can read MIFARE Classic {android}"),
        (Some(android), Some(iphone)) if android == iphone => format!("phones {android}"),
        (Some(android), Some(iphone)) => format!("Android phones {android}, and iPhones {iphone}"),
        (Some(android), None) => format!("Android phones {android}; an iPhone may need an app"),
        (None, Some(iphone)) => format!("iPhones {iphone}; an Android phone may need an app"),
        (None, None) => "the message is sound, and is for an app to read".into(),
    };
    if let Some(TapCheck::Good { .. }) = analysis.tap {
        Verdict::new(Grade::Works, format!("It works, and this tap's MAC is good: {outcome}."))
    } else if analysis.tap.is_some() {
        let sentence = format!("Its MAC is not checked without the tag's keys; {outcome}.");
        Verdict::new(Grade::Unknown, sentence).then(NextStep::GiveKey)
    } else if analysis.is_locked() {
        let how = if analysis.locked.is_empty() { "read-only" } else { "locked for good" };
        Verdict::new(Grade::Locked, format!("It works, and is {how}: {outcome}."))
    } else {
        Verdict::new(Grade::Works, format!("It works: {outcome}."))
    }
}
