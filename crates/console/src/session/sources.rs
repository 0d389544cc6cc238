//! Where this desktop's search totals come from.

use std::path::PathBuf;
use std::sync::Arc;

use chrono::{Days, NaiveDate, Utc};
use endcap_analytics::{Import, LARGEST_MEGABYTES, SearchFile};
use endcap_api::{
    ConnectionId, Error, Job, Listening, Mapping, Result, Source, SourceId, SourceKind, Sources, Survey,
};
use endcap_files::Input;
use endcap_rules::model::instant_in;

use super::{Preferences, Session};
use crate::desktop::blocking;
use crate::lock;
use crate::searches::{self, Listener, LogTap};
use crate::shop::{in_plain_words, sample_searches};

const LONGEST_RETENTION: u32 = 3650;
const PARTS_AT_ONCE: usize = 200;

impl Preferences {
    fn today(&self) -> NaiveDate {
        Utc::now().with_timezone(&self.locale.zone).date_naive()
    }

    fn oldest_kept(&self) -> NaiveDate {
        self.today() - Days::new(u64::from(self.retention_days.saturating_sub(1)))
    }
}

impl Session {
    async fn preferences(&self) -> Preferences {
        self.state.lock().await.preferences.clone()
    }

    /// On opening: forgets what is too old, and takes up listening again.
    pub(super) async fn prepare_searches(&self) -> Result<()> {
        let (preferences, is_sample) = (self.preferences().await, self.connection.id == ConnectionId::SAMPLE);
        let (today, oldest) = (preferences.today(), preferences.oldest_kept());
        let tidy_up = self.with_warehouse(move |warehouse| {
            let generated = warehouse.sources()?.into_iter().find(|source| source.kind == SourceKind::Sample);
            if is_sample
                && generated
                    .as_ref()
                    .and_then(|source| source.period)
                    .is_none_or(|period| period.last != today)
            {
                generated.iter().try_for_each(|old| warehouse.remove(old.id))?;
                warehouse.add_sample("Generated sample searches", sample_searches(today)?)?;
            }
            warehouse.prune(oldest)
        });
        // A fault in the totals must not keep the shop shut. Their own screen reports it.
        let _ = tidy_up.await;
        self.follow_listening().await;
        Ok(())
    }

    /// Holds the server's log for as long as she counts searches or watches her storefront.
    pub(super) async fn follow_listening(&self) {
        let mut state = self.state.lock().await;
        let keeps_totals = state.preferences.listens;
        let is_needed = keeps_totals || lock(&self.watch).is_some();
        let Some(client) = self.shop.server().filter(|_| is_needed) else {
            state.listener = None;
            return;
        };
        if state.listener.as_ref().is_none_or(|listener| listener.keeps_totals != keeps_totals) {
            let warehouse = keeps_totals.then(|| self.store.searches_path(self.connection.id));
            let watch = self.watch.clone();
            let tap: LogTap = Arc::new(move |line| lock(&watch).iter().for_each(|watch| watch.hear(line)));
            state.listener =
                Some(Listener::start(client.clone(), warehouse, state.preferences.locale.zone, tap));
        }
    }

    pub async fn sources(&self) -> Result<Sources> {
        let list = self.with_warehouse(|warehouse| warehouse.sources()).await?;
        let state = self.state.lock().await;
        let idle = if self.shop.server().is_some() { Listening::Off } else { Listening::Impossible };
        Ok(Sources {
            list,
            listening: state
                .listener
                .as_ref()
                .filter(|listener| listener.keeps_totals)
                .map_or(idle, |listener| listener.state.borrow().clone()),
            blind_spot: searches::blind_spot(&state.stage.snapshot.about),
            retention_days: state.preferences.retention_days,
            set_aside: endcap_files::database::set_aside(&self.store.searches_path(self.connection.id))
                .map(|path| path.display().to_string()),
        })
    }

    pub async fn set_listening(&self, on: bool, switch_feature_on: bool) -> Result<()> {
        if let Some(client) = self.shop.server().filter(|_| switch_feature_on) {
            client.switch_log_on().await.map_err(in_plain_words)?;
        }
        self.prefer(|preferences| preferences.listens = on).await?;
        self.follow_listening().await;
        Ok(())
    }

    pub async fn set_retention(&self, days: u32) -> Result<()> {
        if !(1..=LONGEST_RETENTION).contains(&days) {
            return Err(Error::bad_input(format!("Searches can be kept for 1 to {LONGEST_RETENTION} days."))
                .at("days"));
        }
        self.prefer(|preferences| preferences.retention_days = days).await?;
        let oldest = self.preferences().await.oldest_kept();
        self.with_warehouse(move |warehouse| warehouse.prune(oldest)).await?;
        self.recall_known().await
    }

    pub async fn remove_source(&self, source: SourceId) -> Result<()> {
        self.with_warehouse(move |warehouse| warehouse.remove(source)).await?;
        self.recall_known().await
    }

    pub async fn fetch_collected(&self) -> Result<()> {
        if let Some(client) = self.shop.server() {
            let (preferences, known) =
                (self.preferences().await, self.with_warehouse(|warehouse| warehouse.part_versions()).await?);
            let zone = preferences.locale.zone;
            for ids in
                searches::newer_parts(client, &known, instant_in(zone, preferences.oldest_kept().into()))
                    .await?
                    .chunks(PARTS_AT_ONCE)
            {
                let parts = searches::fetch_parts(client, ids).await?;
                self.with_warehouse(move |warehouse| warehouse.add_parts(&parts, zone)).await?;
            }
        }
        self.recall_known().await
    }

    pub async fn choose_search_file(&self, path: PathBuf) -> Result<Survey> {
        self.state.lock().await.pending_searches = Some(path);
        self.survey_search_file(None).await
    }

    pub async fn survey_search_file(&self, mapping: Option<Mapping>) -> Result<Survey> {
        let input = self.pending_input().await?;
        blocking(move || SearchFile::open(input)?.survey(mapping)).await?
    }

    pub async fn import_search_file(&self, mapping: Mapping) -> Result<Source> {
        let (input, preferences, index) =
            (self.pending_input().await?, self.preferences().await, self.catalogue().await?.index);
        let profile = self.state.lock().await.stage.draft.set.storefront_or_plain(&index).into_owned();
        let (shop, runtime) = (self.shop.clone(), tokio::runtime::Handle::current());
        let import = self.with_warehouse(move |warehouse| {
            let (progress, file) = (input.progress.clone(), SearchFile::open(input)?);
            let (zone, today, oldest) =
                (preferences.locale.zone, preferences.today(), preferences.oldest_kept());
            let import =
                Import { file: &file, mapping: &mapping, zone, index: index.as_str(), today, oldest };
            let id = warehouse.import(&import, |texts| {
                runtime.block_on(searches::find_nothing(&*shop, &index, &profile, texts, &progress))
            })?;
            warehouse
                .sources()?
                .into_iter()
                .find(|source| source.id == id)
                .ok_or_else(|| Error::bad_input("The import has been removed again."))
        });
        let source = import.await?;
        self.recall_known().await.map(|()| source)
    }

    async fn pending_input(&self) -> Result<Input> {
        let path = self
            .state
            .lock()
            .await
            .pending_searches
            .clone()
            .ok_or_else(|| Error::bad_input("Choose a file of searches first."))?;
        let mut input = Input::file(&path, LARGEST_MEGABYTES)?;
        input.progress = self.begin(Job::ImportSearches);
        Ok(input)
    }
}
