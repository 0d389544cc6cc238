//! Everything that a screen can ask for, each with the type of its reply.

use std::collections::BTreeMap;

use endcap_rules::edit::Edit;
use endcap_rules::engine::Uid;
use endcap_rules::model::{CardFields, IndexName, ProductId, RuleId};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::*;

pub trait Call: Into<Request> {
    type Reply: Serialize + DeserializeOwned;
}

macro_rules! calls {
    ($($(#[$doc:meta])* $name:ident { $($field:ident: $kind:ty),* } -> $reply:ty;)*) => {
        #[derive(Serialize, Deserialize)]
        #[expect(clippy::large_enum_variant, reason = "a request is made, sent and dropped, and never kept in a list")]
        pub enum Request {
            $($name($name),)*
        }

        impl Request {
            /// What the log calls it. Its fields can hold a key, so they are never logged.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$name(_) => stringify!($name),)*
                }
            }
        }

        $(
            $(#[$doc])*
            #[derive(Clone, Serialize, Deserialize)]
            pub struct $name {
                $(pub $field: $kind,)*
            }

            impl Call for $name {
                type Reply = $reply;
            }

            impl From<$name> for Request {
                fn from(call: $name) -> Self {
                    Self::$name(call)
                }
            }
        )*
    };
}

calls! {
    GetHome {} -> Home;
    SetTheme { theme: Theme } -> ();
    /// Remembers whether Results shows the live page beside the draft.
    SetComparing { on: bool } -> ();
    Connect { form: ConnectionForm } -> Readiness;
    /// Also discards its draft and its key.
    Forget { connection: ConnectionId } -> ();
    /// The calls below act on the shop that was opened last.
    Open { connection: ConnectionId } -> Workspace;
    Close {} -> ();

    ChooseIndex { index: IndexName } -> Workspace;
    SetLook { look: Look } -> Workspace;
    SetLocale { locale: Locale } -> Workspace;
    FindProducts { query: String, limit: usize } -> Products;
    PasteProducts { text: String } -> PastedProducts;
    GetFacets {} -> FacetCounts;
    FindSimilar { product: ProductId } -> Products;
    /// The values of a facet that begin with `text`, among the live results.
    SearchFacet { visit: Visit, field: String, text: String } -> BTreeMap<String, u64>;
    ChoosePhoto {} -> Option<Photo>;
    GetPresets {} -> BTreeMap<String, Visit>;
    /// `None` deletes it.
    SetPreset { name: String, visit: Option<Visit> } -> ();
    /// For each index that is open or has rules.
    GetKeyChecks {} -> Vec<KeyCheck>;
    MakeKeyFilterable { index: IndexName } -> ();
    GetAdFigures {} -> BTreeMap<RuleId, AdFigures>;

    /// The open index's first products, drawn with these fields. Nothing changes.
    GetExampleCards { cards: CardFields } -> Vec<Card>;
    /// What goes before the paths in `field`, given the address of any one picture on the site.
    FindPictureBase { field: String, example: String } -> String;
    /// Stops this computer from asking "Do these look right?" for the open index.
    DismissFirstLook {} -> Workspace;
    /// The profile that a pasted request makes. Nothing changes, and no key in it is kept.
    ReadPastedRequest { text: String } -> Proposal;
    /// Begins to read the storefront's requests from the server's log and from gateways.
    WatchStorefront { switch_log_on: bool } -> ();
    /// What has been seen since watching began.
    GetWatched {} -> Watched;
    /// Ends the watching, and forgets what was seen.
    StopWatching {} -> ();

    /// Reads the server again.
    GetDraft {} -> Draft;
    /// Edits in a row with the same `burst` are one step to undo, as when typing.
    EditDraft { edit: Edit, burst: Option<String> } -> Draft;
    /// Puts an edit on disk, and does nothing else. It is applied before the next request that needs the draft.
    SaveEdit { edit: Edit, burst: Option<String>, seen: Seen } -> EditId;
    /// Undoes or redoes one step. It asks the server nothing.
    StepHistory { backwards: bool } -> ();
    /// Reads the server again.
    Reread {} -> ();
    /// The checked draft, as far as it differs from the view with the serial `since`.
    GetDraftChanges { since: u64 } -> DraftChanges;
    Adopt { uid: Uid } -> Draft;
    Undo {} -> Draft;
    Redo {} -> Draft;
    ApplyRemedy { remedy: Remedy } -> Draft;

    Preview { visit: Visit, focus: Option<RuleId> } -> Comparison;
    GetPlan {} -> Plan;
    Publish { fingerprint: String, signature: Signature } -> Draft;
    /// The plan for the draft without the changes that are held back.
    GetPartialPlan { held_back: Vec<Change> } -> Plan;
    /// The impact of that plan.
    GetPartialImpact { held_back: Vec<Change> } -> Impact;
    /// One search as that plan would leave it.
    PreviewPart { held_back: Vec<Change>, visit: Visit } -> Comparison;
    /// Publishes that plan. What is held back stays in the draft.
    PublishPart { held_back: Vec<Change>, fingerprint: String, signature: Signature } -> Draft;
    /// How many of the shop's own tasks the server has yet to run. A publish waits behind them.
    GetQueueLength {} -> usize;
    /// Newest first.
    GetHistory {} -> Vec<Revision>;
    /// Version 0 is the empty set.
    Compare { from: u64, to: u64 } -> Vec<Step>;

    /// `None` in reply means that the file dialog was cancelled.
    Export { format: ExportFormat, only: Option<Vec<RuleId>> } -> Option<Exported>;
    ChooseImport {} -> Option<ImportReport>;
    AnswerImport { answer: String } -> ImportReport;
    CopyFrom { connection: ConnectionId } -> ImportReport;
    ApplyImport { mode: ImportMode } -> Draft;
    SaveTemplate {} -> Option<String>;

    GetImpact {} -> Impact;
    /// Real searches of the open index, most frequent first.
    GetKnownSearches {} -> Vec<String>;
    /// Blank text goes back to the top searches.
    SetSearchList { text: String } -> ();
    /// False if the dialog was cancelled. In JSON, `Some(())` would be the same as `None`.
    ChooseSearchList {} -> bool;
    /// From 0 to 1.
    GetProgress { job: Job } -> f64;
    Cancel { job: Job } -> ();

    GetReport { scope: Scope } -> Report;
    GetTrend { scope: Scope, query: String } -> Trend;
    GetSources {} -> Sources;
    /// Copies what a collector has written to the server since last time.
    FetchCollected {} -> ();
    SetListening { on: bool, switch_feature_on: bool } -> ();
    SetRetention { days: u32 } -> ();
    RemoveSource { source: SourceId } -> ();
    ChooseSearchFile {} -> Option<Survey>;
    SurveySearchFile { mapping: Mapping } -> Survey;
    ImportSearchFile { mapping: Mapping } -> Source;
    /// The reply is where it was saved.
    Save { name: String, attachment: Attachment } -> Option<String>;
}
