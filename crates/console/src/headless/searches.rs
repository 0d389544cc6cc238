//! Counting searches without a window.

use std::path::Path;

use endcap_analytics::{LARGEST_MEGABYTES, MOST_CHECKED, SearchFile, is_masked};
use endcap_api::{Error, Result, Role, Survey, Totals};
use endcap_files::Input;
use endcap_rules::model::IndexName;

use super::Server;
use crate::searches::{self, Collecting};
use crate::shop::in_plain_words;

/// What a file of searches holds, over its whole length.
pub struct SearchReport {
    /// Most frequent first.
    pub searches: Vec<(String, Totals)>,
    /// How its columns were read, and what was skipped or folded.
    pub remarks: Vec<String>,
}

impl SearchReport {
    /// `columns` corrects the guess, by header.
    pub fn read(path: &Path, columns: &[(Role, &str)]) -> Result<Self> {
        let file = SearchFile::open(Input::file(path, LARGEST_MEGABYTES)?)?;
        let Survey { mut mapping, headers, .. } = file.survey(None)?;
        for &(role, name) in columns {
            let unknown = || {
                Error::bad_input(format!(
                    "The file has no column “{name}”. Its columns are: {}.",
                    headers.join(", ")
                ))
            };
            mapping.assign(
                headers.iter().position(|header| header.eq_ignore_ascii_case(name)).ok_or_else(unknown)?,
                role,
            );
        }
        let read_as = headers.iter().zip(&mapping.roles).filter(|(_, role)| **role != Role::Ignored);
        let mut remarks: Vec<_> =
            read_as.map(|(header, role)| format!("Column “{header}”: {}.", role.meaning())).collect();
        remarks.extend(mapping.all_zero.then(|| "Read as a report of searches that found nothing.".into()));
        let (searches, reading) = file.totals(Some(mapping))?;
        remarks.extend(reading.remarks());
        Ok(Self { searches, remarks })
    }
}

impl Server {
    /// Judges the searches that came without a result count by running them. Returns those that find nothing.
    pub async fn judge(&self, index: &IndexName, report: &mut SearchReport) -> Result<Vec<String>> {
        let unjudged = report
            .searches
            .iter_mut()
            .filter(|(query, totals)| totals.judged < totals.searches && !is_masked(query));
        let unjudged: Vec<_> = unjudged.take(MOST_CHECKED).collect();
        let texts: Vec<_> = unjudged.iter().map(|(query, _)| query.clone()).collect();
        let published = self.record().await?.set;
        let profile = published.storefront_or_plain(index);
        let verdicts =
            searches::find_nothing(&self.client, index, &profile, &texts, &Default::default()).await?;
        let mut empty = Vec::new();
        for ((query, totals), finds_nothing) in unjudged.into_iter().zip(verdicts) {
            totals.zero += u64::from(finds_nothing) * (totals.searches - totals.judged);
            totals.judged = totals.searches;
            empty.extend(finds_nothing.then(|| query.clone()));
        }
        Ok(empty)
    }

    pub async fn switch_log_on(&self) -> Result<()> {
        self.client.switch_log_on().await.map_err(in_plain_words)
    }

    /// Listens and writes totals to the server until `stop`. `tell` hears of each change of state.
    pub async fn collect(
        &self,
        options: Collecting,
        stop: impl Future<Output = ()>,
        tell: impl Fn(&str),
    ) -> Result<()> {
        searches::collect(&self.client, options, stop, tell).await
    }
}
