// When a job ends, its page loads again. A further poll would start that load afresh, and on a slow
// connection it would never finish.

let isLoading = false;

document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
  if (detail.xhr.getResponseHeader("HX-Refresh") !== "true") return;
  isLoading = true;
  // The load may be stopped, or the page come back from the browser's history.
  setTimeout(() => (isLoading = false), 30_000);
});

document.addEventListener("htmx:beforeRequest", (event) => {
  if (isLoading && event.target.matches(".meter")) event.preventDefault();
});
