//! The report for a terminal or a ticket: the verdict first, then the tree.

use std::io::{self, Write};

use super::{Report, hex_row, label_with_bits, text_cell};
use crate::field::{Field, Secrets, text};
use crate::tag::Row;

const LABEL_WIDTH: usize = 44;

/// Values are made inert where they are decoded; this is the second guard.
fn line(out: &mut dyn Write, words: &str) -> io::Result<()> {
    writeln!(out, "{}", text::visible(words.trim_end()))
}

pub(super) fn write(report: &Report, secrets: Secrets, out: &mut dyn Write) -> io::Result<()> {
    line(out, &report.headline())?;
    match report.format {
        Some(format) => line(out, &format!("{}  ({})", report.title(), format.name()))?,
        None => line(out, &report.title())?,
    }
    for words in report.introduction() {
        line(out, &words)?;
    }
    writeln!(out)?;
    line(out, &format!("iPhone   {}", report.analysis.phones.iphone.text))?;
    line(out, &format!("Android  {}", report.analysis.phones.android.text))?;
    writeln!(out)?;
    findings(report, out)?;
    writeln!(out, "\nStructure")?;
    tree(report, &report.analysis.tree, 0, secrets, out)
}

fn findings(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let findings = &report.analysis.findings;
    line(out, if findings.is_empty() { "No findings" } else { "Findings" })?;
    for finding in findings {
        let place = finding.ranges.start().map(|offset| format!(" at {}", report.image.place(offset)));
        line(out, &format!("  {}[{}]{}", finding.severity(), finding.code(), place.unwrap_or_default()))?;
        line(out, &format!("    {}", finding.text))?;
        if let Some(repair) = &finding.repair {
            line(out, &format!("    Repair: {}", repair.label))?;
        }
    }
    Ok(())
}

fn tree(report: &Report, fields: &[Field], depth: usize, secrets: Secrets, out: &mut dyn Write) -> io::Result<()> {
    for field in fields {
        let offset = match field.ranges.start() {
            Some(offset) if field.mask.is_none() => offset.to_string(),
            _ => String::new(),
        };
        let label = format!("{}{}", "  ".repeat(depth), label_with_bits(&report.image, field));
        line(out, &format!("{offset:>6}  {label:<LABEL_WIDTH$} {}", field.shown(secrets)))?;
        tree(report, &field.children, depth + 1, secrets, out)?;
    }
    Ok(())
}

pub(super) fn write_memory(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let image = &report.image;
    let width = image.unit * 3;
    writeln!(out, "\nMemory")?;
    for row in image.rows() {
        match row {
            Row::Heading(heading) => writeln!(out, "        {heading}")?,
            Row::Bytes { address, range } => {
                let shown: String = range.clone().map(|offset| text_cell(image, offset, &report.withheld)).collect();
                let hex = hex_row(image, range, &report.withheld);
                writeln!(out, "{address:>6}  {hex:<width$} {shown}")?;
            }
        }
    }
    Ok(())
}
