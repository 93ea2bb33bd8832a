// Pan, zoom and search for a drawing. Without this script its frame simply scrolls.

function setUpViewer(viewer) {
  const frame = viewer.querySelector(".drawing");
  const svg = frame.querySelector("svg");
  const found = viewer.querySelector("[data-found]");
  const naturalWidth = svg.width.baseVal.value;
  const naturalHeight = svg.height.baseVal.value;
  const SMALLEST_READABLE = 0.68;
  let scale = 1;

  function zoomTo(wanted) {
    const x = (frame.scrollLeft + frame.clientWidth / 2) / scale;
    const y = (frame.scrollTop + frame.clientHeight / 2) / scale;
    scale = Math.min(Math.max(wanted, 0.03), 3);
    svg.setAttribute("width", naturalWidth * scale);
    svg.setAttribute("height", naturalHeight * scale);
    frame.scrollTo(x * scale - frame.clientWidth / 2, y * scale - frame.clientHeight / 2);
  }

  function centre(element) {
    const box = element.getBoundingClientRect();
    const view = frame.getBoundingClientRect();
    frame.scrollBy(
      box.left + box.width / 2 - view.left - view.width / 2,
      box.top + box.height / 2 - view.top - view.height / 2,
    );
  }

  const fitWidth = () => (frame.clientWidth - 4) / naturalWidth;
  const zooms = {
    in: () => scale * 1.3,
    out: () => scale / 1.3,
    fit: () => Math.min(fitWidth(), (0.78 * innerHeight) / naturalHeight, 1),
  };
  for (const button of viewer.querySelectorAll("[data-zoom]")) {
    button.hidden = false;
    button.addEventListener("click", () => zoomTo(zooms[button.dataset.zoom]()));
  }
  frame.addEventListener(
    "wheel",
    (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      zoomTo(scale * Math.exp(-event.deltaY / 400));
    },
    { passive: false },
  );

  // A finger scrolls the frame by itself. A mouse drags it, and then must not also click.
  let dragged = 0;
  frame.addEventListener("pointerdown", () => (dragged = 0));
  frame.addEventListener("dragstart", (event) => event.preventDefault());
  frame.addEventListener("pointermove", (event) => {
    if (event.pointerType !== "mouse" || event.buttons !== 1) return;
    dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
    frame.scrollBy(-event.movementX, -event.movementY);
  });
  frame.addEventListener("click", (event) => dragged > 5 && event.preventDefault(), true);

  const search = viewer.querySelector("[type=search]");
  const nodes = [...svg.querySelectorAll(".node")];
  const wording = (node) => [...node.querySelectorAll("text")].map((t) => t.textContent).join("");
  const folded = (text) => text.toLowerCase().replace(/\s/g, "");
  let matches = [];
  search.addEventListener("input", () => {
    const wanted = folded(search.value);
    matches = nodes.filter((node) => wanted && folded(wording(node)).includes(wanted));
    for (const node of nodes) node.classList.toggle("found", matches.includes(node));
    found.textContent = !wanted ? "" : matches.length ? `${matches.length} found` : "Press Enter";
    if (!matches.length) return;
    zoomTo(Math.max(scale, SMALLEST_READABLE));
    centre(matches[0]);
  });
  search.addEventListener("keydown", (event) => {
    // Without a match in the drawing, Enter asks the server to bring the event into it.
    if (event.key !== "Enter" || !matches.length) return;
    event.preventDefault();
    matches.push(matches.shift());
    centre(matches[0]);
  });

  zoomTo(Math.min(Math.max(fitWidth(), SMALLEST_READABLE), 1));
  const start = svg.querySelector(".node.start") ?? svg.querySelector(".node.chosen");
  if (start) centre(start);
  else frame.scrollTo(0, 0);
}

document.querySelectorAll(".viewer").forEach(setUpViewer);
