//! Whether Endcap can work with a server, in plain words. It writes nothing without consent.

use endcap_api::{Check, Consent, Topic, Verdict};
use endcap_meili::{Address, ApiKey, Client, Error, Permission};
use endcap_rules::model::{RuleSet, Via};
use futures_util::future::try_join_all;

use super::{key_checks, make_keys_filterable, unfilterable_key};
use crate::record::Record;
use crate::shop::{in_plain_words, too_old};

pub(super) async fn check(address: &Address, key: Option<&ApiKey>, consents: &[Consent]) -> Vec<Check> {
    let mut checks = Checks(Vec::new());
    if let Err(stop) = checks.run(address, key, consents).await {
        checks.0.push(stop);
    }
    checks.0
}

/// Why the server refused this key, for a caller that has already agreed to send it.
pub(crate) async fn diagnose(address: &Address, key: Option<&ApiKey>) -> Option<String> {
    let checks = check(address, key, &[Consent::PlainHttp]).await.into_iter();
    let about_the_key = |check: &Check| {
        check.verdict != Verdict::Good && matches!(check.topic, Topic::Key | Topic::Permissions)
    };
    checks.filter(about_the_key).map(|check| check.text).next()
}

fn blocked(topic: Topic, text: impl Into<String>) -> Check {
    Check { topic, verdict: Verdict::Blocked, text: text.into(), offer: None }
}

fn failed(topic: Topic) -> impl Fn(Error) -> Check {
    move |error| blocked(topic, in_plain_words(error).message)
}

struct Checks(Vec<Check>);

impl Checks {
    fn note(&mut self, topic: Topic, verdict: Verdict, text: impl Into<String>) {
        self.0.push(Check { topic, verdict, text: text.into(), offer: None });
    }

    async fn run(
        &mut self,
        address: &Address,
        key: Option<&ApiKey>,
        consents: &[Consent],
    ) -> Result<(), Check> {
        if key.is_some() && address.exposes_key() && !consents.contains(&Consent::PlainHttp) {
            let text = format!(
                "This address starts with http://, so the key would travel to {} unencrypted, where others on the network could read it. \
                 Nothing has been sent. Use an https:// address if there is one.",
                address.host()
            );
            return Err(Check { offer: Some(Consent::PlainHttp), ..blocked(Topic::Encryption, text) });
        }
        let client = Client::new(address.clone(), key).map_err(failed(Topic::Key))?;
        client.health().await.map_err(|error| match error {
            Error::Unreachable(_) | Error::Timeout => failed(Topic::Address)(error),
            _ => blocked(
                Topic::Address,
                format!(
                    "Something answers at {address}, but not as Meilisearch does. Check the address. {error}"
                ),
            ),
        })?;
        self.note(Topic::Address, Verdict::Good, format!("Meilisearch answers at {address}."));

        // Before the permissions: an old server has no rule routes to ask about.
        match client.version().await {
            Ok(version) => {
                too_old(version).map_or(Ok(()), |error| Err(blocked(Topic::Version, error.message)))?;
                self.note(Topic::Version, Verdict::Good, format!("Version {version} has search rules."));
            }
            Err(error) if error.is_denied() => {}
            Err(error) => return Err(failed(Topic::Version)(error)),
        }
        self.permissions(&client, key.is_some()).await?;
        // A record that cannot be read is reported on opening the shop.
        match Record::load(&client).await.map(|record| record.set) {
            Ok(set) if set.via == Via::Gateway => self.gateway(&client, &set, consents).await,
            _ => self.rules(&client, consents).await,
        }
    }

    async fn gateway(&mut self, client: &Client, set: &RuleSet, consents: &[Consent]) -> Result<(), Check> {
        let failed = |error: endcap_api::Error| blocked(Topic::Gateway, error.message);
        if consents.contains(&Consent::MakeKeysFilterable) {
            make_keys_filterable(client, &set.indexes()).await.map_err(failed)?;
        }
        for check in key_checks(client, &set.indexes())
            .await
            .map_err(failed)?
            .iter()
            .filter(|check| !check.is_filterable)
        {
            let text = unfilterable_key(&check.index, &check.key);
            self.0.push(Check {
                topic: Topic::Gateway,
                verdict: Verdict::Warning,
                text,
                offer: Some(Consent::MakeKeysFilterable),
            });
        }
        Ok(())
    }

    async fn permissions(&mut self, client: &Client, has_key: bool) -> Result<(), Check> {
        let all = [Permission::TO_PREVIEW, Permission::TO_PUBLISH].concat();
        let answers = try_join_all(all.iter().map(|&permission| client.may(permission)))
            .await
            .map_err(failed(Topic::Key))?;
        let granted: Vec<_> =
            all.iter().zip(answers).filter(|(_, may)| *may).map(|(permission, _)| *permission).collect();
        let lacking = |needed: &[Permission]| -> Vec<_> {
            needed.iter().filter(|p| !granted.contains(p)).map(|p| p.action()).collect()
        };
        let advice = |actions: Vec<&str>| {
            format!("Ask your developer for a key on all indexes that also has: {}.", actions.join(", "))
        };

        match granted[..] {
            [] if !has_key => return Err(blocked(Topic::Key, "This server needs an API key.")),
            [] => {
                return Err(blocked(
                    Topic::Key,
                    "The server does not accept this API key. Check that it was copied whole and has not expired.",
                ));
            }
            [Permission::Search] => {
                return Err(blocked(
                    Topic::Key,
                    "This is a search-only key, like the one in your storefront. Endcap needs an admin key.",
                ));
            }
            _ => {}
        }
        let essential =
            Permission::TO_PREVIEW.into_iter().filter(|permission| *permission != Permission::ReadFeatures);
        if !lacking(&essential.collect::<Vec<_>>()).is_empty() {
            return Err(blocked(
                Topic::Permissions,
                format!("The key is not allowed to read all that Endcap needs. {}", advice(lacking(&all))),
            ));
        }
        if lacking(&Permission::TO_PUBLISH).is_empty() {
            let text = if has_key { "The key may preview and publish." } else { "The server needs no key." };
            self.note(Topic::Permissions, Verdict::Good, text);
        } else {
            self.note(
                Topic::Permissions,
                Verdict::Warning,
                format!("The key may preview but not publish. {}", advice(lacking(&all))),
            );
        }
        Ok(())
    }

    async fn rules(&mut self, client: &Client, consents: &[Consent]) -> Result<(), Check> {
        match client.rules().await {
            Err(error) if error.code() == Some("feature_not_enabled") => {
                if !consents.contains(&Consent::SwitchRulesOn) {
                    let text = "Search rules are switched off on this server. Switching them on also revives any rules that it already holds.";
                    return Err(Check { offer: Some(Consent::SwitchRulesOn), ..blocked(Topic::Rules, text) });
                }
                client.switch_rules_on().await.map_err(|error| match error.is_denied() {
                    true => blocked(Topic::Rules, "This key may not switch search rules on. It needs the permission experimental.update."),
                    false => failed(Topic::Rules)(error),
                })?;
            }
            outcome => drop(outcome.map_err(failed(Topic::Rules))?),
        }
        self.note(Topic::Rules, Verdict::Good, "Search rules are switched on.");
        Ok(())
    }
}
