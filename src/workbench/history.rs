//! Named undo and redo, as whole earlier states.

const MOST_STEPS: usize = 200;
const MOST_BYTES: usize = 128 << 20;

#[derive(Clone, Debug)]
pub(super) struct History<T> {
    done: Vec<(String, T)>,
    undone: Vec<(String, T)>,
    /// Whether the next change of the same name continues the last step, as typing does.
    is_open: bool,
}

impl<T: Clone> History<T> {
    pub fn new() -> Self {
        Self { done: Vec::new(), undone: Vec::new(), is_open: false }
    }

    /// Notes `before`, a state of about `size` bytes, as what undoing the change `name` returns to.
    pub fn record(&mut self, name: &str, before: &T, size: usize) {
        self.undone.clear();
        if !(self.is_open && self.undo_name() == Some(name)) {
            let kept = (MOST_BYTES / size.max(1)).clamp(4, MOST_STEPS);
            self.done.drain(..self.done.len().saturating_sub(kept - 1));
            self.done.push((name.into(), before.clone()));
        }
        self.is_open = true;
    }

    /// Every state that undo or redo can reach.
    pub fn states(&mut self) -> impl Iterator<Item = &mut T> {
        self.done.iter_mut().chain(&mut self.undone).map(|(_, state)| state)
    }

    pub fn close_step(&mut self) {
        self.is_open = false;
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.done.last().map(|(name, _)| name.as_str())
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.undone.last().map(|(name, _)| name.as_str())
    }

    pub fn undo(&mut self, state: &mut T) {
        self.is_open = false;
        self.undone.extend(self.done.pop().map(|(name, earlier)| (name, std::mem::replace(state, earlier))));
    }

    pub fn redo(&mut self, state: &mut T) {
        self.is_open = false;
        self.done.extend(self.undone.pop().map(|(name, later)| (name, std::mem::replace(state, later))));
    }
}
