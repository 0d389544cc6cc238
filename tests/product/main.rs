//! The console and the command line, on the sample shop, on replayed answers and on real servers.

mod command_line;
mod connecting;
mod drafting;
mod files;
mod formats;
mod gateway;
mod layers;
mod live;
mod logs;
mod moving_in;
mod previewing;
mod schema;
mod searches;
mod support;

use endcap_testkit::suite::Suite;

fn main() -> std::process::ExitCode {
    let mut suite = Suite::default();
    command_line::register(&mut suite);
    connecting::register(&mut suite);
    drafting::register(&mut suite);
    files::register(&mut suite);
    formats::register(&mut suite);
    gateway::register(&mut suite);
    layers::register(&mut suite);
    logs::register(&mut suite);
    moving_in::register(&mut suite);
    previewing::register(&mut suite);
    schema::register(&mut suite);
    searches::register(&mut suite);
    live::register(&mut suite);
    suite.run(2)
}
