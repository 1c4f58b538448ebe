//! Whether two images are of the same tag.

use crate::reader::worker::is_lasting_uid;
use crate::tag::Image;
use crate::workbench::write::changed_since;

pub(super) fn has_lasting_uid(image: &Image) -> bool {
    image.uid().is_some_and(|uid| is_lasting_uid(&uid))
}

/// A tag with no UID, or with a new one each time, passes for the same only while it holds the same.
pub(super) fn is_same_tag(then: &Image, now: &Image) -> bool {
    if has_lasting_uid(then) || has_lasting_uid(now) {
        return then.uid() == now.uid();
    }
    then.layout == now.layout && then.memory.len() == now.memory.len() && changed_since(then, now).is_empty()
}
