//! Holds the rule file's JSON Schema to the code that reads the file.

use anyhow::{Context, Result, ensure};
use endcap_rules::model::RuleSet;
use endcap_testkit::suite::Suite;
use endcap_testkit::{in_repository, node, register};
use serde_json::{Value, json};

pub fn register(suite: &mut Suite) {
    register!(suite; the_schema_allows_what_the_reader_allows, the_schema_has_every_name_that_the_reader_knows);
}

const SCHEMA: &str = "docs/rule-file.schema.json";

/// Files that between them use every field.
fn samples() -> Result<Vec<Value>> {
    let read = |format| std::fs::read(in_repository(&format!("tests/fixtures/{format}/every-field.json")));
    ["format-1", "format-3"].into_iter().map(|format| Ok(serde_json::from_slice(&read(format)?)?)).collect()
}

/// Each way to spoil `value` in one place, with a description: another type, a field less, a field more.
fn spoilt(value: &Value) -> Vec<(String, Value)> {
    let others = [json!("other"), json!(7), json!(-1.5), json!(true), json!([[true]])];
    let mut all: Vec<_> = others.map(|other| (format!(" = {other}"), other)).into();
    let mut vary = |how: String, change: &dyn Fn(&mut Value)| {
        let mut copy = value.clone();
        change(&mut copy);
        all.push((how, copy));
    };
    for (n, item) in value.as_array().into_iter().flatten().enumerate() {
        for (how, other) in spoilt(item) {
            vary(format!("[{n}]{how}"), &|copy| copy[n] = other.clone());
        }
    }
    if let Some(fields) = value.as_object() {
        vary(".other added".into(), &|copy| copy["other"] = json!("other"));
        for (name, field) in fields {
            vary(format!(".{name} removed"), &|copy| drop(copy.as_object_mut().map(|own| own.remove(name))));
            for (how, other) in spoilt(field) {
                vary(format!(".{name}{how}"), &|copy| copy[name] = other.clone());
            }
        }
    }
    all
}

async fn the_schema_allows_what_the_reader_allows() -> Result<()> {
    for sample in samples()? {
        compare_with_schema(sample).await?;
    }
    Ok(())
}

async fn compare_with_schema(sample: Value) -> Result<()> {
    assert_eq!(RuleSet::from_json(sample.clone(), None)?.to_json(), sample);
    let (names, files): (Vec<_>, Vec<_>) =
        spoilt(&sample).into_iter().chain([("whole".into(), sample)]).unzip();
    let list = tempfile::NamedTempFile::new()?;
    std::fs::write(&list, serde_json::to_vec(&files)?)?;
    let paths = [in_repository(SCHEMA), list.path().into()].map(|path| path.display().to_string());
    let allowed: Vec<bool> = serde_json::from_value(node("schema.js", &[&paths[0], &paths[1]]).await?)?;
    assert_eq!(allowed.len(), files.len());
    let cases = names.iter().zip(files).zip(allowed);
    let differs =
        |((name, file), allowed)| (RuleSet::from_json(file, None).is_ok() != allowed).then_some(name);
    assert_eq!(cases.filter_map(differs).collect::<Vec<_>>(), [""; 0]);
    Ok(())
}

/// When the reader refuses an unknown field or choice, it lists those that it knows.
async fn the_schema_has_every_name_that_the_reader_knows() -> Result<()> {
    let (schema, mut seen) = (std::fs::read_to_string(in_repository(SCHEMA))?, 0);
    for (_, file) in samples()?.iter().flat_map(spoilt) {
        let refusal = RuleSet::from_json(file, None).err().map(|error| error.to_string()).unwrap_or_default();
        let Some((_, known)) = refusal.split_once("`other`, expected") else { continue };
        // Only a stored set has a delivery.
        for name in known.split('`').skip(1).step_by(2).filter(|name| *name != "delivery") {
            schema.find(&format!("\"{name}\"")).with_context(|| format!("the schema lacks {name}"))?;
            seen += 1;
        }
    }
    ensure!(seen > 100, "refusals no longer list the known names");
    Ok(())
}
