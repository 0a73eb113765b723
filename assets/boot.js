// Says so when the WebAssembly fails to load or to go on running. That cannot be left to it.
{
  let ready = false;

  /** @param {unknown} cause */
  const report = (cause) => {
    if (ready && !(cause instanceof WebAssembly.RuntimeError)) return;
    const box = document.getElementById("boot");
    if (!box) {
      addEventListener("DOMContentLoaded", () => report(cause));
      return;
    }
    const message = document.createElement("p");
    message.role = "alert";
    message.textContent = [
      ready ? "Riemann Lab has stopped working." : "Riemann Lab could not load its WebAssembly.",
      "Your drafts and the link in the address bar are kept.",
      ready ? "" : "It needs a recent browser, and a web server rather than a file on disk.",
      cause instanceof Error ? `(${cause.message})` : "",
    ].join(" ");
    const reload = document.createElement("button");
    reload.textContent = "Reload";
    reload.onclick = () => location.reload();
    box.replaceChildren(message, reload);
    box.hidden = false;
    document.querySelector("main")?.setAttribute("aria-busy", "false");
  };

  addEventListener("lab-ready", () => {
    ready = true;
    document.getElementById("boot")?.setAttribute("hidden", "");
  });
  addEventListener("unhandledrejection", (event) => report(event.reason));
  // A script that does not arrive tells only its own element, hence the capture.
  addEventListener(
    "error",
    (event) => {
      if (event.target === window || event.target instanceof HTMLScriptElement) report(event.error);
    },
    true,
  );
}
