//! What a shop with the gateway needs beyond its rules.

use endcap_api::{Error, KeyCheck, Result};
use endcap_rules::model::IndexName;

use super::Session;
use crate::connect;
use crate::searches::{Ledger, sum_of_ledgers};

impl Session {
    pub async fn key_checks(&self) -> Result<Vec<KeyCheck>> {
        let wanted = self.state.lock().await.wanted();
        connect::key_checks(&*self.shop, &wanted).await
    }

    pub async fn make_key_filterable(&self, index: IndexName) -> Result<()> {
        let client =
            self.shop.server().ok_or_else(|| Error::bad_input("The sample shop's settings are fixed."))?;
        connect::make_keys_filterable(client, &[index].into()).await
    }

    pub async fn ad_figures(&self) -> Result<Ledger> {
        sum_of_ledgers(&*self.shop, None).await
    }
}
