//! "Watch my storefront": reading her own site's requests from the server's log and from gateways.
//!
//! The window cannot reach a gateway, so they talk through two documents of `endcap_state`.
//! The window writes an order there, and a gateway that reads it writes back what it sees.

use std::sync::Mutex;

use chrono::{DateTime, TimeDelta, Utc};
use endcap_api::{Result, Watched};
use endcap_pipeline::Object;
use endcap_rules::model::{FieldTest, IndexName, Storefront};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{clauses, learn};
use crate::record::{self, STATE_INDEX};
use crate::shop::{Shop, unless_missing};
use crate::{lock, new_id};

const ORDER: &str = "watch";
const SIGHTINGS: &str = "watched";
/// Gateways stop by themselves after this long, in case the window never tells them to.
const LONGEST: TimeDelta = TimeDelta::minutes(10);
/// Bounds on what is kept of each kind of request.
const MOST_REQUESTS: usize = 20;
const LARGEST_REQUEST: usize = 16 << 10;

/// The window's request that gateways watch an index for a while.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct WatchOrder {
    id: String,
    index: IndexName,
    until: DateTime<Utc>,
}

/// The requests that were seen under one order, oldest first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Sightings {
    order: String,
    searches: Vec<Object>,
    pages: Vec<Object>,
}

impl WatchOrder {
    /// Whether a search is her own for the agreed word, or may be a category's page. No other is kept.
    pub fn wants(&self, request: &Object) -> bool {
        let text = learn::text_of(request);
        let is_page = text.is_empty() && !clauses::split(request.get("filter")).is_empty();
        request.get("indexUid").is_some_and(|index| index == self.index.as_str())
            && Utc::now() < self.until
            && learn::size_of(request) > 1
            && (is_page || text.eq_ignore_ascii_case(Watched::WORD))
    }

    /// The order that is in force, if there is one.
    pub(crate) async fn load(shop: &dyn Shop) -> Result<Option<Self>> {
        let order = unless_missing(record::fetch::<Option<Self>>(shop, ORDER).await)?.flatten();
        Ok(order.filter(|order| Utc::now() < order.until))
    }
}

impl Sightings {
    pub fn under(order: &WatchOrder) -> Self {
        Self { order: order.id.clone(), ..Self::default() }
    }

    pub fn add(&mut self, request: Object) {
        if Value::from(request.clone()).to_string().len() > LARGEST_REQUEST {
            return;
        }
        let kind = if learn::text_of(&request).is_empty() { &mut self.pages } else { &mut self.searches };
        kind.retain(|earlier| *earlier != request);
        kind.push(request);
        kind.drain(..kind.len().saturating_sub(MOST_REQUESTS));
    }

    pub async fn store(&self, shop: &dyn Shop) -> Result<()> {
        shop.put_documents(&STATE_INDEX.into(), &[record::note(SIGHTINGS, self)]).await
    }

    /// Her search with the least added to it, and of those the one that fills a page.
    fn search(&self) -> Option<&Object> {
        let largest = self.searches.iter().map(learn::size_of).max()?;
        let filling = self.searches.iter().filter(|request| learn::size_of(request) == largest);
        filling.min_by_key(|request| clauses::split(request.get("filter")).len())
    }

    /// The plainest category page. Shoppers' pages are among those seen, with filters and sorts of their own.
    fn page(&self, profile: &Storefront) -> Option<(&Object, FieldTest)> {
        let pages: Vec<_> =
            self.pages.iter().filter_map(|page| Some((page, learn::category_of(profile, page)?))).collect();
        let is_of_one_category = |page: &Object, category: &FieldTest| {
            page.get("sort").is_some_and(|sort| sort.to_string().contains(&format!("{}:", category.value)))
        };
        let plainness = |(page, category): &(&Object, FieldTest)| {
            let sort_keys = page.get("sort").and_then(Value::as_array).map_or(0, Vec::len);
            (
                !learn::is_named_like_a_category(&category.field),
                clauses::split(page.get("filter")).len(),
                !is_of_one_category(page, category),
                sort_keys,
            )
        };
        pages.into_iter().rev().min_by_key(plainness)
    }
}

/// One run of "Watch my storefront".
pub(crate) struct Watch {
    order: WatchOrder,
    /// Whether gateways were asked. Until something is published, they pass every request on unchanged.
    pub asks_gateway: bool,
    seen: Mutex<Sightings>,
}

impl Watch {
    pub async fn begin(shop: &dyn Shop, index: IndexName, asks_gateway: bool) -> Result<Self> {
        let order = WatchOrder { id: new_id(), index, until: Utc::now() + LONGEST };
        if asks_gateway {
            shop.put_documents(&STATE_INDEX.into(), &[record::note(ORDER, &order)]).await?;
        }
        Ok(Self { seen: Mutex::new(Sightings::under(&order)), order, asks_gateway })
    }

    /// Withdraws the order, and blanks what gateways wrote. A deletion would pass for a publisher's heartbeat.
    pub async fn end(&self, shop: &dyn Shop) -> Result<()> {
        if !self.asks_gateway {
            return Ok(());
        }
        let blanks =
            [record::note(ORDER, &None::<WatchOrder>), record::note(SIGHTINGS, &Sightings::default())];
        shop.put_documents(&STATE_INDEX.into(), &blanks).await
    }

    pub fn is_over(&self) -> bool {
        self.order.until <= Utc::now()
    }

    pub fn hear(&self, log_line: &str) {
        for logged in endcap_analytics::logged_requests(log_line) {
            // A gateway that has rules logs its own requests, and not the storefront's.
            if !(logged.is_from_gateway && self.asks_gateway) && self.order.wants(&logged.body) {
                lock(&self.seen).add(logged.body);
            }
        }
    }

    pub async fn ask_gateways(&self, shop: &dyn Shop) -> Result<()> {
        if !self.asks_gateway {
            return Ok(());
        }
        let written =
            record::fetch::<Sightings>(shop, SIGHTINGS).await?.filter(|seen| seen.order == self.order.id);
        let Sightings { searches, pages, .. } = written.unwrap_or_default();
        let mut seen = lock(&self.seen);
        searches.into_iter().chain(pages).for_each(|request| seen.add(request));
        Ok(())
    }

    /// What has been seen, and the profile that it makes of `current`. A category waits for her search.
    pub fn report(&self, mut profile: Storefront) -> Result<Watched> {
        let seen = lock(&self.seen).clone();
        let mut watched = Watched { asks_gateway: self.asks_gateway, ..Watched::default() };
        let Some(search) = seen.search() else { return Ok(watched) };
        learn::take_search(&mut profile, search)?;
        watched.saw_search = true;
        if let Some((page, category)) = seen.page(&profile) {
            learn::take_category(&mut profile, page, &category)?;
            watched.saw_category = true;
        }
        watched.proposal = Some(learn::proposal(profile));
        Ok(watched)
    }
}
