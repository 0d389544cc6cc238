use std::collections::BTreeMap;

use chrono::{Days, NaiveDate, TimeDelta};
use chrono_tz::Tz;
use endcap_api::{ErrorCode, Period, Report, Result, SourceId, Totals};
use endcap_files::Input;
use tempfile::TempDir;

use crate::{Import, Part, SearchFile, View, Warehouse};

fn day(n: u64) -> NaiveDate {
    NaiveDate::from_ymd_opt(2027, 1, 1).unwrap() + Days::new(n)
}

struct Shop(Warehouse, #[expect(dead_code, reason = "holds the file")] TempDir);

impl Shop {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self(Warehouse::open(&folder.path().join("a.sqlite")).unwrap(), folder)
    }

    /// Of searches without a result count, those with a "z" find nothing.
    fn import(&mut self, input: Input) -> Result<SourceId> {
        let file = SearchFile::open(input)?;
        let mapping = file.survey(None)?.mapping;
        let import = Import {
            file: &file,
            mapping: &mapping,
            zone: Tz::Australia__Sydney,
            index: "shop",
            today: day(9),
            oldest: day(0),
        };
        self.0.import(&import, |texts| {
            file.input().progress.go_on()?;
            if texts.iter().any(|text| text == "cancel") {
                file.input().progress.cancel();
            }
            Ok(texts.iter().map(|text| text.contains('z')).collect())
        })
    }

    fn add(&mut self, text: &str) -> Result<SourceId> {
        self.import(Input::bytes(text.as_bytes()))
    }

    fn report(&self, first: u64, last: u64) -> Report {
        let period = Period { first: day(first), last: day(last) };
        self.0
            .report(View {
                period,
                index: Some("shop"),
                zone: Tz::UTC,
                now: day(400).and_time(Default::default()).and_utc(),
            })
            .unwrap()
    }
}

#[test]
fn totals_and_lists_equal_an_independent_count() {
    let mut rng = fastrand::Rng::with_seed(2);
    let searches: Vec<_> = (0..12_000)
        .map(|_| (rng.u64(..40), format!("q{}", 2000f64.powf(rng.f64()) as u32), rng.u8(..6) == 0))
        .collect();
    let mut shop = Shop::new();
    for half in searches.chunks(6000) {
        let rows: String = half
            .iter()
            .map(|(n, query, is_zero)| {
                format!("{},{},{}\n", day(*n), query.to_uppercase(), u8::from(!is_zero))
            })
            .collect();
        shop.add(&format!("date,query,results\n{rows}")).unwrap();
    }
    for (first, last) in [(0, 39), (20, 29), (7, 7), (39, 60)] {
        let within = || searches.iter().filter(|search| (first..=last).contains(&search.0));
        let top = |only_zero: bool| {
            let mut counts = BTreeMap::<String, u64>::new();
            within()
                .filter(|search| search.2 || !only_zero)
                .for_each(|search| *counts.entry(search.1.clone()).or_default() += 1);
            let mut counts: Vec<_> = counts.into_iter().collect();
            counts.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
            counts.into_iter().take(100).collect::<Vec<_>>()
        };
        let report = shop.report(first, last);
        assert_eq!(
            (report.totals.searches as usize, report.totals.zero as usize),
            (within().count(), within().filter(|search| search.2).count())
        );
        assert_eq!(
            report.popular.into_iter().map(|row| (row.query, row.searches)).collect::<Vec<_>>(),
            top(false)
        );
        assert_eq!(
            report.unanswered.into_iter().map(|row| (row.query, row.zero)).collect::<Vec<_>>(),
            top(true)
        );
        assert_eq!(
            report.trend.days[0].totals.unwrap().searches as usize,
            searches.iter().filter(|search| search.0 == first).count()
        );
    }
}

#[test]
fn a_repeated_failed_cancelled_or_removed_import_leaves_nothing_behind() {
    let mut shop = Shop::new();
    shop.add("date,query,count\n2027-01-02,boots,5\n2027-01-03,hats,1\n").unwrap();
    let before = (shop.report(0, 9), shop.0.sources().unwrap());
    assert!(
        shop.add("Date;Query;Count\r\n3 Jan 2027;HATS;1\r\n2 Jan 2027;boots;5\r\n")
            .unwrap_err()
            .message
            .contains("already imported")
    );
    assert!(shop.add("query,count\nboots,1\n\"hats,2\nmugs,3\n").is_err());
    assert_eq!(shop.add("query,count\nboots,1\ncancel,1\n").unwrap_err().code, ErrorCode::Cancelled);
    assert_eq!(shop.add("date,query\n03/04/2027,boots\n").unwrap_err().field.as_deref(), Some("date_order"));
    let overlapping = shop.add("date,query,count\n2027-01-02,boots,7\n2027-01-02,zips,7\n").unwrap();
    assert!(shop.0.sources().unwrap()[0].remarks.concat().contains("count twice"));
    shop.0.remove(overlapping).unwrap();
    assert_eq!((shop.report(0, 9), shop.0.sources().unwrap()), before);
}

#[test]
fn searches_checked_against_the_index_are_labelled() {
    let mut shop = Shop::new();
    shop.add("query,count,results\nzips,4,\nboots,3,\nkayak,2,0\n").unwrap();
    let report = shop.report(0, 9);
    assert_eq!(
        report
            .unanswered
            .iter()
            .map(|row| (row.query.as_str(), row.zero, row.is_checked))
            .collect::<Vec<_>>(),
        [("zips", 4, true), ("kayak", 2, false)]
    );
    assert_eq!((report.totals.zero_rate(), report.undated), (Some(6.0 / 9.0), 9));
    assert!(report.trend.days.iter().all(|day| day.totals.is_none()));
}

#[test]
fn days_are_the_shops_and_old_ones_are_dropped() {
    let mut shop = Shop::new();
    shop.add("timestamp,query,results\n2026-06-01T00:00:00Z,old,1\n2027-01-01T13:00:00Z,boots,1\n2027-01-04T00:00:00Z,hats,1\n").unwrap();
    assert!(shop.0.sources().unwrap()[0].remarks[0].contains("older than the retention"));
    let searches = |shop: &Shop| {
        shop.report(0, 4)
            .trend
            .days
            .iter()
            .map(|day| day.totals.map(|totals| totals.searches))
            .collect::<Vec<_>>()
    };
    assert_eq!(searches(&shop), [None, Some(1), Some(0), Some(1), None]);
    shop.0.prune(day(2)).unwrap();
    assert_eq!(
        (searches(&shop), shop.report(0, 4).popular.len()),
        (vec![None, None, None, Some(1), None], 1)
    );
}

#[test]
fn a_growing_part_is_counted_once_and_an_unheard_day_is_a_gap() {
    let mut shop = Shop::new();
    let part = |minutes, searches| {
        let (from, totals) =
            (day(1).and_hms_opt(9, 0, 0).unwrap().and_utc(), Totals { searches, ..Totals::default() });
        Part {
            traffic: Default::default(),
            id: "a".into(),
            from,
            to: from + TimeDelta::minutes(minutes),
            totals: [("shop".into(), [("boots".into(), totals)].into())].into(),
        }
    };
    for part in [part(10, 2), part(30, 5), part(30, 5), part(10, 2)] {
        shop.0.add_parts(&[part], Tz::UTC).unwrap();
    }
    let days = shop.report(0, 2).trend.days;
    assert_eq!(
        days.iter()
            .map(|day| (day.totals.map(|totals| totals.searches), day.hours_heard))
            .collect::<Vec<_>>(),
        [(None, None), (Some(5), Some(0.5)), (None, None)]
    );
}

#[test]
fn only_a_clear_gain_is_rising() {
    let mut shop = Shop::new();
    shop.add("date,query,count\n2027-01-01,steady,1000\n2027-01-02,steady,1100\n2027-01-01,few,1\n2027-01-02,few,3\n2027-01-02,new,40\n").unwrap();
    assert_eq!(shop.report(1, 1).rising.iter().map(|row| row.query.as_str()).collect::<Vec<_>>(), ["new"]);
    assert_eq!((shop.report(0, 0).rising.len(), shop.report(0, 0).totals_before), (0, None));
}
