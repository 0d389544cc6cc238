//! The only way from the screens to the console.

use endcap_api::calls::{Call, Request};
use endcap_api::{Error, ErrorCode, Result, ShellRequest};
use leptos::prelude::*;
use leptos::task::spawn_local;
use wasm_bindgen::prelude::*;
use web_sys::js_sys::{JSON, Uint8Array};

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = ["window", "__TAURI_INTERNALS__"], catch)]
    async fn invoke(command: &str, arguments: JsValue) -> std::result::Result<JsValue, JsValue>;

    /// The same function, for a request that has no reply. It works even while the page is panicking.
    #[wasm_bindgen(js_namespace = ["window", "__TAURI_INTERNALS__"], js_name = invoke)]
    fn invoke_and_forget(command: &str, arguments: JsValue);
}

pub fn tell_shell(request: &ShellRequest) {
    invoke_and_forget(
        "shell",
        JSON::parse(&serde_json::json!({"request": request}).to_string()).unwrap_or_default(),
    );
}

pub async fn call<C: Call>(call: C) -> Result<C::Reply> {
    let broken = |cause: String| {
        Error::new(ErrorCode::Internal, format!("The window lost touch with the rest of Endcap: {cause}."))
    };
    let request: Request = call.into();
    let request = serde_json::to_string(&request).map_err(|cause| broken(cause.to_string()))?;
    let arguments = JSON::parse(&serde_json::json!({"request": request}).to_string()).unwrap_or_default();
    let reply = invoke("serve", arguments).await.map_err(|cause| {
        let own = cause.as_string().and_then(|json| serde_json::from_str(&json).ok());
        own.unwrap_or_else(|| broken(format!("{cause:?}")))
    })?;
    serde_json::from_slice(&Uint8Array::new(&reply).to_vec()).map_err(|cause| broken(cause.to_string()))
}

/// A reply that follows the signals that its request reads.
///
/// Unlike a resource, it tells when its value is out of date, which the preview must show.
pub struct Loaded<T: 'static> {
    /// `None` before the first reply and after a failure.
    pub value: RwSignal<Option<T>>,
    pub error: RwSignal<Option<Error>>,
    pub is_stale: RwSignal<bool>,
    again: Trigger,
}

impl<T> Clone for Loaded<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Loaded<T> {}

impl<T: Send + Sync> Loaded<T> {
    /// One request is under way at a time. Those that typing overtakes are never sent.
    pub fn new<C: Call<Reply = T> + 'static>(request: impl Fn() -> C + 'static) -> Self {
        let loaded = Self {
            value: RwSignal::new(None),
            error: RwSignal::new(None),
            is_stale: RwSignal::new(true),
            again: Trigger::new(),
        };
        let (waiting, is_running) = (StoredValue::new_local(None), StoredValue::new(false));
        Effect::new(move || {
            loaded.again.track();
            waiting.set_value(Some(request()));
            loaded.is_stale.set(true);
            if is_running.get_value() {
                return;
            }
            is_running.set_value(true);
            spawn_local(async move {
                while let Some(next) = waiting.try_update_value(Option::take).flatten() {
                    let reply = call(next).await;
                    loaded.error.try_set(reply.as_ref().err().cloned());
                    loaded.value.try_set(reply.ok());
                }
                loaded.is_stale.try_set(false);
                is_running.try_set_value(false);
            });
        });
        loaded
    }

    pub fn reload(self) {
        self.again.notify();
    }

    /// For as long as the calling component is shown.
    pub fn reload_every(self, interval: std::time::Duration) {
        let timer = set_interval_with_handle(move || self.reload(), interval).ok();
        on_cleanup(move || timer.iter().for_each(IntervalHandle::clear));
    }

    /// A part of the value, or its default while there is none.
    pub fn part<P: Default + PartialEq + Send + Sync + 'static>(
        self,
        part: impl Fn(&T) -> P + Send + Sync + 'static,
    ) -> Memo<P> {
        Memo::new(move |_| self.value.with(|value| value.as_ref().map(&part).unwrap_or_default()))
    }
}
