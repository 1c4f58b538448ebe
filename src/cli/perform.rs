//! Carrying out a job that changes a tag, and saying what it does.

use super::Error;
use super::args::Writing;
use super::bench::Bench;
use super::terminal::{self, say};
use crate::field::text;
use crate::reader::{Failure, Session};
use crate::tag::plan::{Consent, Job};
use crate::workbench::write::{Order, Outline};

/// One try at an order, and what it finds out even if it fails.
struct Attempt<'a> {
    order: &'a mut Order,
    args: &'a Writing,
    uid: Option<Vec<u8>>,
    /// Whether the tag could be told from others if it came back.
    has_lasting_uid: bool,
    /// A failure to print the outline does not stop the write.
    printed: Result<(), Error>,
    flaw: Option<String>,
}

impl Attempt<'_> {
    /// Gives the number of writes.
    fn run(&mut self, session: &mut Session<'_>) -> Result<usize, Failure> {
        self.uid = Some(session.uid().to_vec());
        self.has_lasting_uid = session.has_lasting_uid();
        let plan = self.order.plan(session)?;
        let outline = Outline::new(session.image(), &plan);
        self.flaw.clone_from(&outline.flaw);
        if !self.order.has_begun() {
            self.printed = print_outline(&outline);
        }
        if self.args.dry_run {
            self.order.check_consent(&plan)?;
            session.prepare(&plan)?;
        } else {
            self.order.carry_out(session, &plan, &mut || Ok(()))?;
        }
        Ok(plan.write_count())
    }

    fn report_success(self, writes: usize) -> Result<(), Error> {
        if self.args.dry_run {
            self.printed?;
            say("Dry run: nothing was written.");
            return Ok(());
        }
        if !self.order.has_begun() {
            return self.printed;
        }
        let writes = text::count(writes, "write");
        match self.flaw {
            Some(flaw) => {
                terminal::print_alarm(&format!("Done in {writes}, but the tag will not work as meant. {flaw}"))
            }
            None => terminal::print_line(format!("Done and verified, in {writes}.")),
        }
    }
}

/// Runs a job on the tag, or on the tag with this `uid`, and finishes it if that is swapped for another and put back.
pub(super) fn perform(job: Job, consents: Vec<Consent>, mut uid: Option<Vec<u8>>, args: &Writing) -> Result<(), Error> {
    let mut bench = Bench::new(&args.reach)?;
    let backups = if args.no_backup || bench.is_replay() { None } else { Some(bench.backups()) };
    let mut order = Order::new(job, consents, backups);
    let mut placement = bench.first_tag()?;
    loop {
        let had_begun = order.has_begun();
        let mut attempt =
            Attempt { order: &mut order, args, uid: uid.clone(), has_lasting_uid: false, printed: Ok(()), flaw: None };
        let result = bench.run(&placement, uid.as_deref(), |session| attempt.run(session));
        if !had_begun && let Some(path) = &attempt.order.backup {
            say(format!("Backup: {}", path.display()));
        }
        let failure = match result {
            Ok(writes) => return attempt.report_success(writes),
            Err(failure) => failure,
        };
        // The link has already waited for a tag that is merely away.
        let was_swapped = *failure.cause() == Failure::OtherTag;
        let can_resume = attempt.order.has_begun() && (had_begun || attempt.has_lasting_uid);
        if !was_swapped || !can_resume || bench.patience.is_zero() {
            return Err(failure.into());
        }
        say(&failure);
        let Ok(next) = bench.next_tag(Some(&placement), Some(bench.patience)) else {
            return Err(Error::Other("The tag did not come back. Run the command again to finish.".into()));
        };
        placement = next;
        uid = attempt.uid;
    }
}

fn print_outline(outline: &Outline) -> Result<(), Error> {
    print_labelled("Tag", std::slice::from_ref(&outline.tag))?;
    print_labelled("Old", &outline.old)?;
    print_labelled("New", &outline.new)?;
    print_labelled("Changes", std::slice::from_ref(&outline.changes))?;
    print_labelled("Note", &outline.cautions)?;
    for consent in &outline.consents {
        if consent.is_permanent() {
            terminal::print_alarm(&format!("One-way  {}", consent.describe()))?;
        }
    }
    Ok(())
}

/// Prints lines in a column, with the label beside the first.
fn print_labelled(label: &str, lines: &[String]) -> Result<(), Error> {
    let labelled = lines.iter().enumerate().map(|(index, line)| {
        let margin = if index == 0 { label } else { "" };
        format!("{margin:<9}{line}")
    });
    terminal::print_lines(labelled)
}
