//! Querqy's common rules, which are text.

use endcap_api::{Error, Result};
use endcap_rules::deliver::digest;
use endcap_rules::model::{Action, Match, Selection};
use endcap_rules::wording::slug;

use super::{Entry, Imported, Options, Translated, facets, index};

pub(in crate::transfer) fn is_querqy(text: &str) -> bool {
    text.lines().map(uncommented).find(|line| !line.is_empty()).is_some_and(|line| line.ends_with("=>"))
}

fn uncommented(line: &str) -> &str {
    let starts_comment = |(at, c): &(usize, char)| *c == '#' && !line[..*at].ends_with('\\');
    line[..line.char_indices().find(starts_comment).map_or(line.len(), |(at, _)| at)].trim()
}

pub(in crate::transfer) fn read(text: &str, options: &Options) -> Result<Imported> {
    let mut rules = Vec::<(&str, Vec<(usize, &str)>)>::new();
    let mut in_block = false;
    for (n, line) in text.lines().map(uncommented).enumerate().filter(|(_, line)| !line.is_empty()) {
        match (line.strip_suffix("=>"), rules.last_mut()) {
            // A block of properties, which act only if a request selects on them.
            _ if in_block || line.starts_with("@{") => in_block = !line.ends_with("}@"),
            (Some(input), _) => rules.push((input.trim(), Vec::new())),
            (None, Some((_, instructions))) => instructions.push((n + 1, line)),
            (None, None) => {
                return Err(Error::bad_input(format!(
                    "Line {} comes before any input line that ends in =>.",
                    n + 1
                )));
            }
        }
    }
    let mut imported = Imported::new("Querqy common rules");
    for (input, instructions) in rules {
        let id = format!("{}-{}", slug(input), &digest(&[input])[..6]);
        imported.entries.push(translate(input, &instructions, Translated::new(&id, input, index(options)?))?);
    }
    Ok(imported)
}

fn translate(input: &str, instructions: &[(usize, &str)], mut one: Translated) -> Result<Entry> {
    for &(line, text) in instructions {
        let (head, argument) =
            text.split_once(':').map_or((text, ""), |(head, argument)| (head.trim(), argument.trim()));
        let (name, strength) = head
            .split_once('(')
            .map_or((head, "1"), |(name, rest)| (name.trim(), rest.trim_end_matches(')')));
        match name.to_uppercase().as_str() {
            "@_ID" if !argument.is_empty() => one.rule.id = argument.trim_matches('"').into(),
            "@ENABLED" => one.rule.enabled = argument != "false",
            property if property.starts_with('@') => {}
            "UP" => scale(&mut one, true, strength, argument),
            "DOWN" => scale(&mut one, false, strength, argument),
            "DECORATE" => {
                match argument.split_at_checked(8).filter(|(word, _)| word.eq_ignore_ascii_case("redirect")) {
                    Some((_, url)) => one.redirect(url.trim_start_matches([' ', ',', ':'])),
                    None => one.left_out(format!("the decoration “{argument}”")),
                }
            }
            "SYNONYM" => one.left_out(format!("the synonym “{argument}”")),
            "FILTER" => one.left_out(format!("the filter “{argument}”")),
            "DELETE" => one.left_out("taking words out of the search"),
            _ => {
                return Err(Error::bad_input(format!(
                    "Line {line} is not an instruction that Querqy has: “{text}”."
                )));
            }
        }
    }

    let unescaped = |end: char| input.ends_with(end) && !input[..input.len() - 1].ends_with('\\');
    let (from_start, to_end) = (input.starts_with('"'), unescaped('"') && input.len() > 1);
    let phrase = input[usize::from(from_start)..input.len() - usize::from(to_end)].trim();
    let unusual = match () {
        () if phrase.ends_with('*') && !phrase.ends_with("\\*") => Some("ends in a wildcard"),
        () if phrase.split_whitespace().any(|word| matches!(word, "AND" | "OR" | "NOT")) => {
            Some("is a boolean expression")
        }
        () if phrase.contains(':') => Some("names fields"),
        () => None,
    };
    if let Some(how) = unusual.filter(|_| !one.rule.actions.is_empty()) {
        return Ok(one.skipped(format!("its input {how}")));
    }
    let kind = match (from_start, to_end) {
        (true, true) => Match::Exact,
        (true, false) => Match::StartsWith,
        (false, _) => Match::Words,
    };
    one.on(kind, vec![phrase.replace('\\', "")]);
    if to_end && !from_start {
        one.note("The phrase had to end the search. Now it can be anywhere in it.");
    }
    Ok(one.finished())
}

/// Only a raw query for one field's value says which products are meant.
fn scale(one: &mut Translated, is_up: bool, strength: &str, argument: &str) {
    let selected =
        argument.strip_prefix('*').and_then(|raw| facets(raw, " AND ")).filter(|facets| facets.len() == 1);
    let Some((field, value)) = selected
        .and_then(|facets| facets.into_iter().next())
        .filter(|(field, value)| !field.starts_with(['-', '+']) && !value.contains(['*', ':']))
    else {
        return one.left_out(format!(
            "{} products that match “{argument}”",
            if is_up { "boosting" } else { "burying" }
        ));
    };
    let selection = Selection { field, value, ..Selection::default() };
    one.rule.actions.push(if is_up { Action::Boost(selection) } else { Action::Bury(selection) });
    one.note(format!(
        "Its strength of {strength} is on another scale than Meilisearch's, so the usual strength is used."
    ));
}
