use std::path::Path;

use endcap_api::{Error, ErrorCode, ExportFormat, Result};
use endcap_console::ApiKey;
use endcap_console::headless::{RuleFile, Search, Server};

use crate::arguments::{Check, Command, Connection, Delivery, Export, Format, Preview, Publish};
use crate::{output, report};

pub async fn run(command: Command) -> Result<()> {
    match command {
        Command::Analytics(command) => crate::analytics::run(command).await,
        Command::Convert(convert) => {
            output(&read(&convert.file, convert.index.as_deref())?.sound()?.to_json())
        }
        Command::Preview(arguments) => {
            on_server(&arguments.connection, async |server| preview(server, &arguments).await).await
        }
        Command::Publish(arguments) => {
            on_server(&arguments.connection, async |server| publish(server, &arguments).await).await
        }
        Command::Export(arguments) => {
            on_server(&arguments.connection, async |server| export(server, &arguments).await).await
        }
        Command::Check(arguments) => {
            on_server(&arguments.connection, async |server| check(server, &arguments).await).await
        }
    }
}

pub async fn on_server(connection: &Connection, work: impl AsyncFnOnce(&Server) -> Result<()>) -> Result<()> {
    if connection.delivery == Delivery::Gateway {
        return Err(Error::bad_input("This version of Endcap has no gateway. Use --delivery direct."));
    }
    let key = std::env::var_os("MEILI_API_KEY").and_then(|key| ApiKey::new(&key.to_string_lossy()));
    let server = Server::new(&connection.url, key)?;
    if server.exposes_key() {
        eprintln!(
            "warning: the address starts with http://, so the API key crosses the network unencrypted."
        );
    }
    let Err(error) = work(&server).await else { return Ok(()) };
    let error = server.explained(error).await;
    let advice = match error.code {
        ErrorCode::Denied => " The key comes from MEILI_API_KEY.",
        ErrorCode::RulesOff => {
            " Switch on the experimental feature dynamicSearchRules, or publish with --yes --switch-rules-on."
        }
        _ => "",
    };
    Err(Error { message: error.message + advice, ..error })
}

fn read(path: &Path, index: Option<&str>) -> Result<RuleFile> {
    let file = RuleFile::read(path, index.map(Into::into).as_ref())?;
    file.remarks.iter().for_each(|remark| eprintln!("{remark}"));
    Ok(file)
}

async fn preview(server: &Server, arguments: &Preview) -> Result<()> {
    let file = read(&arguments.rules, Some(&arguments.index))?.sound()?;
    let search = Search {
        index: arguments.index.as_str().into(),
        query: arguments.query.clone(),
        filter: arguments.filter.clone(),
        sort: arguments.sort.iter().flat_map(|keys| sort_keys(keys)).collect(),
        offset: arguments.offset as usize,
        limit: arguments.limit as usize,
        at: arguments.at,
    };
    output(&report::preview(&server.preview(&file, search).await?, arguments.json))
}

/// Splits "a:asc,b:desc", but not at the comma of "_geoPoint(1,2):asc".
fn sort_keys(keys: &str) -> Vec<String> {
    keys.replace(":asc,", ":asc\n")
        .replace(":desc,", ":desc\n")
        .lines()
        .map(|key| key.trim().to_owned())
        .collect()
}

async fn publish(server: &Server, arguments: &Publish) -> Result<()> {
    let file = read(&arguments.rules.file, arguments.rules.index.as_deref())?.sound()?;
    if arguments.switch_rules_on {
        server.switch_rules_on().await?;
    }
    let prepared = server.prepare(&file).await?;
    let plan = &prepared.plan;
    if plan.blockers().next().is_some() {
        return Err(Error::bad_input(report::refusal(plan)));
    }
    if !arguments.json {
        output(&report::plan(plan))?;
    }
    let is_published = arguments.yes && !plan.steps.is_empty();
    if is_published {
        server.publish(&prepared).await?;
    }
    output(&report::published(plan, is_published, arguments.json))
}

async fn export(server: &Server, arguments: &Export) -> Result<()> {
    let format = match arguments.format {
        Format::Endcap => ExportFormat::Endcap,
        Format::Meilisearch => ExportFormat::Meilisearch,
    };
    let (text, losses) = server.export(format).await?;
    losses.iter().for_each(|loss| eprintln!("{loss}"));
    output(&text)
}

async fn check(server: &Server, arguments: &Check) -> Result<()> {
    let file = read(&arguments.rules.file, arguments.rules.index.as_deref())?;
    output(&report::findings(&server.prepare(&file).await?.plan, arguments.json))
}
