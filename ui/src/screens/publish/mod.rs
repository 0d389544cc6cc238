//! Reading the plan, and publishing it.

mod impact;

use endcap_api::{Error, LabelledFinding, Step, Verb, calls};
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{Dialog, Empty, Failure, FixButton, Glyph, Loading, Notice, Pill, Tone};

#[component]
pub fn Publish() -> impl IntoView {
    let desk = use_desk();
    desk.toasts.clear();
    let plan = Loaded::new(move || {
        desk.draft.track();
        calls::GetPlan {}
    });
    let (is_publishing, failure) = (RwSignal::new(false), RwSignal::new(None::<Error>));
    let (steps, findings, notes) = (
        plan.part(|plan| plan.steps.clone()),
        plan.part(|plan| plan.findings.clone()),
        plan.part(|plan| plan.notes.clone()),
    );
    let (is_blocked, has_plan) = (plan.part(|plan| plan.blockers().next().is_some()), plan.part(|_| true));
    let has_steps = Memo::new(move |_| !steps.read().is_empty());
    let close = move || desk.sheet.set(None);

    let publish = move |_| {
        let Some(read) = plan.value.get_untracked() else { return };
        is_publishing.set(true);
        failure.set(None);
        desk.send(calls::Publish { fingerprint: read.fingerprint }, move |reply| match reply {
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
            }
        });
    };
    let discard = move |_| {
        close();
        desk.change(calls::DiscardDraft {}, move |_| {
            desk.toasts
                .tell_and_offer("Discarded the unpublished changes.".into(), "Undo", move || desk.undo())
        });
    };
    let is_busy = move || is_publishing.get() || plan.is_stale.get() || desk.pending.get() > 0;
    view! {
        <Dialog title="Review and publish" wide=true on_close=close locked=is_publishing>
            <fieldset class="body" tabindex="0" aria-label="The plan" autofocus disabled=is_publishing>
                {move || failure.get().map(|error| view! { <div role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> })}
                {move || plan.error.get().map(|error| view! { <Failure title="The plan could not be made" error retry=move || plan.reload() /> })}
                <Show when=move || !has_plan.get() && plan.is_stale.get()><Loading text="Comparing your draft with the server…" /></Show>
                <Show when=move || has_plan.get() && !has_steps.get()>
                    <Empty glyph=Glyph::Check title="Everything is published"><p>"The server holds the same rules as your draft."</p></Empty>
                </Show>
                <section class="stack tight" hidden=move || findings.read().is_empty()>
                    <h3>{move || if is_blocked.get() { "Mend or pause these first" } else { "Worth a look" }}</h3>
                    {move || findings.get().into_iter().map(|labelled| view! { <Problem labelled /> }).collect_view()}
                </section>
                <Show when=move || has_steps.get()>
                    <section class="stack tight">
                        <h3>"What will change"</h3>
                        <ol class="steps">{move || steps.get().into_iter().map(step).collect_view()}</ol>
                        {move || notes.get().into_iter().map(|note| view! { <p class="hint">{note}</p> }).collect_view()}
                    </section>
                    <Show when=move || !is_blocked.get()><impact::Impact on_new_list=move || desk.refresh() /></Show>
                </Show>
            </fieldset>
            <footer>
                <button class="quiet danger" hidden=move || !has_steps.get() disabled=is_busy on:click=discard>"Discard changes"</button>
                <span class="grow"></span>
                <button disabled=is_publishing on:click=move |_| close()>{move || if has_steps.get() { "Not yet" } else { "Close" }}</button>
                <button class="primary" hidden=move || !has_steps.get() disabled=move || is_busy() || is_blocked.get() on:click=publish>
                    {move || if is_publishing.get() { "Publishing…".into() } else { format!("Publish {}", count(steps.read().len(), "change")) }}
                </button>
            </footer>
        </Dialog>
    }
}

fn step(Step { verb, subject, text, notes, .. }: Step) -> impl IntoView {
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
            </div>
        </li>
    }
}

#[component]
fn Problem(labelled: LabelledFinding) -> impl IntoView {
    let desk = use_desk();
    let LabelledFinding { label, finding } = labelled;
    let own = finding.rules.iter().find(|id| untrack(|| desk.rule(id)).is_some()).cloned();
    let open = own.map(|id| view! { <button class="small fix" on:click=move |_| desk.open_rule(&id, true)>"Open the rule"</button> });
    view! {
        <Notice tone=if finding.code.blocks() { Tone::Bad } else { Tone::Warn }>
            <strong>{label} ": "</strong>
            {finding.message} " " <FixButton fix=finding.fix /> " " {open}
        </Notice>
    }
}
