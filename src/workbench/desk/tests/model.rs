//! Random sequences of taps, edits, dialogs, saves and changes on disk, with every thread as late as it may be.
//! After each step: a tag has changed only as its plan said, a reading is true, and no edit or file is lost.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::path::PathBuf;

use super::world::{World, ntag, typing};
use crate::field::Ranges;
use crate::file::{self, dump};
use crate::ndef::tests::link;
use crate::reader::tests::is_write;
use crate::reader::worker::Event;
use crate::tag::tests::Dice;
use crate::tag::{Analysis, Image};
use crate::workbench::desk::chore::FileChore;
use crate::workbench::desk::order::{Choice, Entry, OrderAction, OrderKind};
use crate::workbench::desk::{
    Action, Answer, Chore, Closing, Dialog, FileAction, Input, Purpose, Receipt, ShelfAction, Standing, TabId,
    TapAction, Topic,
};
use crate::workbench::document::{Contents, Edit};
use crate::workbench::starters::Starter;

const SEEDS: u64 = 64;
const STEPS: usize = 150;
const TAGS: usize = 3;
/// What a person edits in hex, and what something else changes behind their back. Messages reach neither.
const OWN_BYTE: usize = 20 * 4;
const FOREIGN_BYTE: usize = 30 * 4;
/// The configuration follows, where a password never reads back.
const USER_END: usize = 40 * 4;
const PASSWORD: &str = "0A0B0C0D";

/// What a person meant when they opened an order's dialog.
#[derive(Clone)]
struct Meaning {
    kind: OrderKind,
    /// The tab on screen then.
    contents: Option<Contents>,
    /// The tag that it was opened for, where only one will do.
    tag: Option<usize>,
}

/// The plan that was on screen when a person confirmed.
struct Licence {
    meaning: Meaning,
    tag: usize,
    written: Ranges,
    holds_now: Vec<String>,
    will_hold: Vec<String>,
    is_message_only: bool,
    may_touch_foreign_byte: bool,
    has_begun: bool,
}

struct Game {
    world: World,
    dice: Dice,
    /// Makes each edit different from all others.
    serial: usize,
    /// Each tag as it was after the last step.
    tags: Vec<Image>,
    meaning: Option<Meaning>,
    licence: Option<Licence>,
    wrong_passwords_typed: usize,
    /// Unsaved work, as each tab held it after the last step.
    unsaved: HashMap<TabId, Contents>,
    /// Work that has reached its tag or a file.
    delivered: Vec<Contents>,
    /// Files that hold something which no tab has seen, and which nobody has agreed to replace.
    unseen: HashSet<PathBuf>,
    /// Files that a person has agreed to replace, with the saves that have yet to do it.
    condemned: Vec<PathBuf>,
    tally: BTreeMap<&'static str, usize>,
}

impl Game {
    fn new(seed: u64) -> Self {
        let tags: Vec<_> = (0..TAGS).map(|tag| ntag(tag as u32 + 1, &format!("tel:{tag}"))).collect();
        let world = World::with(&tags);
        let game = Self {
            tags: (0..TAGS).map(|tag| world.reader.demo.image(tag)).collect(),
            world,
            dice: Dice(seed),
            serial: 0,
            meaning: None,
            licence: None,
            wrong_passwords_typed: 0,
            unsaved: HashMap::new(),
            delivered: Vec::new(),
            unseen: HashSet::new(),
            condemned: Vec::new(),
            tally: BTreeMap::new(),
        };
        for (number, tag) in tags[..2].iter().enumerate() {
            fs::write(game.path(number), dump::write(tag)).unwrap();
        }
        game
    }

    fn path(&self, number: usize) -> PathBuf {
        self.world.folders.data.join(format!("{number}.ron"))
    }

    fn any_path(&mut self) -> PathBuf {
        let number = self.dice.below(2);
        self.path(number)
    }

    fn one_of<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.dice.below(options.len())].clone()
    }

    fn fresh_link(&mut self) -> String {
        self.serial += 1;
        format!("tel:{}{}", self.serial, "0".repeat(self.dice.below(20)))
    }

    fn count(&mut self, what: &'static str) {
        *self.tally.entry(what).or_default() += 1;
    }

    fn number_of(&self, title: &str) -> Option<usize> {
        self.tags.iter().position(|tag| tag.title() == title)
    }

    fn step(&mut self) {
        match self.dice.below(12) {
            0 | 1 => self.move_tags(),
            2 => self.meddle(),
            _ if self.world.desk.order.is_some() => self.answer_order(),
            _ if self.world.desk.dialog.is_some() => self.answer_dialog(),
            3 if self.world.pick.is_some() => self.choose_file(),
            3..=6 => self.edit(),
            7..=9 => self.begin_order(),
            _ => self.use_tabs_and_files(),
        }
        if self.dice.below(3) == 0 {
            for _ in 0..self.dice.below(40) {
                let thread = self.dice.below(4);
                self.let_run(thread);
            }
        } else {
            self.settle();
        }
    }

    fn move_tags(&mut self) {
        let tag = self.one_of(&[None, Some(0), Some(0), Some(1), Some(2)]);
        if self.dice.below(4) > 0 {
            self.world.reader.demo.place(tag);
            return;
        }
        // The hand moves in the middle of a later job.
        let waits_for_write = self.dice.below(2) == 0;
        let mut apdus_left = self.dice.below(if waits_for_write { 4 } else { 25 }) + 1;
        self.world.reader.meddle(move |apdu, scene| {
            if apdus_left > 0 && (is_write(apdu) || !waits_for_write) {
                apdus_left -= 1;
                if apdus_left == 0 {
                    scene.demo.place(tag);
                }
            }
            None
        });
    }

    /// Another program changes a file, or a phone changes a tag that is off the reader.
    fn meddle(&mut self) {
        let message = link(&self.fresh_link());
        let tag = self.dice.below(TAGS);
        let mut image = self.tags[tag].with_message(&Analysis::of(&self.tags[tag]), &message).unwrap();
        let offset = self.one_of(&[OWN_BYTE, FOREIGN_BYTE]);
        image.memory.write(offset, &[self.serial as u8]);
        if self.dice.below(2) == 0 {
            let path = self.any_path();
            fs::write(&path, dump::write(&image)).unwrap();
            self.unseen.insert(path);
        } else if self.world.reader.demo.placed() != Some(tag) && !self.world.desk.is_writing() {
            self.world.reader.demo.alter(tag, |held| *held = image.clone());
            self.tags[tag] = image;
        }
    }

    fn act(&mut self, action: Action) {
        // A person may undo or discard their own work.
        match (&action, &self.world.desk.dialog) {
            (Action::Edit(tab, _), _)
            | (Action::File(FileAction::Answer(Answer::Discard)), Some(Dialog::Unsaved { tab, .. })) => {
                self.unsaved.remove(tab);
            }
            _ => {}
        }
        self.update(Input::Person(action));
    }

    fn edit(&mut self) {
        let address = self.fresh_link();
        let choice = self.dice.below(8);
        let Some(tab) = self.world.desk.shelf.current() else { return };
        self.act(match choice {
            0 => Action::Edit(tab.id, Edit::Undo),
            1 => Action::Edit(tab.id, Edit::Redo),
            2 | 3 => Action::Edit(tab.id, Edit::Bytes { offset: OWN_BYTE, bytes: vec![self.serial as u8] }),
            _ => typing(tab, &address),
        });
    }

    fn use_tabs_and_files(&mut self) {
        let tab = self.world.desk.shelf.current().map(|tab| tab.id);
        let action = match (self.dice.below(12), tab) {
            (0, _) => Action::Shelf(ShelfAction::Open(Box::new(Starter::LINK.document()))),
            (1 | 2, _) => Action::Shelf(ShelfAction::Next),
            (3 | 4, Some(tab)) => Action::File(FileAction::Close(Closing::Tab(tab))),
            (5, _) => Action::Read,
            (9, _) => Action::Taps(TapAction::Show(self.dice.below(20))),
            (6..=8, _) => Action::File(FileAction::Save),
            _ => Action::File(FileAction::Open(self.any_path())),
        };
        self.act(action);
    }

    fn begin_order(&mut self) {
        use OrderKind::{ClearPassword, Copy, Erase, Lock, Restore, SetPassword, Write};
        let kind =
            self.one_of(&[Write, Write, Write, Write, Write, Copy, Restore, Erase, Lock, SetPassword, ClearPassword]);
        let desk = &self.world.desk;
        let on_reader = desk.reader.reading().and_then(|reading| self.number_of(&reading.image.title()));
        let contents = desk.shelf.current().map(|tab| tab.document.contents().clone());
        self.meaning = Some(Meaning { kind, contents, tag: on_reader.filter(|_| !kind.takes_document()) });
        self.act(if kind == Restore { Action::OpenDialog(Topic::History) } else { Action::Begin(kind) });
    }

    fn answer_dialog(&mut self) {
        let choice = self.dice.below(6);
        let action = match &self.world.desk.dialog {
            Some(Dialog::History(Some(backups))) if choice < backups.len() => {
                let backup = &backups[choice].image;
                let contents = Some(Contents::of(backup.clone()));
                self.meaning =
                    Some(Meaning { kind: OrderKind::Restore, contents, tag: self.number_of(&backup.title()) });
                Action::Restore(choice)
            }
            Some(Dialog::History(_)) => Action::CloseDialog,
            _ if choice == 0 => Action::CloseDialog,
            Some(Dialog::Conflict { path, .. }) if choice < 3 => {
                self.condemned.push(path.clone());
                self.count("a newer file replaced on request");
                Action::File(FileAction::Answer(Answer::Discard))
            }
            _ if choice < 3 => Action::File(FileAction::Answer(Answer::Discard)),
            _ => Action::File(FileAction::Answer(Answer::Save)),
        };
        self.act(action);
    }

    fn choose_file(&mut self) {
        let Some(pick) = self.world.pick.take() else { return };
        assert!(matches!(pick.purpose, Purpose::Save(_)));
        self.serial += 1;
        self.act(Action::File(FileAction::Picked(pick.purpose, self.path(self.serial + 2))));
    }

    fn answer_order(&mut self) {
        match self.dice.below(12) {
            0 | 1 => self.act(Action::Order(OrderAction::Cancel)),
            2 => {
                let offers = self.world.order().offers.clone();
                if !offers.is_empty() {
                    let choice = self.one_of(&offers);
                    self.act(Action::Order(OrderAction::Choose(choice, !self.world.order().has_chosen(choice))));
                }
            }
            3 => {
                let typed = self.one_of(&[PASSWORD, PASSWORD, "FFFF0000"]);
                self.wrong_passwords_typed += usize::from(typed != PASSWORD);
                self.act(Action::TypeSecret(typed.into()));
                self.act(Action::Read);
            }
            // No dialog would let them, but nothing may depend on that.
            4 => self.edit(),
            _ => self.confirm(),
        }
    }

    /// The person agrees to what is on screen, and their click may arrive after news that changes it.
    fn confirm(&mut self) {
        let order = self.world.order();
        let Some(proposal) = order.proposal().filter(|_| !order.is_under_way()) else { return };
        let serial = order.serial;
        let agreements = proposal.agreements.clone();
        let licence = Licence {
            meaning: self.meaning.clone().unwrap(),
            tag: self.number_of(&proposal.outline.tag).unwrap(),
            written: proposal.written.clone(),
            holds_now: in_technical_words(&proposal.outline.old),
            will_hold: in_technical_words(&proposal.outline.new),
            is_message_only: order.has_chosen(Choice::MessageOnly),
            may_touch_foreign_byte: order.has_chosen(Choice::Wipe) || order.kind() == OrderKind::Restore,
            has_begun: false,
        };
        for agreement in agreements {
            self.act(Action::Order(OrderAction::Agree(agreement, true)));
        }
        for entry in [Entry::First, Entry::Second] {
            self.act(Action::Order(OrderAction::TypeNewPassword(entry, PASSWORD.into())));
        }
        if self.dice.below(4) == 0 {
            self.move_tags();
            if self.dice.below(2) == 0 {
                self.settle();
            }
        }
        self.act(Action::Order(OrderAction::Confirm(serial)));
        if self.world.desk.is_writing() {
            self.licence = Some(licence);
        }
    }

    fn settle(&mut self) {
        loop {
            self.let_run(0);
            if self.world.is_quiet() {
                break;
            }
            self.let_run(1);
            while !self.world.events.borrow().is_empty() {
                self.let_run(2);
            }
            self.let_run(3);
        }
        self.check_what_is_shown();
    }

    fn let_run(&mut self, thread: usize) {
        let input = match thread {
            0 => return self.run_reader(),
            1 => return self.run_clerk(),
            2 => self.world.next_event(),
            _ => self.world.receipts.pop_front().map(Input::Clerk),
        };
        if let Some(input) = input {
            self.update(input);
        }
    }

    fn run_reader(&mut self) {
        let heard = self.world.events.borrow().len();
        self.world.run_reader();
        for tag in 0..TAGS {
            let now = self.world.reader.demo.image(tag);
            if now.memory != self.tags[tag].memory {
                self.check_change(tag, &now);
                self.tags[tag] = now;
            }
        }
        let end = self.world.events.borrow().iter().skip(heard).find_map(|event| match event {
            Event::Finished(result) => Some(result.is_ok()),
            _ => None,
        });
        if let Some(has_succeeded) = end {
            let licence = self.licence.take().expect("a job ended that nobody confirmed");
            if has_succeeded {
                self.check_success(licence);
            }
        }
        let wrong: usize = (0..TAGS).map(|tag| self.world.reader.demo.wrong_passwords(tag)).sum();
        assert!(wrong <= self.wrong_passwords_typed, "a wrong password was sent twice");
    }

    fn check_change(&mut self, tag: usize, now: &Image) {
        let licence = self.licence.as_mut().expect("a tag changed with no plan confirmed");
        let before = &self.tags[tag];
        assert_eq!(licence.tag, tag, "the plan was shown for another tag");
        let changed = before.memory.differences(&now.memory);
        assert_eq!(changed.without(&licence.written), Ranges::default(), "the plan did not name these bytes");
        assert!(licence.may_touch_foreign_byte || !changed.contains(FOREIGN_BYTE), "a byte that nobody edited changed");
        if !licence.has_begun {
            assert_eq!(Analysis::of(before).summary(), licence.holds_now, "the plan showed something else as lost");
        }
        licence.has_begun = true;
        let is_bound = licence.meaning.tag.is_some() && !licence.is_message_only;
        assert!(!is_bound || licence.meaning.tag == Some(tag), "the order was opened for another tag");
    }

    fn check_success(&mut self, licence: Licence) {
        let tag = self.tags[licence.tag].clone();
        let analysis = Analysis::of(&tag);
        assert_eq!(analysis.summary(), licence.will_hold);
        self.count(licence.meaning.kind.title());
        let Some(contents) = licence.meaning.contents.filter(|_| licence.meaning.kind.takes_document()) else { return };
        let has_message = analysis.message == Analysis::of(contents.shown()).message;
        let has_raw_edit = licence.written.contains(OWN_BYTE) && !licence.may_touch_foreign_byte;
        if has_raw_edit {
            self.count("a raw edit written");
            assert_eq!(contents.image.uid(), tag.uid(), "raw edits reached another tag");
            assert_eq!(contents.image.memory.byte(OWN_BYTE), tag.memory.byte(OWN_BYTE));
        } else {
            assert!(has_message, "the tag got something else than was on screen when the dialog opened");
        }
        if !licence.is_message_only && licence.meaning.kind == OrderKind::Write && contents.image.uid() == tag.uid() {
            self.delivered.push(contents);
        }
    }

    fn run_clerk(&mut self) {
        let (path, saved) = match self.world.chores.front() {
            Some(Chore::File(FileChore::Save { path, saving, .. })) => {
                (path.clone(), saving.exportable.contents.clone())
            }
            Some(Chore::File(FileChore::Open(path))) => {
                self.unseen.remove(path);
                return self.world.run_clerk();
            }
            _ => return self.world.run_clerk(),
        };
        let before = fs::read(&path).ok();
        self.world.run_clerk();
        if before != fs::read(&path).ok() {
            let leave = self.condemned.iter().position(|condemned| *condemned == path);
            let may_replace = leave.map(|index| self.condemned.remove(index)).is_some();
            assert!(!self.unseen.remove(&path) || may_replace, "a save destroyed a newer file");
        }
        let file = file::open(&path, None).unwrap().placed();
        if Analysis::of(&file).message == Analysis::of(saved.shown()).message {
            self.count("a save");
            self.delivered.push(saved);
        }
    }

    fn update(&mut self, input: Input) {
        self.world.update(input);
        let tabs = self.world.desk.shelf.tabs();
        for (id, contents) in &self.unsaved {
            let is_kept =
                |tab: &&crate::workbench::desk::Tab| tab.document.is_dirty() && tab.document.contents() == contents;
            let is_open = self.world.desk.shelf.tab(*id).filter(is_kept).is_some();
            assert!(is_open || self.delivered.contains(contents), "an edit was lost");
        }
        let dirty = tabs.iter().filter(|tab| tab.document.is_dirty());
        self.unsaved = dirty.map(|tab| (tab.id, tab.document.contents().clone())).collect();
    }

    fn check_what_is_shown(&self) {
        let desk = &self.world.desk;
        for tab in desk.shelf.tabs() {
            let shown = tab.document.image();
            match desk.shelf.standing(tab, &desk.reader) {
                Standing::OnReader => {
                    let tag = &self.tags[self.world.reader.demo.placed().expect("no tag is on the reader")];
                    for offset in (0..USER_END).filter(|offset| shown.memory.byte(*offset).is_some()) {
                        assert_eq!(
                            shown.memory.byte(offset),
                            tag.memory.byte(offset),
                            "byte {offset} is not on the tag"
                        );
                    }
                }
                Standing::Earlier => assert_eq!(Some(shown), tab.document.reading().map(|reading| &reading.image)),
                Standing::Draft | Standing::Apart => {}
            }
        }
    }

    fn crash(&mut self) {
        self.settle();
        let Receipt::Recovered(recovery) = self.world.crash().perform(Chore::RecoverDrafts) else { unreachable!() };
        assert_eq!((recovery.documents.len(), recovery.errors.len()), (self.unsaved.len(), 0));
        for contents in self.unsaved.values() {
            assert!(recovery.documents.iter().any(|document| document.contents() == contents), "a crash lost an edit");
        }
    }
}

/// Names the game in a failure.
struct Seed(u64);

impl Drop for Seed {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("The seed was {}.", self.0);
        }
    }
}

#[test]
fn whatever_is_done_tags_change_only_as_shown_and_nothing_is_lost() {
    let mut tally = BTreeMap::<_, usize>::new();
    for seed in (0..SEEDS).map(Seed) {
        let mut game = Game::new(seed.0);
        for _ in 0..STEPS {
            game.step();
        }
        game.crash();
        for (what, count) in game.tally {
            *tally.entry(what).or_default() += count;
        }
    }
    // The games prove nothing about what never happens in them.
    println!("{tally:#?}");
    assert_eq!(tally.len(), 10, "{tally:#?}");
}

fn in_technical_words(lines: &[String]) -> Vec<String> {
    lines.iter().map(|line| line.replace("Link:", "URI:")).collect()
}
