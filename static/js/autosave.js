// Saves each answer as it is given. The rules that order saves are in
// surveys/services/answering.py. Without this script, each page is saved by its buttons.

(() => {
  const form = document.getElementById("draft");
  const state = document.getElementById("save-state");
  const { edition, writer, sequence, base } = form.elements;
  const prefix = `unsaved:${form.dataset.save}:`;
  const TIMEOUT = 8000;
  const TYPING_PAUSE = 600;
  const LONGEST_WAIT = 8000;

  const unsaved = {};
  let sending = null;
  let timer = null;
  let wait = 500;
  let buttonPressed = null;
  let leaving = false;

  function show(name) {
    state.textContent = form.dataset[name];
    state.className = name;
  }

  function nextRequest() {
    sequence.value = Number(sequence.value) + 1;
    const order = [edition, writer, sequence, base].map((field) => [field.name, field.value]);
    return { ...Object.fromEntries(order), ...unsaved };
  }

  // Unsaved answers are also kept on the device, so that they outlive this page.
  function remember() {
    try {
      if (Object.keys(unsaved).length) {
        localStorage.setItem(prefix + writer.value, JSON.stringify(nextRequest()));
      } else {
        localStorage.removeItem(prefix + writer.value);
      }
    } catch {
      // Storage is switched off or full. Retrying from this page still works.
    }
  }

  function leftBehind() {
    try {
      return Object.entries(localStorage).filter(
        ([key]) => key.startsWith(prefix) && key !== prefix + writer.value,
      );
    } catch {
      return [];
    }
  }

  async function post(values) {
    const abort = new AbortController();
    const limit = setTimeout(() => abort.abort(), TIMEOUT);
    try {
      const body = new URLSearchParams(values);
      const reply = await fetch(form.dataset.save, { method: "POST", body, signal: abort.signal });
      if (!reply.ok && reply.status !== 409) throw new Error(`Status ${reply.status}`);
      return await reply.json();
    } finally {
      clearTimeout(limit);
    }
  }

  function reload(flag) {
    const address = new URL(location.href);
    address.hash = "";
    if (flag) address.searchParams.set(flag, "1");
    leaving = true;
    location.replace(address);
  }

  function valueOf(field) {
    return field.type === "checkbox" && !field.checked ? "" : field.value;
  }

  // Returns whether the page had to change.
  function display(key, value) {
    const fields = [...form.querySelectorAll(`[name="${CSS.escape(key)}"]:not([type=hidden])`)];
    const shown = fields.find((field) => field.type !== "radio" || field.checked);
    if (!fields.length || (shown ? valueOf(shown) : "") === value) return false;
    for (const field of fields) {
      if (["radio", "checkbox"].includes(field.type)) field.checked = field.value === value;
      else field.value = value;
    }
    if (value) fields[0].closest("details")?.setAttribute("open", "");
    fields[0].dispatchEvent(new Event("replaced", { bubbles: true }));
    return true;
  }

  async function sendAll() {
    let recovered = false;
    for (const [key, request] of leftBehind()) {
      const reply = await post(JSON.parse(request));
      if (reply.closed) return reload();
      recovered = reply.changed || recovered;
      localStorage.removeItem(key);
    }
    let updated = false;
    while (Object.keys(unsaved).length) {
      const request = nextRequest();
      const reply = await post(request);
      if (reply.closed) return reload();
      for (const key of Object.keys(unsaved)) {
        if (!reply.saved || unsaved[key] === request[key]) delete unsaved[key];
      }
      if (!reply.saved) {
        remember();
        return reload("changed");
      }
      for (const [key, value] of Object.entries(reply.newer)) {
        if (!(key in unsaved)) updated = display(key, value) || updated;
      }
      base.value = reply.base;
      remember();
    }
    if (recovered) return reload();
    if (state.className) show(updated ? "newer" : "saved");
  }

  async function send() {
    clearTimeout(timer);
    if (sending || leaving) return;
    try {
      sending = sendAll();
      await sending;
    } catch {
      show("offline");
      wait = Math.min(2 * wait, LONGEST_WAIT);
      timer = setTimeout(send, wait);
      return;
    } finally {
      sending = null;
    }
    wait = 500;
    if (buttonPressed && !leaving) buttonPressed.click();
  }

  form.addEventListener("input", ({ target }) => {
    unsaved[target.name] = valueOf(target);
    buttonPressed = null;
    remember();
    if (state.className !== "offline") show("saving");
    // A reason does not stand for a missing answer.
    const group = target.closest(".reason") ? null : target.closest(".missing");
    group?.classList.remove("missing");
    group?.removeAttribute("aria-invalid");
    group?.querySelector(":scope > .error")?.remove();
    clearTimeout(timer);
    timer = setTimeout(send, ["radio", "checkbox"].includes(target.type) ? 0 : TYPING_PAUSE);
  });

  form.addEventListener("submit", (event) => {
    // Leaving without a connection would swap the answers for the browser's error page.
    const behind = state.className === "offline" || !navigator.onLine;
    if (behind || Object.keys(unsaved).length || leftBehind().length) {
      event.preventDefault();
      buttonPressed = event.submitter ?? form.querySelector("[value=next]");
      if (navigator.onLine) send();
      else show("offline");
      return;
    }
    buttonPressed = null;
    nextRequest();
  });

  window.addEventListener("online", send);
  window.addEventListener("pageshow", (event) => event.persisted && reload());
  document.addEventListener("visibilitychange", () => {
    if (document.hidden && Object.keys(unsaved).length) {
      navigator.sendBeacon(form.dataset.save, new URLSearchParams(nextRequest()));
      remember();
    }
  });
  send();
})();
