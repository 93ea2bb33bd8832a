// Small conveniences on the admin's pages. Every page also works without them.

async function copy(button) {
  const text = button.dataset.copy;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // The clipboard is closed to pages that are not served over HTTPS or from this machine.
    window.prompt("Copy this:", text);
    return;
  }
  button.dataset.label ??= button.textContent;
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = button.dataset.label), 1500);
}

document.addEventListener(
  "click",
  (event) => {
    const button = event.target.closest("[data-confirm], [data-copy], [data-print]");
    if (!button) return;
    if ("copy" in button.dataset) {
      copy(button);
    } else if ("print" in button.dataset) {
      window.print();
    } else if (!window.confirm(button.dataset.confirm)) {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  true,
);

document.addEventListener("change", ({ target }) => {
  if (!target.dataset.mostBytes) return;
  const tooLarge = [...target.files].some((file) => file.size > Number(target.dataset.mostBytes));
  target.setCustomValidity(tooLarge ? target.dataset.tooLarge : "");
  if (tooLarge) target.reportValidity();
});

// A question's form shows the fields of an estimate only while it asks for one.
function showFieldsOfEstimates() {
  for (const field of document.querySelectorAll("[data-of-estimates]")) {
    const isFilled = field.type === "checkbox" ? field.checked : field.value !== "";
    field.closest(".mb-3").hidden = field.form.elements.kind.value !== "estimate" && !isFilled;
  }
}

for (const name of ["DOMContentLoaded", "htmx:afterSettle", "change"]) {
  document.addEventListener(name, showFieldsOfEstimates);
}
