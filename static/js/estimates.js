// Says each estimate back while it is typed. The server reads the values and draws the range, so
// what is shown here is what a save makes of them. Without this script, that is shown after one.

(() => {
  const form = document.getElementById("draft");
  const TYPING_PAUSE = 300;
  const RETRY = 3000;
  const TIMEOUT = 8000;

  const timers = new Map();

  function boxesOf(group) {
    return [...group.querySelectorAll(".box input")];
  }

  function question(group) {
    const body = new URLSearchParams({ go: "say", key: group.dataset.key });
    for (const field of [...boxesOf(group), form.elements.csrfmiddlewaretoken]) {
      if (field) body.set(field.name, field.value);
    }
    return body;
  }

  async function ask(body) {
    const abort = new AbortController();
    const limit = setTimeout(() => abort.abort(), TIMEOUT);
    try {
      const reply = await fetch(location.href, { method: "POST", body, signal: abort.signal });
      if (reply.status >= 500) throw new Error(`Status ${reply.status}`);
      return new DOMParser().parseFromString(await reply.text(), "text/html");
    } finally {
      clearTimeout(limit);
    }
  }

  // Only what differs is touched, so that a screen reader says only that.
  function show(group, reply) {
    for (const part of group.querySelectorAll(".said, .verdict, .picture")) {
      const fresh = reply?.getElementById(part.id);
      if (fresh) part.className = fresh.className;
      if (part.innerHTML !== fresh?.innerHTML) part.replaceChildren(...(fresh?.childNodes ?? []));
    }
    for (const box of boxesOf(group)) {
      const isWrong = reply?.getElementById(box.id)?.hasAttribute("aria-invalid");
      if (isWrong) box.setAttribute("aria-invalid", "true");
      else box.removeAttribute("aria-invalid");
    }
    group.classList.remove("waiting");
  }

  async function sayBack(group) {
    const body = question(group);
    const reply = await ask(body).catch(() => null);
    if (String(body) !== String(question(group))) return;
    if (reply) return show(group, reply);
    // Words for earlier values must not stay beside new ones.
    const verdict = group.querySelector(".verdict");
    if (group.matches(".waiting") || verdict.textContent !== form.dataset.unchecked) {
      show(group, null);
      verdict.textContent = form.dataset.unchecked;
    }
    later(group, RETRY);
  }

  function later(group, pause) {
    clearTimeout(timers.get(group));
    timers.set(group, setTimeout(sayBack, pause, group));
  }

  function changed({ type, target }) {
    const group = target.closest(".estimate");
    if (!group || !target.matches(".box input")) return;
    group.classList.add("waiting");
    later(group, TYPING_PAUSE);
    const unsure = group.querySelector("[type=checkbox]:checked");
    if (unsure && type === "input" && target.value.trim()) {
      unsure.checked = false;
      unsure.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  form.addEventListener("input", changed);
  // The saving script has shown a newer value from another page.
  form.addEventListener("replaced", changed);

  // Enter would otherwise leave the page after the first of three values.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.isComposing || !event.target.matches(".box input")) return;
    const fields = [...form.querySelectorAll(".box input, .options input")];
    const next = fields[fields.indexOf(event.target) + 1];
    if (!next) return;
    event.preventDefault();
    next.focus();
  });
})();
