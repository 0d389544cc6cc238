//! One try at a search: look the pins up, list the rest, sift, reorder, merge.

use endcap_meili::Document;
use endcap_rules::engine::filter::one_of;
use endcap_rules::engine::{fold, rescale};
use endcap_rules::gateway::auction;
use endcap_rules::model::{ProductId, Selection};
use serde_json::{Value, json};

use crate::ask::{narrow, take_hits, without};
use crate::counts::Counts;
use crate::lane::Lane;
use crate::lookup::{self, Pins};
use crate::merge::{cut, merge};
use crate::paging::{self, Paging};
use crate::{Ask, DEPTH, Engine, Failure, Mark, Object, Outcome, Pipeline, Placed, SCAN};

const COSTLY: [&str; 5] = [
    "attributesToHighlight",
    "attributesToCrop",
    "showMatchesPosition",
    "retrieveVectors",
    "showRankingScoreDetails",
];

/// What is kept out of one lane's natural results.
struct Sieve<'l> {
    /// The part that the server does.
    clauses: Vec<String>,
    /// The part that it cannot.
    hides: Vec<&'l Selection>,
    needs_scan: bool,
    pinned: Vec<&'l ProductId>,
    distinct: Option<&'l str>,
}

impl<'l> Sieve<'l> {
    fn new(lane: &'l Lane, lanes: &'l [Lane], federation: Option<&'l Object>, pins: &'l Pins) -> Self {
        let (facts, mut clauses, mut hides) = (lane.facts, Vec::new(), Vec::new());
        // A product that one query hides must not come back through another.
        for hide in lanes.iter().filter(|other| other.index == lane.index).flat_map(|other| &other.plan.hides)
        {
            match facts.excluding(hide) {
                Some(clause) => clauses.push(clause),
                None => hides.push(*hide),
            }
        }
        let own = pins.placed.iter().map(|(_, pin)| pin).filter(|pin| pin.index == lane.index);
        let pinned: Vec<_> = own.filter_map(|pin| pin.id.as_ref()).collect();
        let is_shared =
            federation.is_some_and(|federation| federation.get("distinct").is_some_and(Value::is_string));
        let distinct = lane
            .distinct(federation)
            .filter(|_| !pins.groups.is_empty() && (is_shared || !pinned.is_empty()));
        let of_pins = (!pinned.is_empty()).then(|| facts.among(pinned.iter().copied()));
        let of_variants = distinct.map(|field| {
            let groups: std::collections::BTreeSet<_> = pins.groups.iter().map(String::as_str).collect();
            facts.settings.can_filter(field).then(|| one_of(field, groups))
        });
        let needs_scan = !hides.is_empty() || [&of_pins, &of_variants].contains(&&Some(None));
        clauses.extend(
            [of_pins, of_variants].into_iter().flatten().flatten().map(|clause| format!("NOT {clause}")),
        );
        Self { clauses, hides, needs_scan, pinned, distinct }
    }

    fn stops(&self, lane: &Lane, placed: &Placed, pins: &Pins) -> bool {
        placed.id.as_ref().is_some_and(|id| self.pinned.contains(&id))
            || self.hides.iter().any(|hide| lane.facts.selects(hide, &placed.hit))
            || self.distinct.is_some_and(|field| {
                placed.hit.texts(field).iter().any(|value| pins.groups.contains(&fold(value)))
            })
    }
}

impl<'a> Pipeline<'a> {
    pub(crate) async fn arrange<E: Engine>(
        &self,
        engine: &E,
        ask: &Ask,
        lanes: &[Lane<'a>],
        shows_ads: bool,
    ) -> Result<Outcome<'a>, Failure<E::Error>> {
        let (federation, mut listing) = (ask.federation.as_ref(), ask.clone());
        let paging = listing.pager().and_then(|pager| Paging::of(pager)).ok_or(Failure::Request)?;
        let fields: Vec<_> = lanes.iter().map(|lane| lookup::fields_needed(lane, federation)).collect();
        let pins = lookup::pins(engine, lanes, federation, &fields).await?;
        let sieves: Vec<_> = lanes.iter().map(|lane| Sieve::new(lane, lanes, federation, &pins)).collect();

        let (page, scans) = (paging.range(), sieves.iter().any(|sieve| sieve.needs_scan));
        let reaches_head = !page.is_empty() && page.start.saturating_sub(pins.placed.len()) < DEPTH;
        let scales = reaches_head
            && lanes.iter().any(|lane| !lane.plan.scales.is_empty())
            && !lanes.iter().any(Lane::is_sorted);
        let bids = reaches_head && shows_ads && lanes.iter().any(|lane| self.has_ads(&lane.index));
        let window = paging.covering(match () {
            () if scans => 0..page.end.saturating_add(SCAN),
            () if scales || bids => 0..page.end.max(DEPTH),
            () if page.is_empty() => 0..0,
            () => page.start.saturating_sub(pins.placed.len())..page.end,
        });
        // Far more is read than is shown, so whole documents are fetched afterwards.
        let is_light = (scans || scales || bids) && lanes.iter().all(|lane| lane.facts.can_filter_ids());
        for (n, lane) in lanes.iter().enumerate() {
            let mut query = without(lane.rewritten(), if is_light { &COSTLY } else { &[] });
            narrow(&mut query, sieves[n].clauses.iter().cloned());
            lane.also_retrieve(&mut query, &fields[n]);
            query.extend(is_light.then(|| ("attributesToRetrieve".into(), json!(fields[n]))));
            query.extend(scales.then(|| ("showRankingScore".into(), true.into())));
            listing.queries[n] = query;
        }
        listing.pager().into_iter().for_each(|pager| window.write(pager));
        let mut reply = listing.send(engine).await?;

        let (hits, listed_total) = (take_hits(&mut reply)?, paging::total(&reply).ok_or(Failure::Reply)?);
        let is_approximate = scans && hits.len() < listed_total;
        let all = hits
            .into_iter()
            .map(|hit| natural(lanes, hit))
            .collect::<Option<Vec<_>>>()
            .ok_or(Failure::Reply)?;
        let (dropped, mut list): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|placed| sieves[placed.lane].stops(&lanes[placed.lane], placed, &pins));
        for Placed { hit, lane, .. } in &dropped {
            Counts::of_hit(hit, lanes[*lane].facets(federation)).add_to(&mut reply, &lanes[*lane], -1);
        }
        pins.counts.iter().for_each(|(lane, counts)| counts.add_to(&mut reply, &lanes[*lane], 1));
        let found = listed_total.saturating_sub(dropped.len());
        let total = found.saturating_add(pins.placed.len());
        paging.describe(&mut reply, total);
        if let (Some(echo), None) = (reply.get_mut("query"), federation) {
            *echo = lanes[0].query.get("q").filter(|q| q.is_string()).cloned().unwrap_or("".into());
        }

        if scales {
            scale(lanes, &mut list);
        }
        let has_ads = bids && self.sponsor(&mut list);
        let finds_nothing =
            found == 0 && (pins.placed.is_empty() || !any_pin_matches(engine, lanes, &pins).await?);
        let pinned =
            pins.placed.iter().filter_map(|(_, pin)| Some((pin.index.clone(), pin.id.clone()?))).collect();
        let merged = merge(pins.placed, window.range().start, list);
        let positions = merged
            .iter()
            .filter_map(|(slot, placed)| Some((placed.index.clone(), placed.id.clone()?, *slot)))
            .collect();
        let mut page = cut(merged, page);
        if is_light {
            page = lookup::fill(engine, lanes, page).await?;
        }
        for Placed { hit, lane, .. } in &mut page {
            lanes[*lane].trim(hit, &fields[*lane]);
            if scales && lanes[*lane].query.get("showRankingScore") != Some(&Value::Bool(true)) {
                hit.0.shift_remove("_rankingScore");
            }
        }
        let plans = lanes.iter().map(|lane| lane.plan.clone()).collect();
        Ok(Outcome {
            reply,
            page,
            positions,
            total,
            plans,
            pinned,
            finds_nothing,
            fallback: None,
            has_ads,
            is_approximate,
        })
    }

    /// Moves the winners to the front. Returns whether there are any.
    fn sponsor(&self, list: &mut [Placed<'a>]) -> bool {
        let products =
            list.iter().take(DEPTH).filter_map(|placed| Some((&placed.index, placed.id.as_ref()?)));
        let mut bidders = self.book.ads_for(products, self.now);
        bidders.retain(|ad| (self.can_pay)(ad));
        let wins = auction(bidders, self.book.ad_slots);
        for win in wins.iter().rev() {
            if let Some(n) = list.iter().position(|placed| {
                placed.index == win.ad.index && placed.id.as_ref() == Some(&win.ad.product_id)
            }) {
                list[n].mark = Mark::Sponsored(*win);
                list[..=n].rotate_right(1);
            }
        }
        !wins.is_empty()
    }
}

fn natural<'a>(lanes: &[Lane], hit: Document) -> Option<Placed<'a>> {
    let origin = hit.0.get("_federation").filter(|_| lanes.len() > 1);
    let n = origin.map_or(Some(0), |origin| usize::try_from(origin["queriesPosition"].as_u64()?).ok())?;
    let lane = lanes.get(n)?;
    Some(Placed { index: lane.index.clone(), id: hit.id(&lane.facts.key), hit, mark: Mark::Natural, lane: n })
}

fn scale(lanes: &[Lane], list: &mut Vec<Placed>) {
    let rest = list.split_off(DEPTH.min(list.len()));
    let weighed = std::mem::take(list).into_iter().map(|mut placed| {
        let lane = &lanes[placed.lane];
        let weights =
            lane.plan.scales.iter().filter(|(selection, _)| lane.facts.selects(selection, &placed.hit));
        // However many buries meet, the product stays in the list.
        let weight = weights.map(|(_, weight)| weight).product::<f64>().clamp(f64::EPSILON, f64::MAX);
        if weight != 1.0 {
            placed.mark = Mark::Scaled(weight);
        }
        let score = placed
            .hit
            .0
            .get("_federation")
            .map(|origin| &origin["weightedRankingScore"])
            .or(placed.hit.0.get("_rankingScore"));
        let score = score.and_then(Value::as_f64).unwrap_or(1.0);
        (placed, score)
    });
    *list =
        rescale(weighed, false, |placed| if let Mark::Scaled(weight) = placed.mark { weight } else { 1.0 });
    list.extend(rest);
}

/// Asked only when the pins are all that there is to show.
async fn any_pin_matches<E: Engine>(
    engine: &E,
    lanes: &[Lane<'_>],
    pins: &Pins<'_>,
) -> Result<bool, Failure<E::Error>> {
    let query = |(n, lane): (usize, &Lane)| {
        let ids: Vec<_> = pins
            .placed
            .iter()
            .filter(|(_, pin)| pin.lane == n)
            .filter_map(|(_, pin)| pin.id.as_ref())
            .collect();
        let mut query = lookup::query_for(lane, &ids, &[]);
        query.insert("limit".into(), 0.into());
        (!ids.is_empty()).then_some(query)
    };
    let replies = crate::ask::batch(engine, lanes.iter().enumerate().filter_map(query).collect()).await?;
    Ok(replies.iter().any(|reply| paging::total(reply) > Some(0)))
}
