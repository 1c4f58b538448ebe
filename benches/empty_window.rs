//! An eframe window with nothing in it.

use eframe::egui;

fn main() -> eframe::Result {
    let viewport = egui::ViewportBuilder::default().with_inner_size([1280.0, 800.0]);
    let options = eframe::NativeOptions { viewport, ..Default::default() };
    eframe::run_ui_native("Empty", options, |ui, _| {
        ui.label("Empty");
    })
}
