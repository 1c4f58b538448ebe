//! Named undo and redo, as whole earlier states.

const MOST_STEPS: usize = 200;
const FEWEST_STEPS: usize = 4;
const MOST_BYTES: usize = 128 << 20;

#[derive(Clone, Debug)]
struct Step<T> {
    name: String,
    state: T,
}

#[derive(Clone, Debug)]
pub(super) struct History<T> {
    done: Vec<Step<T>>,
    undone: Vec<Step<T>>,
    /// Whether the next change of the same name continues the last step, as typing does.
    is_open: bool,
}

/// Moves the latest step of `from` into `state`, and what `state` was onto `to`.
fn shift<T>(from: &mut Vec<Step<T>>, to: &mut Vec<Step<T>>, state: &mut T) {
    if let Some(mut step) = from.pop() {
        std::mem::swap(&mut step.state, state);
        to.push(step);
    }
}

impl<T: Clone> History<T> {
    pub fn new() -> Self {
        Self { done: Vec::new(), undone: Vec::new(), is_open: false }
    }

    /// Notes `before`, a state of about `size` bytes, as what undoing the change `name` returns to.
    pub fn record(&mut self, name: &str, before: &T, size: usize) {
        self.undone.clear();
        let goes_on = self.is_open && self.undo_name() == Some(name);
        if !goes_on {
            let kept = (MOST_BYTES / size.max(1)).clamp(FEWEST_STEPS, MOST_STEPS);
            self.done.drain(..self.done.len().saturating_sub(kept - 1));
            self.done.push(Step { name: name.into(), state: before.clone() });
        }
        self.is_open = true;
    }

    pub fn close_step(&mut self) {
        self.is_open = false;
    }

    pub fn undo_name(&self) -> Option<&str> {
        self.done.last().map(|step| step.name.as_str())
    }

    pub fn redo_name(&self) -> Option<&str> {
        self.undone.last().map(|step| step.name.as_str())
    }

    pub fn undo(&mut self, state: &mut T) {
        self.is_open = false;
        shift(&mut self.done, &mut self.undone, state);
    }

    pub fn redo(&mut self, state: &mut T) {
        self.is_open = false;
        shift(&mut self.undone, &mut self.done, state);
    }
}
