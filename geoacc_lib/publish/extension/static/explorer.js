// Swaps in the frames that Python computed at build time. No formula or plot lives here.
{
  // Each kind of control can tell its position, and be put at one.
  const slider = (element, texts) => {
    const input = element.querySelector("input");
    return {
      position: () => input.valueAsNumber,
      moveTo(position) {
        input.value = position;
        input.setAttribute("aria-valuetext", texts[position]);
        element.querySelector("output").textContent = texts[position];
      },
    };
  };

  const choice = (element) => {
    const buttons = [...element.querySelectorAll("button")];
    const moveTo = (position) =>
      buttons.forEach((button, place) => button.setAttribute("aria-pressed", place === position));
    buttons.forEach((button, place) =>
      button.addEventListener("click", () => {
        moveTo(place);
        button.dispatchEvent(new Event("input", { bubbles: true }));
      }),
    );
    const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
    return { position: () => buttons.findIndex(isPressed), moveTo };
  };

  // The table as sentences, with each value after its column's heading.
  const spoken = (view) => {
    const headings = [...view.querySelectorAll("thead th")].map((cell) => cell.textContent);
    const named = (cell, column) => `${headings[column] ?? ""} ${cell.textContent}`.trim();
    const rows = [...view.querySelectorAll("tbody tr")];
    return rows.map((row) => `${[...row.cells].map(named).join(", ")}.`).join(" ");
  };

  for (const explorer of document.querySelectorAll(".explorer")) {
    const part = (name) => explorer.querySelector(`.explorer-${name}`);
    const { texts, lines, frames } = JSON.parse(explorer.querySelector("script").textContent);
    const unpack = (numbers) => numbers.map((number) => lines[number]).join("");
    const controls = [...explorer.querySelectorAll(".explorer-slider, .explorer-choice")].map(
      (element, place) =>
        element.matches(".explorer-choice") ? choice(element) : slider(element, texts[place]),
    );
    const positions = () => controls.map((control) => control.position());
    const moveTo = (state) => controls.forEach((control, place) => control.moveTo(state[place]));
    const opening = positions();
    let announcement;

    const show = (state) => {
      moveTo(state);
      // Frames are stored with the last control changing fastest.
      const index = state.reduce((sum, position, place) => sum * texts[place].length + position, 0);
      const [table, figure] = frames[index];
      part("table").innerHTML = unpack(table);
      part("figure").innerHTML = unpack(figure);
      // A screen reader hears the result once the slider has come to rest.
      clearTimeout(announcement);
      announcement = setTimeout(() => (part("status").textContent = spoken(part("table"))), 250);
    };

    explorer.addEventListener("input", () => show(positions()));
    part("head button").addEventListener("click", () => show(opening));
    // The theme turns the page on the arrow keys, which here belong to the slider.
    explorer.addEventListener("keydown", (event) => {
      if (event.key.startsWith("Arrow")) event.stopPropagation();
    });
    for (const control of explorer.querySelectorAll("input, button")) control.disabled = false;
    moveTo(opening);
  }
}
