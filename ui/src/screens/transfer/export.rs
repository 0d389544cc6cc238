use endcap_api::{Error, ExportFormat, Exported, calls};
use endcap_rules::model::RuleId;
use endcap_rules::wording::count;
use leptos::prelude::*;

use crate::desk::use_desk;
use crate::widgets::{Dialog, Notice, Tone};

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
