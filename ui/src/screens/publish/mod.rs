//! Reading the plan, and publishing it.

mod clash;
mod impact;
mod problems;

use endcap_api::{Error, Job, Remedy, Signature, Step, Verb, calls};
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Dialog, Empty, Failure, Field, Glyph, JobProgress, Loading, Notice, Pill, Tone};

#[component]
pub fn Publish(note: String) -> impl IntoView {
    let desk = use_desk();
    desk.toasts.clear();
    let plan = Loaded::new(move || {
        desk.draft.track();
        calls::GetPlan {}
    });
    let (is_publishing, failure) = (RwSignal::new(false), RwSignal::new(None::<Error>));
    let (steps, notes) = (plan.part(|plan| plan.steps.clone()), plan.part(|plan| plan.notes.clone()));
    let warnings = plan.part(|plan| plan.warnings.clone());
    let (is_blocked, has_plan) = (plan.part(|plan| plan.blockers().next().is_some()), plan.part(|_| true));
    let (clashes, publisher) =
        (plan.part(|plan| plan.clashes.clone()), plan.part(|plan| plan.publisher.clone()));
    let changes_words = plan.part(|plan| plan.changes_words);
    let (name, note) = (RwSignal::new(None::<String>), RwSignal::new(note));
    let by = move || name.get().unwrap_or_else(|| publisher.get());
    let settle = move |remedy| {
        desk.send(calls::ApplyRemedy { remedy }, move |reply| {
            failure.try_set(reply.map(|draft| desk.take(draft)).err());
        });
    };
    let row = move |step: Step| {
        let drifted = step.rule.clone().filter(|_| step.verb == Verb::Restore);
        let keep = drifted.map(|rule| view! { <button class="small" on:click=move |_| settle(Remedy::KeepServers(rule.clone()))>"Keep it as it is on the server"</button> });
        view! { <StepRow step>{keep}</StepRow> }
    };
    let has_steps = Memo::new(move |_| !steps.read().is_empty());
    let close = move || {
        desk.sheet.set(None);
        // The plan may have found a colleague's publish, which the preview behind it has not seen.
        desk.catch_up();
    };

    let publish = move |_| {
        let Some(read) = plan.value.get_untracked() else { return };
        is_publishing.set(true);
        failure.set(None);
        let signature = Signature { by: by(), note: note.get_untracked() };
        desk.send(calls::Publish { fingerprint: read.fingerprint, signature }, move |reply| match reply {
            Ok(draft) => {
                close();
                desk.take(draft);
                desk.toasts.tell(format!(
                    "Published {}. The server has confirmed it.",
                    count(read.steps.len(), "change")
                ));
            }
            Err(error) => {
                is_publishing.try_set(false);
                failure.try_set(Some(error));
                desk.draft.notify();
                desk.catch_up();
            }
        });
    };
    let discard = move |_| {
        close();
        desk.change(calls::ApplyRemedy { remedy: Remedy::Discard }, move |_| {
            desk.toasts
                .tell_and_offer("Discarded the unpublished changes.".into(), "Undo", move || desk.undo())
        });
    };
    let is_busy = move || is_publishing.get() || plan.is_stale.get() || desk.pending.get() > 0;
    view! {
        <Dialog title="Review and publish" wide=true on_close=close locked=is_publishing>
            <fieldset class="body" tabindex="0" aria-label="The plan" autofocus disabled=is_publishing>
                {move || failure.get().map(|error| view! { <div role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> })}
                {move || plan.error.get().map(|error| view! { <Failure title="Your changes could not be reviewed" error retry=move || plan.reload() /> })}
                <Show when=move || !has_plan.get() && plan.is_stale.get()><Loading text="Comparing your draft with the server…" /></Show>
                <Show when=move || has_plan.get() && !has_steps.get()>
                    <Empty glyph=Glyph::Check title="Everything is published"><p>"The server holds the same rules as your draft."</p></Empty>
                </Show>
                {move || clashes.get().into_iter().map(|clash| view! { <clash::ClashChoice clash on_choose=settle /> }).collect_view()}
                <problems::Problems plan />
                <Show when=move || has_steps.get()>
                    <section class="stack tight">
                        <h3>"What will change"</h3>
                        {move || warnings.get().into_iter().map(|text| view! { <Notice tone=Tone::Warn>{text}</Notice> }).collect_view()}
                        <ol class="steps">{move || steps.get().into_iter().map(row).collect_view()}</ol>
                        {move || notes.get().into_iter().map(|note| view! { <p class="hint">{note}</p> }).collect_view()}
                    </section>
                    <Show when=move || !is_blocked.get()><impact::Impact on_new_list=move || desk.refresh() /></Show>
                </Show>
            </fieldset>
            <fieldset class="row signature" aria-label="For the history" hidden=move || !has_steps.get() disabled=is_publishing>
                <Field label="Your name (optional)"><input type="text" prop:value=by on:input=move |event| name.set(Some(event_target_value(&event))) /></Field>
                <Field label="Note for the history (optional)"><input type="text" bind:value=note /></Field>
            </fieldset>
            <Show when=move || is_publishing.get() && changes_words.get()>
                <div class="signature"><JobProgress job=Job::Publish text="Meilisearch is applying the words…" /></div>
            </Show>
            <footer>
                <button class="quiet danger" hidden=move || !has_steps.get() disabled=is_busy on:click=discard>"Discard changes"</button>
                <span class="grow"></span>
                <button disabled=is_publishing on:click=move |_| close()>{move || if has_steps.get() { "Not yet" } else { "Close" }}</button>
                <button class="primary" hidden=move || !has_steps.get() disabled=move || is_busy() || is_blocked.get() || !clashes.read().is_empty() on:click=publish>
                    {move || if is_publishing.get() { "Publishing…".into() } else { format!("Publish {}", count(steps.read().len(), "change")) }}
                </button>
            </footer>
        </Dialog>
    }
}

#[component]
pub fn StepRow(step: Step, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    let Step { verb, subject, text, notes, .. } = step;
    let tone = match verb {
        Verb::Add | Verb::Resume => Tone::Good,
        Verb::Remove => Tone::Bad,
        Verb::Restore => Tone::Warn,
        Verb::Pause | Verb::Tidy => Tone::Plain,
        Verb::Change | Verb::Reorder | Verb::Adopt => Tone::Info,
    };
    view! {
        <li>
            <span><Pill tone>{verb.word()}</Pill></span>
            <div>
                <strong>{subject}</strong>
                <p>{text}</p>
                {notes.into_iter().map(|note| view! { <p class="hint">{note}</p> }).collect_view()}
                {children.map(|children| children())}
            </div>
        </li>
    }
}
