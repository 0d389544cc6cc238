//! One open shop.

mod catalogue;
mod drafting;
mod files;
mod gateway;
mod known;
mod open_index;
mod preferences;
mod presets;
mod previewing;
mod publishing;
mod reports;
mod saved_edits;
mod sources;
mod storefront;
mod team;
mod view;
mod visits;

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use endcap_api::{self as api, Catalogue, Connection, EditId, EditOutcome, Error, ErrorCode, Job, Result};
use endcap_files::Progress;
use endcap_rules::model::IndexName;
use preferences::Preferences;
pub(crate) use preferences::guess_locale;
use tokio::sync::Mutex;
pub(crate) use visits::read_photo;

use crate::draft::{Draft, History};
use crate::impact::Known;
use crate::lock;
use crate::preview::Answers;
use crate::review::Context;
use crate::searches::Listener;
use crate::shop::Shop;
use crate::snapshot::Snapshot;
use crate::stage::Stage;
use crate::store::{SavedEdit, Store};
use crate::storefront::{IndexSurvey, Watch, likely_product_index};
use crate::transfer::Imported;

/// The keystrokes of one search share one reading of the server's rules.
const RECENT: Duration = Duration::from_secs(2);

pub(crate) struct Session {
    connection: Connection,
    shop: Arc<dyn Shop>,
    store: Arc<Store>,
    /// Never held across a request to the server, except to publish, so that edits save while it is slow or away.
    state: Mutex<State>,
    /// The journal's edits that `state` does not hold yet, oldest first.
    unapplied: std::sync::Mutex<Vec<(EditId, SavedEdit)>>,
    /// A request can outlive its session, and must not then store a draft over the next session's.
    is_closed: AtomicBool,
    jobs: std::sync::Mutex<HashMap<Job, Arc<Progress>>>,
    /// Set while she watches her storefront. The log's listener feeds it.
    watch: Arc<std::sync::Mutex<Option<Arc<Watch>>>>,
}

struct State {
    stage: Arc<Stage>,
    /// When the reading of the server in `stage` began.
    read_at: Instant,
    /// Indexes that are federated with the open one.
    beside: BTreeSet<IndexName>,
    /// The server's answers for the last preview, and whether only pins have been moved since.
    answers: Arc<Answers>,
    has_only_moved: bool,
    context: Arc<Context>,
    history: History,
    /// What came of the applied edits, until the screens fetch it.
    outcomes: Vec<(EditId, EditOutcome)>,
    /// The draft as the screens last got it, so that they need only be sent what differs.
    last_view: Option<api::Draft>,
    preferences: Preferences,
    /// The open index as it was read, and as the draft's profile shows it.
    survey: Option<Arc<IndexSurvey>>,
    catalogue: Option<Catalogue>,
    import_path: Option<PathBuf>,
    pending_import: Option<Imported>,
    pending_searches: Option<PathBuf>,
    known: Arc<Known>,
    listener: Option<Listener>,
}

impl Session {
    pub async fn open(connection: Connection, shop: Arc<dyn Shop>, store: Arc<Store>) -> Result<Self> {
        let draft = store.load::<Draft>(connection.id)?.unwrap_or_default();
        let unapplied = store.saved_edits(connection.id)?;
        let preferences = store.load::<Preferences>(connection.id)?.unwrap_or_default();
        let state = State {
            read_at: Instant::now(),
            stage: Arc::new(Stage::load(&*shop, draft, None).await?),
            context: Arc::new(Context::new(preferences.locale.zone)),
            beside: BTreeSet::new(),
            answers: Arc::default(),
            has_only_moved: false,
            history: History::default(),
            outcomes: Vec::new(),
            last_view: None,
            preferences,
            survey: None,
            catalogue: None,
            import_path: None,
            pending_import: None,
            pending_searches: None,
            known: Arc::default(),
            listener: None,
        };
        let (snapshot, last_index) = (state.stage.snapshot.clone(), state.preferences.index.clone());
        let session = Self {
            unapplied: unapplied.into(),
            is_closed: AtomicBool::new(false),
            connection,
            shop,
            store,
            state: Mutex::new(state),
            jobs: Default::default(),
            watch: Arc::default(),
        };
        session.apply_saved_edits().await?;
        session.move_local_setup_into_draft().await?;
        session.prepare_searches().await?;
        let first = || likely_product_index(&snapshot.indexes);
        if let Some(index) = last_index.filter(|index| snapshot.index(index).is_some()).or_else(first) {
            session.choose_index(index).await?;
        }
        Ok(session)
    }

    pub fn close(&self) {
        self.is_closed.store(true, SeqCst);
    }

    fn refuse_if_closed(&self) -> Result<()> {
        if self.is_closed.load(SeqCst) {
            Err(Error::new(ErrorCode::Cancelled, "The shop has been closed."))
        } else {
            Ok(())
        }
    }

    /// The draft against the server as it was at most `age` ago.
    async fn stage(&self, age: Duration) -> Result<Arc<Stage>> {
        let wanted = {
            let state = self.state.lock().await;
            let wanted = state.wanted();
            if state.read_at.elapsed() < age && state.stage.snapshot.covers(&wanted) {
                return Ok(state.stage.clone());
            }
            wanted
        };
        let began = Instant::now();
        let snapshot = Snapshot::load(&*self.shop, &wanted).await?;
        let mut state = self.state.lock().await;
        snapshot.allows(state.stage.draft.set.via).or_else(|_| snapshot.allows(snapshot.record.set.via))?;
        // A reading that began later may have finished first.
        if began >= state.read_at {
            let is_same = *state.stage.snapshot == snapshot;
            let snapshot = if is_same { state.stage.snapshot.clone() } else { Arc::new(snapshot) };
            let draft = state.stage.draft.clone();
            self.commit(&mut state, snapshot, draft)?;
            state.read_at = began;
        }
        // A colleague's publish can bring rules for an index that was not read.
        if state.stage.snapshot.covers(&state.wanted()) {
            return Ok(state.stage.clone());
        }
        drop(state);
        Box::pin(self.stage(Duration::ZERO)).await
    }

    /// Brings the draft up to date with the snapshot and saves it. Nothing changes if saving fails.
    fn commit(&self, state: &mut State, snapshot: Arc<Snapshot>, mut draft: Arc<Draft>) -> Result<()> {
        if let Some(newer) = draft.caught_up(&snapshot.record) {
            draft = Arc::new(newer);
        }
        let draft_changed = !Arc::ptr_eq(&draft, &state.stage.draft);
        if draft_changed {
            self.refuse_if_closed()?;
            self.store.save(self.connection.id, &*draft)?;
        }
        if draft_changed || !Arc::ptr_eq(&snapshot, &state.stage.snapshot) {
            self.restage(state, snapshot, draft);
        }
        Ok(())
    }

    /// Compiles a draft that is already saved.
    fn restage(&self, state: &mut State, snapshot: Arc<Snapshot>, draft: Arc<Draft>) {
        let profiles_changed = draft.set.storefronts != state.stage.draft.set.storefronts;
        state.stage = Arc::new(state.stage.with(snapshot, draft));
        if profiles_changed {
            self.describe_open_index(state);
        }
    }

    /// Knows every product that the stage names. With `afresh`, as they are now.
    async fn context(&self, stage: &Stage, afresh: bool) -> Result<Arc<Context>> {
        let known = self.state.lock().await.context.clone();
        if !afresh && known.stage == stage.serial {
            return Ok(known);
        }
        let mut context = if afresh { known.afresh() } else { Context::clone(&known) };
        context.complete(&*self.shop, stage).await?;
        let context = Arc::new(context);
        let mut state = self.state.lock().await;
        if Arc::ptr_eq(&state.context, &known) {
            state.context = context.clone();
        }
        Ok(context)
    }

    /// A job that was still running gives way to the new one.
    fn begin(&self, job: Job) -> Arc<Progress> {
        let progress = Arc::<Progress>::default();
        lock(&self.jobs).insert(job, progress.clone()).inspect(|earlier| earlier.cancel());
        progress
    }

    /// Whether the job has begun and not ended. While it runs, its worker holds its progress too.
    pub fn is_running(&self, job: Job) -> bool {
        lock(&self.jobs).get(&job).is_some_and(|progress| Arc::strong_count(progress) > 1)
    }

    pub fn progress(&self, job: Job) -> f64 {
        lock(&self.jobs).get(&job).map_or(0.0, |progress| progress.share())
    }

    pub fn cancel(&self, job: Job) {
        lock(&self.jobs).remove(&job).inspect(|progress| progress.cancel());
    }

    async fn catalogue(&self) -> Result<Catalogue> {
        let catalogue = self.state.lock().await.catalogue.clone();
        catalogue.ok_or_else(no_index)
    }
}

fn no_index() -> Error {
    Error::bad_input("This server has no index of products yet.")
}

impl State {
    fn wanted(&self) -> BTreeSet<IndexName> {
        self.stage.indexes.iter().chain(&self.preferences.index).chain(&self.beside).cloned().collect()
    }
}
