//! The first screen: saved shops, the sample shop, and connecting to a server.

mod form;

use endcap_api::{Connection, ConnectionForm, ConnectionId, Consent, Error, Readiness, Verdict, calls};
use form::ConnectForm;
use leptos::prelude::*;

use crate::bridge::Loaded;
use crate::desk::{Desk, use_desk};
use crate::widgets::{Dialog, Failure, Glyph, Icon, Item, Loading, MenuButton, Notice, Tone};

/// One try at opening a shop.
#[derive(Clone, Copy)]
struct Attempt {
    desk: Desk,
    home: Loaded<endcap_api::Home>,
    form: RwSignal<ConnectionForm>,
    readiness: RwSignal<Option<Readiness>>,
    error: RwSignal<Option<Error>>,
    is_busy: RwSignal<bool>,
}

impl Attempt {
    fn fill(self, connection: Option<&Connection>) {
        let form = |saved: &Connection| ConnectionForm {
            id: Some(saved.id),
            name: saved.name.clone(),
            address: saved.address.clone(),
            ..Default::default()
        };
        self.form.set(connection.map(form).unwrap_or_default());
        self.readiness.set(None);
        self.error.set(None);
    }

    /// Goes straight in unless the check has something to say.
    fn connect(self, consent: Option<Consent>) {
        self.form.update(|form| form.consents.extend(consent));
        self.begin();
        self.desk.send(calls::Connect { form: self.form.get_untracked() }, move |reply| {
            let Some(readiness) = self.settle(reply) else { return };
            if let Some(id) = readiness.connection {
                self.form.update(|form| (form.id, form.key) = (Some(id), String::new()));
                self.home.reload();
                if readiness.checks.iter().all(|check| check.verdict == Verdict::Good) {
                    self.open(id);
                }
            }
            self.readiness.set(Some(readiness));
        });
    }

    fn open(self, connection: ConnectionId) {
        self.begin();
        self.desk.send(calls::Open { connection }, move |reply| {
            if let Some(workspace) = self.settle(reply) {
                self.desk.open(workspace);
            }
        });
    }

    fn begin(self) {
        self.is_busy.set(true);
        self.error.set(None);
    }

    fn settle<T>(self, reply: Result<T, Error>) -> Option<T> {
        self.is_busy.set(false);
        reply.map_err(|error| self.error.set(Some(error))).ok()
    }
}

#[component]
pub fn Home() -> impl IntoView {
    let (desk, home) = (use_desk(), Loaded::new(|| calls::GetHome {}));
    let attempt = Attempt {
        desk,
        home,
        form: RwSignal::default(),
        readiness: RwSignal::default(),
        error: RwSignal::default(),
        is_busy: RwSignal::default(),
    };
    Effect::new(move || {
        if let Some(home) = home.value.get() {
            desk.theme.set(home.theme);
            desk.compares.set(home.compares);
            home.open.into_iter().for_each(|id| attempt.open(id));
        }
    });
    view! {
        <main class="home">
            <header>
                <img src="icon.svg" alt="" />
                <div>
                    <h1>"Endcap"</h1>
                    <p class="soft">"Decide what shoppers see when they search, and see it yourself first."</p>
                </div>
            </header>
            {move || home.error.get().map(|error| view! { <Failure title="Endcap could not start" error retry=move || home.reload() /> })}
            {move || home.value.get().and_then(|home| home.set_aside).map(|path| view! {
                <Notice tone=Tone::Warn>"Endcap's data on this computer was damaged, and has been moved to " {path} ". Connect your shops again. What you published is safe on their servers."</Notice>
            })}
            <fieldset class="choices" disabled=move || attempt.is_busy.get() hidden=move || home.value.with(Option::is_none)>
                <div class="stack">
                    <SavedShops attempt />
                    <section class="box stack">
                        <h2>"Just looking?"</h2>
                        <p class="soft">"Try everything on a made-up outdoor shop. It needs no server, and nothing you do there reaches real shoppers."</p>
                        <button class="start" on:click=move |_| attempt.open(ConnectionId::SAMPLE)>
                            <Icon glyph=Glyph::Shop />
                            "Open the sample shop"
                        </button>
                    </section>
                    {move || attempt.error.get().map(|error| view! { <div role="alert"><Notice tone=Tone::Bad>{error.message}</Notice></div> })}
                    <Show when=move || attempt.is_busy.get()>
                        <Loading text="Connecting…" />
                    </Show>
                </div>
                <ConnectForm attempt />
            </fieldset>
        </main>
    }
}

#[component]
fn SavedShops(attempt: Attempt) -> impl IntoView {
    let saved = attempt.home.part(|home| home.connections.clone());
    let to_forget = RwSignal::new(None::<Connection>);
    let row = move |connection: Connection| {
        let Connection { name, address, .. } = connection.clone();
        let shop = StoredValue::new(connection);
        let items = move || {
            vec![
                Item::new(Glyph::Pencil, "Change name, address or key", move || {
                    attempt.fill(Some(&shop.get_value()))
                }),
                Item::new(Glyph::Trash, "Forget this shop…", move || to_forget.set(Some(shop.get_value()))),
            ]
        };
        let open = move |_| {
            attempt.fill(Some(&shop.get_value()));
            attempt.connect(None);
        };
        let label = format!("More for {name}");
        view! {
            <li class="row">
                <button class="quiet shop" on:click=open>
                    <strong class="clip">{name}</strong>
                    <span class="hint clip">{address}</span>
                </button>
                <MenuButton label items />
            </li>
        }
    };
    let confirm = move |Connection { id, name, .. }| {
        let forget = move |_| {
            to_forget.set(None);
            attempt.fill(None);
            attempt.desk.send(calls::Forget { connection: id }, move |reply| {
                attempt.settle(reply).into_iter().for_each(|()| attempt.home.reload())
            });
        };
        view! {
            <Dialog title=format!("Forget {name}?") on_close=move || to_forget.set(None)>
                <p class="body">"Its key and any unpublished changes are deleted from this computer. Published rules stay on the server."</p>
                <footer>
                    <button on:click=move |_| to_forget.set(None)>"Keep it"</button>
                    <button class="danger" on:click=forget>"Forget it"</button>
                </footer>
            </Dialog>
        }
    };
    view! {
        <section class="box stack" hidden=move || saved.with(Vec::is_empty)>
            <h2>"Your shops"</h2>
            <ul>{move || saved.get().into_iter().map(row).collect_view()}</ul>
        </section>
        {move || to_forget.get().map(confirm)}
    }
}
