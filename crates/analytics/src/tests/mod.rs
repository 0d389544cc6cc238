mod logs;
mod tables;
mod warehouse;

use endcap_files::Input;

use crate::SearchFile;

/// "boots 3/1" is three searches of which one found nothing. The remarks follow.
fn counted(bytes: impl AsRef<[u8]>) -> (Vec<String>, String) {
    let (all, reading) = SearchFile::open(Input::bytes(bytes.as_ref())).unwrap().totals(None).unwrap();
    (
        all.iter().map(|(query, totals)| format!("{query} {}/{}", totals.searches, totals.zero)).collect(),
        reading.remarks().join(" "),
    )
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    SearchFile::open(Input::bytes(bytes.as_ref())).and_then(|file| file.totals(None)).unwrap_err().message
}

#[test]
fn a_guessed_encoding_is_told_and_spoils_nothing_else() {
    let (all, remarks) = counted(b"query,count\ncaf\xe9 th\xc3\xa9,2\n");
    assert_eq!(all, ["café thé 2/0"]);
    assert!(remarks.contains("Windows-1252"), "{remarks}");
    assert_eq!(counted("query,count\ncafé,2\n").1, "");
}

#[test]
fn json_lines_may_follow_a_comment() {
    assert_eq!(counted(format!("# exported today\n{}", logs::UBI)).0, ["boots 2/1"]);
}

#[test]
fn no_damage_to_a_file_makes_a_reader_panic() {
    let log = endcap_testkit::recordings::text("1.51.0", "search-log");
    let seeds = [
        tables::CLEAN.as_bytes(),
        tables::GA4.as_bytes(),
        logs::UBI.as_bytes(),
        logs::HUMAN.as_bytes(),
        &log.as_bytes()[..3000],
        &tables::workbook(),
    ];
    let scraps =
        ["\"", ",", "\n", "é", "\\u{", "99999999999999999999", ":", "-", "+", "Z", ".", "#", "\0", "/"];
    let (mut rng, mut read) = (fastrand::Rng::with_seed(1), 0);
    for round in 0..900 {
        let mut bytes = seeds[round % seeds.len()].to_vec();
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(..bytes.len());
            bytes.splice(
                at..(at + rng.usize(..4)).min(bytes.len()),
                scraps[rng.usize(..scraps.len())].bytes(),
            );
        }
        match SearchFile::open(Input::bytes(bytes)).and_then(|file| file.totals(None)) {
            Ok((all, reading)) => {
                assert_eq!(all.iter().map(|(_, totals)| totals.searches).sum::<u64>(), reading.searches);
                read += 1;
            }
            Err(error) => assert!(error.message.ends_with('.')),
        }
    }
    assert!(read > 400);
}
