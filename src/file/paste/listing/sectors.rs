//! The blocks of a MIFARE Classic under `Sector 4` headings, or each after its sector's number.

use std::ops::Range;

use super::line::{Line, Run};
use super::rows::full_run;
use super::{Cells, PAGE};
use crate::file::FileError;
use crate::file::paste::found::Found;
use crate::tag::Layout;
use crate::tag::family::classic::{self, BLOCK};

const MOST_SECTORS: usize = 40;

/// The index of the number after the word `Sector`, where that opens the line.
fn sector_word(line: &Line<'_>) -> Option<usize> {
    let position = line.words.iter().take(2).position(|word| word.digits.eq_ignore_ascii_case("sector"))?;
    line.words.get(position + 1).is_some_and(|word| word.is_number && word.digits.len() <= 2).then_some(position + 1)
}

/// What a number may mean, the likelier first.
fn meanings(line: &Line<'_>, index: usize) -> impl Iterator<Item = usize> {
    let word = line.words[index];
    let radixes: &[u32] = if word.has_prefix { &[16] } else { &[10, 16] };
    radixes.iter().filter_map(move |radix| usize::from_str_radix(word.digits, *radix).ok())
}

/// The sector that is being read.
struct Sector {
    number: usize,
    blocks: Range<usize>,
    /// The rows so far that had no number of their own.
    unnumbered: usize,
}

impl Sector {
    fn new(number: usize) -> Self {
        let bytes = classic::sector_range(number);
        Self { number, blocks: bytes.start / BLOCK..bytes.end / BLOCK, unnumbered: 0 }
    }

    /// A row's number counts from the card's first block, or from the sector's.
    fn block_of(&mut self, line: &Line<'_>, data: &Run, after: usize) -> Option<usize> {
        let Some(address) = (after..data.words.start).rfind(|index| line.words[*index].is_number) else {
            self.unnumbered += 1;
            return self.blocks.clone().nth(self.unnumbered - 1);
        };
        let absolute = meanings(line, address).find(|block| self.blocks.contains(block));
        absolute.or_else(|| meanings(line, address).find_map(|block| self.blocks.clone().nth(block)))
    }

    fn is_partly_given(&self) -> bool {
        (1..self.blocks.len()).contains(&self.unnumbered)
    }
}

/// `None` if no block stands under a sector's number.
pub(super) fn read(lines: &[Line<'_>]) -> Option<Result<Found, FileError>> {
    let first = lines.iter().position(|line| sector_word(line).is_some())?;
    let is_block = |line: &Line<'_>| full_run(line, BLOCK).is_some() && !line.is_ruler();
    let starts_with_heading = !lines[..first].iter().any(is_block);
    (starts_with_heading && lines[first..].iter().any(is_block)).then(|| place(&lines[first..]))
}

fn place(lines: &[Line<'_>]) -> Result<Found, FileError> {
    let mut found = Found::addressed(BLOCK);
    found.image = Found::of(Layout::Classic, Vec::new()).image;
    let mut sector = Sector::new(0);
    // Once a heading has had a letter in it, `10` is sixteen.
    let is_hex =
        lines.iter().any(|line| sector_word(line).is_some_and(|at| line.words[at].digits.parse::<u8>().is_err()));
    for line in lines {
        let fail = |cause| Err(FileError::line(line.number, cause));
        let heading = sector_word(line);
        if let Some(index) = heading {
            let number = if is_hex { meanings(line, index).last() } else { meanings(line, index).next() };
            let Some(number) = number.filter(|number| *number < MOST_SECTORS) else {
                return fail("a sector's number is 0 to 39");
            };
            if number != sector.number {
                if sector.is_partly_given() {
                    return fail("the sector before this one lacks blocks, and nothing says which");
                }
                sector = Sector::new(number);
            }
            found.lines.push(line.number);
        }
        let after_heading = heading.map_or(0, |index| index + 1);
        let Some(data) = full_run(line, BLOCK).filter(|_| !line.is_ruler()) else {
            let is_last = lines.last().is_some_and(|last| last.number == line.number);
            if line.data(after_heading).is_some_and(|run| run.bytes > 2 * PAGE) && !is_last {
                return fail("it does not have the 16 bytes of a block");
            }
            continue;
        };
        let Some(block) = sector.block_of(line, &data, after_heading) else {
            return fail("this block is not one of its sector's");
        };
        found.put(line.number, block * BLOCK, &line.values(&data).collect::<Cells>())?;
    }
    Ok(found)
}
