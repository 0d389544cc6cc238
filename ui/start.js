import start from "./endcap.js";

start({ module_or_path: "endcap_bg.wasm" });
