//! What the checks found. Warnings about rules that this publish leaves alone are folded away.

use std::collections::HashSet;

use endcap_api::{LabelledFinding, Plan};
use endcap_rules::edit::Edit;
use endcap_rules::model::RuleId;
use endcap_rules::review::Fix;
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::use_desk;
use crate::widgets::{FixButton, Notice, Tone};

#[component]
pub(super) fn Problems(plan: Loaded<Plan>) -> impl IntoView {
    let group = move |wants_pressing: bool| {
        plan.part(move |plan| {
            let changed: HashSet<_> = plan.steps.iter().filter_map(|step| step.rule.as_ref()).collect();
            let is_pressing = |LabelledFinding { finding, .. }: &LabelledFinding| {
                finding.code.blocks()
                    || finding.rules.is_empty()
                    || finding.rules.iter().any(|id| changed.contains(id))
            };
            plan.findings.iter().filter(|one| is_pressing(one) == wants_pressing).cloned().collect::<Vec<_>>()
        })
    };
    let (pressing, others) = (group(true), group(false));
    let is_blocked = plan.part(|plan| plan.blockers().next().is_some());
    let list = |findings: Memo<Vec<LabelledFinding>>| {
        move || findings.get().into_iter().map(|labelled| view! { <Problem labelled /> }).collect_view()
    };
    view! {
        <section class="stack tight" hidden=move || pressing.read().is_empty()>
            <h3>{move || if is_blocked.get() { "Mend or pause these first" } else { "Worth a look" }}</h3>
            {list(pressing)}
        </section>
        <details class="fold" hidden=move || others.read().is_empty()>
            <summary>{move || count(others.read().len(), "warning")} " about rules that you have not changed"</summary>
            <div class="stack tight">{list(others)}</div>
        </details>
    }
}

#[component]
fn Problem(labelled: LabelledFinding) -> impl IntoView {
    let desk = use_desk();
    let LabelledFinding { label, finding } = labelled;
    let own = finding.rules.iter().find(|id| untrack(|| desk.rule(id)).is_some()).cloned();
    let can_pause = |id: &RuleId| {
        finding.code.blocks() && untrack(|| desk.rule(id)).is_some_and(|saved| saved.rule.enabled)
    };
    let pause = own.clone().filter(can_pause).map(|id| Fix {
        label: "Pause the rule".into(),
        edit: Edit::SetEnabled { rules: vec![id], enabled: false },
    });
    let open = own.map(|id| view! { <button class="small fix" on:click=move |_| desk.open_rule(&id, true)>"Open the rule"</button> });
    view! {
        <Notice tone=if finding.code.blocks() { Tone::Bad } else { Tone::Warn }>
            <strong>{label} ": "</strong>
            {finding.message} " " <FixButton fix=finding.fix /> " " <FixButton fix=pause /> " " {open}
        </Notice>
    }
}
