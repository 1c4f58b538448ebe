use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use super::*;
use crate::ndef::tests::link;
use crate::reader::worker::{Event, Reading, Request, Task, Worker};

/// Only a hung worker ever takes this long.
const PATIENCE: Duration = Duration::from_secs(20);

fn start(reader: &Faulty) -> Worker {
    Worker::start(Box::new(reader.clone()), None, || ())
}

fn next<T>(worker: &Worker, wanted: impl Fn(Event) -> Option<T>) -> T {
    std::iter::repeat_with(|| worker.events.recv_timeout(PATIENCE).unwrap()).find_map(wanted).unwrap()
}

fn reading(worker: &Worker) -> Arc<Reading> {
    next(worker, |event| if let Event::Read(reading) = event { Some(reading) } else { None })
}

fn obstacle(worker: &Worker) -> Option<Failure> {
    next(worker, |event| if let Event::Readers(readers) = event { Some(readers.obstacle) } else { None })
}

fn finished(worker: &Worker) -> Result<(), Failure> {
    next(worker, |event| if let Event::Finished(result) = event { Some(result) } else { None })
}

fn waiting(worker: &Worker) -> Failure {
    next(worker, |event| if let Event::Waiting(failure) = event { Some(failure) } else { None })
}

fn linked(chip: &str) -> Faulty {
    Faulty::holding(ACR122U, tag(chip, Some(&link("https://a.io"))))
}

fn another(reader: &Faulty) -> usize {
    reader.demo.add(tags::tag(Chip::named("NTAG215").unwrap(), 99, Some(&link("tel:2"))))
}

fn order(worker: &Worker, reader: &Faulty, message: &[u8]) {
    let job = write(message);
    let task = Task { credentials: Credentials::default(), job: Box::new(move |session| perform(session, &job)) };
    worker.send(Request::Run { uid: reader.demo.image(0).uid().unwrap(), task });
}

#[test]
fn the_service_and_the_reader_may_come_and_go() {
    let reader = linked("NTAG215");
    reader.script().outage = Some(Failure::NoService);
    let worker = start(&reader);
    for _ in 0..2 {
        assert_eq!(obstacle(&worker), Some(Failure::NoService));
        reader.script().is_unplugged = true;
        reader.script().outage = None;
        assert_eq!(obstacle(&worker), Some(Failure::NoReader));
        reader.script().is_unplugged = false;
        assert_eq!(reading(&worker).failure, None);
        reader.script().outage = Some(Failure::NoService);
    }
}

#[test]
fn a_tag_is_identified_once_for_each_placement_and_a_quick_swap_is_seen() {
    let reader = linked("NTAG215");
    let worker = start(&reader);
    let first = reading(&worker);
    assert!(worker.events.recv_timeout(Duration::from_millis(350)).is_err());
    assert_eq!(reader.script().sent.len(), first.apdus);
    reader.demo.place(Some(another(&reader)));
    assert_eq!(Analysis::of(&reading(&worker).image).message, Some(link("tel:2")));
}

#[test]
fn a_hold_or_a_reset_by_another_program_is_waited_out() {
    let reader = linked("NTAG215");
    reader.script().holds = 2;
    let mut apdus = 0..;
    reader.meddle(move |apdu, _| {
        (apdus.next() == Some(3) || (is_write(apdu) && apdus.start < 22)).then_some(Err(Failure::Reset))
    });
    let worker = start(&reader);
    assert_eq!(reading(&worker).failure, None);
    order(&worker, &reader, &link("tel:123456"));
    assert_eq!((finished(&worker), held(&reader)), (Ok(()), Some(link("tel:123456"))));
}

#[test]
fn a_tag_lifted_mid_read_shows_what_was_read_and_its_message_came_first() {
    let reader = linked("NTAG216");
    let mut apdus = 0..;
    reader.meddle(move |_, scene| (apdus.next() == Some(4)).then(|| scene.demo.place(None)).and(None));
    let worker = start(&reader);
    let partial =
        next(&worker, |event| if let Event::Partial(reading) = event { Some(reading.image.clone()) } else { None });
    assert_eq!((Analysis::of(&partial).message, partial.memory.known_from(0).len()), (Some(link("https://a.io")), 128));
    let reading = reading(&worker);
    assert_eq!(
        (reading.failure.clone(), reading.image.memory.unknown_ranges()),
        (Some(Failure::TagGone), (256..924).into())
    );
}

#[test]
fn a_write_that_was_cut_off_waits_for_its_own_tag_and_touches_no_other() {
    let reader = linked("NTAG215");
    let message = link("https://b.io/a/longer/address");
    let worker = start(&reader);
    let other = another(&reader);
    reading(&worker);
    lift_at_write(&reader, 3);
    order(&worker, &reader, &message);
    assert!(matches!(waiting(&worker), Failure::Interrupted { done: 3, .. }));
    assert_eq!(held(&reader), Some(Vec::new()));
    reader.demo.place(Some(other));
    assert_eq!(
        (waiting(&worker), Analysis::of(&reader.demo.image(other)).message),
        (Failure::OtherTag, Some(link("tel:2")))
    );
    reader.demo.place(Some(0));
    assert_eq!((finished(&worker), held(&reader)), (Ok(()), Some(message)));
}

#[test]
fn another_uid_after_a_reselect_stops_the_job() {
    let reader = linked("NTAG203");
    let mut asked = 0..;
    reader.meddle(move |apdu, _| {
        (apdu[1] == 0xca && asked.next() == Some(1)).then(|| Ok(vec![4, 9, 9, 9, 9, 9, 9, 0x90, 0]))
    });
    assert_eq!(read(&reader, &Credentials::default()), Err(Failure::OtherTag));
}

#[test]
fn a_read_stops_at_its_next_apdu_when_cancelled_and_the_thread_ends_on_exit() {
    let reader = linked("Classic 4K");
    let (reached, has_reached) = channel();
    let (go_on, may_go_on) = channel::<()>();
    reader.meddle(move |_, _| reached.send(()).ok().and(may_go_on.recv().ok()).and(None));
    let worker = start(&reader);
    has_reached.recv_timeout(PATIENCE).unwrap();
    worker.cancel();
    drop(go_on);
    assert_eq!((reading(&worker).failure.clone(), reader.script().sent.len()), (Some(Failure::Cancelled), 1));

    let (alive, has_ended) = channel::<()>();
    drop(Worker::start(Box::new(linked("NTAG213")), None, move || _ = alive.clone()));
    assert_eq!(has_ended.recv_timeout(PATIENCE), Err(std::sync::mpsc::RecvTimeoutError::Disconnected));
}
