//! The rules that the sample shop opens with.

use chrono::{Days, Utc};
use endcap_api::{Result, Signature};
use endcap_meili::{Dialect, read_rule};
use endcap_rules::engine::Uid;
use endcap_rules::model::RuleSet;
use serde_json::json;

use super::{PRODUCTS, Sample};
use crate::draft::Draft;
use crate::session::guess_locale;
use crate::shop::Shop;
use crate::stage::Stage;
use crate::store::failed;

pub(super) async fn publish(sample: &Sample) -> Result<()> {
    let zone = guess_locale().zone;
    let today = Utc::now().with_timezone(&zone).date_naive();
    let days =
        |from, to| json!({"start": today + Days::new(from), "end": today + Days::new(to), "zone": zone});
    let words = |phrases: &[&str]| json!({"match": "words", "any": phrases});
    let pin = |name: &str, position: u32| {
        let id =
            sample.catalogue.products.iter().find(|(_, product)| product.0["name"] == name).map(|(id, _)| id);
        json!({"type": "pin", "id": id, "position": position})
    };
    let file = json!({"format": "endcap-rules", "version": 1, "rules": [
        {"id": "winter-boots", "name": "Winter boots", "tags": ["sample", "winter"],
         "when": {"query": words(&["boots", "snow shoes"]), "window": days(0, 30)},
         "actions": [pin("Alder Snow Boot", 1), pin("Brookmere Trail Boot", 2),
                     {"type": "banner", "title": "Winter sale", "text": "A fifth off all snow boots.", "link": "/sale", "button": "See the sale"}]},
        {"id": "camping-weekend", "name": "Camping weekend", "tags": ["sample"],
         "when": {"query": words(&["tent", "tents", "camping"]), "window": days(10, 17)},
         "actions": [pin("Dunlin Family Tent", 1), pin("Dunlin Solar Lantern", 3),
                     {"type": "banner", "title": "A free lantern with every tent", "placement": "inline"}]},
        {"id": "shop-window", "name": "Shop window", "tags": ["sample"], "when": {"query": {"match": "empty"}},
         "actions": [pin("Gannet Down Jacket", 1), pin("Alder Day Backpack", 2)]},
        {"id": "returns", "name": "Returns help", "tags": ["sample"],
         "when": {"query": {"match": "exact", "any": ["returns", "refund"]}},
         "actions": [{"type": "redirect", "url": "/help/returns"}]},
        {"id": "summer-sandals", "name": "Summer sandals", "tags": ["sample"], "enabled": false,
         "when": {"query": words(&["sandals"])}, "actions": [pin("Fernhill River Sandal", 1)]},
    ]});
    let set = RuleSet::from_json(file, Some(&PRODUCTS.into())).map_err(failed)?;
    let signature = Signature { by: "Endcap".into(), note: "The sample shop's first rules".into() };
    crate::publish::carry_out(
        sample,
        &Stage::load(sample, Draft::of(set), None).await?,
        crate::publish::Publisher::unattended(&signature),
    )
    .await?;

    // Left for the user to adopt.
    let by_hand = json!({"description": "Enamel mug first", "precedence": 10, "conditions": {"query": {"words": "mug"}},
                         "actions": {"pin": [{"indexUid": PRODUCTS, "id": pin("Cairn Enamel Mug", 1)["id"], "position": 0}]}});
    sample.put_rules(Dialect::Grouped, &[read_rule(Uid("mug-push".into()), &by_hand)]).await
}
