//! Guessing what each column of a table holds.

use endcap_api::{DateOrder, Role};
use endcap_files::Row;
use endcap_files::cells::{self, squeezed};

/// Squeezed headers for each role, best first.
const NAMES: &[(Role, &str)] = &[
    (
        Role::Query,
        "searchterm searchquery query userquery searchterms originalquery keyword keywords searchkeyword sitesearchkeyword searchphrase \
         searchtext querytext querystring term search queries terms phrase q suchbegriff recherche requête termederecherche búsqueda label",
    ),
    (
        Role::Count,
        "searches totalsearches numberofsearches searchcount count eventcount searchqueries nbvisits totaluniquesearches uniquesearches \
         querycount timessearched searchvolume volume frequency occurrences times total anzahl suchen nombre recherches events sessions visits \
         totalsessions totalusers users",
    ),
    (
        Role::Results,
        "results resultcount resultscount numberofresults numresults nbresults totalresults nbhits totalhits estimatedtotalhits hitcount hits \
         averagehits avgresults resultsfound resultsreturned searchresultswerereturned hasresults found treffer résultats",
    ),
    (
        Role::Zero,
        "zeroresults noresults zeroresult noresult zeroresultsearches searcheswithnoresults noresultscount zeroresultcount nohits",
    ),
    (
        Role::Date,
        "timestamp datetime date day createdat searchedat searchdate eventdate eventtimestamp datehour datum jour fecha when week month time",
    ),
    (Role::Time, "time timeofday uhrzeit heure"),
    (Role::Visitor, "visitorid clientid userid sessionid visitor userpseudoid usertoken user session client"),
    (Role::Millis, "processingtimems responsetimems responsetime latencyms latency durationms ms"),
];

fn rank(role: Role, header: &str) -> Option<usize> {
    // A unit or a remark in brackets does not change what a column is.
    let names = [squeezed(header), squeezed(header.split('(').next().unwrap_or_default())];
    NAMES
        .iter()
        .find(|entry| entry.0 == role)?
        .1
        .split_whitespace()
        .position(|known| names.iter().any(|name| name == known))
}

/// How many known headers the row has, if one of them is the search's.
pub(super) fn header_score(row: &Row) -> usize {
    let has = |role| row.cells.iter().any(|cell| cell.len() < 60 && rank(role, cell).is_some());
    if row.cell(0).starts_with("# ") || !has(Role::Query) {
        0
    } else {
        NAMES.iter().filter(|entry| has(entry.0)).count()
    }
}

/// By the headers where they are known, and otherwise by what the columns hold.
pub(super) fn guess(headers: &[String], rows: &[&Row]) -> Vec<Role> {
    let mostly = |column: usize, test: &dyn Fn(&str) -> bool| {
        let filled: Vec<_> =
            rows.iter().map(|row| row.cell(column)).filter(|cell| !cell.is_empty()).collect();
        filled.iter().filter(|cell| test(cell)).count() * 2 > filled.len()
    };
    let is_date = |cell: &str| {
        [DateOrder::DayFirst, DateOrder::MonthFirst].iter().any(|order| cells::when(cell, *order).is_some())
    };
    let is_number = |cell: &str| cells::number(cell).is_some();

    let mut roles = vec![Role::Ignored; headers.len()];
    // In Matomo's exports, nb_hits counts pages of results.
    let is_matomo = headers.iter().any(|header| squeezed(header) == "nbvisits");
    for &(role, _) in NAMES.iter().filter(|entry| !(is_matomo && entry.0 == Role::Results)) {
        let fits = |column: usize| match role {
            Role::Date => !mostly(column, &|cell| {
                !is_date(cell)
                    && (is_number(cell) || cells::time(cell).is_some() || !cell.contains(char::is_numeric))
            }),
            Role::Time => mostly(column, &|cell| cells::time(cell).is_some()),
            _ => true,
        };
        let free = headers.iter().enumerate().filter(|(column, _)| roles[*column] == Role::Ignored);
        if let Some((_, column)) = free
            .filter_map(|(column, header)| Some((rank(role, header)?, column)))
            .filter(|(_, column)| fits(*column))
            .min()
        {
            roles[column] = role;
        }
    }

    let is_single_events = roles.contains(&Role::Visitor)
        || column(&roles, Role::Date).is_some_and(|date| mostly(date, &|cell| cell.contains(':')));
    let mut claim = |role: Role, test: &dyn Fn(usize) -> bool| {
        if let Some(column) = (0..roles.len())
            .find(|column| roles[*column] == Role::Ignored && test(*column))
            .filter(|_| !roles.contains(&role))
        {
            roles[column] = role;
        }
    };
    claim(Role::Date, &|column| mostly(column, &|cell| is_date(cell) && !is_number(cell)));
    claim(Role::Query, &|column| mostly(column, &|cell| !is_number(cell)));
    let is_something_else = |column: usize| {
        let name = squeezed(&headers[column]);
        name.is_empty()
            || matches!(name.as_str(), "no" | "nr" | "index" | "row")
            || ["id", "rank", "position", "rate", "click", "result", "day"]
                .iter()
                .any(|word| name.contains(word))
    };
    claim(Role::Count, &|column| {
        !is_single_events
            && !is_something_else(column)
            && mostly(column, &|cell| cells::whole_number(cell).is_some())
    });
    roles
}

pub(super) fn column(roles: &[Role], role: Role) -> Option<usize> {
    roles.iter().position(|own| *own == role)
}

/// Whether a title, a file name or a header marks a report of searches that found nothing.
pub(super) fn says_no_results(text: &str) -> bool {
    let text = squeezed(text);
    ["noresult", "zeroresult", "withoutresult", "nosearchresult", "withfiltercount"]
        .iter()
        .any(|words| text.contains(words))
}
