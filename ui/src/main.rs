//! Endcap's screens. They hold no rules of their own: the console decides, and they draw.

mod app;
mod bridge;
mod commands;
mod desk;
mod dom;
mod drag;
mod figures;
mod screens;
mod widgets;

fn main() {
    console_error_panic_hook::set_once();
    leptos::mount::mount_to_body(app::Root);
}
