//! A vCard as its own lines, of which an edit replaces only those that it concerns.

use super::{Line, line_length, unescape};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Card {
    /// A line that has been dropped is empty, so that the others keep their numbers.
    lines: Vec<String>,
}

impl Card {
    pub fn split(text: &str) -> Self {
        let mut lines = Vec::new();
        let mut rest = text;
        while !rest.is_empty() {
            let (line, after) = rest.split_at(line_length(rest.as_bytes()));
            lines.push(line.to_owned());
            rest = after;
        }
        Self { lines }
    }

    pub fn text(&self) -> String {
        self.lines.concat()
    }

    pub fn line(&self, number: Option<usize>) -> Option<Line> {
        Line::parse(self.lines.get(number?)?)
    }

    /// The numbers of a property's lines.
    pub fn find_all(&self, property: &str) -> impl Iterator<Item = usize> {
        (0..self.lines.len()).filter(move |number| self.line(Some(*number)).is_some_and(|line| line.name == property))
    }

    pub fn find(&self, property: &str) -> Option<usize> {
        self.find_all(property).next()
    }

    /// Still escaped, and empty for a line that is missing.
    pub fn value(&self, number: Option<usize>) -> String {
        self.line(number).map(|line| line.value).unwrap_or_default()
    }

    /// The name of a card that does not give it in parts.
    pub fn plain_name(&self) -> Option<String> {
        self.find("N").is_none().then(|| unescape(&self.value(self.find("FN"))))
    }

    fn line_ending(&self) -> &'static str {
        match self.lines.first() {
            Some(line) if !line.ends_with("\r\n") => "\n",
            _ => "\r\n",
        }
    }

    /// Gives a line a value, or adds one. An empty value removes the property, unless a card must have it.
    pub fn set(&mut self, number: Option<usize>, property: &str, value: &str) {
        let is_required = matches!(property, "N" | "FN");
        let is_dropped = value.trim_matches(';').is_empty() && !is_required;
        let head = self.line(number).map_or(property.into(), |line| line.head);
        let line = if is_dropped { String::new() } else { format!("{head}:{value}{}", self.line_ending()) };
        match number {
            Some(number) => self.lines[number] = line,
            None => {
                let end = self.find_all("END").last().unwrap_or(self.lines.len());
                self.lines.insert(end, line);
            }
        }
    }
}

/// The parts of a value between its unescaped semicolons, still escaped.
pub(super) fn components(value: &str) -> Vec<&str> {
    let mut components = Vec::new();
    let mut start = 0;
    let mut is_escaped = false;
    for (at, c) in value.char_indices() {
        if c == ';' && !is_escaped {
            components.push(&value[start..at]);
            start = at + 1;
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    components.push(&value[start..]);
    components
}
