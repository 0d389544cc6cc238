use endcap_api::{Fidelity, ImportEffect, ImportEntry, ImportMode, ImportReport, Question, calls};
use endcap_rules::wording::{count, grouped, listing};
use leptos::prelude::*;

use crate::desk::{Desk, Screen, Sheet, use_desk};
use crate::widgets::{Dialog, Empty, Glyph, Notice, Pill, Tone};

const AT_A_TIME: usize = 100;

pub fn choose_import(desk: Desk) {
    desk.send(calls::ChooseImport {}, move |reply| match reply {
        Ok(report) => desk.sheet.set(report.map(Sheet::Import)),
        Err(error) => desk.toasts.fail(error),
    });
}

/// In the order in which they are listed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Skipped,
    Changed,
    New,
    Unchanged,
}

impl Outcome {
    fn of(entry: &ImportEntry) -> Self {
        match entry.effect {
            _ if entry.fidelity == Fidelity::Skipped => Self::Skipped,
            ImportEffect::Replaces(_) => Self::Changed,
            ImportEffect::New => Self::New,
            ImportEffect::Same => Self::Unchanged,
        }
    }

    fn look(self) -> (Tone, &'static str) {
        match self {
            Self::Skipped => (Tone::Bad, "Skipped"),
            Self::Changed => (Tone::Info, "Changed"),
            Self::New => (Tone::Good, "New"),
            Self::Unchanged => (Tone::Plain, "Unchanged"),
        }
    }
}

fn has_warning(entry: &ImportEntry) -> bool {
    entry.fidelity == Fidelity::Approximate || !entry.findings.is_empty()
}

/// "2 new and 1 unchanged, 1 with a warning"
fn tally(entries: &[ImportEntry]) -> String {
    let part = |outcome: Outcome| {
        let n = entries.iter().filter(|entry| Outcome::of(entry) == outcome).count();
        (n > 0).then(|| format!("{} {}", grouped(n as u64), outcome.look().1.to_lowercase()))
    };
    let parts =
        [Outcome::New, Outcome::Changed, Outcome::Unchanged, Outcome::Skipped].into_iter().filter_map(part);
    let warned = match entries.iter().filter(|entry| has_warning(entry)).count() {
        0 => String::new(),
        n => format!(", {} with a warning", grouped(n as u64)),
    };
    listing(parts.collect(), "and", "") + &warned
}

#[component]
pub fn Import(report: ImportReport) -> impl IntoView {
    let desk = use_desk();
    let close = move || desk.sheet.set(None);
    let awaits_answer = report.awaits_answer();
    let ImportReport { file, format, mut entries, remarks, question, absent } = report;
    let usable = entries.iter().filter(|entry| entry.fidelity != Fidelity::Skipped).count();
    let apply = move |mode| {
        close();
        desk.screen.set(Screen::Rules);
        let news = format!("Imported {} into the draft.", count(usable, "rule"));
        desk.change(calls::ApplyImport { mode }, move |_| {
            desk.toasts.tell_and_offer(news, "Undo", move || desk.undo())
        });
    };
    let (total, limit, tally) = (entries.len(), RwSignal::new(AT_A_TIME), tally(&entries));
    // What needs reading comes first.
    entries
        .sort_by_key(|entry| (entry.fidelity != Fidelity::Skipped, !has_warning(entry), Outcome::of(entry)));
    view! {
        <Dialog title=format!("Import {file}") wide=true on_close=close>
            <div class="body" tabindex="0" autofocus>
                {question.map(|question| view! { <Ask question /> })}
                <p class="soft" hidden=total == 0>{format} ": " {tally} ". Nothing reaches shoppers until you publish."</p>
                {remarks.into_iter().map(|remark| view! { <Notice tone=Tone::Info>{remark}</Notice> }).collect_view()}
                <ol class="steps">{move || entries.iter().take(limit.get()).cloned().map(row).collect_view()}</ol>
                <button class="link" hidden=move || total <= limit.get() on:click=move |_| *limit.write() += 5 * AT_A_TIME>"Show more"</button>
                {(total == 0 && !awaits_answer).then(|| view! { <Empty glyph=Glyph::List title="There are no rules to import"><p>"Choose another file or shop."</p></Empty> })}
            </div>
            <footer>
                <span class="hint grow" hidden=usable == 0 || absent == 0>"Replacing also removes " {count(absent, "rule")} " of yours not listed here."</span>
                <button on:click=move |_| close()>"Cancel"</button>
                <button disabled=usable == 0 on:click=move |_| apply(ImportMode::Replace)>"Replace all my rules"</button>
                <button class="primary" disabled=usable == 0 on:click=move |_| apply(ImportMode::Merge)>"Add to my rules"</button>
            </footer>
        </Dialog>
    }
}

#[component]
fn Ask(question: Question) -> impl IntoView {
    let (desk, Question { text, answers, chosen }) = (use_desk(), question);
    let button = |answer: String| {
        let (is_chosen, label) = (chosen.as_ref() == Some(&answer), answer.clone());
        let reply = move |_| {
            desk.send(calls::AnswerImport { answer: answer.clone() }, move |reply| {
                desk.sheet.set(reply.map_err(|error| desk.toasts.fail(error)).ok().map(Sheet::Import));
            })
        };
        view! { <button class:set=is_chosen aria-pressed=is_chosen.to_string() on:click=reply>{label}</button> }
    };
    let buttons = answers.into_iter().map(button).collect_view();
    view! { <div class="row wrap"><strong>{text}</strong>{buttons}</div> }
}

fn row(entry: ImportEntry) -> impl IntoView {
    let (tone, word) = Outcome::of(&entry).look();
    let ImportEntry { label, fidelity, sentence, notes, effect, findings } = entry;
    let notes = notes.join(" ");
    let (adapted, hint) = match fidelity {
        Fidelity::Approximate => (Some((Tone::Warn, format!("Adapted to fit. {notes}"))), String::new()),
        Fidelity::Exact | Fidelity::Skipped => (None, notes),
    };
    let before = match effect {
        ImportEffect::Replaces(old) if old != sentence => Some(format!("Before: {old}")),
        ImportEffect::Replaces(_) => Some("Its name, tags or other details differ from your draft's.".into()),
        ImportEffect::New | ImportEffect::Same => None,
    };
    let warnings =
        adapted.into_iter().chain(findings.into_iter().map(|finding| (Tone::of(&finding), finding.message)));
    view! {
        <li>
            <span><Pill tone>{word}</Pill></span>
            <div class="stack tight">
                <strong>{label}</strong>
                {(!sentence.is_empty()).then(|| view! { <p>{sentence}</p> })}
                {before.into_iter().chain((!hint.is_empty()).then_some(hint)).map(|text| view! { <p class="hint">{text}</p> }).collect_view()}
                {warnings.map(|(tone, text)| view! { <Notice tone>{text}</Notice> }).collect_view()}
            </div>
        </li>
    }
}
