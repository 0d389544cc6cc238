//! Endcap's claims about Meilisearch, put to real servers.

mod gateway;
mod gateway_fleet;
mod gateway_pages;
mod honesty;
mod listening;
mod lost_work;
mod modes;
mod profiles;
mod publishing;
mod publishing_under_strain;
mod random;
mod real_shops;
mod storefront;
mod team;
mod words;

use endcap_testkit::suite::Suite;

pub fn register(suite: &mut Suite) {
    random::register(suite);
    real_shops::register(suite);
    profiles::register(suite);
    gateway::register(suite);
    gateway_fleet::register(suite);
    gateway_pages::register(suite);
    honesty::register(suite);
    modes::register(suite);
    words::register(suite);

    listening::register(suite);
    publishing::register(suite);
    storefront::register(suite);
    team::register(suite);
    lost_work::register(suite);
    publishing_under_strain::register(suite);
}
