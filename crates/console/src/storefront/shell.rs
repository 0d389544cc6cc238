//! The words of a command that a browser's "Copy as cURL" wrote, for a Unix shell or for Windows' cmd.
//!
//! Libraries that split shell words read neither `$'…'` nor cmd's carets, and browsers write both.

use std::iter::Peekable;
use std::str::Chars;

/// `None` if a quotation is never closed, as when only part of the command was copied.
pub(super) fn split(command: &str) -> Option<Vec<String>> {
    let is_for_cmd = command.contains("^\"") || command.lines().any(|line| line.trim_end().ends_with(" ^"));
    let command = if is_for_cmd { without_carets(command) } else { command.replace("\r\n", "\n") };
    let mut chars = command.chars().peekable();
    let mut words = Vec::new();
    let mut word: Option<String> = None;
    while let Some(c) = chars.next() {
        match c {
            '\\' if chars.next_if_eq(&'\n').is_some() => {}
            _ if c.is_whitespace() => words.extend(word.take()),
            '"' => double_quoted(&mut chars, word.get_or_insert_default())?,
            '\'' => single_quoted(&mut chars, word.get_or_insert_default())?,
            '$' if chars.next_if_eq(&'\'').is_some() => {
                with_escapes(&mut chars, word.get_or_insert_default())?
            }
            '\\' => word.get_or_insert_default().extend(chars.next()),
            _ => word.get_or_insert_default().push(c),
        }
    }
    words.extend(word);
    Some(words)
}

/// In cmd, a caret makes the next character plain, and joins a line to the next.
fn without_carets(command: &str) -> String {
    let joined = command.replace("\r\n", "\n").replace("^\n", "");
    let mut chars = joined.chars();
    let mut plain = String::new();
    while let Some(c) = chars.next() {
        plain.extend(if c == '^' { chars.next() } else { Some(c) });
    }
    plain
}

fn single_quoted(chars: &mut Peekable<Chars>, word: &mut String) -> Option<()> {
    loop {
        match chars.next()? {
            '\'' => return Some(()),
            c => word.push(c),
        }
    }
}

fn double_quoted(chars: &mut Peekable<Chars>, word: &mut String) -> Option<()> {
    loop {
        match chars.next()? {
            // Older browsers on Windows write a quotation mark twice.
            '"' if chars.next_if_eq(&'"').is_some() => word.push('"'),
            '"' => return Some(()),
            '\\' => word.push(chars.next_if(|next| matches!(next, '"' | '\\' | '$' | '`')).unwrap_or('\\')),
            c => word.push(c),
        }
    }
}

/// The inside of `$'…'`.
fn with_escapes(chars: &mut Peekable<Chars>, word: &mut String) -> Option<()> {
    loop {
        let c = match chars.next()? {
            '\'' => return Some(()),
            '\\' => match chars.next()? {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                'x' => code_point(chars, 2, 16)?,
                'u' => code_point(chars, 4, 16)?,
                '0' => code_point(chars, 2, 8)?,
                other => other,
            },
            plain => plain,
        };
        word.push(c);
    }
}

fn code_point(chars: &mut Peekable<Chars>, digits: usize, radix: u32) -> Option<char> {
    let code = u32::from_str_radix(&chars.take(digits).collect::<String>(), radix).ok()?;
    Some(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
}
