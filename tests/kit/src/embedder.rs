//! A REST embedder for a real server to call. A word's vector is its theme, and a picture's is that of the words in its bytes.

use anyhow::Result;
use axum::body::Bytes;
use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};

use crate::server::Server;

const THEMES: [&[&str]; 5] = [
    &["shoes", "boots", "footwear"],
    &["mug", "bottle", "drink"],
    &["red"],
    &["blue"],
    &["running", "trail"],
];

/// Bytes that pass for a PNG, and that the embedder sees these words in.
pub fn picture_of(words: &str) -> Vec<u8> {
    [b"\x89PNG ", words.as_bytes()].concat()
}

fn vector(input: &Value) -> Vec<f64> {
    let seen = input["picture"].as_str().and_then(|url| BASE64_STANDARD.decode(url.split_once(',')?.1).ok());
    let text = seen
        .map_or_else(|| input["text"].to_string(), |bytes| String::from_utf8_lossy(&bytes).into())
        .to_lowercase();
    let strength = |theme: &&[&str]| if theme.iter().any(|word| text.contains(word)) { 1.0 } else { 0.0 };
    // The last part keeps two products from tying.
    THEMES
        .iter()
        .map(strength)
        .chain([0.1 + f64::from(text.bytes().map(u32::from).sum::<u32>() % 97) / 970.0])
        .collect()
}

/// Gives the index an embedder named "meaning", for text and pictures. The server must allow it to call loopback.
pub async fn embed(server: &Server, index: &str) -> Result<()> {
    let answer = async |body: Bytes| {
        let inputs = serde_json::from_slice::<Value>(&body).unwrap_or_default();
        json!({"vectors": inputs["inputs"].as_array().into_iter().flatten().map(vector).collect::<Vec<_>>()})
            .to_string()
    };
    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
    let embedder = json!({
        "source": "rest", "url": format!("http://{}/", listener.local_addr()?), "dimensions": THEMES.len() + 1,
        "request": {"inputs": ["{{fragment}}", "{{..}}"]}, "response": {"vectors": ["{{embedding}}", "{{..}}"]},
        "indexingFragments": {"text": {"value": {"text": "{{doc.name}}"}}},
        "searchFragments": {"text": {"value": {"text": "{{q}}"}},
                            "image": {"value": {"picture": "data:{{media.image.mime}};base64,{{media.image.data}}"}}},
    });
    tokio::spawn(axum::serve(listener, axum::Router::new().fallback(answer)).into_future());
    server.send("PATCH", "/experimental-features", json!({"multimodal": true})).await?;
    server
        .send("PATCH", &format!("/indexes/{index}/settings"), json!({"embedders": {"meaning": embedder}}))
        .await
        .map(drop)
}
