//! Exporting rules to a file, and importing them from one.

use endcap_api::{
    Error, ExportFormat, Exported, Fidelity, ImportEntry, ImportMode, ImportReport, Question, calls,
};
use endcap_rules::model::RuleId;
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::desk::{Desk, Screen, Sheet, use_desk};
use crate::widgets::{Dialog, Empty, Glyph, Notice, Pill, Tone};

const AT_A_TIME: usize = 100;

#[component]
pub fn Export(only: Option<Vec<RuleId>>) -> impl IntoView {
    let desk = use_desk();
    let how_many = only.as_ref().map_or_else(|| desk.draft.read_untracked().rules.len(), Vec::len);
    let (format, outcome) =
        (RwSignal::new(ExportFormat::Endcap), RwSignal::new(None::<Result<Exported, Error>>));
    let (close, is_saved) = (move || desk.sheet.set(None), move || matches!(*outcome.read(), Some(Ok(_))));
    let save = move |_| {
        desk.send(calls::Export { format: format.get_untracked(), only: only.clone() }, move |reply| {
            drop(outcome.try_set(reply.transpose()))
        })
    };
    let choice = move |value, title, text| {
        view! {
            <label class="row top option">
                <input type="radio" name="format" prop:checked=move || format.get() == value on:change=move |_| format.set(value) />
                <span><strong>{title}</strong><br /><span class="soft">{text}</span></span>
            </label>
        }
    };
    let report = move || {
        outcome.get().map(|outcome| match outcome {
            Err(error) => view! { <Notice tone=Tone::Bad>{error.message}</Notice> }.into_any(),
            Ok(Exported { path, losses, .. }) => view! {
                <Notice tone=Tone::Good>"Saved as " {path}</Notice>
                {losses.into_iter().map(|loss| view! { <Notice tone=Tone::Warn>{loss}</Notice> }).collect_view()}
            }
            .into_any(),
        })
    };
    view! {
        <Dialog title=format!("Export {}", count(how_many, "rule")) on_close=close>
            <div class="body">
                <fieldset class="stack" aria-label="Format" hidden=is_saved>
                    {choice(ExportFormat::Endcap, "Endcap's format", "Everything, as in your draft. For backups, colleagues and other shops.")}
                    {choice(ExportFormat::Spreadsheet, "Spreadsheet", "To edit in Excel and import again. End the name in .csv for CSV.")}
                    {choice(ExportFormat::Meilisearch, "Meilisearch's format", "For a developer to send to a server of this version. It holds no banners or redirects.")}
                </fieldset>
                <div class="stack tight" role="status">{report}</div>
            </div>
            <footer>
                <button on:click=move |_| close()>{move || if is_saved() { "Close" } else { "Cancel" }}</button>
                <button class="primary" hidden=is_saved disabled=move || { desk.pending.get() > 0 } on:click=save>"Save as…"</button>
            </footer>
        </Dialog>
    }
}

pub fn choose_import(desk: Desk) {
    desk.send(calls::ChooseImport {}, move |reply| match reply {
        Ok(report) => desk.sheet.set(report.map(Sheet::Import)),
        Err(error) => desk.toasts.fail(error),
    });
}

#[component]
pub fn Import(report: ImportReport) -> impl IntoView {
    let desk = use_desk();
    let close = move || desk.sheet.set(None);
    let awaits_answer = report.awaits_answer();
    let ImportReport { file, format, mut entries, remarks, question } = report;
    let question = question.map(|Question { text, answers, chosen }| {
   let button = |answer: String| {
      let (is_chosen, label) = (chosen.as_ref() == Some(&answer), answer.clone());
      let reply = move |_| desk.send(calls::AnswerImport { answer: answer.clone() }, move |reply| {
         desk.sheet.set(reply.map_err(|error| desk.toasts.fail(error)).ok().map(Sheet::Import));
      });
      view! { <button class:set=is_chosen aria-pressed=is_chosen.to_string() on:click=reply>{label}</button> }
   };
   let buttons = answers.into_iter().map(button).collect_view();
   view! { <div class="row wrap"><strong>{text}</strong>{buttons}</div> }
 });
    let with = |fidelity| entries.iter().filter(|entry| entry.fidelity == fidelity).count();
    let (exact, approximate, skipped) =
        (with(Fidelity::Exact), with(Fidelity::Approximate), with(Fidelity::Skipped));
    let usable = exact + approximate;
    let [exact, approximate, skipped] =
        [exact, approximate, skipped].map(|n| crate::figures::grouped(n as u64));
    let apply = move |mode| {
        close();
        desk.screen.set(Screen::Rules);
        let news = format!("Imported {} into the draft.", count(usable, "rule"));
        desk.change(calls::ApplyImport { mode }, move |_| {
            desk.toasts.tell_and_offer(news, "Undo", move || desk.undo())
        });
    };
    let entry = |ImportEntry { label, fidelity, sentence, notes, replaces }| {
        let (tone, word) = match fidelity {
            Fidelity::Exact => (Tone::Good, "Exact"),
            Fidelity::Approximate => (Tone::Warn, "Changed"),
            Fidelity::Skipped => (Tone::Bad, "Skipped"),
        };
        let notes = notes
            .into_iter()
            .chain(replaces.then(|| "It takes the place of the same rule in your draft.".into()));
        view! {
            <li>
                <span><Pill tone>{word}</Pill></span>
                <div><strong>{label}</strong><p>{sentence}</p>{notes.map(|note| view! { <p class="hint">{note}</p> }).collect_view()}</div>
            </li>
        }
    };
    let (total, limit) = (entries.len(), RwSignal::new(AT_A_TIME));
    let is_empty = total == 0 && !awaits_answer;
    // In a long file, what needs reading comes first.
    entries.sort_by_key(|entry| total > AT_A_TIME && entry.fidelity == Fidelity::Exact);
    view! {
        <Dialog title=format!("Import {file}") wide=true on_close=close>
            <div class="body" tabindex="0" autofocus>
                {question}
                <p class="soft" hidden=awaits_answer>{format} ": " {exact} " exact, " {approximate} " changed to fit, " {skipped} " skipped. Nothing reaches shoppers until you publish."</p>
                {remarks.into_iter().map(|remark| view! { <Notice tone=Tone::Info>{remark}</Notice> }).collect_view()}
                <ol class="steps">{move || entries.iter().take(limit.get()).cloned().map(entry).collect_view()}</ol>
                <button class="link" hidden=move || total <= limit.get() on:click=move |_| *limit.write() += 5 * AT_A_TIME>"Show more"</button>
                {is_empty.then(|| view! { <Empty glyph=Glyph::List title="There are no rules to import"><p>"Choose another file or shop."</p></Empty> })}
            </div>
            <footer>
                <button on:click=move |_| close()>"Cancel"</button>
                <button disabled=usable == 0 on:click=move |_| apply(ImportMode::Replace)>"Replace all my rules"</button>
                <button class="primary" disabled=usable == 0 on:click=move |_| apply(ImportMode::Merge)>"Add to my rules"</button>
            </footer>
        </Dialog>
    }
}
