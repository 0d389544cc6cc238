use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ConnectionId(pub i64);

impl ConnectionId {
    pub const SAMPLE: Self = Self(0);
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Connection {
    pub id: ConnectionId,
    pub name: String,
    pub address: String,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Home {
    pub connections: Vec<Connection>,
    /// The shop to open without being asked.
    pub open: Option<ConnectionId>,
    pub theme: Theme,
    /// Whether Results shows the live page beside the draft.
    pub compares: bool,
    /// Where a damaged database was moved at this start.
    pub set_aside: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Theme {
    #[default]
    System,
    Light,
    Dark,
}

/// Has no `Debug`, because it holds the key as typed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct ConnectionForm {
    pub id: Option<ConnectionId>,
    pub name: String,
    pub address: String,
    /// Blank keeps a saved connection's key, unless its address changed.
    pub key: String,
    pub consents: Vec<Consent>,
}

/// Something that Endcap does only when asked to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Consent {
    PlainHttp,
    SwitchRulesOn,
    MakeKeysFilterable,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Readiness {
    pub checks: Vec<Check>,
    /// Set once nothing stands in the way. The connection is then saved.
    pub connection: Option<ConnectionId>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub topic: Topic,
    pub verdict: Verdict,
    pub text: String,
    pub offer: Option<Consent>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Topic {
    Address,
    Encryption,
    Key,
    Version,
    Permissions,
    Rules,
    Gateway,
    Keychain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Verdict {
    Good,
    Warning,
    Blocked,
}
