//! Rules as a spreadsheet. A row is a rule, and further rows with the same id add to it.

mod ids;
mod line;
mod read;
mod write;

use endcap_files::cells::squeezed;
use endcap_rules::model::{Match, Placement, Tone};
pub(super) use ids::fragile_ids;
pub(super) use read::read;
pub(crate) use write::example;
pub(super) use write::{holds, rows, workbook};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Column {
    Id,
    Name,
    Index,
    Running,
    Tags,
    Search,
    Phrases,
    Filters,
    Starts,
    Ends,
    Zone,
    Pins,
    Positions,
    Title,
    Text,
    Picture,
    Link,
    Button,
    Place,
    Style,
    Redirect,
    Carry,
    Hide,
    Boost,
    Bury,
    Weight,
}

/// In the order in which they are written. Each has its header, and other headers that mean the same.
const COLUMNS: [(Column, &str, &str); 26] = [
    (Column::Id, "Rule ID", "id"),
    (Column::Name, "Name", "rule rulename"),
    (Column::Index, "Index", ""),
    (Column::Running, "Running", "enabled active"),
    (Column::Tags, "Tags", "tag"),
    (Column::Search, "Search is", "match"),
    (Column::Phrases, "Phrases", "phrase query queries search searchterm searchterms keywords"),
    (Column::Filters, "Selected filters", "facets"),
    (Column::Starts, "First day", "start starts startdate from"),
    (Column::Ends, "Last day", "end ends enddate until"),
    (Column::Zone, "Time zone", "zone"),
    (Column::Pins, "Pinned products", "pins pin pinned product products productid productids sku skus"),
    (Column::Positions, "Positions", "position"),
    (Column::Title, "Banner title", "banner"),
    (Column::Text, "Banner text", ""),
    (Column::Picture, "Banner picture", "bannerimage"),
    (Column::Link, "Banner link", ""),
    (Column::Button, "Banner button", ""),
    (Column::Place, "Banner place", ""),
    (Column::Style, "Banner style", ""),
    (Column::Redirect, "Redirect to", "redirect redirecturl"),
    (Column::Carry, "Pass search on", ""),
    (Column::Hide, "Hide", ""),
    (Column::Boost, "Boost", ""),
    (Column::Bury, "Bury", ""),
    (Column::Weight, "Weight", ""),
];

/// The first word for a value is written, and any is read.
const MATCHES: &[(Option<Match>, &str)] = &[
    (Some(Match::Words), "contains words"),
    (Some(Match::Contains), "contains letters"),
    (Some(Match::Exact), "exactly"),
    (Some(Match::Empty), "empty"),
    (Some(Match::NotEmpty), "not empty"),
    (Some(Match::StartsWith), "starts with"),
    (Some(Match::Regex), "regex"),
    (None, "anything"),
    (Some(Match::Words), "words"),
    (Some(Match::Exact), "exact"),
];
const PLACES: &[(Placement, &str)] = &[
    (Placement::Top, "top"),
    (Placement::Inline, "inline"),
    (Placement::Bottom, "bottom"),
    (Placement::Sidebar, "sidebar"),
];
const STYLES: &[(Tone, &str)] =
    &[(Tone::Promotional, "promotional"), (Tone::Informational, "informational"), (Tone::Warning, "warning")];
/// These part a cell's items, unless a backslash comes first.
const SPECIAL: [char; 6] = [',', ';', '|', '\n', '=', '\\'];

fn column_named(header: &str) -> Option<Column> {
    let header = squeezed(header);
    COLUMNS
        .iter()
        .find(|(_, own, others)| {
            squeezed(own) == header || others.split_whitespace().any(|other| other == header)
        })
        .map(|entry| entry.0)
}

fn header_of(column: Column) -> &'static str {
    COLUMNS.iter().find(|entry| entry.0 == column).map_or("", |entry| entry.1)
}
