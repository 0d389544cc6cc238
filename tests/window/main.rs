//! The built window, driven through WebDriver on a virtual screen with a real keychain.

mod beyond_rules;
mod by_hand;
mod chromium;
mod desktop;
mod long_list;
mod lost_work;
mod main_job;
mod other_systems;
mod real_shops;
mod searches;
mod team;
mod tour;
mod undriven;
mod window;

use endcap_testkit::suite::Suite;

fn main() -> std::process::ExitCode {
    let mut suite = Suite::default();
    other_systems::register(&mut suite);
    match desktop::missing_tool() {
        Some(tool) => suite.skip("window", &format!("{tool} is not installed; scripts/test installs it")),
        None => {
            main_job::register(&mut suite);
            by_hand::register(&mut suite);
            long_list::register(&mut suite);
            beyond_rules::register(&mut suite);
            lost_work::register(&mut suite);
            real_shops::register(&mut suite);
            searches::register(&mut suite);
            team::register(&mut suite);
            tour::register(&mut suite);
            undriven::register(&mut suite);
        }
    }
    suite.run(1)
}
