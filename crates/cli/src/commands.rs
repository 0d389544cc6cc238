use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use endcap_api::{Error, ErrorCode, ExportFormat, Result, Signature};
use endcap_console::headless::{RuleFile, RuleSource, Server, StorefrontSearch};
use endcap_console::{ApiKey, login_name};
use endcap_rules::model::{Via, sort_keys};
use endcap_rules::search::ShopperChoices;

use crate::arguments::{
    Check, Command, Connection, Consent, Convert, Delivery, Export, Format, History, Inspect, Preview,
    Publish, Rollback, Rules,
};
use crate::{output, report};

pub async fn run(command: Command) -> Result<()> {
    match command {
        Command::Analytics(command) => crate::analytics::run(command).await,
        Command::Gateway(arguments) => crate::gateway::run(arguments).await,
        Command::Convert(Convert { file, index, answer, .. }) => {
            output(&told(source(&Rules { file, index, answer })?.read()?).sound()?.to_json())
        }
        Command::History(arguments) => {
            on_server(&arguments.connection, async |server| history(server, &arguments).await).await
        }
        Command::Rollback(arguments) => {
            on_server(&arguments.connection, async |server| rollback(server, &arguments).await).await
        }
        Command::Preview(arguments) => {
            on_server(&arguments.connection, async |server| preview(server, &arguments).await).await
        }
        Command::Inspect(arguments) => {
            on_server(&arguments.connection, async |server| inspect(server, &arguments).await).await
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

pub fn key_from(variable: &str) -> Option<ApiKey> {
    std::env::var_os(variable).and_then(|key| ApiKey::new(&key.to_string_lossy()))
}

pub fn server(connection: &Connection) -> Result<Server> {
    let mut server = Server::new(&connection.url, key_from("MEILI_API_KEY"))?;
    server.via = connection
        .delivery
        .map(|delivery| if delivery == Delivery::Gateway { Via::Gateway } else { Via::Direct });
    if server.exposes_key() {
        eprintln!(
            "warning: the address starts with http://, so the API key crosses the network unencrypted."
        );
    }
    Ok(server)
}

pub async fn on_server(connection: &Connection, work: impl AsyncFnOnce(&Server) -> Result<()>) -> Result<()> {
    let server = server(connection)?;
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

fn source(rules: &Rules) -> Result<RuleSource> {
    RuleSource::open(rules.file.clone(), rules.index.as_deref().map(Into::into), rules.answer.clone())
}

pub fn told(file: RuleFile) -> RuleFile {
    file.remarks.iter().for_each(|remark| eprintln!("{}", remark.replace(char::is_control, " ")));
    file
}

/// A rule that no server could deliver is refused before the server is asked.
async fn read_sound(server: &Server, rules: &Rules) -> Result<RuleFile> {
    let source = source(rules)?;
    source.read()?.sound()?;
    server.read(&source).await.map(told)
}

async fn preview(server: &Server, arguments: &Preview) -> Result<()> {
    let rules = Rules {
        file: arguments.rules.clone(),
        index: Some(arguments.index.clone()),
        answer: arguments.answer.clone(),
    };
    let search = match &arguments.request {
        Some(path) => StorefrontSearch::read_request(path)?,
        None => StorefrontSearch::Choices(ShopperChoices {
            text: arguments.query.clone(),
            category: arguments.category.clone(),
            filter: arguments.filter.clone(),
            sort: arguments.sort.iter().flat_map(|keys| sort_keys(keys)).collect(),
            offset: arguments.offset as usize,
            limit: arguments.limit.map(|limit| limit as usize),
        }),
    };
    let file = read_sound(server, &rules).await?;
    let comparison =
        server.preview_storefront(&file, arguments.index.as_str().into(), search, arguments.at).await?;
    output(&report::preview(&comparison, arguments.json))
}

async fn inspect(server: &Server, arguments: &Inspect) -> Result<()> {
    let index = arguments.index.as_str().into();
    let inspection = server.inspect(index, arguments.limit as usize, arguments.picture.as_deref()).await?;
    output(&report::inspection(&inspection, arguments.json))
}

async fn publish(server: &Server, arguments: &Publish) -> Result<()> {
    let file = read_sound(server, &arguments.rules).await?;
    if arguments.switch_rules_on {
        server.switch_rules_on().await?;
    }
    if arguments.make_keys_filterable {
        server.make_keys_filterable(&file).await?;
    }
    put_live(server, &file, &arguments.consent, String::new()).await
}

async fn rollback(server: &Server, arguments: &Rollback) -> Result<()> {
    let (file, number) = server.earlier(arguments.to).await?;
    put_live(server, &file, &arguments.consent, format!("Back to version {number}")).await
}

async fn history(server: &Server, arguments: &History) -> Result<()> {
    output(&match arguments.compare[..] {
        [from, to] => report::differences(&server.compare(from, to).await?, arguments.json),
        _ => report::history(&server.history().await?, arguments.json),
    })
}

async fn put_live(server: &Server, file: &RuleFile, arguments: &Consent, note: String) -> Result<()> {
    let prepared = server.prepare(file).await?;
    let plan = &prepared.plan;
    if plan.blockers().next().is_some() {
        return Err(Error::bad_input(report::refusal(plan)));
    }
    if !arguments.json {
        output(&report::plan(plan))?;
    }
    let is_published = arguments.yes && !plan.steps.is_empty();
    if is_published {
        let signature = Signature {
            by: arguments.by.clone().unwrap_or_else(login_name),
            note: arguments.note.clone().unwrap_or(note),
        };
        let told = AtomicU32::new(0);
        let on_progress = |share: f64| {
            let tenths = (share * 10.0) as u32;
            if told.fetch_max(tenths, Relaxed) < tenths {
                eprintln!("Meilisearch is applying the settings: {}%", tenths * 10);
            }
        };
        server.publish(&prepared, &signature, &on_progress).await?;
    }
    output(&report::published(plan, is_published, arguments.json))
}

async fn export(server: &Server, arguments: &Export) -> Result<()> {
    let format = match arguments.format {
        Format::Endcap => ExportFormat::Endcap,
        Format::Meilisearch => ExportFormat::Meilisearch,
        Format::Csv => ExportFormat::Spreadsheet,
    };
    let (text, losses) = server.export(format).await?;
    losses.iter().for_each(|loss| eprintln!("{loss}"));
    output(&text)
}

async fn check(server: &Server, arguments: &Check) -> Result<()> {
    let source = source(&arguments.rules)?;
    // What is wrong with the file is told even while the server is away.
    source.read()?;
    let file = told(server.read(&source).await?);
    output(&report::findings(&server.prepare(&file).await?.plan, arguments.json))
}
