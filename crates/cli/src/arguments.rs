use std::path::PathBuf;

use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use clap::{Args, Parser, Subcommand, ValueEnum};

/// Preview, check, publish and export Meilisearch search rules.
///
/// The API key comes from the environment variable MEILI_API_KEY.
#[derive(Parser)]
#[command(name = "endcap-cli", version)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the page that shoppers would get if a rule file were published. Changes nothing
    Preview(Preview),
    /// Show how Endcap reads an index: its plugin, its storefront's profile and its first cards
    Inspect(Inspect),
    /// Print the plan for making a rule file the set that Endcap manages, and with --yes carry it out
    Publish(Publish),
    /// List what was published, newest first, or compare two versions
    History(History),
    /// Print the plan for going back to an earlier version, and with --yes carry it out
    Rollback(Rollback),
    /// Print the published set
    Export(Export),
    /// List what is wrong or doubtful in a rule file, for this server
    Check(Check),
    /// Print a rule file of any known format as an Endcap rule file
    Convert(Convert),
    /// Count what shoppers search for
    #[command(subcommand)]
    Analytics(crate::analytics::Command),
    /// Serve searches with the rules applied, between a storefront and Meilisearch
    Gateway(crate::gateway::Gateway),
}

#[derive(Args)]
pub struct Connection {
    /// The Meilisearch server's address
    #[arg(long)]
    pub url: String,
    /// How rules reach shoppers [default: as last published, else direct]
    #[arg(long, value_enum)]
    pub delivery: Option<Delivery>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Delivery {
    /// As the server's own search rules
    Direct,
    /// Through Endcap's gateway
    Gateway,
}

#[derive(Args)]
pub struct Rules {
    /// A whole set of rules, in any format that Endcap imports
    #[arg(long = "rules", value_name = "FILE")]
    pub file: PathBuf,
    /// The index for rules that name none
    #[arg(long)]
    pub index: Option<String>,
    /// Answers what the file leaves open, such as day-first for its dates
    #[arg(long)]
    pub answer: Option<String>,
}

#[derive(Args)]
pub struct Preview {
    #[command(flatten)]
    pub connection: Connection,
    /// The index to search, and the one for rules that name none
    #[arg(long)]
    pub index: String,
    /// A whole set of rules, in any format that Endcap imports
    #[arg(long, value_name = "FILE")]
    pub rules: PathBuf,
    /// Answers what the file leaves open, such as day-first for its dates
    #[arg(long)]
    pub answer: Option<String>,
    /// What the shopper typed
    #[arg(long, default_value = "", allow_hyphen_values = true)]
    pub query: String,
    /// A Meilisearch filter, such as "colour = blue"
    #[arg(long)]
    pub filter: Option<String>,
    /// Such as price:asc. Repeat it for a second key
    #[arg(long)]
    pub sort: Vec<String>,
    /// How many results come before the page
    #[arg(long, default_value_t = 0)]
    pub offset: u32,
    /// The size of the page [default: the storefront profile's, else 20]
    #[arg(long)]
    pub limit: Option<u32>,
    /// Preview this category's page, by the storefront profile
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    pub category: Option<String>,
    /// A file with a storefront's whole search body, in place of the profile and the options above
    #[arg(long, value_name = "FILE", conflicts_with_all = ["query", "filter", "sort", "offset", "limit", "category"])]
    pub request: Option<PathBuf>,
    /// The moment to preview, such as 2027-01-04T09:00:00+01:00. UTC without an offset
    #[arg(long, value_name = "TIME", value_parser = moment)]
    pub at: Option<DateTime<Utc>>,
    /// Print JSON and nothing else
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Inspect {
    #[command(flatten)]
    pub connection: Connection,
    /// The index of products
    #[arg(long)]
    pub index: String,
    /// How many products to show
    #[arg(long, value_name = "N", default_value_t = 20)]
    pub limit: u32,
    /// The address of any product picture on the site, for an index that holds only paths
    #[arg(long, value_name = "URL")]
    pub picture: Option<String>,
    /// Print JSON and nothing else
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Publish {
    #[command(flatten)]
    pub connection: Connection,
    #[command(flatten)]
    pub rules: Rules,
    #[command(flatten)]
    pub consent: Consent,
    /// First switch on the server's experimental search rules
    #[arg(long, requires = "yes")]
    pub switch_rules_on: bool,
    /// First make the primary key of each index filterable, which the gateway needs to be fast
    #[arg(long, requires = "yes")]
    pub make_keys_filterable: bool,
}

#[derive(Args)]
pub struct Consent {
    /// Carry the plan out
    #[arg(long)]
    pub yes: bool,
    /// The name in the history. By default, the login name
    #[arg(long, value_name = "NAME")]
    pub by: Option<String>,
    /// A note for the history
    #[arg(long)]
    pub note: Option<String>,
    /// Print JSON and nothing else
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Rollback {
    #[command(flatten)]
    pub connection: Connection,
    /// By default the version before the latest, or the latest while a publish is unfinished
    #[arg(long, value_name = "VERSION")]
    pub to: Option<u64>,
    #[command(flatten)]
    pub consent: Consent,
}

#[derive(Args)]
pub struct History {
    #[command(flatten)]
    pub connection: Connection,
    /// Print how two versions differ
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], action = clap::ArgAction::Set)]
    pub compare: Vec<u64>,

    /// Print JSON and nothing else
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    pub connection: Connection,
    #[arg(long, value_enum, default_value_t = Format::Endcap)]
    pub format: Format,
    /// Accepted for scripts: the output is JSON unless the format is csv
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    /// Endcap's rule file
    Endcap,
    /// The server's own dialect, without banners and redirects
    Meilisearch,
    /// The spreadsheet that Endcap imports
    Csv,
}

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    pub connection: Connection,
    #[command(flatten)]
    pub rules: Rules,
    /// Print JSON and nothing else
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Convert {
    pub file: PathBuf,
    /// The index for rules that name none
    #[arg(long)]
    pub index: Option<String>,
    /// Answers what the file leaves open, such as day-first for its dates
    #[arg(long)]
    pub answer: Option<String>,
    /// Accepted for scripts: the output is always JSON
    #[arg(long)]
    pub json: bool,
}

fn moment(text: &str) -> Result<DateTime<Utc>, String> {
    let with_offset =
        DateTime::parse_from_rfc3339(text).or_else(|_| DateTime::parse_from_str(text, "%Y-%m-%dT%H:%M%#z"));
    let plain = || {
        let time = ["%Y-%m-%dT%H:%M:%S", "%Y-%m-%dT%H:%M"]
            .iter()
            .find_map(|format| NaiveDateTime::parse_from_str(text, format).ok());
        time.or_else(|| Some(text.parse::<NaiveDate>().ok()?.and_time(NaiveTime::MIN)))
            .map(|time| time.and_utc())
    };
    with_offset
        .ok()
        .map(|time| time.to_utc())
        .or_else(plain)
        .ok_or_else(|| "write it like 2027-01-04T09:00:00+01:00".into())
}
