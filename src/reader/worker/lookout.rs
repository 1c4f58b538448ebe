//! A thread that waits for the readers to change, so that the worker can sleep until they do or a request comes.

use std::sync::Arc;
use std::time::Duration;

use crate::reader::Backend;

/// A tag ends the wait at once. A reader that is plugged in, or a service that starts, is seen after this long.
const ROUND: Duration = Duration::from_secs(1);

/// Its thread ends within a round of this being dropped.
pub(super) struct Lookout {
    _alive: Arc<()>,
}

impl Lookout {
    pub fn start(mut backend: Box<dyn Backend>, on_change: impl Fn() + Send + 'static) -> Self {
        let alive = Arc::new(());
        let owner = Arc::downgrade(&alive);
        std::thread::spawn(move || {
            let mut seen = None;
            while owner.strong_count() > 0 {
                let slots = Some(backend.slots(ROUND));
                if slots != seen {
                    seen = slots;
                    on_change();
                }
            }
        });
        Self { _alive: alive }
    }
}
