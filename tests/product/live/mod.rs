//! Endcap's claims about Meilisearch, put to real servers.

mod honesty;
mod listening;
mod publishing;
mod random;
mod storefront;
mod team;

use endcap_testkit::suite::Suite;

pub fn register(suite: &mut Suite) {
    random::register(suite);
    honesty::register(suite);
    listening::register(suite);
    publishing::register(suite);
    storefront::register(suite);
    team::register(suite);
}
