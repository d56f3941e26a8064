//! Files as Windows and spreadsheets save them must read as the clean ones do.

use std::path::Path;

use proptest::prelude::*;
use transience_core::error::Result;
use transience_core::testing::seeded;

use crate::text::decode::decode;
use crate::text::events;
use crate::text::number::{self, Decimal, Fault};

/// Other ways to save a clean CSV whose cells hold no spaces.
pub fn saved_forms(clean: &str) -> Vec<Vec<u8>> {
    let each =
        |change: &dyn Fn(&str) -> String| clean.lines().map(|line| change(line) + "\n").collect::<String>();
    let european = |separator| clean.replace(',', separator).replace('.', ",");
    let quoted = each(&|line| format!("\"{}\"", line.replace(',', "\",\"")));
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', "\r\r\n") + "\x1a",
        clean.trim_end().into(),
        clean.replace(',', "\t"),
        clean.replace(',', "   "),
        clean.replace(',', " ,\u{a0}"),
        clean.replace(',', ";"),
        european(";"),
        european("\t"),
        european(" "),
        format!("sep=;\n{}", european(";")),
        format!("Session of 3 May,,\n,,\n{}", each(&|line| format!("{line},,"))),
        format!("Rat 5 (day 2)\n\n{clean}\n\n;;\n"),
        format!("# it's \"raw\n{}", clean.replace('\n', "\n\n# seen\n")),
        format!("```csv\n{clean}```\n"),
        quoted.replace('.', ","),
        quoted,
    ];
    let utf_16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{mark}{clean}").encode_utf16().flat_map(bytes).collect()
    };
    let mut forms: Vec<Vec<u8>> = texts.map(String::into_bytes).into();
    for mark in ["", "\u{feff}"] {
        forms.extend([utf_16(mark, u16::to_le_bytes), utf_16(mark, u16::to_be_bytes)]);
    }
    forms.push([b"Donn\xe9es brutes\n", clean.as_bytes()].concat());
    forms
}

/// `clean` with a few pieces put in or over it, and perhaps cut short.
pub fn damaged(clean: Vec<u8>) -> impl Strategy<Value = Vec<u8>> {
    let pieces =
        ["\"", ",", ";", "\t", " ", "\n", "#", "-", ".", "e300", "inf", "nan", "sep=", "é", "\0", "99999999"];
    let piece = prop_oneof![
        prop::sample::select(pieces.to_vec()).prop_map(|piece| piece.as_bytes().to_vec()),
        prop::collection::vec(any::<u8>(), 0..4),
    ];
    let edits = prop::collection::vec((0..clean.len(), piece, prop::bool::weighted(0.7)), 1..5);
    (edits, 0..5 * clean.len()).prop_map(move |(edits, length)| {
        let mut bytes = clean.clone();
        for (at, piece, over) in edits {
            let end = if over { bytes.len().min(at + piece.len()) } else { at };
            bytes.splice(at..end, piece);
        }
        bytes.truncate(length);
        bytes
    })
}

/// The vertex 404 is refused. A line is read another way if much follows it, so both are tried.
fn events(file: impl Into<Vec<u8>>) -> Result<Vec<(bool, Vec<u64>)>> {
    let text = decode(file.into())?.text;
    let [last, followed] = [0, 1000].map(|blank| {
        let (mut all, text) = (Vec::new(), text.clone() + &"\n".repeat(blank));
        let outcome = events::parse(Path::new("a.txt"), &text, 0, &mut |inserts, simplex| {
            all.push((inserts, simplex.to_vec()));
            if simplex == [404] { Err("absent".into()) } else { Ok(()) }
        });
        outcome.map(|()| all)
    });
    assert_eq!(last.as_ref().map_err(ToString::to_string), followed.as_ref().map_err(ToString::to_string));
    last
}

#[track_caller]
pub fn assert_refused<T>(outcome: Result<T>, words: &[&str]) {
    let Err(error) = outcome else { panic!("no error with {words:?}") };
    assert_eq!(error.exit_status(), 2);
    assert!(words.iter().all(|word| error.to_string().contains(word)), "{words:?} not in: {error}");
}

#[test]
fn only_a_code_page_is_a_guess() {
    let (legacy, unicode) = (decode(b"\xb5s".into()).unwrap(), decode("µs".into()).unwrap());
    assert_eq!((legacy.text, legacy.guessed, unicode.guessed), (unicode.text, true, false));
    assert_eq!(decode(b"\xc3\xa9 \xe9".into()).unwrap().text, "é é");
    assert_eq!(decode(b"\x80 \x96 \x9f \xa0".into()).unwrap().text, "€ – Ÿ \u{a0}");
    assert_refused(decode(b"\xff\xfea\0b".into()), &["UTF-16"]);
    assert_refused(decode(b"PK\x03\x04".into()), &["xlsx", "CSV"]);
    assert_refused(decode(b"a,1\n\0\0\0\0".into()), &["zero bytes"]);
}

#[test]
fn numbers_in_any_locale() {
    for cell in ["-1234.5", "-1234,5", "-1,234.5", "-1.234,5", "−1 234,5", "-1'234.5", "-1,2345E+03"] {
        assert_eq!(number::parse(cell, None), Ok(-1234.5), "{cell}");
    }
    assert_eq!(number::parse("1,234", Some(Decimal::Comma)), Ok(1.234));
    assert_eq!(number::parse("1,234", None), Err(Fault::Ambiguous));
    assert_eq!(number::parse("1.234", Some(Decimal::Comma)), Err(Fault::Ambiguous));
    for cell in ["", "1,", "1,2,3", "--1", "1 2", "0x10"] {
        assert_eq!(number::parse(cell, None), Err(Fault::NotANumber), "{cell}");
    }
}

#[test]
fn events_in_every_form() {
    let expected = [(true, vec![0]), (true, vec![1]), (true, vec![1, 0]), (false, vec![0, 1])];
    for form in saved_forms("i,0\ni,1\ni,1,0\nd,0,1\n") {
        assert_eq!(events(form).unwrap(), expected);
    }
    assert_eq!(events("op,v0,v1\nI,0,\ni,1,\ni,1,0.0\n\"d 0 1\" # opens").unwrap(), expected);
    assert_eq!(events("").unwrap(), []);
    let ids = (0..20).flat_map(|digits| [u64::MAX / 10u64.pow(digits), 10u64.pow(digits) - 1]);
    for (id, count) in ids.flat_map(|id| [1, 2, 15, 16, 128, 129].map(|count| (id, count))) {
        let line = format!("d{}\n", format!(" {id}").repeat(count));
        assert_eq!(events(line).unwrap(), [(false, vec![id; count])]);
    }
}

/// It takes several blocks, and is decoded only from its first line that is not plain.
#[test]
fn a_long_event_file_is_read_whole() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let lines = Vec::from_iter((0..30_000).map(|vertex| format!("i {vertex}\n")));
    for odd in [0, 1, 9000, 29_990, 30_000] {
        let (before, after) = (lines[..odd].concat(), lines[odd..].concat());
        std::fs::write(&file, [before.as_bytes(), b"# \xb5s\r\n", after.as_bytes()].concat()).unwrap();
        let read = |refused: u64| {
            let mut all = Vec::new();
            let outcome = events::read(file.path(), &mut |_, simplex| {
                all.extend_from_slice(simplex);
                if simplex == [refused] { Err("absent".into()) } else { Ok(()) }
            });
            outcome.map(|()| all)
        };
        assert_eq!(read(30_000).unwrap(), Vec::from_iter(0..30_000));
        let line = 20_001 + usize::from(odd < 20_000);
        assert_refused(read(20_000), &[&format!("line {line}: absent\n  | i 20000")]);
    }
}

#[test]
fn bad_events_name_their_line() {
    for (file, line) in [
        ("i 0\n\nx 1", "line 3"),
        ("x 0\ni 1", "line 1"),
        ("i 0\ni -1", "line 2"),
        ("i", "line 1"),
        ("i 0\ni 18446744073709551616\n", "line 2"),
        ("add 0\ni 1", "line 1"),
        ("some words", "line 1"),
    ] {
        assert_refused(events(file), &[line]);
    }
    for rest in ["", "\ni 1 2 3 4 5\n"] {
        assert_refused(events(format!("# two\ni 0\n\nd 404{rest}")), &["a.txt, line 4: absent\n  | d 404"]);
    }
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn damaged_events_give_simplices_or_an_error(file in damaged(b"i 0\ni 1\ni 0 1\nd 0 1\n".into())) {
        match events(file) {
            Ok(read) => prop_assert!(read.iter().all(|event| !event.1.is_empty())),
            Err(error) => prop_assert_eq!(error.exit_status(), 2),
        }
    }
}
