// Zooms and moves the maps of map.html. Without it they stay whole, which is also how they are printed.
for (const frame of document.querySelectorAll(".frame")) {
  const svg = frame.querySelector("svg"), bar = frame.querySelector(".bar");
  const names = [...frame.querySelectorAll(".names")];
  const { width, height } = svg.viewBox.baseVal;
  const within = (value, low, high) => Math.min(Math.max(value, low), high);
  let view = { x: 0, y: 0, zoom: 1 };

  function show({ x, y, zoom }) {
    svg.setAttribute("viewBox", [x, y, width / zoom, height / zoom].join(" "));
    svg.style.setProperty("--px", frame.dataset.pixel / zoom + "px");
    svg.style.setProperty("--thin", Math.min(frame.dataset.thin * Math.sqrt(zoom), 1));
    const fitting = names.filter((group) => group.dataset.zoom <= zoom).pop();
    for (const group of names) group.setAttribute("display", group === fitting ? "inline" : "none");
    const across = frame.dataset.metres / zoom, power = 10 ** Math.floor(Math.log10(across / 5));
    const metres = power * [5, 2, 1].find((step) => step === 1 || step * power <= across / 5);
    bar.style.width = (100 * metres) / across + "%";
    bar.textContent = metres.toLocaleString(document.documentElement.lang) + " m";
  }

  function move(x, y, zoom) {
    view = { x: within(x, 0, width - width / zoom), y: within(y, 0, height - height / zoom), zoom };
    show(view);
  }

  function zoomBy(factor, pointer) {
    const box = svg.getBoundingClientRect(), zoom = within(view.zoom * factor, 1, 48);
    const across = pointer ? (pointer.clientX - box.left) / box.width : 0.5;
    const down = pointer ? (pointer.clientY - box.top) / box.height : 0.5;
    const shrink = 1 / view.zoom - 1 / zoom;
    move(view.x + across * width * shrink, view.y + down * height * shrink, zoom);
  }

  frame.querySelector(".buttons").hidden = false;
  for (const button of frame.querySelectorAll("button")) button.addEventListener("click", () => zoomBy(button.value));
  svg.addEventListener("dblclick", (event) => zoomBy(2, event));
  frame.addEventListener("wheel", (event) => {
    // Until the map is clicked, the wheel scrolls the page.
    if (!frame.contains(document.activeElement)) return;
    event.preventDefault();
    zoomBy(event.deltaY < 0 ? 1.3 : 1 / 1.3, event);
  }, { passive: false });
  svg.addEventListener("pointermove", (event) => {
    if (event.buttons !== 1) return;
    const perPixel = width / view.zoom / svg.getBoundingClientRect().width;
    move(view.x - event.movementX * perPixel, view.y - event.movementY * perPixel, view.zoom);
  });
  addEventListener("beforeprint", () => show({ x: 0, y: 0, zoom: 1 }));
  addEventListener("afterprint", () => show(view));
}
