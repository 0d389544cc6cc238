//! A publish that fails at each of its steps in turn, on the sample shop. The live suite does the same to a real server.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use async_trait::async_trait;
use endcap_api::{Error, ErrorCode, Result, Signature};
use endcap_meili::{Dialect, Document, Index, SearchReply, SearchRequest, Settings, SettingsPatch};
use endcap_rules::engine::{NativeRule, Uid};
use endcap_rules::model::{Action, Entry, IndexName, Lexicon, ProductId, WordRule};
use serde_json::Value;

use super::{Publisher, Writes, carry_out};
use crate::draft::{Adopted, Draft};
use crate::shop::{About, OnProgress, Sample, Shop};
use crate::snapshot::Snapshot;
use crate::stage::Stage;
use crate::store::Store;

/// Fails the steps in `failing`. A request is two steps: its way there, and its answer's way back.
struct Failing<'a> {
    shop: &'a Sample,
    steps: AtomicUsize,
    failing: std::ops::Range<usize>,
}

impl Failing<'_> {
    async fn request<T>(&self, request: impl Future<Output = Result<T>>) -> Result<T> {
        let step = || {
            if !self.failing.contains(&self.steps.fetch_add(1, SeqCst)) {
                Ok(())
            } else {
                Err(Error::new(ErrorCode::Unreachable, "cut"))
            }
        };
        step()?;
        request.await.and_then(|answer| step().map(|()| answer))
    }
}

#[async_trait]
impl Shop for Failing<'_> {
    async fn about(&self) -> Result<About> {
        self.request(self.shop.about()).await
    }
    async fn indexes(&self) -> Result<Vec<Index>> {
        self.request(self.shop.indexes()).await
    }
    async fn settings(&self, index: &IndexName) -> Result<Settings> {
        self.request(self.shop.settings(index)).await
    }
    async fn search(&self, requests: &[SearchRequest]) -> Result<Vec<SearchReply>> {
        self.request(self.shop.search(requests)).await
    }
    async fn fetch(
        &self,
        index: &IndexName,
        ids: &[ProductId],
        filter: Option<&str>,
    ) -> Result<Vec<Document>> {
        self.request(self.shop.fetch(index, ids, filter)).await
    }
    async fn multi_search(&self, body: Value) -> Result<Value> {
        self.request(self.shop.multi_search(body)).await
    }
    async fn update_lexicon(
        &self,
        index: &IndexName,
        held: &Lexicon,
        wanted: &Lexicon,
        on_progress: OnProgress<'_>,
    ) -> Result<()> {
        self.request(self.shop.update_lexicon(index, held, wanted, on_progress)).await
    }
    async fn fetch_where(&self, index: &IndexName, filter: &str) -> Result<Vec<Document>> {
        self.request(self.shop.fetch_where(index, filter)).await
    }
    async fn first_documents(&self, index: &IndexName, limit: usize) -> Result<Vec<Document>> {
        self.request(self.shop.first_documents(index, limit)).await
    }
    async fn rules(&self) -> Result<Vec<NativeRule>> {
        self.request(self.shop.rules()).await
    }
    async fn put_rules(&self, dialect: Dialect, rules: &[NativeRule]) -> Result<()> {
        for rule in rules.chunks(1) {
            self.request(self.shop.put_rules(dialect, rule)).await?;
        }
        Ok(())
    }
    async fn delete_rules(&self, uids: &[Uid]) -> Result<()> {
        for uid in uids.chunks(1) {
            self.request(self.shop.delete_rules(uid)).await?;
        }
        Ok(())
    }
    async fn configure(&self, index: &IndexName, settings: &SettingsPatch) -> Result<()> {
        self.request(self.shop.configure(index, settings)).await
    }
    async fn put_documents(&self, index: &IndexName, documents: &[Document]) -> Result<()> {
        self.request(self.shop.put_documents(index, documents)).await
    }
    async fn delete_documents(&self, index: &IndexName, ids: &[ProductId]) -> Result<()> {
        self.request(self.shop.delete_documents(index, ids)).await
    }
}

async fn publish(shop: &dyn Shop, stage: &Stage) -> Result<Arc<Snapshot>> {
    let signature = Signature::default();
    carry_out(shop, stage, Publisher { desktop: Some("this desktop"), ..Publisher::unattended(&signature) })
        .await
}

/// The first is adopted and kept, and the second is removed.
const OUTSIDE_WORDS: [&str; 2] = ["of", "with"];

fn stop_word(word: &str) -> WordRule {
    WordRule { index: "products".into(), entry: Entry::StopWord { word: word.into() } }
}

/// Adds, changes, moves, removes and adopts.
fn edited(server: &Snapshot) -> Draft {
    let (mut set, outside) = (server.record.set.clone(), server.natives[&Uid("mug-push".into())].clone());
    set.rules.remove(1);
    set.rules.swap(0, 1);
    set.rules[0]
        .actions
        .push(Action::Banner(endcap_rules::model::Banner { title: "New".into(), ..Default::default() }));
    set.rules[3].enabled = true;
    set.add_word(stop_word("the"));
    set.add_word(stop_word(OUTSIDE_WORDS[0]));
    Draft {
        adopted_words: OUTSIDE_WORDS.map(stop_word).into(),
        adopted: [(outside.uid.clone(), Adopted { rule: set.rules[3].id.clone(), native: outside })].into(),
        ..Draft::of(set)
    }
}

#[tokio::test]
async fn after_any_interruption_recovery_gives_exactly_the_old_or_the_new_set() {
    let folder = tempfile::tempdir().unwrap();
    let shop = Sample::open(Arc::new(Store::open(folder.path()).unwrap())).await.unwrap();
    let held = shop.settings(&"products".into()).await.unwrap().lexicon();
    let wanted = Lexicon { stop_words: OUTSIDE_WORDS.map(Into::into).into(), ..held.clone() };
    shop.update_lexicon(&"products".into(), &held, &wanted, &drop).await.unwrap();
    let load =
        async |draft: &Draft| Stage::load(&shop, draft.clone(), Some(&"products".into())).await.unwrap();
    // Ranks may differ, so long as the order does not.
    let essence = |server: &Snapshot| {
        let mut natives: Vec<_> = server.natives.values().cloned().collect();
        natives.sort_by_key(|native| native.rank);
        natives.iter_mut().for_each(|native| native.rank = None);
        (
            natives,
            server.content.clone(),
            server.record.set.clone(),
            server.claims.len(),
            server.settings[&"products".into()].lexicon(),
        )
    };
    // So that the banners' index has these stop words from the start.
    publish(&shop, &load(&Draft::of(load(&Draft::default()).await.snapshot.record.set.clone())).await)
        .await
        .unwrap();
    let (start, old) = (shop.held(), load(&Draft::default()).await.snapshot);
    let (old_draft, new_draft) = (Draft::of(old.record.set.clone()), edited(&old));
    let new = publish(&shop, &load(&new_draft).await).await.unwrap();

    for fails_at in 0.. {
        // One request fails, as with a failed task, or all from there on, as when the process dies.
        for (until, (recovery, expected)) in [fails_at + 1, usize::MAX]
            .into_iter()
            .flat_map(|until| [(until, (&new_draft, &new)), (until, (&old_draft, &old))])
        {
            shop.restore(&start);
            let failing = Failing { shop: &shop, steps: AtomicUsize::new(0), failing: fails_at..until };
            let outcome = publish(&failing, &load(&new_draft).await).await;
            if failing.steps.load(SeqCst) <= fails_at {
                return assert!(outcome.is_ok() && fails_at > 60, "only {fails_at} steps");
            }
            let stage = load(recovery).await;
            let was_committed = stage.snapshot.record.set == new.record.set;
            match outcome {
                Ok(after) => assert!(was_committed && essence(&after) == essence(&new), "step {fails_at}"),
                Err(error) => {
                    assert!(!was_committed || error.message.contains("are live"), "step {fails_at}: {error}")
                }
            }
            assert!(
                was_committed
                    || !stage.snapshot.claims.is_empty()
                    || essence(&stage.snapshot) == essence(&old),
                "step {fails_at} left no trace"
            );
            let after = if was_committed || Writes::new(&stage).is_empty() {
                stage.snapshot
            } else {
                publish(&shop, &stage).await.unwrap()
            };
            assert_eq!(
                essence(&after),
                essence(if was_committed { &new } else { expected }),
                "step {fails_at}"
            );
        }
    }
}
