//! One self-contained page. It has no script and no link, so nothing from a tag can act in it.

use std::io::{self, Write};

use super::{Report, hex_cell, label_with_bits, text_cell};
use crate::field::{self, Field, Role, text};
use crate::tag::Row;

const STYLE: &str = include_str!("../../../assets/report.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

fn escaped(plain: &str) -> String {
    quick_xml::escape::escape(&*text::visible(plain)).into_owned()
}

pub(super) fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let title = escaped(&report.title());
    writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">")?;
    writeln!(out, "<meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">")?;
    writeln!(out, "<title>{title}</title>\n<style>\n{STYLE}</style>\n<h1>{title}</h1>")?;
    writeln!(out, "<p class=\"verdict {}\">{}</p>", report.verdict.grade.key(), escaped(&report.headline()))?;
    for line in report.introduction() {
        writeln!(out, "<p>{}</p>", escaped(line.trim_start()))?;
    }
    if !report.withheld.is_empty() {
        writeln!(out, "<p>Keys and passwords are left out, and show as **.</p>")?;
    }
    let phones = &report.analysis.phones;
    writeln!(
        out,
        "<p><b>iPhone</b> {}<br><b>Android</b> {}</p>",
        escaped(&phones.iphone.text),
        escaped(&phones.android.text)
    )?;
    findings(report, out)?;
    writeln!(out, "<main>\n<section>\n<h2>Memory</h2>")?;
    memory(report, out)?;
    writeln!(out, "</section>\n<section>\n<h2>Structure</h2>")?;
    tree(report, &report.analysis.tree, out)?;
    writeln!(out, "</section>\n</main>\n</html>")
}

fn findings(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let findings = &report.analysis.findings;
    writeln!(out, "<h2>{}</h2>\n<table>", if findings.is_empty() { "No findings" } else { "Findings" })?;
    for finding in findings {
        let severity = finding.severity();
        let sentence = escaped(&finding.text);
        let place = finding.ranges.start().map(|offset| escaped(&report.image.place(offset))).unwrap_or_default();
        let code = finding.code();
        writeln!(out, "<tr><td class=\"{severity}\">{severity}<td>{sentence}<td>{place}<td><code>{code}</code>")?;
    }
    writeln!(out, "</table>")
}

fn memory(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let image = &report.image;
    let roles = field::roles(&report.analysis.tree, &(0..image.memory.len()).into());
    write!(out, "<p>")?;
    for role in Role::ALL.map(Role::name) {
        write!(out, "<span class=\"{role}\">{role}</span> ")?;
    }
    writeln!(out, "<span class=\"locked\">locked</span></p>\n<pre>")?;
    for row in image.rows() {
        let (address, range) = match row {
            Row::Bytes { address, range } => (address, range),
            Row::Heading(heading) => {
                writeln!(out, "<b>{}</b>", escaped(&heading))?;
                continue;
            }
        };
        write!(out, "{address:>5} ")?;
        for offset in range.clone() {
            let locked = if report.analysis.locked.contains(offset) { " locked" } else { "" };
            write!(
                out,
                " <span class=\"{}{locked}\">{}</span>",
                roles[offset].name(),
                hex_cell(image, offset, &report.withheld)
            )?;
        }
        let shown: String = range.clone().map(|offset| text_cell(image, offset, &report.withheld)).collect();
        writeln!(out, "{}  {}", "   ".repeat(image.unit - range.len()), escaped(&shown))?;
    }
    writeln!(out, "</pre>")
}

fn tree(report: &Report, fields: &[Field], out: &mut dyn Write) -> io::Result<()> {
    for field in fields {
        let label = escaped(&label_with_bits(&report.image, field));
        let line = format!("<span class=\"label\">{label}</span> {}", escaped(&field.value));
        let Some(first) = field.children.first() else {
            writeln!(out, "<div>{line}</div>")?;
            continue;
        };
        let open = if first.mask.is_some() || field.label == "Sectors" { "" } else { " open" };
        writeln!(out, "<details{open}><summary>{line}</summary>")?;
        tree(report, &field.children, out)?;
        writeln!(out, "</details>")?;
    }
    Ok(())
}
