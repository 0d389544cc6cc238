//! Searches as JSON, so that parameters which Endcap has never heard of pass through.

use endcap_meili::Document;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

pub type Object = Map<String, Value>;

/// One list of results: a single query, or several federated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ask {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub federation: Option<Object>,
    pub queries: Vec<Object>,
}

/// Runs a multi-search on a caller's behalf.
pub trait Engine: Sync {
    type Error: Send;

    fn multi_search(&self, body: Value) -> impl Future<Output = Result<Value, Self::Error>> + Send;
}

#[derive(Debug)]
pub enum Failure<E> {
    Engine(E),
    /// The request is no search. The server can say why.
    Request,
    /// The answer is not one to a search.
    Reply,
}

impl Ask {
    pub fn single(query: Object) -> Self {
        Self { federation: None, queries: vec![query] }
    }

    /// The object that holds the paging.
    pub(crate) fn pager(&mut self) -> Option<&mut Object> {
        self.federation.as_mut().or(self.queries.first_mut())
    }

    pub(crate) async fn send<E: Engine>(self, engine: &E) -> Result<Object, Failure<E::Error>> {
        if self.federation.is_none() {
            return batch(engine, self.queries).await?.pop().ok_or(Failure::Reply);
        }
        match engine.multi_search(json!(self)).await.map_err(Failure::Engine)? {
            Value::Object(reply) => Ok(reply),
            _ => Err(Failure::Reply),
        }
    }
}

/// One reply for each query.
pub(crate) async fn batch<E: Engine>(
    engine: &E,
    queries: Vec<Object>,
) -> Result<Vec<Object>, Failure<E::Error>> {
    let asked = queries.len();
    if asked == 0 {
        return Ok(Vec::new());
    }
    let mut reply = engine.multi_search(json!({"queries": queries})).await.map_err(Failure::Engine)?;
    let results = reply.get_mut("results").and_then(|results| objects(results.take()));
    results.filter(|results| results.len() == asked).ok_or(Failure::Reply)
}

pub(crate) fn take_hits<E>(reply: &mut Object) -> Result<Vec<Document>, Failure<E>> {
    let hits = reply.get_mut("hits").and_then(|hits| objects(std::mem::replace(hits, json!([]))));
    Ok(hits.ok_or(Failure::Reply)?.into_iter().map(Document).collect())
}

fn objects(list: Value) -> Option<Vec<Object>> {
    let Value::Array(items) = list else { return None };
    items.into_iter().map(|item| if let Value::Object(object) = item { Some(object) } else { None }).collect()
}

/// Unlike a missing parameter, a null one is there to be found.
pub(crate) fn given<'a>(object: &'a Object, name: &str) -> Option<&'a Value> {
    object.get(name).filter(|value| !value.is_null())
}

pub(crate) fn texts(list: Option<&Value>) -> impl Iterator<Item = &str> {
    list.and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
}

/// Each clause is an item of the filter's list form, so that no bracket in the caller's filter can reach around it.
pub(crate) fn narrow(query: &mut Object, clauses: impl IntoIterator<Item = String>) {
    for clause in clauses {
        match query.entry("filter").or_insert(Value::Null) {
            Value::Array(all) => all.push(clause.into()),
            none @ Value::Null => *none = json!([clause]),
            own => *own = json!([own.take(), clause]),
        }
    }
}

pub(crate) fn without(mut query: Object, names: &[&str]) -> Object {
    query.retain(|name, _| !names.contains(&name.as_str()));
    query
}
