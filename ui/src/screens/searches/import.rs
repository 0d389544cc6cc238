//! Checking how a file of searches will be read, and importing it.

use endcap_api::{DateOrder, Error, ErrorCode, Job, Mapping, Role, Source, Survey, calls};
use leptos::prelude::*;
use leptos::task::spawn_local;

use crate::bridge::{Loaded, call};
use crate::desk::use_desk;
use crate::figures::grouped;
use crate::widgets::{Choice, DateField, Dialog, Field, JobProgress, Notice, Tick, Tone, options};

#[component]
pub(super) fn ImportDialog(
    survey: Survey,
    on_close: impl Fn() + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let desk = use_desk();
    let Survey { file, format, mapping, headers, rows, .. } = survey;
    let (mapping, is_table) = (RwSignal::new(mapping), !headers.is_empty());
    let roles = Memo::new(move |_| mapping.get().roles);
    // Only the choice of columns decides what has to be asked.
    let outlook = Loaded::new(move || calls::SurveySearchFile {
        mapping: Mapping { roles: roles.get(), ..Mapping::default() },
    });
    let (ambiguous_date, lacks_dates) =
        (outlook.part(|survey| survey.ambiguous_date.clone()), outlook.part(|survey| !survey.has_dates));
    let (is_running, outcome) = (RwSignal::new(false), RwSignal::new(None::<Result<Source, Error>>));
    let is_done = Memo::new(move |_| matches!(*outcome.read(), Some(Ok(_))));

    let import = move |_| {
        is_running.set(true);
        outcome.set(None);
        // Outside the desk's queue, which would hold up edits for as long as it takes.
        spawn_local(async move {
            outcome.try_set(Some(call(calls::ImportSearchFile { mapping: mapping.get_untracked() }).await));
            is_running.try_set(false);
        });
    };
    let column = move |(n, header): (usize, String)| {
        let choose = move |role| mapping.update(|mapping| mapping.assign(n, role));
        let value = move || roles.read().get(n).copied().unwrap_or(Role::Ignored);
        view! { <th><Field label=if header.is_empty() { format!("Column {}", n + 1) } else { header }><Choice options=options(Role::ALL.map(|role| (role, role.meaning()))) value on_choose=choose /></Field></th> }
    };
    let sample = |cells: Vec<String>| view! { <tr>{cells.into_iter().map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> };
    let question = move |date: String| {
        let read = |order: DateOrder| {
            order
                .read(date.split(' ').next().unwrap_or_default(), chrono::Utc::now().date_naive())
                .map_or(order.pattern().into(), |day| day.format("%-d %B %Y").to_string())
        };
        let answers = options([
            (None, "Choose…".into()),
            (Some(DateOrder::DayFirst), read(DateOrder::DayFirst)),
            (Some(DateOrder::MonthFirst), read(DateOrder::MonthFirst)),
        ]);
        let choose = move |order| mapping.update(|mapping| mapping.date_order = order);
        view! { <Field label=format!("Which day is {date}?")><Choice options=answers value=move || mapping.read().date_order on_choose=choose /></Field> }
    };
    let report = move |outcome: Result<Source, Error>| {
        match outcome {
        Err(error) => view! { <Notice tone=if error.code == ErrorCode::Cancelled { Tone::Plain } else { Tone::Bad }>{error.message}</Notice> }.into_any(),
        Ok(Source { searches, remarks, .. }) => view! {
            <Notice tone=Tone::Good>"Imported " {grouped(searches)} " searches."</Notice>
            {remarks.into_iter().map(|remark| view! { <Notice tone=Tone::Plain>{remark}</Notice> }).collect_view()}
        }
        .into_any(),
    }
    };
    let is_unanswered = move || {
        is_table && !roles.read().contains(&Role::Query)
            || ambiguous_date.read().is_some() && mapping.read().date_order.is_none()
    };
    let today = chrono::Utc::now().with_timezone(&desk.locale.get_untracked().zone).date_naive();
    view! {
        <Dialog title=format!("Import {file}") wide=true on_close locked=is_running>
            <div class="body">
                <fieldset class="stack" hidden=is_done disabled=is_running>
                    <p class="soft">
                        {if is_table { "Endcap guessed what each column holds. Correct it if need be.".into() } else { format!("Recognised as: {format}.") }}
                        " Searches that name no index go to “" {move || desk.catalogue.read().index.to_string()} "”."
                    </p>
                    <div class="table sample" hidden=!is_table>
                        <table>
                            <thead><tr>{headers.into_iter().enumerate().map(column).collect_view()}</tr></thead>
                            <tbody>{rows.into_iter().map(sample).collect_view()}</tbody>
                        </table>
                    </div>
                    <Show when=move || is_table && !roles.read().contains(&Role::Query)><Notice tone=Tone::Info>"Choose the column that holds what was searched for."</Notice></Show>
                    <div class="retention stack">
                        {move || ambiguous_date.get().map(question)}
                        <Show when=move || lacks_dates.get()>
                            <DateField label="It has no dates. Its last day was" value=Signal::derive(move || mapping.read().last_day.or(Some(today)))
                                on_change=move |day| mapping.update(|mapping| mapping.last_day = day) />
                        </Show>
                    </div>
                    <Tick checked=move || mapping.read().all_zero on_toggle=move |on| mapping.update(|mapping| mapping.all_zero = on)>"It lists only searches that found nothing"</Tick>
                </fieldset>
                <Show when=move || is_running.get()><JobProgress job=Job::ImportSearches text="Importing…" /></Show>
                <div class="stack tight" role="status">{move || outcome.get().or(outlook.error.get().map(Err)).map(report)}</div>
            </div>
            <footer hidden=is_running>
                <button on:click=move |_| on_close()>{move || if is_done.get() { "Close" } else { "Cancel" }}</button>
                <button class="primary" hidden=is_done disabled=move || is_unanswered() || outlook.is_stale.get() on:click=import>"Import"</button>
            </footer>
        </Dialog>
    }
}
