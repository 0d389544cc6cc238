//! Getting searches from a server: its log stream, and the totals that a collector keeps on it.

mod collector;
mod listen;
mod shared;

pub use collector::Collecting;
pub(crate) use collector::collect;
use endcap_api::Result;
use endcap_files::Progress;
use endcap_meili::SearchRequest;
use endcap_rules::model::{IndexName, Storefront};
use endcap_rules::search::ShopperChoices;
pub(crate) use listen::{Listener, LogTap, blind_spot};
pub use shared::Ledger;
pub(crate) use shared::{
    delete_parts_before, fetch_parts, newer_parts, put_ledger, put_parts, sum_of_ledgers,
};

use crate::shop::Shop;

/// Long enough to compare a month with the same month a year before.
pub const RETENTION_DAYS: u32 = 400;
const BATCH: usize = 50;

/// For each search, whether the storefront has no result for it now.
pub(crate) async fn find_nothing(
    shop: &dyn Shop,
    index: &IndexName,
    profile: &Storefront,
    texts: &[String],
    progress: &Progress,
) -> Result<Vec<bool>> {
    progress.begin(texts.len() as u64);
    let mut verdicts = Vec::new();
    for batch in texts.chunks(BATCH) {
        progress.go_on()?;
        let request = |text: &String| {
            let choices = ShopperChoices { text: text.clone(), limit: Some(0), ..ShopperChoices::default() };
            SearchRequest::from(&profile.search_for(index.clone(), choices))
        };
        verdicts.extend(
            shop.search(&batch.iter().map(request).collect::<Vec<_>>())
                .await?
                .iter()
                .map(|reply| reply.total == 0),
        );
        progress.advance(batch.len() as u64);
    }
    Ok(verdicts)
}
