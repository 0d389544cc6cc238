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

/// WebKit may collect garbage each time that the memory grows, which it would do in 64 KB steps. Untouched pages cost nothing.
const HEAP: usize = 96 << 20;

fn main() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(HEAP)));
    std::panic::set_hook(Box::new(|panic| {
        console_error_panic_hook::hook(panic);
        bridge::tell_shell(&endcap_api::ShellRequest::LogPanic(panic.to_string()));
    }));
    leptos::mount::mount_to_body(app::Root);
}
