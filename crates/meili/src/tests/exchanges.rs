//! The client against replayed replies of real servers.

use endcap_rules::engine::Uid;
use endcap_testkit::recordings::{self, VERSIONS};
use endcap_testkit::replay::Replay;
use serde_json::{Value, from_value};

use crate::{Address, ApiKey, Client, Error, SearchReply, SearchRequest, Version, read_rule};

async fn replay(version: &str, names: &[&str]) -> (Client, Replay) {
    let replay = Replay::of(version, names).await;
    (Client::new(Address::parse(&replay.url).unwrap(), ApiKey::new("admin").as_ref()).unwrap(), replay)
}

/// The named exchanges, each followed by its finished task on a version that has one.
fn with_tasks(version: &str, names: &[&str]) -> Vec<String> {
    let task = |name| (version != "1.49.0").then(|| format!("{name}: finished task"));
    names.iter().flat_map(|name| std::iter::once(name.to_string()).chain(task(name))).collect()
}

#[tokio::test]
async fn the_server_and_its_index_are_read() {
    for version in VERSIONS {
        let (client, replay) =
            replay(version, &["health", "version", "features", "feature on", "indexes", "settings"]).await;
        client.health().await.unwrap();
        assert_eq!(client.version().await.unwrap().to_string(), version);
        assert!(!client.features().await.unwrap().dynamic_search_rules);
        assert!(client.switch_rules_on().await.unwrap().dynamic_search_rules);
        assert_eq!(client.indexes().await.unwrap()[0].primary_key.as_deref(), Some("id"));
        let settings = client.settings(&"shop".into()).await.unwrap();
        assert!(
            settings.language.stop_words.contains("the")
                && settings.can_filter("brand")
                && !settings.can_filter("name")
        );
        assert_eq!(settings.max_total_hits(), 1000);

        let requests = replay.finish();
        assert_eq!(
            (requests[0].authorization.as_deref(), requests[1].authorization.as_deref()),
            (None, Some("Bearer admin"))
        );
        assert_eq!(requests[3].body, recordings::exchange(version, "feature on")["body"]);
    }
}

#[tokio::test]
async fn refusals_keep_the_servers_code() {
    for version in VERSIONS {
        let keys = ["version with none key", "version with wrong key", "version with search key"];
        let (client, replay) =
            replay(version, &[&keys[..], &["list, feature off", "list with search key"]].concat()).await;
        for _ in keys {
            assert!(client.version().await.unwrap_err().is_denied());
        }
        assert_eq!(client.rules().await.unwrap_err().code(), Some("feature_not_enabled"));
        assert!(client.rules().await.unwrap_err().is_denied());
        replay.finish();
    }
}

#[tokio::test]
async fn a_rule_is_written_listed_and_deleted() {
    for version in VERSIONS {
        let names = [
            with_tasks(version, &["update"]),
            vec!["list".into()],
            with_tasks(version, &["delete", "delete unknown"]),
        ]
        .concat();
        let (client, replay) = replay(version, &names.iter().map(String::as_str).collect::<Vec<_>>()).await;
        // A fetched rule has fields that the server refuses to take back.
        let rule = read_rule(Uid("boots".into()), &recordings::exchange(version, "read")["reply"]);
        client
            .put_rules(Version::parse(version).unwrap().dialect(), std::slice::from_ref(&rule))
            .await
            .unwrap();
        assert_eq!(client.rules().await.unwrap(), std::slice::from_ref(&rule));
        for _ in 0..2 {
            client.delete_rules(std::slice::from_ref(&rule.uid)).await.unwrap();
        }
        assert_eq!(replay.finish()[0].body, recordings::exchange(version, "update")["body"]);
    }
}

#[tokio::test]
async fn a_refused_rule_is_an_error_even_without_an_error_body() {
    for version in VERSIONS {
        let (client, replay) = replay(version, &["end before start", "bad uid"]).await;
        let dialect = Version::parse(version).unwrap().dialect();
        let put = async |uid: &str| {
            client.put_rules(dialect, &[read_rule(Uid(uid.into()), &Value::Null)]).await.unwrap_err()
        };
        assert!(put("bad").await.to_string().contains("`end`"));
        assert!(matches!(put("a b").await, Error::Unexpected { status: 404, .. }));
        replay.finish();
    }
}

#[tokio::test]
async fn searches_and_documents_are_read() {
    for version in VERSIONS {
        let existing = ["create an index that exists", "create an index that exists: finished task"];
        let (client, replay) =
            replay(version, &[&["multi-search", "fetch by ids"][..], &existing].concat()).await;
        let replies = client.search(&[SearchRequest::default(), SearchRequest::default()]).await.unwrap();
        assert_eq!(replies.iter().map(|reply| reply.total).collect::<Vec<_>>(), [5, 0]);
        let ids = ["p7", "not an id", "gone", "p4"].map(Into::into);
        let found = client.fetch(&"shop".into(), &ids, Some("in_stock = true")).await.unwrap();
        assert_eq!(found[0].id("id"), Some("p7".into()));
        client.create_index(&"shop".into()).await.unwrap();
        assert_eq!(
            replay.finish()[1].body["ids"],
            recordings::exchange(version, "fetch by ids")["body"]["ids"]
        );

        let reply: SearchReply =
            from_value(recordings::exchange(version, "search with a pin")["reply"].clone()).unwrap();
        assert_eq!(reply.hits.iter().map(|hit| hit.pinned).collect::<Vec<_>>(), [true, false]);
        assert_eq!(reply.facet_distribution["colour"].values().sum::<u64>(), reply.total as u64);
    }
}

#[test]
fn a_key_is_never_printed() {
    let key = ApiKey::new(" secret\n").unwrap();
    let client = Client::new(Address::parse("localhost").unwrap(), Some(&key)).unwrap();
    assert!(!format!("{key:?} {client:?}").contains("secret"));
    assert!(matches!(
        Client::new(Address::parse("localhost").unwrap(), ApiKey::new("a\r\nb: c").as_ref()),
        Err(Error::MalformedKey)
    ));
}
