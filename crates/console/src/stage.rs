//! A draft set against a server: what shoppers get now, and what they would get.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use endcap_api::Result;
use endcap_rules::deliver::{CONTENT_INDEX, Content, Delivery, Target};
use endcap_rules::engine::{Language, Matcher, NativeRule, Uid};
use endcap_rules::model::{IndexName, ProductId, RuleId};
use endcap_rules::review::{Review, Setting};

use crate::draft::Draft;
use crate::shop::Shop;
use crate::snapshot::Snapshot;

pub(crate) struct Stage {
    pub snapshot: Arc<Snapshot>,
    pub draft: Arc<Draft>,
    pub target: Target,
    pub delivery: Delivery,
    pub live: Matcher,
    /// The draft's rules together with the outside ones.
    pub planned: Matcher,
    /// What the companion index would hold.
    pub content: BTreeMap<ProductId, Content>,
}

impl Stage {
    pub async fn load(shop: &dyn Shop, draft: Draft, also: Option<&IndexName>) -> Result<Self> {
        let mut wanted = draft.indexes();
        wanted.extend(also.cloned());
        Ok(Self::new(Arc::new(Snapshot::load(shop, &wanted).await?), Arc::new(draft)))
    }

    pub fn new(snapshot: Arc<Snapshot>, draft: Arc<Draft>) -> Self {
        let target = snapshot.target();
        let ranked =
            |native: &NativeRule| Some((owner(&snapshot, &draft, &native.uid)?.clone(), native.rank?));
        let held_ranks: HashMap<_, _> = snapshot.natives.values().filter_map(ranked).collect();
        let delivery = Delivery::new(&draft.set, &target, &held_ranks);

        let outside = || outside(&snapshot, &draft, &delivery);
        let companion = IndexName::from(CONTENT_INDEX);
        let still_pinned = outside()
            .flat_map(|rule| rule.pins_in(&companion))
            .filter_map(|pin| snapshot.content.get(&pin.id));
        let content = still_pinned
            .chain(&delivery.content)
            .map(|content| (content.id.clone(), content.clone()))
            .collect();
        let live = Matcher::new(snapshot.natives.values().cloned(), target.abilities);
        let planned = Matcher::new(outside().chain(&delivery.natives).cloned(), target.abilities);
        Self { snapshot, draft, target, delivery, live, planned, content }
    }

    /// The rules that Endcap does not manage.
    pub fn outside(&self) -> impl Iterator<Item = &NativeRule> {
        outside(&self.snapshot, &self.draft, &self.delivery)
    }

    /// The rule for whose sake Endcap may change or delete this native rule.
    pub fn owner(&self, uid: &Uid) -> Option<&RuleId> {
        self.delivery.owners.get(uid).or_else(|| owner(&self.snapshot, &self.draft, uid))
    }

    /// The companion index reads searches as the first product index with a banner or redirect does.
    pub fn content_language(&self) -> Language {
        let index = self
            .delivery
            .content
            .first()
            .map_or_else(|| CONTENT_INDEX.into(), |content| content.index.clone());
        self.target.language(&index)
    }

    pub fn review<'a>(&'a self, setting: Setting<'a>) -> Review<'a> {
        Review::new(&self.draft.set, &self.target, &self.delivery, &self.planned, setting)
    }
}

fn owner<'a>(snapshot: &'a Snapshot, draft: &'a Draft, uid: &Uid) -> Option<&'a RuleId> {
    let mut written =
        [&snapshot.record.owned].into_iter().chain(snapshot.claims.iter().map(|claim| &claim.owned));
    written.find_map(|owned| owned.get(uid)).or_else(|| Some(&draft.adopted.get(uid)?.rule))
}

fn outside<'a>(
    snapshot: &'a Snapshot,
    draft: &'a Draft,
    delivery: &'a Delivery,
) -> impl Iterator<Item = &'a NativeRule> {
    let is_outside = |uid| owner(snapshot, draft, uid).is_none() && !delivery.owners.contains_key(uid);
    // An unfinished publish may have deleted a rule that it adopted. Unless this draft adopts it too, it comes back.
    let adopted: BTreeMap<_, _> = snapshot.claims.iter().flat_map(|claim| &claim.adopted).collect();
    let displaced = adopted
        .into_values()
        .map(|adopted| &adopted.native)
        .filter(|rule| !snapshot.natives.contains_key(&rule.uid));
    snapshot.natives.values().chain(displaced).filter(move |rule| is_outside(&rule.uid))
}
