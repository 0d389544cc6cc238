//! A draft set against a server: what shoppers get now, and what they would get.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use endcap_api::{Result, Standing};
use endcap_rules::deliver::{CONTENT_INDEX, Content, Delivery, Target};
use endcap_rules::engine::{Language, Matcher, NativeRule, Uid};
use endcap_rules::gateway::Book;
use endcap_rules::model::{Entry, IndexName, Lexicon, ProductId, RuleId, RuleSet, Via, WordRule};
use endcap_rules::review::{Outline, Review, Setting};

use crate::draft::Draft;
use crate::record::Claim;
use crate::shop::Shop;
use crate::snapshot::Snapshot;

pub(crate) struct Stage {
    /// No other stage has it.
    pub serial: u64,
    pub snapshot: Arc<Snapshot>,
    pub draft: Arc<Draft>,
    pub indexes: BTreeSet<IndexName>,
    /// With the draft's delivery and its stop words.
    pub target: Target,
    /// What the server is to hold. With the gateway that is nothing, and only its faults are left.
    pub delivery: Delivery,
    pub live: Arc<Live>,
    /// The server's rules after a publish: the draft's together with the outside ones.
    pub planned: Matcher,
    /// The draft, if the gateway is to deliver it.
    pub book: Option<Book>,
    /// What the companion index would hold.
    pub content: BTreeMap<ProductId, Content>,
    /// Only where a publish would change them.
    pub lexicons: BTreeMap<IndexName, Lexicon>,
    outline: OnceLock<Outline>,
}

/// What shoppers get now. Edits leave it as it is.
pub(crate) struct Live {
    pub matcher: Matcher,
    pub book: Option<Book>,
}

fn book_of(set: &RuleSet) -> Option<Book> {
    (set.via == Via::Gateway).then(|| Book::new(set))
}

impl Stage {
    pub async fn load(shop: &dyn Shop, draft: Draft, also: Option<&IndexName>) -> Result<Self> {
        let mut wanted = draft.indexes();
        wanted.extend(also.cloned());
        Ok(Self::new(Arc::new(Snapshot::load(shop, &wanted).await?), Arc::new(draft)))
    }

    pub fn new(snapshot: Arc<Snapshot>, draft: Arc<Draft>) -> Self {
        let matcher = Matcher::new(snapshot.natives.values().cloned(), snapshot.about.abilities);
        Self::beside(Arc::new(Live { matcher, book: book_of(&snapshot.record.set) }), snapshot, draft)
    }

    pub fn with(&self, snapshot: Arc<Snapshot>, draft: Arc<Draft>) -> Self {
        if Arc::ptr_eq(&snapshot, &self.snapshot) {
            Self::beside(self.live.clone(), snapshot, draft)
        } else {
            Self::new(snapshot, draft)
        }
    }

    fn beside(live: Arc<Live>, snapshot: Arc<Snapshot>, draft: Arc<Draft>) -> Self {
        static SERIAL: AtomicU64 = AtomicU64::new(1);
        let planned_lexicon = |(index, settings): (&IndexName, &endcap_meili::Settings)| {
            let held = settings.lexicon();
            let wanted = entries_in(index, given_back(&snapshot, &draft).chain(&draft.set.words));
            let planned = held.replacing(&owned_words(&snapshot, &draft, index), &wanted);
            (planned != held).then(|| (index.clone(), planned))
        };
        let lexicons: BTreeMap<_, _> = snapshot.settings.iter().filter_map(planned_lexicon).collect();
        let mut target = snapshot.target();
        target.abilities = target.abilities.via(draft.set.via);
        for (index, lexicon) in &lexicons {
            target.languages.entry(index.clone()).or_default().stop_words = lexicon.stop_words.clone();
        }

        let ranked =
            |native: &NativeRule| Some((owner(&snapshot, &draft, &native.uid)?.clone(), native.rank?));
        let held_ranks: HashMap<_, _> = snapshot.natives.values().filter_map(ranked).collect();
        let book = book_of(&draft.set);
        let delivery = match &book {
            Some(book) => Delivery { faults: book.delivery.faults.clone(), ..Delivery::default() },
            None => Delivery::new(&draft.set, &target, &held_ranks),
        };
        let outside = || outside(&snapshot, &draft, &delivery);
        let companion = IndexName::from(CONTENT_INDEX);
        let still_pinned = outside()
            .flat_map(|rule| rule.pins_in(&companion))
            .filter_map(|pin| snapshot.content.get(&pin.id));
        let content = still_pinned
            .chain(&delivery.content)
            .map(|content| (content.id.clone(), content.clone()))
            .collect();
        let planned = Matcher::new(outside().chain(&delivery.natives).cloned(), snapshot.about.abilities);
        let (serial, indexes, outline) = (SERIAL.fetch_add(1, Relaxed), draft.indexes(), OnceLock::new());
        Self {
            serial,
            snapshot,
            draft,
            indexes,
            target,
            delivery,
            live,
            planned,
            book,
            content,
            lexicons,
            outline,
        }
    }

    /// The draft's set and the published one.
    pub fn sets(&self) -> impl Iterator<Item = &RuleSet> {
        [&self.draft.set, &self.snapshot.record.set].into_iter()
    }

    /// The words of an index that Endcap does not manage.
    pub fn outside_words(&self, index: &IndexName) -> Vec<Entry> {
        let own = [owned_words(&self.snapshot, &self.draft, index), entries_in(index, &self.draft.set.words)]
            .concat();
        let returning = entries_in(index, given_back(&self.snapshot, &self.draft));
        let has_own_lengths = own.iter().any(|entry| matches!(entry, Entry::TypoLengths { .. }));
        let mut rest = self
            .snapshot
            .settings
            .get(index)
            .map(|settings| settings.lexicon().replacing(&own, &returning).entries())
            .unwrap_or_default();
        rest.retain(|entry| !(has_own_lengths && matches!(entry, Entry::TypoLengths { .. })));
        rest
    }

    /// Outside words that an unfinished publish removed, and that this draft puts back.
    pub fn displaced_words(&self) -> Vec<&WordRule> {
        let mut seen = HashSet::new();
        let is_gone = |word: &&WordRule| {
            self.snapshot.settings.get(&word.index).is_some_and(|held| !held.lexicon().has(&word.entry))
        };
        given_back(&self.snapshot, &self.draft).filter(is_gone).filter(|word| seen.insert(*word)).collect()
    }

    /// Each of the draft's words, and how it stands with the server.
    pub fn words(&self) -> Vec<(&WordRule, Standing)> {
        let held: BTreeMap<_, _> =
            self.snapshot.settings.iter().map(|(index, settings)| (index, settings.lexicon())).collect();
        let published: HashSet<_> = self.snapshot.record.set.words.iter().collect();
        let standing = |word: &WordRule| match (
            published.contains(word),
            held.get(&word.index).is_none_or(|held| held.has(&word.entry)),
        ) {
            (false, _) => Standing::Unpublished,
            (true, false) => Standing::Drifted,
            (true, true) => Standing::Live,
        };
        self.draft.set.words.iter().map(|word| (word, standing(word))).collect()
    }

    /// The draft's rules as they are matched, and what ties each to its rule.
    pub fn matching(&self) -> (&Matcher, &Delivery) {
        self.book.as_ref().map_or((&self.planned, &self.delivery), |book| (&book.matcher, &book.delivery))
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
        let (outline, (matcher, delivery)) =
            (self.outline.get_or_init(|| Outline::new(&self.draft.set)), self.matching());
        Review::new(&self.draft.set, outline, &self.target, delivery, matcher, setting)
    }
}

fn entries_in<'a>(index: &IndexName, words: impl IntoIterator<Item = &'a WordRule>) -> Vec<&'a Entry> {
    words.into_iter().filter(|word| word.index == *index).map(|word| &word.entry).collect()
}

/// Those that Endcap may remove from the server.
fn owned_words<'a>(snapshot: &'a Snapshot, draft: &'a Draft, index: &IndexName) -> Vec<&'a Entry> {
    let written = snapshot.claims.iter().flat_map(Claim::words).chain(&snapshot.record.set.words);
    entries_in(index, written.chain(&draft.adopted_words))
}

/// Words that an unfinished publish adopted, and this draft does not. They are someone else's again.
fn given_back<'a>(snapshot: &'a Snapshot, draft: &'a Draft) -> impl Iterator<Item = &'a WordRule> {
    let is_own = |word| {
        [&draft.adopted_words, &draft.set.words, &snapshot.record.set.words]
            .iter()
            .any(|own| own.contains(word))
    };
    snapshot.claims.iter().flat_map(|claim| &claim.adopted_words).filter(move |word| !is_own(word))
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
