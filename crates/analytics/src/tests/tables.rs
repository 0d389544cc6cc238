use std::io::Write;

use endcap_api::{DateOrder, Role};
use endcap_files::Input;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use super::{counted, refusal};
use crate::SearchFile;

pub const CLEAN: &str = "Date,Search term,Searches,Results\n2027-01-14,Café mug,1200,8\n2027-01-14,#sale,30,0\n2027-01-15,café  MUG,5,8\n2027-01-15,total,2,1\n";
const EXPECTED: [&str; 3] = ["café mug 1205/0", "#sale 30/30", "total 2/0"];

pub const GA4: &str = "# ----\n# Site search\n# Property: Shop, Inc\n# ----\n\n# Start date: 20270101\n# End date: 20270131\n\
    Search term,Event count,Sessions\n,57,40,Grand total\nboots,50,35\n#sale,7,5\n\n# Start date: 20261201\n# End date: 20261231\n\
    Search term,Event count,Sessions\nboots,900,800\n";

pub fn workbook() -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write(0, 0, "Notes").unwrap();
    let sheet = workbook.add_worksheet();
    sheet.write(0, 1, "Searches in January").unwrap();
    for (line, row) in CLEAN.lines().zip(2..) {
        for (cell, column) in line.split(',').zip(1..) {
            match (
                ExcelDateTime::parse_from_str(cell).ok().filter(|_| cell.starts_with("2027-")),
                cell.parse::<f64>(),
            ) {
                (Some(date), _) => sheet.write_datetime_with_format(
                    row,
                    column,
                    date,
                    &Format::new().set_num_format("dd/mm/yyyy"),
                ),
                (_, Ok(number)) => sheet.write(row, column, number),
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

#[test]
fn every_way_of_saving_a_table_gives_the_same_totals() {
    let utf16 =
        |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(CLEAN.as_bytes()).unwrap();
    let texts = [
        CLEAN.to_owned(),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
        format!("sep=;\n{}", CLEAN.replace(',', ";").replace("1200", "1 200")),
        CLEAN
            .replace(',', "\t")
            .replace("1200", "1,200")
            .replace("2027-01-14", "14/01/2027")
            .replace("2027-01-15", "15 Jan 2027"),
        format!(
            "Search terms\n# Made on Monday\n,,,\n{}\n,,,\nTotal,,1237,\n",
            CLEAN.replace("1200", "\"1,200\"")
        ),
        format!("{CLEAN}2027-01-15,Total,1237,\n"),
    ];
    let encoded = [
        utf16(format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(CLEAN.into(), u16::to_be_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        gzip.finish().unwrap(),
        workbook(),
    ];
    for bytes in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(counted(&bytes).0, EXPECTED, "{}", String::from_utf8_lossy(&bytes));
    }
}

#[test]
fn a_ga4_export_loses_its_grand_total_and_its_comparison_period_and_says_so() {
    let (all, remarks) = counted(GA4);
    assert_eq!(all, ["boots 50/0", "#sale 7/0"]);
    assert!(
        remarks.contains("Skipped 1 × total row (line 9)") && remarks.contains("2 × row of a further table"),
        "{remarks}"
    );
    let mapping = SearchFile::open(Input::bytes(GA4.as_bytes())).unwrap().survey(None).unwrap().mapping;
    assert_eq!(mapping.last_day, "2027-01-31".parse().ok());
}

#[test]
fn vendors_columns_are_guessed() {
    for (file, expected) in [
        ("Search query,Search results were returned,Searches\nboots,true,9\nboots,false,1\n", "boots 10/1"),
        ("label,nb_visits,nb_hits,sum_time_spent\nboots,9,0,300\n", "boots 9/0"),
        ("search,count,nbHits\nboots,9,0\n", "boots 9/9"),
        ("search,count,withFilterCount\nboots,9,2\n", "boots 9/9"),
        ("Searches with no results\nSearch query,Searches\nboots,9\n", "boots 9/9"),
        ("query_id\tquery\tquery_class\n17\tboots, red\tShoes\n", "boots, red 1/0"),
        ("What;How often\nboots;9\n", "boots 9/0"),
        ("boots,9\n", "boots 9/0"),
        ("query\nboots, red\n", "boots, red 1/0"),
        ("{\"searches\": [{\"search\": \"Boots\", \"count\": 9, \"nbHits\": 0}]}", "boots 9/9"),
    ] {
        assert_eq!(counted(file).0, [expected], "{file}");
    }
}

#[test]
fn keystrokes_fold_for_one_visitor_and_not_between_two() {
    let rows = ["00,a,tes", "00,b,tea", "01,a,test str", "01,c,teapot", "02,a,test string"]
        .map(|row| format!("2027-01-14 10:00:{row}\n"));
    for rows in [rows.concat(), rows.iter().rev().cloned().collect()] {
        assert_eq!(
            counted(format!("timestamp,visitor id,query\n{rows}")).0,
            ["tea 1/0", "teapot 1/0", "test string 1/0"]
        );
    }
    let typed = |steps: &[(u32, &str)]| {
        let rows: String = steps
            .iter()
            .map(|(second, text)| {
                format!(
                    "{{\"client_id\":1,\"timestamp\":{},\"user_query\":\"{text}\"}}\n",
                    1_800_000_000 + second
                )
            })
            .collect();
        counted(rows).0
    };
    assert_eq!(typed(&[(0, "bot"), (1, "bo"), (2, "boots"), (3, "boots ")]), ["boots 1/0"]);
    assert_eq!(
        typed(&[(0, "tea"), (30, "te"), (30, "t"), (31, ""), (32, "mug"), (60, "mugs"), (61, "mugs")]),
        ["mugs 2/0", "mug 1/0", "tea 1/0"]
    );
}

#[test]
fn an_ambiguous_date_asks_unless_another_row_settles_it() {
    let survey = |rows: &str| {
        SearchFile::open(Input::bytes(format!("date,query\n{rows}").into_bytes()))
            .unwrap()
            .survey(None)
            .unwrap()
    };
    let asking = survey("03/04/2027,boots\n");
    assert_eq!(
        (asking.ambiguous_date.as_deref(), asking.mapping.roles),
        (Some("03/04/2027"), vec![Role::Date, Role::Query])
    );
    let settled = survey(&("03/04/2027,boots\n".repeat(500) + "03/13/2027,hats\n"));
    assert_eq!((settled.ambiguous_date, settled.mapping.date_order), (None, Some(DateOrder::MonthFirst)));
}

#[test]
fn bad_rows_are_counted_and_bad_files_are_refused_by_cause() {
    let (all, remarks) =
        counted("date,query,count\n2027-01-14,a,1\nsoon,b,1\n2027-01-14,c,many\n2027-01-14,d,1,200\n");
    assert_eq!(all, ["a 1/0"]);
    assert!(
        [
            "date cannot be read (line 3)",
            "not a whole number (line 4)",
            "more cells than the header (line 5)"
        ]
        .iter()
        .all(|part| remarks.contains(part)),
        "{remarks}"
    );
    for (file, cause) in [
        (&b" \n"[..], "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (b"PK\x03\x04junk", "not a readable .xlsx"),
        (b"\x1f\x8b\x08junk", "could not be read"),
        (b"query,count\n\"boots,1\nhats,2\n", "line 2 is never closed"),
        (b"query,count\nboots,many\n", "no search that can be counted"),
        (b"1,2\n3,4\n", "No column holds"),
        (b"{\"products\": []}", "finds no searches"),
    ] {
        assert!(refusal(file).contains(cause), "{cause}: {}", refusal(file));
    }
    assert!(refusal(format!("query\n{}", "x".repeat(2 << 20))).contains("longer than 1 MB"));
}
