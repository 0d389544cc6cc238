//! The console as the window sees it.

use std::path::{Path, PathBuf};
use std::pin::Pin;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use endcap_api::calls::{Call, Request};
use endcap_api::{
    Attachment, ConnectionId, Error, ErrorCode, ExportFormat, Exported, Home, ImportReport, Job, Result,
    Workspace,
};
use endcap_rules::model::RuleId;

use crate::connect::Connections;
use crate::desktop::{Dialogs, FileKind, Keychain, blocking};
use crate::lock;
use crate::session::{Session, read_photo};
use crate::shop::{Sample, Shop};
use crate::store::{Saved, SavedEdit, Store};
use crate::transfer;

const JSON: FileKind = FileKind { name: "Rule files", extensions: &["json"] };
const SHEET: FileKind = FileKind { name: "Spreadsheets", extensions: &["xlsx", "csv"] };
const RULES: FileKind = FileKind {
    name: "Rule files and spreadsheets",
    extensions: &["json", "jsonl", "ndjson", "txt", "csv", "tsv", "xlsx", "gz"],
};
const SEARCHES: FileKind = FileKind {
    name: "Tables and logs",
    extensions: &["csv", "tsv", "txt", "xlsx", "json", "jsonl", "ndjson", "log", "gz"],
};
const PICTURES: FileKind = FileKind { name: "Pictures", extensions: &["jpg", "jpeg", "png", "webp", "gif"] };
const THEME: &str = "theme";
const COMPARES: &str = "compares";

pub struct Console {
    store: Arc<Store>,
    connections: Connections,
    dialogs: Arc<dyn Dialogs>,
    session: Mutex<Option<Arc<Session>>>,
    /// Offered once, so that leaving that shop does not open it again.
    open_at_start: Mutex<Option<ConnectionId>>,
}

impl Console {
    pub fn new(
        folder: &Path,
        keychain: Arc<dyn Keychain>,
        dialogs: Arc<dyn Dialogs>,
        open_sample: bool,
    ) -> Result<Self> {
        let store = Arc::new(Store::open(folder)?);
        let open_at_start = Mutex::new(open_sample.then_some(ConnectionId::SAMPLE));
        Ok(Self {
            connections: Connections::new(store.clone(), keychain),
            store,
            dialogs,
            session: Mutex::default(),
            open_at_start,
        })
    }

    /// The reply is the JSON of the type that the request's [`Call`] names.
    pub async fn serve(&self, request: Request) -> Result<Vec<u8>> {
        let (name, began) = (request.name(), Instant::now());
        // A pasted request can hold a key, and an error can quote it.
        let is_pasted = matches!(request, Request::ReadPastedRequest(_));
        let reply = self.answer(request).await;
        match &reply {
            Ok(_) => tracing::debug!(request = name, took = ?began.elapsed()),
            Err(error) if is_pasted || error.field.is_some() => {
                tracing::debug!(request = name, code = ?error.code)
            }
            Err(error) => tracing::warn!(request = name, code = ?error.code, "{error}"),
        }
        reply
    }

    /// A job that closing the window would cut short, if one is running.
    pub fn unfinished_job(&self) -> Option<Job> {
        let session = self.session().ok()?;
        [Job::Publish, Job::ImportSearches].into_iter().find(|job| session.is_running(*job))
    }

    async fn answer(&self, request: Request) -> Result<Vec<u8>> {
        if let Some(session) = self.session().ok().filter(|_| needs_current_draft(&request)) {
            session.apply_saved_edits().await?;
        }
        macro_rules! dispatch {
            ($($name:ident { $($field:ident),* } => $reply:expr,)*) => {
                match request {
                    $(Request::$name(endcap_api::calls::$name { $($field),* }) => {
                        on_the_heap(|| async { reply::<endcap_api::calls::$name>($reply?) }).await
                    })*
                }
            };
        }
        dispatch! {
            GetHome {} => self.home(),
            SetTheme { theme } => self.store.set_setting(THEME, &theme),
            SetComparing { on } => self.store.set_setting(COMPARES, &on),
            Connect { form } => self.connections.connect(form).await,
            Forget { connection } => self.connections.forget(connection).await,
            Open { connection } => self.open(connection).await,
            Close {} => self.session().map(|_| self.close()),

            ChooseIndex { index } => self.session()?.choose_index(index).await,
            SetLook { look } => self.session()?.set_look(look).await,
            SetLocale { locale } => self.session()?.set_locale(locale).await,
            FindProducts { query, limit } => self.session()?.find_products(query, limit).await,
            PasteProducts { text } => self.session()?.paste_products(&text).await,
            GetFacets {} => self.session()?.facets().await,
            FindSimilar { product } => self.session()?.find_similar(product).await,
            SearchFacet { visit, field, text } => self.session()?.search_facet(visit, field, text).await,
            ChoosePhoto {} => self.with_file("Search by picture", PICTURES, async |_, path| read_photo(&path)).await,
            GetPresets {} => self.session()?.presets().await,
            SetPreset { name, visit } => self.session()?.set_preset(&name, visit).await,
            GetKeyChecks {} => self.session()?.key_checks().await,
            MakeKeyFilterable { index } => self.session()?.make_key_filterable(index).await,
            GetAdFigures {} => self.session()?.ad_figures().await,

            GetExampleCards { cards } => self.session()?.example_cards(&cards).await,
            FindPictureBase { field, example } => self.session()?.find_picture_base(&field, &example).await,
            DismissFirstLook {} => self.session()?.dismiss_first_look().await,
            ReadPastedRequest { text } => self.session()?.read_pasted_request(&text).await,
            WatchStorefront { switch_log_on } => self.session()?.watch_storefront(switch_log_on).await,
            GetWatched {} => self.session()?.watched().await,
            StopWatching {} => self.session()?.stop_watching().await,

            GetDraft {} => self.session()?.fresh_draft().await,
            EditDraft { edit, burst } => self.session()?.edit(edit, burst).await,
            SaveEdit { edit, burst, seen } => self.session()?.save_edit(SavedEdit { edit, burst, seen }),
            StepHistory { backwards } => self.session()?.step_history(backwards).await,
            Reread {} => self.session()?.reread().await,
            GetDraftChanges { since } => self.session()?.draft_changes(since).await,
            Adopt { uid } => self.session()?.adopt(uid).await,
            Undo {} => self.session()?.step(true).await,
            Redo {} => self.session()?.step(false).await,
            ApplyRemedy { remedy } => self.session()?.apply_remedy(remedy).await,

            Preview { visit, focus } => self.session()?.preview(visit, focus, &[]).await,
            GetPlan {} => self.session()?.plan(&[]).await,
            Publish { fingerprint, signature } => self.session()?.publish(&[], &fingerprint, signature).await,
            GetPartialPlan { held_back } => self.session()?.plan(&held_back).await,
            GetPartialImpact { held_back } => self.session()?.impact(&held_back).await,
            PreviewPart { held_back, visit } => self.session()?.preview(visit, None, &held_back).await,
            PublishPart { held_back, fingerprint, signature } => self.session()?.publish(&held_back, &fingerprint, signature).await,
            GetQueueLength {} => self.session()?.queue_length().await,
            GetHistory {} => self.session()?.history().await,
            Compare { from, to } => self.session()?.compare(from, to).await,

            Export { format, only } => self.export(format, only).await,
            ChooseImport {} => self.with_file("Import rules", RULES, async |session, path| session.read_import(path, None).await).await,
            AnswerImport { answer } => self.session()?.answer_import(answer).await,
            CopyFrom { connection } => self.copy_from(connection).await,
            SaveTemplate {} => self.save_template().await,
            ApplyImport { mode } => self.session()?.apply_import(mode).await,

            GetImpact {} => self.session()?.impact(&[]).await,
            GetKnownSearches {} => self.session()?.known_searches().await,
            SetSearchList { text } => self.session()?.paste_search_list(text).await,
            ChooseSearchList {} => self.with_file("Choose a list of searches", SEARCHES, async |session, path| session.read_search_list(&path).await).await.map(|chosen| chosen.is_some()),
            GetProgress { job } => self.session().map(|session| session.progress(job)),
            Cancel { job } => self.session().map(|session| session.cancel(job)),

            GetReport { scope } => self.session()?.report(scope).await,
            GetTrend { scope, query } => self.session()?.trend(scope, query).await,
            GetSources {} => self.session()?.sources().await,
            FetchCollected {} => self.session()?.fetch_collected().await,
            SetListening { on, switch_feature_on } => self.session()?.set_listening(on, switch_feature_on).await,
            SetRetention { days } => self.session()?.set_retention(days).await,
            RemoveSource { source } => self.session()?.remove_source(source).await,
            ChooseSearchFile {} => self.with_file("Import searches", SEARCHES, async |session, path| session.choose_search_file(path).await).await,
            SurveySearchFile { mapping } => self.session()?.survey_search_file(Some(mapping)).await,
            ImportSearchFile { mapping } => self.session()?.import_search_file(mapping).await,
            Save { name, attachment } => self.save(&name, attachment).await,
        }
    }

    fn session(&self) -> Result<Arc<Session>> {
        lock(&self.session).clone().ok_or_else(|| Error::bad_input("Open a shop first."))
    }

    /// Also stops its listening.
    fn close(&self) {
        if let Some(session) = lock(&self.session).take() {
            session.close();
        }
    }

    async fn pick(&self, title: &'static str, kind: FileKind) -> Result<Option<PathBuf>> {
        let dialogs = self.dialogs.clone();
        blocking(move || dialogs.open(title, kind)).await
    }

    async fn pick_place(&self, title: &'static str, kind: FileKind, name: String) -> Result<Option<PathBuf>> {
        let dialogs = self.dialogs.clone();
        blocking(move || dialogs.save(title, kind, &name)).await
    }

    fn home(&self) -> Result<Home> {
        let saved = self.store.connections()?.into_iter().map(|saved| saved.connection);
        Ok(Home {
            connections: saved.filter(|connection| connection.id != ConnectionId::SAMPLE).collect(),
            open: lock(&self.open_at_start).take(),
            theme: self.store.setting(THEME)?.unwrap_or_default(),
            compares: self.store.setting(COMPARES)?.unwrap_or_default(),
            set_aside: self.store.set_aside.as_ref().map(|path| path.display().to_string()),
        })
    }

    async fn shop(&self, saved: &Saved) -> Result<Arc<dyn Shop>> {
        Ok(match saved.connection.id {
            ConnectionId::SAMPLE => Arc::new(Sample::open(self.store.clone()).await?),
            _ => Arc::new(self.connections.client(saved).await?),
        })
    }

    async fn copy_from(&self, id: ConnectionId) -> Result<ImportReport> {
        let (session, saved) = (self.session()?, self.store.connection(id)?);
        let name = &saved.connection.name;
        let in_source = |error: Error| Error { message: format!("Copying from {name}: {error}"), ..error };
        session.copy_from(name, &*self.shop(&saved).await.map_err(in_source)?).await.map_err(in_source)
    }

    async fn save_template(&self) -> Result<Option<String>> {
        let session = self.session()?;
        let Some(path) = self.pick_place("Save the template", SHEET, "endcap-template.xlsx".into()).await?
        else {
            return Ok(None);
        };
        session.save_template(&path).await.map(Some)
    }

    async fn open(&self, id: ConnectionId) -> Result<Workspace> {
        self.close();
        let saved = self.store.connection(id)?;
        let shop = self.shop(&saved).await?;
        let session = Arc::new(Session::open(saved.connection, shop, self.store.clone()).await?);
        *lock(&self.session) = Some(session.clone());
        Ok(session.workspace().await)
    }

    async fn export(&self, format: ExportFormat, only: Option<Vec<RuleId>>) -> Result<Option<Exported>> {
        let session = self.session()?;
        let kind = if format == ExportFormat::Spreadsheet { SHEET } else { JSON };
        let Some(path) = self.pick_place("Export rules", kind, session.export_name(format)).await? else {
            return Ok(None);
        };
        session.export(&path, format, only).await.map(Some)
    }

    async fn save(&self, name: &str, attachment: Attachment) -> Result<Option<String>> {
        let (kind, bytes) = transfer::attachment(attachment)?;
        let name = format!("{}.{}", endcap_rules::wording::slug(name), kind.extensions[0]);
        let Some(path) = self.pick_place("Save as", kind, name).await? else { return Ok(None) };
        transfer::write_file(&path, &bytes).map(|()| Some(path.display().to_string()))
    }

    /// Nothing is done if the dialog is cancelled.
    async fn with_file<T, F: Future<Output = Result<T>>>(
        &self,
        title: &'static str,
        kind: FileKind,
        work: impl FnOnce(Arc<Session>, PathBuf) -> F,
    ) -> Result<Option<T>> {
        let session = self.session()?;
        let Some(path) = self.pick(title, kind).await? else { return Ok(None) };
        work(session, path).await.map(Some)
    }
}

/// Without this, every request would need room on the stack for the work of all the others, and Windows gives little.
fn on_the_heap<F: Future>(start: impl FnOnce() -> F) -> Pin<Box<F>> {
    Box::pin(start())
}

/// Applying edits waits for the draft's lock, which a publish holds, so these requests go without.
fn needs_current_draft(request: &Request) -> bool {
    !matches!(
        request,
        Request::SaveEdit(_)
            | Request::GetProgress(_)
            | Request::Cancel(_)
            | Request::GetQueueLength(_)
            | Request::Close(_)
            | Request::Open(_)
    )
}

fn reply<C: Call>(reply: C::Reply) -> Result<Vec<u8>> {
    serde_json::to_vec(&reply).map_err(|cause| {
        Error::new(ErrorCode::Internal, format!("Endcap could not pass on its answer: {cause}."))
    })
}
