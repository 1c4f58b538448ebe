//! The hand that moves the demo reader's tags.

use eframe::egui::{ComboBox, RichText, Ui};

use crate::gui::theme::Palette;
use crate::gui::wishes::{DemoWish, Wishes};
use crate::reader::demo::tags::DEMO_TAGS;

#[derive(Clone, Copy)]
pub(in crate::gui) struct DemoView {
    pub choice: usize,
    pub is_placed: bool,
    pub offers_fresh: bool,
}

pub(in crate::gui) fn controls(ui: &mut Ui, demo: DemoView, wishes: &mut Wishes<'_>) {
    let palette = Palette::of(ui);
    ui.label(RichText::new(" Simulation ").color(palette.on_fill).background_color(palette.warning));
    let menu = ComboBox::from_id_salt(ui.scope_id().with("demo tag")).width(230.0).height(400.0);
    let shown = menu.selected_text(DEMO_TAGS[demo.choice].label).show_ui(ui, |ui| {
        for (index, tag) in DEMO_TAGS.iter().enumerate() {
            if ui.selectable_label(index == demo.choice, tag.label).clicked() {
                wishes.demo(DemoWish::Place(index));
            }
        }
    });
    shown.response.accessible_name("Demo tag");
    let (label, wish) =
        if demo.is_placed { ("Lift the tag", DemoWish::Lift) } else { ("Place the tag", DemoWish::Place(demo.choice)) };
    if ui.button(label).clicked() {
        wishes.demo(wish);
    }
    if demo.offers_fresh && ui.button("Place a fresh NTAG213").clicked() {
        wishes.demo(DemoWish::PlaceFresh);
    }
}
