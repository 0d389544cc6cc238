//! The console as the window sees it.

use std::path::Path;
use std::sync::{Arc, Mutex};

use endcap_api::calls::{Call, Request};
use endcap_api::{
    ConnectionId, Error, ErrorCode, ExportFormat, Exported, Home, ImportReport, Result, Workspace,
};
use endcap_rules::model::RuleId;
use serde_json::Value;

use crate::connect::Connections;
use crate::desktop::{Dialogs, FileKind, Keychain, blocking};
use crate::lock;
use crate::session::Session;
use crate::shop::{Sample, Shop};
use crate::store::Store;

const JSON: FileKind = FileKind { name: "Rule files", extensions: &["json", "jsonl", "ndjson"] };
const THEME: &str = "theme";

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

    /// The reply has the type that the request's [`Call`] names.
    pub async fn serve(&self, request: Request) -> Result<Value> {
        macro_rules! dispatch {
            ($($name:ident { $($field:ident),* } => $reply:expr,)*) => {
                match request {
                    $(Request::$name(endcap_api::calls::$name { $($field),* }) => reply::<endcap_api::calls::$name>($reply?),)*
                }
            };
        }
        dispatch! {
            GetHome {} => self.home(),
            SetTheme { theme } => self.store.set_setting(THEME, &theme),
            Connect { form } => self.connections.connect(form).await,
            Forget { connection } => self.connections.forget(connection).await,
            Open { connection } => self.open(connection).await,

            ChooseIndex { index } => self.session()?.choose_index(index).await,
            SetLook { look } => self.session()?.set_look(look).await,
            SetLocale { locale } => self.session()?.set_locale(locale).await,
            FindProducts { query, limit } => self.session()?.find_products(query, limit).await,
            PasteProducts { text } => self.session()?.paste_products(&text).await,
            GetFacets {} => self.session()?.facets().await,

            GetDraft {} => self.session()?.fresh_draft().await,
            EditDraft { edit, burst } => self.session()?.edit(edit, burst).await,
            Adopt { uid } => self.session()?.adopt(uid).await,
            Undo {} => self.session()?.step(true).await,
            Redo {} => self.session()?.step(false).await,
            DiscardDraft {} => self.session()?.discard().await,

            Preview { visit, focus } => self.session()?.preview(visit, focus).await,
            GetPlan {} => self.session()?.plan().await,
            Publish { fingerprint } => self.session()?.publish(&fingerprint).await,

            Export { format, only } => self.export(format, only).await,
            ChooseImport {} => self.choose_import().await,
            ApplyImport { mode } => self.session()?.apply_import(mode).await,
        }
    }

    fn session(&self) -> Result<Arc<Session>> {
        lock(&self.session).clone().ok_or_else(|| Error::bad_input("Open a shop first."))
    }

    fn home(&self) -> Result<Home> {
        let saved = self.store.connections()?.into_iter().map(|saved| saved.connection);
        Ok(Home {
            connections: saved.filter(|connection| connection.id != ConnectionId::SAMPLE).collect(),
            open: lock(&self.open_at_start).take(),
            theme: self.store.setting(THEME)?.unwrap_or_default(),
        })
    }

    async fn open(&self, id: ConnectionId) -> Result<Workspace> {
        let saved = self.store.connection(id)?;
        let shop: Box<dyn Shop> = match id {
            ConnectionId::SAMPLE => Box::new(Sample::open(self.store.clone()).await?),
            _ => Box::new(self.connections.client(&saved).await?),
        };
        let session = Arc::new(Session::open(saved.connection, shop, self.store.clone()).await?);
        *lock(&self.session) = Some(session.clone());
        Ok(session.workspace().await)
    }

    async fn export(&self, format: ExportFormat, only: Option<Vec<RuleId>>) -> Result<Option<Exported>> {
        let (session, dialogs) = (self.session()?, self.dialogs.clone());
        let name = session.export_name(format);
        let Some(path) = blocking(move || dialogs.save("Export rules", JSON, &name)).await? else {
            return Ok(None);
        };
        session.export(&path, format, only).await.map(Some)
    }

    async fn choose_import(&self) -> Result<Option<ImportReport>> {
        let (session, dialogs) = (self.session()?, self.dialogs.clone());
        let Some(path) = blocking(move || dialogs.open("Import rules", JSON)).await? else { return Ok(None) };
        session.read_import(&path).await.map(Some)
    }
}

fn reply<C: Call>(reply: C::Reply) -> Result<Value> {
    serde_json::to_value(reply).map_err(|cause| {
        Error::new(ErrorCode::Internal, format!("Endcap could not pass on its answer: {cause}."))
    })
}
