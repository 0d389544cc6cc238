//! Reading the plan, and publishing it.

mod clash;
mod impact;
mod problems;
mod waiting;

use endcap_api::{Change, Error, ErrorCode, Remedy, Signature, Step, Verb, calls};
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Dialog, Empty, Failure, Field, Glyph, Loading, Notice, Pill, Tone};

#[component]
pub fn Publish(note: String) -> impl IntoView {
    let desk = use_desk();
    desk.toasts.clear();
    let plan = Loaded::new(move || {
        desk.draft.track();
        calls::GetPartialPlan { held_back: desk.held_back.get() }
    });
    let (is_publishing, failure) = (RwSignal::new(false), RwSignal::new(None::<Error>));
    let (steps, notes) = (plan.part(|plan| plan.steps.clone()), plan.part(|plan| plan.notes.clone()));
    let listed = plan.part(|plan| plan.listed.clone());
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
        // A single change needs no tick, unless she has held it back before.
        let has_choice = listed.read_untracked().len() > 1 || steps.read_untracked().is_empty();
        let tick = step.change.clone().filter(|_| has_choice).map(|change| {
            view! { <PublishTick change label=format!("Include: {} {}", step.verb.word(), step.subject) /> }.into_any()
        });
        view! { <StepRow step tick>{keep}</StepRow> }
    };
    let has_steps = Memo::new(move |_| !listed.read().is_empty());
    let publish_label = move || match (steps.read().len(), listed.read().len()) {
        _ if is_publishing.get() => "Publishing…".into(),
        (ticked, all) if ticked < all => format!("Publish {ticked} of {}", count(all, "change")),
        (ticked, _) => format!("Publish {}", count(ticked, "change")),
    };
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
        let request = calls::PublishPart {
            held_back: desk.held_back.get_untracked(),
            fingerprint: read.fingerprint,
            signature,
        };
        desk.send(request, move |reply| match reply {
            Ok(draft) => {
                close();
                desk.take(draft);
                let published = count(read.steps.len(), "change");
                let rest =
                    if read.steps.len() < read.listed.len() { " The rest stays in your draft." } else { "" };
                desk.toasts.tell(format!("Published {published}. The server has confirmed it.{rest}"));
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
                {move || failure.get().map(|error| view! { <div role="alert"><Notice tone=if error.code == ErrorCode::Cancelled { Tone::Warn } else { Tone::Bad }>{error.message}</Notice></div> })}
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
                        <ol class="steps">{move || listed.get().into_iter().map(row).collect_view()}</ol>
                        <p class="hint" hidden=move || { listed.read().len() < 2 }>"Untick a change to keep it in your draft for later."</p>
                        {move || notes.get().into_iter().map(|note| view! { <p class="hint">{note}</p> }).collect_view()}
                    </section>
                    <Show when=move || !is_blocked.get() && !steps.read().is_empty()><impact::Impact on_new_list=move || desk.check() /></Show>
                </Show>
            </fieldset>
            <fieldset class="row signature" aria-label="For the history" hidden=move || !has_steps.get() disabled=is_publishing>
                <Field label="Your name (optional)"><input type="text" prop:value=by on:input=move |event| name.set(Some(event_target_value(&event))) /></Field>
                <Field label="Note for the history (optional)"><input type="text" bind:value=note /></Field>
            </fieldset>
            <Show when=move || is_publishing.get()>
                <waiting::Waiting changes_words=changes_words.get_untracked() />
            </Show>
            <footer>
                <button class="quiet danger" hidden=move || !has_steps.get() disabled=is_busy on:click=discard>"Discard changes"</button>
                <span class="grow"></span>
                <button disabled=is_publishing on:click=move |_| close()>{move || if has_steps.get() { "Not yet" } else { "Close" }}</button>
                <button class="primary" hidden=move || !has_steps.get() disabled=move || is_busy() || is_blocked.get() || steps.read().is_empty() || !clashes.read().is_empty() on:click=publish>
                    {publish_label}
                </button>
            </footer>
        </Dialog>
    }
}

/// Ticked if the change is to be published.
#[component]
fn PublishTick(change: Change, label: String) -> impl IntoView {
    let desk = use_desk();
    let change = StoredValue::new(change);
    let toggle = move |event| {
        desk.held_back.update(|held_back| {
            held_back.retain(|held| *held != *change.read_value());
            if !event_target_checked(&event) {
                held_back.push(change.get_value());
            }
        });
    };
    let is_ticked = move || !desk.held_back.read().contains(&change.read_value());
    view! { <input type="checkbox" aria-label=label prop:checked=is_ticked on:change=toggle /> }
}

#[component]
pub fn StepRow(
    step: Step,
    #[prop(optional_no_strip)] tick: Option<AnyView>,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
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
            <span class="row start">{tick}<Pill tone>{verb.word()}</Pill></span>
            <div>
                <strong>{subject}</strong>
                <p>{text}</p>
                {notes.into_iter().map(|note| view! { <p class="hint">{note}</p> }).collect_view()}
                {children.map(|children| children())}
            </div>
        </li>
    }
}
